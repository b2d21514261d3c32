import pytest

from config.registers import ValueMap
from drivers.decoding import decode


def read(registers, **keys):
    return decode(registers, ValueMap(table="input", register=0, **keys))


@pytest.mark.parametrize(
    ("order", "registers"),
    [
        ("ABCD", [0x0102, 0x0304]),
        ("CDAB", [0x0304, 0x0102]),
        ("BADC", [0x0201, 0x0403]),
        ("DCBA", [0x0403, 0x0201]),
    ],
)
def test_each_word_order(order, registers):
    assert read(registers, type="uint32", order=order) == 0x01020304


def test_signs_scale_and_offset():
    assert read([0xFF9C], type="int16", scale=0.1) == -10
    assert read([0xFF9C], type="uint16", offset=-36) == 65_400
    assert read([0xFFFF, 0xFFFE], type="int32") == -2
    assert read([0x9CFF], type="int16", order="BADC") == -100
    assert read([8003], type="uint16", scale=0.1) == 800.3


@pytest.mark.parametrize("registers", [[0x7FC0, 0], [0x7F80, 0], [0xFF80, 0], [0, 0x4148], [0x8000, 1]])
def test_nan_infinity_and_subnormals_are_no_value(registers):
    assert read(registers, type="float32") is None


def test_zero_is_a_value():
    assert read([0, 0], type="float32", invalid=[1e300]) == 0


@pytest.mark.parametrize(
    ("kind", "code", "registers"),
    [
        ("int16", -32768, [0x8000]),
        ("int16", 0x8000, [0x8000]),
        ("uint32", -1, [0xFFFF, 0xFFFF]),
        ("float32", -999.9, [0xC479, 0xF99A]),
    ],
)
def test_a_no_reading_code_however_the_manual_writes_it(kind, code, registers):
    assert read(registers, type=kind, invalid=[code], scale=0.1) is None
    assert read(registers, type=kind) is not None
