import math

import pytest

from tests.controller.jobs.paper import BALLAST, BALLAST_TERM, close, lab, limit, refusal, result, rho

AIR = {"air_pressure_mmhg": 755, "air_temperature_c": 10, "density_15_kg_m3": 963.2}
AIR_KG_M3 = 0.4648 * 755 / 283.15
BUOYANCY = (8000 - AIR_KG_M3) * 963.2 / (8000 * (963.2 - AIR_KG_M3))
AT_REST = {"kind": "static", "division_kg": 20}
MOVING = {"kind": "moving", "accuracy_class": 0.2, "max_load_t": 100}
CAR = {"loaded_t": 63.5, "empty_t": 24.23}


def rail(**keys):
    return {"method": "rail-weighing", **AIR, **keys}


@pytest.mark.parametrize(
    ("scale", "error", "allowed"), [(AT_REST, 0.18, 0.4), (MOVING | {"max_load_t": 63.5}, 0.35, 0.5)]
)
def test_annex_i(scale, error, allowed):
    (car,) = result(rail(scale=scale, cars=[CAR]))["cars"]
    assert car["mass_t"] == close(39.27 * BUOYANCY)
    assert (round(car["mass_error_pct"], 2), car["limit_pct"]) == (error, allowed)


@pytest.mark.parametrize(
    ("scale", "loaded", "empty", "errors"),
    [
        (AT_REST, 40, 10, (0.04, 0.02)),
        (AT_REST, 40.02, 10.02, (0.06, 0.04)),
        (MOVING, 80, 24, (0.16, 0.07)),
        (MOVING | {"accuracy_class": 1}, 80, 40, (0.8, 0.4)),
    ],
)
def test_the_scales_error_by_tables_3_and_4(scale, loaded, empty, errors):
    found = result({"method": "weighing", "scale": scale, "loaded_t": loaded, "empty_t": empty})
    assert found["mass_t"] == close(loaded - empty)
    assert found["mass_error_pct"] == close(100 * math.hypot(*errors) / (loaded - empty))


def test_a_road_vehicle_with_air_buoyancy():
    assert result({"method": "weighing", "scale": AT_REST, **CAR, **AIR})["mass_t"] == close(39.27 * BUOYANCY)


def test_a_train_car_by_car_with_net_mass_and_a_laboratory_density():
    found = result(
        rail(scale=AT_REST, cars=[CAR] * 4, ballast=BALLAST, density_15_kg_m3=None, **lab(963.2, 45))
    )
    error = 100 * math.hypot(0.06, 0.04) / (39.27 * BUOYANCY)
    assert found["density_20_kg_m3"] == close(rho(963.2, 20))
    assert found["cars"][0]["net_mass_error_pct"] == close(limit(error, BALLAST_TERM))
    assert found["total"]["net_mass_t"] == close(4 * 39.27 * BUOYANCY * 0.99)
    assert found["total"]["mass_error_pct"] == close(error / 2)
    assert found["total"]["net_limit_pct"] == 0.5


def test_a_train_weighed_as_a_whole():
    train = {
        "loaded_t": 850,
        "empty_t": 250,
        "loaded_error_t": 1.6,
        "empty_error_t": 1.2,
        "cars": [{"number": "74354680"}],
    }
    found = result(rail(train=train, ballast=BALLAST))
    error = 200 / (600 * BUOYANCY)
    assert found["total"]["mass_t"] == close(600 * BUOYANCY)
    assert found["total"]["mass_error_pct"] == close(error)
    assert found["total"]["net_mass_error_pct"] == close(limit(error, BALLAST_TERM))
    assert "check digit" in found["warnings"][0]


def test_a_coarse_scale_is_flagged_and_misses_the_limit():
    found = result(rail(scale=MOVING | {"accuracy_class": 0.5}, cars=[CAR]))
    assert found["meets_limit"] is False
    assert "5.2.3" in found["warnings"][0]


@pytest.mark.parametrize(
    ("scale", "car", "reason"),
    [
        (AT_REST | {"division_kg": 5}, CAR, "cars[1]: 63.5 t is over 10 000 divisions"),
        (MOVING | {"max_load_t": 60}, CAR, "over the scale's greatest load"),
        (MOVING | {"accuracy_class": 0.3}, CAR, "must be 0.2, 0.5, 1 or 2"),
        ({"kind": "static"}, CAR, "needs division_kg"),
        (AT_REST, {"loaded_t": 24, "empty_t": 63}, "swapped"),
    ],
)
def test_refusals(scale, car, reason):
    assert reason in refusal(rail(scale=scale, cars=[car]))


@pytest.mark.parametrize("method", ["rail-weighing", "weighing"])
@pytest.mark.parametrize(
    ("stated", "allowed", "meets", "warnings"),
    [({"uncoupled": True}, 0.4, False, 0), ({"uncoupled": False}, 0.5, True, 0), ({}, 0.5, True, 1)],
)
def test_an_uncoupled_car_in_motion_is_allowed_040(method, stated, allowed, meets, warnings):
    # 0.2 % of 63.5 t and of 35 % of 150 t make 0.42 % of the load.
    scale = MOVING | {"max_load_t": 150} | stated
    found = result(rail(method=method, scale=scale, **(CAR if method == "weighing" else {"cars": [CAR]})))
    part = found.get("cars", [found])[0]
    assert round(part["mass_error_pct"], 2) == 0.42
    assert (part["limit_pct"], found["meets_limit"], len(found["warnings"])) == (allowed, meets, warnings)


def test_the_net_mass_of_an_uncoupled_car_is_allowed_050():
    found = result(rail(scale=MOVING | {"uncoupled": True}, cars=[CAR], ballast=BALLAST))
    assert found["cars"][0]["net_limit_pct"] == 0.5
