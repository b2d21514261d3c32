"""A level gauge and a 4–20 mA pressure transmitter, on the wire, through the real service."""

import math

import pytest

from tests.support.rig import wait_for
from tests.support.yard import BY_LEVEL


def refit(document):
    devices = {device["id"]: device for device in document["devices"]}
    devices["p1"]["profile"] = "vega-level"
    devices["p2"] |= {"profile": "wb-mai6", "channel": 1, "measures": "pressure_mbar", "span": [0, 250]}
    devices["p2"]["module_error_pct"] = 0.1
    first = document["tanks"][0] | BY_LEVEL
    document["tanks"][0] = {key: value for key, value in first.items() if value is not None}


def test_each_goes_through_a_receipt_a_trip_and_a_cut_wire(make_rig):
    rig = make_rig(tanks=2, edit=refit)
    service, opened = rig.run(), {}
    for tank in "12":
        service.wait_tank(tank, quality="good", pump_permit=True)
        opened[tank] = service.post(f"/api/v1/tanks/{tank}/operations", {"kind": "receipt"}, role="operator")
        rig.set(tank, level_mm=2000)
    for tank in "12":
        wait_for(lambda tank=tank: service.tank(tank)["level_mm"] > 1990)
        closed = service.post(f"/api/v1/operations/{opened[tank].json()['id']}/close", role="operator")
        assert closed.json()["mass_t"] == pytest.approx(8.4, abs=0.005)
    # The module's 0.25 mbar is 3.03 mm. Table 0.25 %, level √(1 + 3.03²) of 2000 mm, density 0.5 of 840.
    terms_pct = (0.25, math.hypot(1, 3.03) / 20, 0.5 / 8.4, math.sqrt(2) * 0.084 * 0.2, 0.05)
    assert service.tank("2")["mass_error_pct"] == pytest.approx(1.1 * math.hypot(*terms_pct), abs=0.01)

    rig.set("1", level_mm=2860)
    rig.device("p2").loop_ma = 20.4
    wait_for(lambda: not (rig.permit("1") or rig.permit("2")))
    assert [service.tank(tank)["stops"][0]["cause"] for tank in "12"] == ["high_high", "high_high"]

    rig.set("1", level_mm=2000)
    rig.mend()
    for tank in "12":
        wait_for(
            lambda tank=tank: service.post(f"/api/v1/tanks/{tank}/pump-reset", role="operator").is_success
        )
        rig.device(f"p{tank}").cut = True
    for tank, lost in (("1", "level_lost"), ("2", "pressure_lost")):
        assert lost in service.wait_tank(tank, quality="bad", level_mm=None, pump_permit=False)["flags"]
