import math

import pytest

from calc.calibration import survey


def test_taper_and_barrelling_add_both_directions():
    course = survey.Diameters((2000, 2010, 2004), (2002, 2011, 1999))
    assert course.mean_mm == pytest.approx(12026 / 6)
    assert course.taper == pytest.approx((4 + 3, 0.003 * 8005))
    assert course.barrelling == pytest.approx((10 + 9, 0.003 * 8023))


def test_outside_readings_lose_two_walls_and_two_coats_of_paint():
    girths = tuple(math.pi * size for size in (2010, 2012, 2014))
    first, second = survey.diameters_from_outside(girths, (2009, 2010, 2011), wall_mm=4, paint_mm=0.5)
    assert first == pytest.approx((2001, 2003, 2005))
    assert second == (2000, 2001, 2002)


def test_a_lap_moves_length_between_courses_and_adds_none():
    assert survey.inside_lengths_mm([1000, 1000, 1000], [30, 50], 0, 0) == [1030, 1020, 950]
    assert survey.inside_lengths_mm([1000], [], -10, 25) == [1015]


def test_a_recess_hides_part_of_a_heads_height():
    assert survey.head_height_mm(360, projection_mm=0, recess_mm=25, wall_mm=5) == 380
