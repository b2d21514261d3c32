import math
import random
from itertools import accumulate

import numpy as np
import pytest
from fluids.geometry import TANK

from calc.message import RefusedError
from config.protocols import read_protocol
from controller.calibration.geometric import draft_geometric
from controller.calibration.volumetric import draft_volumetric
from tests.support.protocols import FINISHED, filling, known_m3, write

MEASURED = {"base_height_mm": 3000, "base_height_after_mm": 3001}


@pytest.fixture
def draft(tmp_path):
    def of(protocol):
        read = read_protocol(write(tmp_path, protocol))
        return draft_geometric(read) if read.method == "geometric" else draft_volumetric(read)

    return of


def misfit_m3(table, above_mm=100):
    rows = [row for row in table.rows if row.level_mm >= above_mm]
    return np.abs([row.volume_m3 for row in rows] - known_m3([row.level_mm for row in rows])).max()


def with_doses(protocol, **keys):
    return protocol | {"doses": [dose | keys for dose in protocol["doses"]]}


def test_a_level_tank_needs_only_its_sizes_and_agrees_with_fluids(draft):
    head = {"shape": "spherical", "height_mm": 450}
    courses = [{"diameter_mm": 3200, "length_mm": 4500}] * 2
    table = draft({"method": "geometric", "front_head": head, "rear_head": head, "courses": courses}).table
    other = TANK(
        D=3.2, L=9, horizontal=True, sideA="spherical", sideB="spherical", sideA_a=0.45, sideB_a=0.45
    )
    assert [row.level_mm for row in table.rows] == list(range(0, 3201, 10))
    assert [row.volume_m3 for row in table.rows] == pytest.approx(
        [other.V_from_h(row.level_mm / 1000) for row in table.rows], abs=0.000501
    )
    assert table.rows[0].error_pct is None
    assert table.rows[-1].error_pct == round(math.hypot(2 * 0.08, 0.1 / math.sqrt(2)), 2)


def test_a_tilted_tank_runs_from_its_residue_to_the_neck(draft):
    made = draft(FINISHED | {"outlet": {"height_mm": 120, "end": "lowered"}})
    assert made.table.rows[0].volume_m3 > 0
    assert made.table.top_mm == 2350
    assert made.dead_level_mm == pytest.approx(120 - 35)
    assert not made.warnings


def test_a_small_tank_from_finished_sizes_is_drafted_with_a_warning(draft):
    flat, courses = {"shape": "flat"}, [{"diameter_mm": 1600, "length_mm": 2500}]
    made = draft({"method": "geometric", "front_head": flat, "rear_head": flat, "courses": courses})
    assert made.table.full_m3 == round(math.pi * 0.8**2 * 2.5, 3)
    assert "only by the volumetric method" in str(made.warnings[0])


def test_parts_that_overfill_the_tank_are_refused(draft):
    with pytest.raises(RefusedError, match="falls at 510 mm; the internal parts"):
        draft(FINISHED | {"parts": [{"shape": "other", "volume_m3": 2, "bottom_mm": 500, "top_mm": 600}]})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tilt": None}, "taken as level"),
        ({"neck_depth_mm": None}, "top of the shell"),
        ({"base_height_mm": 2000}, "less than the tank's diameter"),
        ({"tank": {"nominal_m3": 15}}, "under 25 m³"),
        ({"tank": {"nominal_m3": 250}}, "covers 3 to 200"),
        ({"outlet": {"height_mm": 30, "end": "lowered"}}, "has no level"),
    ],
)
def test_what_was_assumed_of_a_measured_tank_is_said(draft, changes, words):
    (warning,) = draft(FINISHED | changes).warnings
    assert words in str(warning)


@pytest.mark.parametrize("seed", range(3))
def test_uneven_doses_give_back_the_tank(draft, seed):
    steps_mm = random.Random(seed).choices(range(10, 31), k=240)
    made = draft(filling([level for level in accumulate(steps_mm) if level < 2380], **MEASURED))
    assert made.table.bottom_mm == 0
    assert misfit_m3(made.table) <= 0.0015
    assert made.table.stated_error_pct == 0.25
    assert not made.warnings


def test_cold_water_that_warms_in_the_tank_gives_back_the_tank(draft):
    """From the physics: a degree swells water by 0.0002, a can by 0.00005 and the tank by 0.0000375."""
    protocol = filling(dose_c=6, can_expansion_per_c=5e-5)
    doses = protocol["doses"]
    tank_c = np.linspace(9, 15, len(doses))
    held_dm3 = 1000 * known_m3([dose["level_mm"] for dose in doses]) * (1 + 37.5e-6 * (tank_c - 20))
    as_poured_dm3 = np.diff(held_dm3 * np.exp(2e-4 * (6 - tank_c)), prepend=0) / (1 + 5e-5 * (6 - 20))
    for index, dose in enumerate(doses):
        sampled = index % 13 == 0
        dose.update(
            volume_dm3=float(as_poured_dm3[index]),
            tank_temperature_c=float(tank_c[index]) if sampled else None,
        )
    assert misfit_m3(draft(protocol).table) < 0.001


def test_diesel_through_a_pulse_meter_under_pressure_gives_back_the_tank(draft):
    meter = {"start_reading": 5000, "pulses_per_dm3": 50}
    protocol = filling(dose_c=17, liquid="product", density_kg_m3=840, meter=meter, dose_error_pct=0.1)
    pulses = 5000
    for dose in protocol["doses"]:
        # Р 50.2.076 gives this fuel 0.000763 of its volume a megapascal.
        swell = (1 + 3 * (1.825 / 840 - 0.001315)) * (
            1 + 0.000763 * (0.6 - 840 * 9.81 * dose["level_mm"] / 2e9)
        )
        pulses += 50 * dose.pop("volume_dm3") / swell
        dose.update(meter_reading=pulses, pressure_mpa=0.6)
    table = draft(protocol).table
    assert misfit_m3(table) < 0.001
    assert table.stated_error_pct == 0.2


@pytest.mark.parametrize("offset_mm", [-14, 3])
def test_levels_are_moved_from_the_gauges_scale_to_the_tapes(draft, offset_mm):
    protocol = filling(tape_level_mm=[2349.5, 2350.5])
    for dose in protocol["doses"]:
        dose["level_mm"] -= offset_mm
    assert misfit_m3(draft(protocol).table) < 0.001


def test_a_residue_under_level_zero_is_not_taken_for_an_empty_tank(draft):
    protocol = filling(range(80, 2360, 20), **MEASURED)
    for dose in protocol["doses"]:
        dose["level_mm"] -= 55
    made = draft(protocol)
    assert made.table.bottom_mm == 30
    assert made.table.rows[0].volume_m3 == pytest.approx(known_m3([85])[0], abs=0.001)
    assert "starts at 30 mm" in str(made.warnings[0])


def test_the_table_stops_at_the_limit_level(draft):
    assert draft(filling(diameter_mm=2400, neck_depth_mm=[74, 76])).table.top_mm == 2320


@pytest.mark.parametrize(("outlet_mm", "level_mm"), [(1000, 170), (5000, 130)])
def test_a_buried_tanks_dead_level_comes_from_its_draw_pipe(draft, outlet_mm, level_mm):
    outlet = {
        "pipe_length_mm": 2653,
        "flange_offset_mm": -200,
        "gasket_mm": 3,
        "from_raised_end_mm": outlet_mm,
    }
    made = draft(filling(outlet=outlet, tilt=0.01, dip_from_raised_end_mm=3000, **MEASURED))
    assert made.dead_level_mm == pytest.approx(level_mm)


def mistyped():
    protocol = filling()
    protocol["doses"][50]["volume_dm3"] *= 1.5
    return protocol


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        (
            filling([*range(10, 1000, 20), *range(1040, 2300, 20)]),
            "up to 1040 mm (doses like it: 1): the level rises by",
        ),
        (with_doses(filling(), flow_dm3_min=120), "up to 30 mm"),
        (mistyped(), "up to 1010 mm (doses like it: 1): the volume does not fit"),
        (filling(diameter_mm=2400), "stop short of the limit level of 2400 mm"),
        (filling(dose_c=4), "under 5 °C"),
        (filling(liquid="product", density_kg_m3=740), "petrol"),
        (filling(range(10, 300, 20)), "covers 3 to 200"),
    ],
)
def test_a_filling_that_strays_from_the_method_is_flagged(draft, protocol, words):
    (warning,) = draft(protocol | MEASURED).warnings
    assert words in str(warning)


def test_missing_samples_and_a_missing_base_height_are_flagged(draft):
    protocol = with_doses(filling(), tank_temperature_c=None)
    protocol["doses"][25]["tank_temperature_c"] = 20
    first, second = map(str, draft(protocol).warnings)
    assert "9.2.3.11" in first
    assert "every 500 mm" in second
