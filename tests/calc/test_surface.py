"""`calc` is public: a program that was written against any release keeps working."""

from pathlib import Path

from tests.calc.surface import surface


def breaks(released, now):
    """A name may gain parameters only at the end, and only ones that a caller can leave out."""
    for path, *parameters in map(str.split, released.splitlines()):
        kept, added = now.get(path, [])[: len(parameters)], now.get(path, [])[len(parameters) :]
        if path not in now or kept != parameters or not all("=" in new or "*" in new for new in added):
            yield path


def test_every_released_name_keeps_its_signature():
    released = "".join(file.read_text("utf-8") for file in Path(__file__).with_name("surfaces").iterdir())
    assert "calc.simon.level_mm pressure_mbar density_kg_m3 mount\n" in released
    assert list(breaks(released, surface())) == []


def test_what_counts_as_a_break():
    released = "gone\nrenamed a\nneeds_more a\nnew_default a=1\nextended a"
    now = {"renamed": ["b"], "needs_more": ["a", "b"], "new_default": ["a=2"], "extended": ["a", "*", "b=1"]}
    assert list(breaks(released, now)) == ["gone", "renamed", "needs_more", "new_default"]
