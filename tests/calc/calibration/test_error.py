import math
from dataclasses import replace

import numpy as np
import pytest

from calc.calibration.error import (
    SizeErrors,
    error_pct,
    level_tank_sensitivity,
    size_errors,
    tilted_tank_sensitivities,
)
from calc.geometry.heads import Head
from calc.geometry.tank import Ring, Tank

FLAT = Head("flat")
LEVELS_MM = np.array([0, 10, 30, 100, 500, 1380, 2300, 2690, 2750.0])


def cylinder(diameter=2760, length=8000, tilt=0.012, dip_point=3000, base_height=3350, gauge_pipe=False):
    return Tank((Ring(diameter, length),), FLAT, FLAT, tilt, dip_point, gauge_pipe, base_height)


def derivative(size, levels_mm, **sizes):
    """∂ln V/∂ln x by a central difference."""
    sizes = {"diameter": 2760, "length": 8000, "dip_point": 3000, "base_height": 3350} | sizes
    less, more = (cylinder(**sizes | {size: sizes[size] * k}).volume_m3(levels_mm) for k in (0.9999, 1.0001))
    return np.log(more / less) / math.log(1.0001 / 0.9999)


def literally(level_mm, d=2760, length=8000, eta=0.012, l3=3000, hb=3350):
    """The amendment's G and θ, letter for letter, as the factors that (Д.60) and (Д.60в) square."""
    secant = math.hypot(1, eta)
    y = (level_mm - (l3 + hb * eta / secant) * eta / secant) * secant / d
    z = y + length * eta / d

    def a_and_psi(x):
        t = math.acos(1 - 2 * x)
        sine, cosine = math.sin(t), math.cos(t)
        return sine - sine**3 / 3 - t * cosine, t * sine - sine**2 * cosine

    a, psi = a_and_psi(z)
    if y <= 0:
        first, common = 3 - math.sqrt(z / (1 - z)) * psi / a, eta / d * psi / math.sqrt(z - z * z) / a
    else:
        a_y, psi_y = a_and_psi(y)
        first = 3 + (math.sqrt(y / (1 - y)) * psi_y - math.sqrt(z / (1 - z)) * psi) / (a - a_y)
        common = eta / d * (psi_y / math.sqrt(y - y * y) - psi / math.sqrt(z - z * z)) / (a - a_y)
    return np.abs(
        [first, length * common, (length - l3 - 2 * hb * eta) * common - 1, l3 * common, 2 * hb * common]
    )


@pytest.mark.parametrize("gauge_pipe", [True, False])
@pytest.mark.parametrize("tilt", [0.0005, 0.012, 0.03])
@pytest.mark.parametrize("size", SizeErrors._fields)
def test_each_sensitivity_is_the_numerical_derivative(size, tilt, gauge_pipe):
    found = getattr(tilted_tank_sensitivities(cylinder(tilt=tilt, gauge_pipe=gauge_pipe), LEVELS_MM), size)
    expected = derivative(size, LEVELS_MM, tilt=tilt, gauge_pipe=gauge_pipe)
    # The standard drops terms of the order of η² from the tilt's.
    assert found == pytest.approx(expected, rel=2e-3, abs=2 * tilt**2 if size == "tilt" else 1e-6)


def test_a_level_tanks_printed_sensitivity_is_the_numerical_derivative():
    levels_mm = LEVELS_MM[1:]
    expected = derivative("diameter", levels_mm, tilt=0)
    assert level_tank_sensitivity(2760, levels_mm) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("level_mm", [0, 30, 40, 500, 1380, 2650])
def test_the_printed_sensitivities_are_the_amendments(level_mm):
    found = tilted_tank_sensitivities(cylinder(), np.array(float(level_mm)), as_printed=True)
    assert np.abs(found) == pytest.approx(literally(level_mm))


def test_the_printed_formula_blames_the_tilt_for_an_error_that_it_cannot_cause():
    tank, half_full = cylinder(tilt=0.001), np.array([1380.0])
    errors = size_errors(tank, tank.rings, [False], 48, 8000)
    tilted_further = replace(tank, tilt=tank.tilt * (1 + errors.tilt / 100))
    assert abs(tilted_further.volume_m3(1380) / tank.volume_m3(1380) - 1) < 0.0002
    assert error_pct(tank, errors, half_full, as_printed=True) > 19
    assert error_pct(tank, errors, half_full) == pytest.approx(
        1.1 * math.hypot(0.08 * 0.727, 0.1, 0.016), rel=0.01
    )


def test_the_sizes_errors_follow_table_1_and_the_tape():
    courses = (Ring(3000, 3000), Ring(3000, 4000))
    tank = Tank(courses, FLAT, FLAT, 0.01, 2000, False, 4000)
    tilt_pct = 100 * (math.sqrt(2) + 60 * 1.05 / 6000) / 6000 / 0.01
    assert size_errors(tank, courses, [False, True], 75, 6000) == pytest.approx(
        ((3 * 0.08 + 4 * 0.1) / 7, 0.1 * 5 / 7, tilt_pct, 0.25, 100 * 0.75 / 4000)
    )
    assert size_errors(replace(tank, gauge_pipe=True), courses, [False, True], 100, 6000) == pytest.approx(
        ((3 * 0.06 + 4 * 0.08) / 7, 0.08 * 5 / 7, tilt_pct, 0.25, 0)
    )


def test_a_dip_point_at_the_raised_end_still_has_its_error():
    def at(dip_mm):
        tank = cylinder(dip_point=dip_mm)
        return error_pct(tank, size_errors(tank, tank.rings, [False], 48, 8000), LEVELS_MM)

    assert at(0) == pytest.approx(at(0.001), rel=1e-4)
