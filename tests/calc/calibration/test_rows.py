import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calc.calibration.rows import between_doses_m3, table_rows, whole_centimetres_mm
from calc.geometry.heads import Head
from calc.geometry.tank import Ring, Tank


def test_equal_steps_give_formula_10():
    capacities = np.array([1.0, 1.2, 1.5, 2.1])
    expected = 1.2 + 0.3 * 0.25 + (0.6 - 0.2) / 4 * 0.25 * (0.25 - 1)
    assert between_doses_m3(np.array([100.0, 120, 140, 160]), capacities, np.array([125.0])) == pytest.approx(
        expected
    )


@settings(max_examples=60)
@given(
    steps_mm=st.lists(st.sampled_from([10, 30]) | st.floats(10, 30), min_size=2, max_size=12),
    tilt=st.sampled_from([0, 0.005, 0.03]),
    head=st.sampled_from([Head("flat"), Head("spherical", 380), Head("conical", 400)]),
)
def test_uneven_doses_give_back_the_solid(steps_mm, tilt, head):
    tank = Tank((Ring(2760, 8000),), head, head, tilt, 3000)
    dose_levels_mm = np.cumsum(np.resize(steps_mm, 280))
    dose_levels_mm = dose_levels_mm[dose_levels_mm <= 2720]
    levels_mm = whole_centimetres_mm(100, dose_levels_mm[-1])
    volumes_m3 = between_doses_m3(dose_levels_mm, tank.volume_m3(dose_levels_mm), levels_mm)
    rows = table_rows(levels_mm, volumes_m3, np.zeros_like(levels_mm))
    assert [row.volume_m3 for row in rows] == pytest.approx(tank.volume_m3(levels_mm), abs=0.0015)


def test_rows_carry_the_capacity_of_the_step_above():
    rows = table_rows(
        np.array([0.0, 10, 20]), np.array([-1e-9, 0.0175, 0.048]), np.array([np.nan, 3.5, 0.245])
    )
    assert [(str(row.volume_m3), row.capacity_m3_mm, row.error_pct) for row in rows] == [
        ("0.0", 0.0018, None),
        ("0.018", 0.003, 3.5),
        ("0.048", None, 0.25),
    ]
