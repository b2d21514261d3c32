import pytest

from calc.message import RefusedError
from calc.table import CalibrationTable, Row

TABLE = CalibrationTable([Row(10, 1), Row(20, 2, 0.11, 0.5), Row(40, 6), Row(50, 7, None, 0.2)])


@pytest.mark.parametrize(("level_mm", "volume_m3"), [(10, 1), (15, 1.5), (20, 2), (35, 5), (50, 7)])
def test_interpolates_both_ways(level_mm, volume_m3):
    assert TABLE.volume_m3(level_mm) == pytest.approx(volume_m3)
    assert TABLE.level_mm(volume_m3) == pytest.approx(level_mm)


@pytest.mark.parametrize("level_mm", [9.9, 50.1, float("nan")])
def test_never_extrapolates(level_mm):
    with pytest.raises(RefusedError, match="outside the table"):
        TABLE.volume_m3(level_mm)


def test_capacity_is_the_printed_one_or_else_the_slope():
    assert [TABLE.capacity_m3_mm(level) for level in (15, 25, 45, 50)] == pytest.approx([0.1, 0.11, 0.1, 0.1])


def test_a_blank_error_takes_the_last_one_below():
    assert [TABLE.error_pct(level, 0.3) for level in (15, 20, 45, 50)] == [0.3, 0.5, 0.5, 0.2]
    assert TABLE.error_pct(15) == 0.5


def test_the_sites_error_goes_before_the_title_pages():
    table = CalibrationTable([Row(0, 0), Row(10, 1)], stated_error_pct=0.25)
    assert (table.error_pct(5), table.error_pct(5, 0.4)) == (0.25, 0.4)


def test_a_falling_volume_is_refused():
    with pytest.raises(RefusedError, match="20 mm"):
        CalibrationTable([Row(10, 2), Row(20, 1)])
