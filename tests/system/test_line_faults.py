"""Every fault of a line, between the simulated depot and the real service."""

import pytest

from simulator.faults import Fault
from tests.support.rig import wait_for

# 1000 mm of 840 kg/m³ at 20 °C, at 10 litres to the millimetre.
TRUTH = {"level_mm": 1000, "density_kg_m3": 840, "temperature_c": 20, "water_level_mm": 0, "mass_t": 8.4}
HARMLESS = (Fault.NOISE, Fault.ECHO, Fault.DOZE, Fault.NEEDS_PAUSE)
# Every reply has the same length, so that a late one would fit any request.
SCATTERED = """title = "Two values far apart"
verified = true
values.density_kg_m3 = { table = "input", register = 0, type = "float32" }
values.temperature_c = { table = "input", register = 0x0400, type = "float32" }
"""


def watch(service, until):
    """Wait for a condition on the tanks, and on the way let no wrong value pass for good."""

    def look():
        tanks = {tank["id"]: tank for tank in service.get("/api/v1/tanks")}
        for tank in tanks.values():
            if tank["quality"] == "good":
                assert {key: tank[key] for key in TRUTH} == pytest.approx(TRUTH, abs=0.001)
        return until(tanks) and tanks

    return wait_for(look, explain=lambda: service.output)


def all_good(tanks):
    return all(tank["quality"] == "good" for tank in tanks.values())


def test_a_habit_does_no_harm_and_any_other_lasting_fault_stops_the_pump(make_rig):
    faults = {str(tank): fault for tank, fault in enumerate(Fault, 1)}
    harmed = [tank for tank, fault in faults.items() if fault not in HARMLESS]
    rig = make_rig(tanks=len(faults), lines=len(faults))
    service = rig.run(users=False)
    watch(service, lambda tanks: all_good(tanks) and all(map(rig.permit, faults)))
    for tank, fault in faults.items():
        rig.inject(f"p{tank}", fault)
    states = watch(
        service, lambda tanks: all(tanks[t]["quality"] == "bad" and not rig.permit(t) for t in harmed)
    )
    for tank, fault in faults.items():
        state = states[tank]
        assert rig.device(f"p{tank}").faults.struck[fault] > 1
        if fault in HARMLESS:
            assert (state["quality"], rig.permit(tank)) == ("good", True), fault
        else:
            assert (state["level_mm"], state["mass_t"], state["flags"]) == (None, None, ["pressure_lost"]), (
                fault
            )
    rig.mend()
    watch(service, all_good)


def test_faults_at_random_never_give_a_wrong_value(make_rig):
    rig = make_rig(
        tanks=4, lines=4, line={"scan_period_ms": 0, "timeout_ms": 30}, files={"density.toml": SCATTERED}
    )
    service = rig.run(users=False)
    watch(service, all_good)
    for wire, late_s in zip(rig.player.wires.values(), (0.05, 0.35, 0.5, 0.9), strict=True):
        wire.late_s = late_s
    rig.depot.break_at_random(0.2, seed=1, kinds=[*Fault, *[Fault.LATE] * 5])
    watch(service, lambda _: sum(device.faults.struck.total() for device in rig.depot.devices.values()) > 60)
    rig.mend()
    watch(service, all_good)


@pytest.mark.parametrize("port", ["port-a", "rtu+tcp://127.0.0.1:0", "tcp://127.0.0.1:0"])
def test_a_line_is_picked_up_when_it_appears_and_when_it_comes_back(make_rig, port):
    rig = make_rig(line={"port": port})
    rig.unplug("a")
    service = rig.run(users=False)
    assert service.tank("1")["quality"] == "bad"
    rig.plug("a")
    watch(service, lambda tanks: all_good(tanks) and rig.permit("1"))
    rig.unplug("a")
    rig.restart_module("ra", forget_settings=True)
    rig.plug("a")
    watch(service, lambda tanks: all_good(tanks) and rig.relays("ra").armed)
