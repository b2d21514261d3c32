import pytest

from config.problems import BadInputError
from config.text import decode


def test_a_boxed_dos_printout_with_few_words():
    text = "╔═══╤═══╗\n║ см │ м3 ║\n" + "╟───┼───╢\n║ 1 │ 2 ║\n" * 20
    assert decode(text.encode("cp866"), "table.txt") == text


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    with pytest.raises(BadInputError, match="byte 15 is not valid text"):
        decode("Топливо ".encode() + b"\xb0", "site.toml")
