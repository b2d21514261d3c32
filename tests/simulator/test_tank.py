import math

import pytest
from fluids.geometry import TANK

from simulator.shapes import Shape, box, horizontal_cylinder, vertical_cylinder
from simulator.tank import Flow, SimulatedTank


def tank(**truth):
    """10 litres to the millimetre, with the sensor at 100 mm and g = 10."""
    start = {"level_mm": 1000, "density_kg_m3": 800} | truth
    return SimulatedTank(box(5000, 2000, 3000), gravity_m_s2=10, sensor_height_mm=100, **start)


@pytest.mark.parametrize("level_mm", [10, 370, 1380, 2750, 2760])
def test_a_horizontal_tank_holds_what_fluids_says(level_mm):
    other = TANK(D=2.76, L=4.1, sideA="ellipsoidal", sideB="ellipsoidal", sideA_a=0.4, sideB_a=0.4)
    assert horizontal_cylinder(2760, 4100, 400).volume_m3(level_mm) == pytest.approx(
        other.V_from_h(level_mm / 1000)
    )


def test_an_upright_tank_and_its_table():
    shape = vertical_cylinder(2000, 20)
    assert shape.full_m3 == pytest.approx(math.pi * 0.02)
    assert shape.table_csv() == "level_mm,volume_m3\n0,0.000\n10,0.031\n20,0.063\n"


@pytest.mark.parametrize("level_mm", [0, 5, 15, 25, 40])
def test_each_volume_has_one_level_even_where_the_table_is_flat(level_mm):
    shape = Shape([(0, 0), (10, 0), (20, 1), (30, 1)])
    assert shape.level_mm(shape.volume_m3(level_mm)) == pytest.approx(level_mm)


@pytest.mark.parametrize(
    ("truth", "head_mbar"),
    [({}, 72), ({"level_mm": 80}, 0), ({"water_mm": 40}, 72), ({"water_mm": 200}, 64 + 10)],
)
def test_the_head_is_the_weight_above_the_sensor(truth, head_mbar):
    assert tank(**truth).head_mbar == pytest.approx(head_mbar)


@pytest.mark.parametrize(("truth", "shown"), [({}, 800), ({"level_mm": 100}, 1.2), ({"water_mm": 130}, 1000)])
def test_the_densitometer_reads_product_air_or_water(truth, shown):
    assert tank(**truth).probe_kg_m3 == shown


@pytest.mark.parametrize(
    ("truth", "level_mm"),
    [({}, 1100), ({"permitted": False}, 1000), ({"permitted": False, "bypassed": True}, 1100)],
)
def test_the_pump_obeys_the_permit_unless_it_is_bypassed(truth, level_mm):
    filled = tank(tanker=Flow(36), **truth)
    filled.advance(100)
    assert filled.level_mm == pytest.approx(level_mm)


def test_a_tanker_gives_its_load_and_leaves():
    filled = tank(tanker=Flow(36, left_m3=2), temperature_c=-20)
    before_t = filled.mass_t
    for _ in range(100):
        filled.advance(7)
    assert filled.mass_t - before_t == pytest.approx(1.6)
    assert not filled.pumping


def test_the_tap_leaves_the_water():
    drawn = tank(draw=Flow(36), water_mm=30)
    drawn.advance(10_000)
    assert (drawn.level_mm, drawn.mass_t, drawn.draw) == (30, 0, None)


def test_what_passes_the_neck_is_spilled():
    filled = tank(tanker=Flow(36, left_m3=25))
    filled.advance(10_000)
    assert (filled.level_mm, filled.spilled_m3) == (3100, pytest.approx(4))


def test_the_afternoon_raises_the_level_and_keeps_the_mass():
    warmed = tank(daily_swing_c=2)
    for _ in range(360):
        warmed.advance(60)
    assert (warmed.temperature_c, warmed.density_kg_m3, warmed.mass_t) == pytest.approx((22, 798.6, 8))
    assert warmed.level_mm == pytest.approx(1000 * 800 / 798.6 / 1.00005)
