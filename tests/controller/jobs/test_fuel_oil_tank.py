import math

import pytest

from tests.controller.jobs.paper import (
    BALLAST,
    BALLAST_TERM,
    INSTRUMENTS,
    TANK,
    close,
    lab,
    limit,
    reduction,
    refusal,
    result,
    rho,
)

# At 60 °C this fuel oil is 934.3 kg/m³, for which table А.1 has β = 0.00063.
AT_15 = 965
HOT = {"temperature_c": 60, **lab(AT_15, 40)}
DIPPED = HOT | {"level_mm": 1500}
PORTABLE = {"lab_density_kg_m3": None, "lab_temperature_c": None, "density_kg_m3": 935}
REDUCTION = reduction(0.00063, rho(AT_15, 40), 60, 40)
LEVEL_TERM = 9 / 7 * 200 / 1500


def job(*states, **keys):
    return {
        "method": "fuel-oil-tank",
        "rod": "aluminium",
        **TANK,
        **INSTRUMENTS,
        "states": list(states),
        **keys,
    }


def state(reading, **keys):
    return result(job(reading, **keys))["states"][0]


def test_gross_and_net_of_a_stock_and_a_transfer():
    found = result(job(DIPPED, HOT | {"level_mm": 500}, ballast=BALLAST))
    per_m3 = (1 + 40 * 60.5e-6) * rho(AT_15, 60) / 1000
    own = [math.hypot(0.25, term, *REDUCTION) for term in (LEVEL_TERM, 200 / 500)]
    for part, volume, error in (
        (found["states"][0], 14, limit(own[0], 0.05)),
        (found["transfer"], 10, limit(1.4 * own[0], 0.4 * own[1], 0.05)),
    ):
        assert part["mass_t"] == close(volume * per_m3)
        assert part["net_mass_t"] == close(volume * per_m3 * 0.99)
        assert part["mass_error_pct"] == close(error)
        assert part["net_mass_error_pct"] == close(limit(error / 1.1, BALLAST_TERM))
        assert (part["limit_pct"], part["net_limit_pct"], part["meets_limit"]) == (0.65, 0.75, True)
    assert found["warnings"] == []


def test_a_net_error_over_its_limit_fails_the_result():
    found = state(DIPPED, ballast=BALLAST | {"water_reproducibility_pct": 1.0})
    assert found["mass_error_pct"] < 0.65
    assert found["meets_limit"] is False


def test_the_limits_tighten_from_120_tonnes():
    found = state(HOT | {"level_mm": 3000}, table="large.csv", ballast=BALLAST)
    assert (found["limit_pct"], found["net_limit_pct"]) == (0.5, 0.6)


@pytest.mark.parametrize(
    ("dips", "level"),
    [
        ([1500, 1501], 1500.5),
        ([1500, 1507, 1501, 1502], 1501),
        ([1490, 1500, 1500, 1503], 1501),
        ([1500, 1501, 1504, 1504], 1500.5),
    ],
)
def test_two_readings_or_the_closest_three_of_four(dips, level):
    assert state(HOT | {"dips_mm": dips})["level_mm"] == level


@pytest.mark.parametrize(
    ("reading", "keys", "level"),
    [
        (
            {"upper_readings_mm": [2000, 2000], "lower_readings_mm": [300, 299]},
            {"rod": "steel"},
            3200 - 1700.5,
        ),
        (
            {"upper_readings_mm": [2000, 2000], "lower_readings_mm": [300, 300]},
            {},
            3200 - 1700 * (1 + 40 * 10.5e-6),
        ),
        ({"ullages_mm": [1700, 1702]}, {}, 1499),
        ({"ullages_mm": [1700, 1710, 1701, 1701]}, {}, 1499),
        ({"gauge_ullage_mm": 1700}, {}, 3201.6 - 1700),
        (
            {"gauge_ullage_mm": 1700},
            {"levelling": {"tank_mm": [900, 901], "gauge_mm": [880, 880]}},
            3201.6 + 21 - 1700,
        ),
        (
            {"gauge_ullage_mm": 1700},
            {"levelling": {"tank_mm": [880, 880], "gauge_mm": [900, 900]}},
            3201.6 - 20 - 1700,
        ),
    ],
)
def test_level_by_ullage(reading, keys, level):
    found = state(HOT | reading, base_height_mm=3200, **keys)
    assert found["level_mm"] == close(level)
    assert found["volume_m3"] == close((8 + 0.012 * (level - 1000)) * (1 + 40 * 37.5e-6))


def test_a_moved_base_height_rules_out_a_dip_and_flags_an_ullage():
    sound, moved = (
        {"base_height_mm": 3000, "base_height_readings_mm": pair} for pair in ([3003, 3003], [3003, 3004])
    )
    assert result(job(DIPPED, **sound))["warnings"] == []
    assert "measure the ullage (ГОСТ Р 8.786, 8.2.2" in refusal(job(DIPPED, **moved))
    (warning,) = result(job(HOT | {"ullages_mm": [1500, 1500]}, **moved))["warnings"]
    assert "0.133 is over 0.1 (ГОСТ Р 8.786-2012, 8.1.5)" in warning


@pytest.mark.parametrize(
    ("temperatures", "densities", "mean_c", "mean_kg_m3"),
    [
        ({"lower": 56, "middle": 60, "upper": 68}, {"lower": 944, "middle": 936, "upper": 932}, 60.5, 936.5),
        ({"lower": 56, "middle": 60}, {"middle": 936, "upper": 932}, 59, 935),
    ],
)
def test_weighted_samples_with_a_portable_densitometer(temperatures, densities, mean_c, mean_kg_m3):
    found = state({"level_mm": 1500, "temperatures_c": temperatures, "densities_kg_m3": densities})
    assert found["mass_t"] == close(14 * (1 + 60.5e-6 * (mean_c - 20)) * mean_kg_m3 / 1000)
    assert found["mass_error_pct"] == close(limit(0.25, LEVEL_TERM, 50 / mean_kg_m3, 0.05))


def test_a_transfer_with_a_portable_densitometer():
    sounded = {"temperature_c": 60, "density_kg_m3": 935}
    found = result(job(sounded | {"level_mm": 500}, sounded | {"level_mm": 1500}))["transfer"]
    own = [math.hypot(0.25, term, 50 / 935) for term in (200 / 500, LEVEL_TERM)]
    assert found["mass_error_pct"] == close(limit(0.4 * own[0], 1.4 * own[1], 0.05))


@pytest.mark.parametrize(
    ("reading", "keys", "warning"),
    [
        ({}, {"air_temperature_c": -41}, "-41 is under -40 (ГОСТ Р 8.786-2012, 6.1.1)"),
        ({"temperature_c": 39}, {"grade": 40}, "39 is under 40 (ГОСТ Р 8.786-2012, 6.1.2)"),
        ({"temperature_c": 49}, {"grade": "100-paraffinic"}, "under 50"),
        ({"temperature_c": 91}, {}, "over 90"),
        ({}, {"lab_pressure_kpa": 97}, "6.1.3"),
        ({}, {"lab_humidity_pct": 81}, "6.1.3"),
        ({}, {"grade": "Ф5"}, "is over 955 (ГОСТ Р 8.786-2012, 6.2)"),
        ({}, {"ballast": BALLAST | {"water_pct": 1.1}}, "1.1 is over 1 (ГОСТ Р 8.786-2012, 6.2)"),
        ({}, {"grade": "40", "ballast": BALLAST | {"solids_pct": 0.6}}, "0.6 is over 0.5"),
        ({"settling_h": 1.5}, {}, "1.5 is under 2 (ГОСТ Р 8.786-2012, 6.3, 7.2)"),
        ({"lab_density_kg_m3": 850}, {}, "850 is under 900"),
        ({}, {"level_error_mm": 4}, "5.1.2"),
        ({}, {"table_error_pct": 0.3}, "0.3 is over 0.25 (ГОСТ Р 8.786-2012, 5.1.1)"),
        ({}, {"density_error_kg_m3": 0.6}, "0.6 is over 0.5 (ГОСТ Р 8.786-2012, 5.1.5)"),
        (PORTABLE, {"density_error_kg_m3": 1.6}, "1.6 is over 1.5 (ГОСТ Р 8.786-2012, 5.1.5"),
        ({}, {"temperature_error_c": 1}, "8.3"),
        ({"level_mm": None, "dips_mm": [1500, 1050, 150, 1501]}, {}, "451 mm apart"),
    ],
)
def test_conditions_are_flagged_with_their_clause(reading, keys, warning):
    (found,) = result(job(DIPPED | reading, **keys))["warnings"]
    assert warning in found


@pytest.mark.parametrize(
    ("reading", "keys", "reason"),
    [
        ({"dips_mm": [1500, 1502]}, {}, "take two more and give all four (ГОСТ Р 8.786, 8.2.2)"),
        ({"dips_mm": [1500, 1502, 1501]}, {}, "two readings, or four, not 3"),
        ({"ullages_mm": [1700, 1703]}, {"base_height_mm": 3200}, "more than 2 mm"),
        ({"ullages_mm": [1700, 1700]}, {}, "needs base_height_mm"),
        (
            {"upper_readings_mm": [300, 300], "lower_readings_mm": [2000, 2000]},
            {"base_height_mm": 900},
            "above its lower",
        ),
        ({"level_mm": 1500}, {"base_height_mm": 3200, "base_height_readings_mm": [3200, 3202]}, "8.1.3"),
    ],
)
def test_refusals(reading, keys, reason):
    assert reason in refusal(job(HOT | reading, **keys))


def test_instruments_at_their_limits_and_a_geometric_tables_own_errors_are_not_flagged():
    geometric = {"tank.csv": b"level_mm,volume_m3,error_pct\n0,0,\n1000,8,0.6\n2000,20,0.4\n3000,30,0.3\n"}
    assert result(job(DIPPED), geometric)["warnings"] == []
    assert result(job(DIPPED | PORTABLE, density_error_kg_m3=1.5))["warnings"] == []
