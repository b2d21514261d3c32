import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc.simon import transfer
from calc.static import StaticTank, measure
from calc.table import CalibrationTable, Row
from tests.controller.jobs.paper import (
    INSTRUMENTS,
    TANK,
    beta,
    close,
    lab,
    limit,
    reduction,
    refusal,
    result,
    rho,
    step,
)

# At 5 °C this product is 852.1 kg/m³, for which table А.1 has β = 0.00081.
AT_15, BETA = 845, 0.00081
STATE = {"level_mm": 1500, "temperature_c": 5, **lab(AT_15, 19)}
REDUCTION = reduction(BETA, rho(AT_15, 19), 5, 19)
LEVEL_TERM = 9 / 7 * 200 / 1500


def static(*states, **keys):
    return {
        "method": "static",
        "group": "product",
        "rod": "steel",
        **TANK,
        **INSTRUMENTS,
        "states": list(states),
        **keys,
    }


def hydrostatic(*readings, **keys):
    states = [{"pressure_pa": pa, "level_mm": mm, "temperature_c": 0} for pa, mm in readings]
    return {
        "method": "hydrostatic",
        "gravity_m_s2": 9.81,
        "pressure_error_pct": 0.1,
        **TANK,
        "states": states,
        **keys,
    }


def tanker(*compartments, **keys):
    filled = [{"temperature_c": 5, **lab(AT_15, 19), **each} for each in compartments]
    return {
        "method": "road-tanker",
        "group": "product",
        "capacity_error_pct": 0.4,
        **INSTRUMENTS,
        "compartments": filled,
        **keys,
    }


@pytest.mark.parametrize(
    ("keys", "alpha"),
    [({}, 37.5e-6), ({"rod": "aluminium"}, 48e-6), ({"rod": "none"}, 25e-6), ({"wall": "concrete"}, 32.5e-6)],
)
def test_a_dipped_tank(keys, alpha):
    (state,) = result(static(STATE, **keys))["states"]
    mass = 14 * (1 - 15 * alpha) * rho(AT_15, 5) / 1000
    assert state["mass_t"] == close(mass)
    assert state["volume_15_m3"] == close(mass * 1000 / AT_15)
    assert state["volume_20_m3"] == close(mass * 1000 / rho(AT_15, 20))
    assert state["mass_error_pct"] == close(limit(0.25, LEVEL_TERM, *REDUCTION, 0.05))
    assert step(state, "mass_error_pct")["clause"] == "5.8.5 (20)"


def test_density_measured_in_the_tank_over_bottom_water():
    state = {"level_mm": 1500, "water_level_mm": 50, "temperature_c": 20, "density_kg_m3": 855}
    (found,) = result(static(state, vertical=True, processing_error_pct=0.1))["states"]
    assert found["mass_t"] == close((14 - 0.4) * 0.855)
    # In m³: the table's error of each volume, and 2 mm of each level, all as parts of the 13.6 m³ of product.
    volume_errors = (14 * 0.0025, 14 * 2 / 1500, 0.4 * 0.0025, 0.008 * 2)
    terms = [100 * error / 13.6 for error in volume_errors]
    assert found["mass_error_pct"] == close(limit(*terms, *reduction(BETA, 855, 20, 20), 0.1))


def test_bottom_water_widens_the_error_and_is_warned_of():
    found = result(static(STATE | {"water_level_mm": 875}, water_level_error_mm=5))
    terms = [100 * error / 7 for error in (14 * 0.0025, 0.012 * 2, 7 * 0.0025, 0.008 * 5)]
    assert found["states"][0]["mass_error_pct"] == close(limit(*terms, *REDUCTION, 0.05))
    assert found["meets_limit"] is False
    assert "bottom water is 50 % of the liquid" in found["warnings"][0]
    assert not result(static(STATE))["warnings"]


@pytest.mark.parametrize("keys", [{}, {"simplified": True}])
def test_a_live_tank_gets_what_the_job_gets(keys):
    states = [STATE | {"water_level_mm": 40}, STATE | {"water_level_mm": 40, "level_mm": 600}]
    found = result(static(*states, **keys))
    table = CalibrationTable([Row(0, 0), Row(1000, 8), Row(2000, 20), Row(3000, 30)])
    tank = StaticTank(table, 2, 0.5, 0.2, table_error_pct=0.25, rod="steel")
    stocks = [measure(tank, state["level_mm"], 40, rho(AT_15, 19), 5, 19, **keys) for state in states]
    for stock, state in zip(stocks, found["states"], strict=True):
        for key in ("volume_m3", "density_kg_m3", "mass_t", "mass_error_pct"):
            assert getattr(stock, key) == close(state[key])
    assert transfer(*stocks).mass_error_pct == pytest.approx(found["transfer"]["mass_error_pct"], abs=1e-4)


def test_simplified_form_12a():
    (state,) = result(static(STATE, simplified=True))["states"]
    slope = beta(AT_15) + 1.6 * beta(AT_15) ** 2 * (12 - 15)
    assert state["mass_t"] == close(14 * rho(AT_15, 19) * (1 - 15 * 37.5e-6) * (1 + slope * 14) / 1000)


def test_simplified_form_holds_to_15_degrees_and_no_further():
    assert result(static(STATE | lab(AT_15, 19.1) | {"temperature_c": 4.1}, simplified=True))["meets_limit"]
    assert "5.7.2.5" in refusal(static(STATE | {"temperature_c": 3.9}, simplified=True))


def test_a_transfer_is_judged_by_itself():
    found = result(static(STATE, STATE | {"level_mm": 250}))
    own = [math.hypot(0.25, term, *REDUCTION) for term in (LEVEL_TERM, 200 / 250)]
    assert found["transfer"]["change_t"] == close(-12 * (1 - 15 * 37.5e-6) * rho(AT_15, 5) / 1000)
    assert found["transfer"]["mass_error_pct"] == close(limit(14 / 12 * own[0], 2 / 12 * own[1], 0.05))
    assert (found["states"][1]["meets_limit"], found["meets_limit"]) == (False, True)


def test_a_receipt_into_an_empty_tank_has_the_error_of_the_full_one():
    found = result(static(STATE | {"level_mm": 0}, STATE))
    assert (found["states"][0]["mass_t"], found["states"][0]["mass_error_pct"]) == (0, None)
    assert found["transfer"]["mass_error_pct"] == close(limit(0.25, LEVEL_TERM, *REDUCTION, 0.05))


def test_nothing_moved_has_no_error_and_no_verdict():
    found = result(static(STATE, STATE))
    assert (found["transfer"]["mass_t"], found["transfer"]["mass_error_pct"], found["meets_limit"]) == (
        0,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("level", "keys", "allowed", "meets"),
    [(2600, {}, 0.65, True), (2600, {"edition": 2002}, 0.5, False), (3000, {}, 0.5, False)],
)
def test_the_limit_goes_by_mass_and_edition(level, keys, allowed, meets):
    # 111 t and 128 t, each with an error of about 0.57 %.
    found = result(static(STATE | {"level_mm": level}, table="large.csv", table_error_pct=0.5, **keys))
    assert (found["states"][0]["limit_pct"], found["meets_limit"]) == (allowed, meets)


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        (
            static(STATE, STATE | {"level_mm": 3001}),
            "job.toml: states[2]: the level 3001 mm is outside the table",
        ),
        (static(STATE | {"water_level_mm": 1600}), "the water (1600 mm) stands above"),
        (static(STATE, table_error_pct=None), "add table_error_pct"),
        (static(STATE | {"level_mm": 1e-310}), "too small"),
        (hydrostatic((123.6, 1500)), "in pascals"),
    ],
)
def test_refusals(job, reason):
    assert reason in refusal(job)


@given(
    st.sampled_from(["crude", "product", "lubricating"]),
    st.floats(0, 1),
    st.floats(-50, 90),
    st.floats(0, 40),
)
def test_mass_by_way_of_15_degrees_equals_mass_at_the_tanks_temperature(group, place, tank_c, lab_c):
    lightest = 815 if group == "lubricating" else 680
    sample = {"lab_density_kg_m3": lightest + place * (1000 - lightest), "lab_temperature_c": lab_c}
    (state,) = result(static(STATE | sample | {"temperature_c": tank_c}, group=group))["states"]
    # Formula (12), with CTL worked out here from the β₁₅ that the result shows.
    swell = step(state, "expansion_15_per_c")["value"] * (tank_c - 15)
    volume_15 = state["volume_m3"] * math.exp(-swell * (1 + 0.8 * swell))
    # Next to the edge of a band a density may have no root; one measured in the tank then stays as it is.
    assert state["volume_15_m3"] == pytest.approx(volume_15, rel=2e-4 if tank_c == lab_c else 1e-7)
    assert state["volume_15_m3"] * state["density_15_kg_m3"] == close(
        state["volume_m3"] * state["density_kg_m3"]
    )
    assert state["mass_t"] * 1000 == close(state["volume_15_m3"] * state["density_15_kg_m3"])


def test_hydrostatic_stock_and_transfer():
    found = result(hydrostatic((12_000, 1500), (4000, 500)))
    masses = [12_000 * 14 / 1.5 * 0.9995 / 9810, 4000 * 4 / 0.5 * 0.9995 / 9810]
    own = [math.hypot(0.1, 0.25, 2 / 7 * 200 / 1500), math.hypot(0.1, 0.25)]
    moved = masses[0] - masses[1]
    assert [state["mass_t"] for state in found["states"]] == close(masses)
    assert found["states"][0]["mass_error_pct"] == close(limit(own[0], 0.05))
    assert found["transfer"]["mass_t"] == close(moved)
    assert found["transfer"]["mass_error_pct"] == close(
        limit(masses[0] / moved * own[0], masses[1] / moved * own[1], 0.05)
    )


def test_a_road_tanker():
    found = result(
        tanker({"capacity_m3": 10}, {"capacity_m3": 6, "above_mark_mm": -40, "neck_diameter_mm": 1000})
    )
    masses = [volume * (1 - 15 * 25e-6) * rho(AT_15, 5) / 1000 for volume in (10, 6 - math.pi / 100)]
    error = limit(0.4, *REDUCTION, 0.05)
    assert [each["mass_t"] for each in found["compartments"]] == close(masses)
    assert found["compartments"][0]["mass_error_pct"] == close(error)
    assert found["total"]["mass_t"] == close(sum(masses))
    assert found["total"]["mass_error_pct"] == close(error * math.hypot(*masses) / sum(masses))


def test_a_table_from_one_centimetre_serves_an_empty_tank_and_no_level_between():
    files = {"tank.csv": b"level_mm,volume_m3\n10,0.02\n1000,8\n2000,20\n"}
    found = result(static(STATE | {"level_mm": 0}, STATE), files)
    assert found["transfer"]["mass_t"] == close(14 * (1 - 15 * 37.5e-6) * rho(AT_15, 5) / 1000)
    assert "taken as empty" in found["warnings"][0]
    assert "outside the table" in refusal(static(STATE | {"level_mm": 5}), files)
