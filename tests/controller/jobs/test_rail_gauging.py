import math

import pytest

from tests.controller.jobs.paper import (
    BALLAST,
    BALLAST_TERM,
    INSTRUMENTS,
    close,
    lab,
    limit,
    reduction,
    refusal,
    result,
    rho,
)

CAR = {"level_mm": 2800, "temperature_c": 60}
GROWTH = 1 + 40 * 50e-6
# For a prism without water, and fuel oil of 930 to 939.9 kg/m³.
VOLUME_TERMS = (0.5, 300 / 2800, 0.063 * 0.2, 0.05)


def job(*cars, **keys):
    instruments = {"rod": "steel", "table_error_pct": 0.5, "level_error_mm": 3, **INSTRUMENTS}
    return {"method": "rail-gauging", "table": "62.csv", **instruments, "cars": list(cars), **keys}


def test_annex_d_at_its_stated_temperature():
    table = b"level_mm,volume_m3,capacity_m3_mm\n100,0.435,0.009\n2900,72.959,0.012\n2910,73.080,\n"
    car = {
        "level_mm": 2904,
        "water_level_mm": 100,
        "temperature_c": 52.3,
        "lab_density_kg_m3": 946,
        "lab_temperature_c": 40.2,
    }
    keys = {
        "density_error_kg_m3": 1.5,
        "temperature_error_c": 0.5,
        "ballast": BALLAST | {"water_pct": 1, "solids_pct": 1},
    }
    (found,) = result(job(car, **keys), {"62.csv": table})["cars"]
    assert found["volume_m3"] == close((73.0074 - 0.435) * (1 + 32.3 * 50e-6))
    assert round(found["density_15_kg_m3"], 1) == 963.2
    assert found["mass_t"] == pytest.approx(72.690 * 0.9376, abs=0.006)
    errors = [round(found[key], 2) for key in ("volume_error_pct", "mass_error_pct", "net_mass_error_pct")]
    assert errors == [0.56, 0.59, 0.61]


def test_bottom_water_widens_the_limits():
    (found,) = result(job(CAR | lab(965, 40) | {"water_level_mm": 700}))["cars"]
    volume_error = limit(*VOLUME_TERMS, 0.25 * math.hypot(0.5, 300 / 700)) / 0.75
    sample_terms = [term / 0.75 for term in reduction(0.00063, rho(965, 40), 60, 40)[:2]]
    assert found["volume_m3"] == close(52.5 * GROWTH)
    assert found["volume_error_pct"] == close(volume_error)
    assert found["mass_error_pct"] == close(limit(volume_error / 1.1, *sample_terms))
    assert found["meets_limit"] is False


def test_a_train_with_a_pooled_sample_and_a_table_for_each_car():
    cars = [CAR, CAR | {"type": "66", "temperature_c": 55}, CAR | {"type": "66", "table": "62.csv"}]
    found = result(job(*cars, tables={"66": "66.csv"}, ballast=BALLAST, **lab(965, 40)))
    masses = [70 * GROWTH * rho(965, 60) / 1000, 84 * (1 + 35 * 50e-6) * rho(965, 55) / 1000]
    masses.append(masses[0])
    errors = [limit(*VOLUME_TERMS, *reduction(0.00063, rho(965, 40), t, 40)[:2]) for t in (60, 55, 60)]
    error = math.hypot(*(m * e for m, e in zip(masses, errors, strict=True))) / sum(masses)
    assert [car["mass_t"] for car in found["cars"]] == close(masses)
    assert found["total"]["mass_error_pct"] == close(error)
    assert found["total"]["net_mass_t"] == close(0.99 * sum(masses))
    assert found["total"]["net_mass_error_pct"] == close(limit(error / 1.1, BALLAST_TERM))


def test_a_type_finds_its_table_whichever_keyboard_it_was_typed_on():
    cars = [CAR | {"type": typed} for typed in ("25а", "25 А", "25A")]
    found = result(job(*cars, tables={"25а": "66.csv"}, **lab(965, 40)))
    assert ([car["table"] for car in found["cars"]], found["warnings"]) == (["66.csv"] * 3, [])


def test_a_portable_densitometer_in_each_car():
    (found,) = result(job(CAR | {"density_kg_m3": 935}))["cars"]
    assert found["mass_t"] == close(70 * GROWTH * 0.935)
    assert found["mass_error_pct"] == close(limit(*VOLUME_TERMS, 50 / 935))


def test_a_portable_densitometer_in_some_cars_serves_them_all():
    found = result(job(CAR | {"density_kg_m3": 932}, CAR, CAR | {"density_kg_m3": 938, "table": "66.csv"}))
    mean = (932 * 70 + 938 * 84) / 154
    assert [car["mass_t"] for car in found["cars"]] == close([v * GROWTH * mean / 1000 for v in (70, 70, 84)])
    group_error = math.hypot(50 / 932 * 70, 50 / 938 * 84) / 154
    assert found["cars"][1]["mass_error_pct"] == close(limit(*VOLUME_TERMS, group_error))


def test_dips_at_opposite_points_are_averaged_to_a_millimetre():
    dips = {
        "opposite_level_mm": 2803,
        "water_level_mm": 20,
        "opposite_water_level_mm": 24,
        "density_kg_m3": 935,
    }
    assert result(job(CAR | dips))["cars"][0]["volume_m3"] == close((2802 - 22) * 0.025 * GROWTH)


@pytest.mark.parametrize(
    ("cars", "keys", "warning"),
    [
        ([{"number": "74354688"}], {}, "74354688 fails its check digit"),
        ([{"number": 7435468}], {}, "does not have eight digits"),
        ([{"number": "74354689"}, {"number": "743 54689"}], {}, "more than once"),
        ([{"type": "62"}, {"type": "66"}], {}, "types 62, 66 share one table"),
        (
            [{"sampled": True}] * 2 + [{}] * 10,
            {},
            "2 of 12, and at least 3 are needed (ГОСТ Р 8.787, 10.4.5)",
        ),
        ([{"density_kg_m3": 935}, {}], {"lab_density_kg_m3": None, "lab_temperature_c": None}, "11.3.3.3"),
        ([{"temperature_c": 19}], {}, "Car 1: Temperature T, °C: 19 is under 20 (ГОСТ Р 8.787-2012, 9.1.2)"),
        ([{}], {"table_error_pct": 0.6}, "0.6 is over 0.5 (ГОСТ Р 8.787-2012, 4.1)"),
        ([{}], {"level_error_mm": 6}, "6 is over 5"),
        ([{}], {"temperature_error_c": 0.6}, "0.6 is over 0.5 (ГОСТ Р 8.787-2012, 4.1)"),
        ([{}], {"density_error_kg_m3": 1.1}, "1.1 kg/m³ is over the 1 kg/m³ allowed to a laboratory"),
        (
            [{"density_kg_m3": 935}],
            {"density_error_kg_m3": 2.1, "lab_density_kg_m3": None, "lab_temperature_c": None},
            "2.1 is over 2 (ГОСТ Р 8.787-2012, 4.1)",
        ),
        ([{"table": "large.csv"}], {}, "is over 120 (ГОСТ Р 8.787-2012, 5.1.1)"),
    ],
)
def test_warnings(cars, keys, warning):
    (found,) = result(job(*(CAR | car for car in cars), **(lab(965, 40) | keys)))["warnings"]
    assert warning in found


def test_table_1_leaves_a_hydrometers_error_to_its_own_method():
    keys = {"density_error_kg_m3": 1.5, "hydrometer": {"graduated_c": 20}}
    assert result(job(CAR | lab(965, 40), **keys))["warnings"] == []


@pytest.mark.parametrize(
    ("dips", "words"),
    [
        ({"level_mm": 2304, "opposite_level_mm": 2034}, ["2304 and 2034 mm"]),
        ({"water_level_mm": 12, "opposite_water_level_mm": 21}, ["12 and 21 mm"]),
        ({"level_mm": 2304, "opposite_level_mm": 2309}, []),
    ],
)
def test_dips_at_opposite_points_that_disagree_are_warned_of_with_both_figures(dips, words):
    warnings = result(job(CAR | dips, **lab(965, 40)))["warnings"]
    assert len(warnings) == len(words)
    assert all(both in warning for both, warning in zip(words, warnings, strict=True))


def test_one_point_is_dipped_until_two_readings_in_a_row_agree():
    def train(readings):
        return job(CAR | {"level_mm": readings}, **lab(965, 40))

    assert result(train([2304, 2034, 2303, 2303]))["cars"][0]["level_mm"] == 2303
    assert result(train([2304, 2305]))["cars"][0]["level_mm"] == 2305
    assert "cars[1].level_mm: the dips 2304 and 2034 mm differ" in refusal(train([2304, 2034]))
    assert "11.1.5" in refusal(train([2304, 2304, 2306]))
    assert "a list of 2 to 20" in refusal(train([]))


def test_the_check_digit_catches_every_single_wrong_digit():
    # 7·2 → 1+4, 4, 3·2, 5, 4·2, 6, 8·2 → 1+6: these add up to 41, and 9 makes 50.
    right = "74354689"
    numbers = {right[:place] + digit + right[place + 1 :] for place in range(8) for digit in "0123456789"}
    warnings = " ".join(
        result(job(*(CAR | {"number": number} for number in numbers), **lab(965, 40)))["warnings"]
    )
    assert {number for number in numbers if number not in warnings} == {right}


@pytest.mark.parametrize(
    ("bad", "keys", "reason"),
    [
        ({}, {}, "cars[2]: has no density"),
        ({"level_mm": 0}, {}, "cars[2]: holds no fuel oil"),
        ({}, {"table": None}, "cars[1]: has no calibration table"),
    ],
)
def test_refusals(bad, keys, reason):
    assert reason in refusal(job(CAR | lab(965, 40), CAR | bad, **keys))


@pytest.mark.parametrize(
    ("rod", "difference", "meets"), [(2904, 3, True), (2898, -3, True), (2897, -4, False)]
)
def test_the_level_check_of_section_14(rod, difference, meets):
    found = result({"method": "rail-level-check", "level_mm": rod, "tape_readings_mm": [2900, 2902] * 5})
    assert (found["difference_mm"], found["meets_limit"]) == (difference, meets)


def test_a_stray_reading_of_the_tape_is_warned_of():
    found = result({"method": "rail-level-check", "level_mm": 2900, "tape_readings_mm": [2900] * 9 + [2890]})
    assert "from 2890 to 2900 mm" in found["warnings"][0]


def test_the_level_check_needs_ten_readings():
    assert "14.1.3" in refusal(
        {"method": "rail-level-check", "level_mm": 2900, "tape_readings_mm": [2900] * 9}
    )
