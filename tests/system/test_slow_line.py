"""The real service on lines that are short of time."""

from tests.drivers.conftest import with_owen_modules
from tests.support.rig import wait_for


def test_the_last_tank_of_a_slow_line_trips_and_no_sensor_is_called_lost(make_rig):
    rig = make_rig(tanks=8, paced=True, line={"scan_period_ms": None}, edit=with_owen_modules)
    rig.player.wires["a"].latency_s = (0.04, 0.04)
    service = rig.run(users=False)
    wait_for(lambda: all(map(rig.permit, rig.site.tanks)), explain=lambda: service.output)
    wait_for(lambda: (None, "line_overloaded") in service.alarms())
    rig.set("8", level_mm=2900)
    wait_for(lambda: rig.horn("8") and not rig.permit("8"))
    assert all(map(rig.permit, "1234567"))
    assert not {kind for _, kind in service.alarms()} & {"sensor_lost", "output_lost", "line_lost"}
    assert "each tank is read every" in service.output


def test_a_dead_tank_behind_a_gateway_stops_only_its_own_pump(make_rig):
    rig = make_rig(tanks=3, line={"port": "tcp://127.0.0.1:0", "scan_period_ms": None})
    rig.player.wires["a"].gateway_wait_s = 1
    service = rig.run(users=False)
    wait_for(lambda: all(map(rig.permit, "123")), explain=lambda: service.output)
    for device in ("p2", "d2", "w2"):
        rig.inject(device, "dead")
    wait_for(lambda: not rig.permit("2") and rig.device("w2").faults.struck["dead"] > 1)
    assert [change.channel for change in rig.depot.switchings if change.channel % 2 and not change.on] == [3]
    assert "is lost" not in service.output
