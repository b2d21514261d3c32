import numpy as np
import pytest

from calc.calibration.doses import Doses, Liquid, capacities_m3, metered_dm3, poured_m3

WATER, DIESEL = Liquid(), Liquid(840, 0.0008)
DIESEL_PER_C = 1.825 / 840 - 0.001315


def one_dose(dose_c, tank_c, pressure_mpa=None):
    columns = np.array([[2000.0], [500], [dose_c], [tank_c]])
    return Doses(*columns, None if pressure_mpa is None else np.array([pressure_mpa]))


@pytest.mark.parametrize(
    ("liquid", "dose", "factor"),
    [
        (WATER, one_dose(10, 12), 1),
        (WATER, one_dose(12, 15), (1 - 8 * 5e-5) * (1 + 3 * 2e-4)),
        (WATER, one_dose(8, 8), 1 - 12 * 5e-5),
        (DIESEL, one_dose(15.6, 16.1), 1),
        (DIESEL, one_dose(21, 20), (1 + 5e-5) * (1 - DIESEL_PER_C)),
        (WATER, one_dose(8, 8, 0.5), 1),
        (WATER, one_dose(8, 8, 0.6), 1 + 49e-5 * (0.6 - 0.00981)),
        (DIESEL, one_dose(20, 20, 0.3), 1),
        (DIESEL, one_dose(20, 20, 0.4), 1 + 0.0008 * (0.4 - 0.84 * 0.00981)),
        (DIESEL, one_dose(18, 20, 0.1), (1 + 2 * DIESEL_PER_C) * (1 + 0.0008 * (0.1 - 0.84 * 0.00981))),
    ],
)
def test_a_dose_is_corrected_unless_it_meets_every_condition(liquid, dose, factor):
    assert poured_m3(dose, liquid, can_expansion_per_c=5e-5) == pytest.approx([0.5 * factor], rel=1e-9)


def test_a_meters_dosing_shift_scales_its_doses():
    assert metered_dm3([10, 110, 310], dosing_shift_dm3=0.4) == pytest.approx([100.2, 200.4])


@pytest.mark.parametrize("liquid", [WATER, DIESEL])
def test_capacity_is_the_sum_written_out(liquid):
    doses_m3, tank_c = np.array([0.1, 0.3, 0.2, 0.4]), np.array([9, 10.5, 13, 12])
    betas = liquid.in_tank(tank_c)[1]
    expected = [
        sum(doses_m3[j] * (1 + betas[j] * (tank_c[k] - tank_c[j])) for j in range(k + 1))
        * (1 + 37.5e-6 * (20 - tank_c[k]))
        for k in range(4)
    ]
    assert capacities_m3(doses_m3, tank_c, liquid) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("liquid", "tank_c", "corrected"),
    [(WATER, [18, 20], False), (WATER, [18, 20.1], True), (WATER, [17, 17], True), (DIESEL, [19, 19], True)],
)
def test_a_steady_tank_near_20_degrees_needs_no_correction(liquid, tank_c, corrected):
    assert (capacities_m3(np.ones(2), np.array(tank_c, dtype=float), liquid)[-1] != 2) == corrected
