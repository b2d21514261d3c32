"""The real service against the simulated relays. H0.9 is 2700 mm and H0.95 is 2850 mm."""

import socket

from tests.support.running import PATIENCE_S, wait_for

RESET = "/api/v1/tanks/1/pump-reset"


def permit_drops(rig):
    return [change.cause for change in rig.depot.switchings if change.channel == 1 and not change.on]


def test_a_fill_sounds_the_horn_and_trips_and_the_trip_outlives_a_kill(rig):
    rig.set("1", level_mm=2650)
    service = rig.run()
    rig.fill("1", mm_s=60)
    wait_for(lambda: rig.horn("1"))
    wait_for(lambda: not rig.permit("1"))
    assert 2849.9 <= rig.tank("1").level_mm < 3000
    assert {("1", "high"), ("1", "high_high")} <= service.alarms()
    assert service.post(RESET, role="operator").status_code == 409

    service.kill()
    rig.rest("1")
    rig.set("1", level_mm=2000)
    service.start()
    service.wait_tank("1", level_mm=2000, pump_permit=False)
    assert not rig.permit("1")
    assert service.post(RESET, role="operator").is_success
    wait_for(lambda: rig.permit("1"))


def test_the_drop_is_the_next_frame_after_the_reading(make_rig):
    rig = make_rig(tanks=4, line={"scan_period_ms": 0})
    rig.run(users=False)
    wait_for(lambda: rig.permit("1"))
    rig.set("1", level_mm=2900)
    wait_for(lambda: not rig.permit("1"))
    crossed_s = rig.depot.crossings[-1].at_s
    with rig.depot.held():
        requests = [f.data for f in list(rig.traffic().frames) if f.from_master and f.start_s > crossed_s]
    first_write = next(place for place, data in enumerate(requests) if data[:2] in (b"\xc8\x05", b"\xc8\x0f"))
    addresses = [data[0] for data in requests[:first_write]]
    assert 1 not in addresses[:-1]


def test_after_a_kill_in_mid_fill_the_modules_watchdog_stops_the_pump(rig):
    service = rig.run(users=False)
    rig.fill("1", mm_s=20)
    wait_for(lambda: rig.tank("1").level_mm > 1010)
    service.kill()
    wait_for(lambda: not rig.permit("1"))
    assert permit_drops(rig) == ["watchdog"]
    assert rig.tank("1").level_mm < 1500


def test_systemd_is_told_and_sigterm_drops_the_permit_itself(rig, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE_S)
        service = rig.run(users=False, env={"NOTIFY_SOCKET": str(tmp_path / "notify")})
        assert [systemd.recv(100), systemd.recv(100)] == [b"READY=1", b"WATCHDOG=1"]
        wait_for(lambda: rig.permit("1"))
        assert service.terminate() == 0
    assert permit_drops(rig) == ["master"]


def test_a_sensor_on_one_line_trips_a_relay_on_another(make_rig):
    def cross_wire(document):
        document["tanks"][0]["pump_permit"] = {"device": "rb", "channel": 5}

    rig = make_rig(tanks=2, lines=2, edit=cross_wire)
    service = rig.run(users=False)
    wait_for(lambda: rig.permit("1"))
    rig.unplug("a")
    wait_for(lambda: not rig.permit("1"))
    wait_for(lambda: service.alarms() == {(None, "line_lost")})
    assert rig.permit("2")


def test_a_damaged_latch_file_starts_tripped(rig):
    rig.site.data_dir.mkdir()
    (rig.site.data_dir / "latches").write_bytes(b"\0" * 100)
    service = rig.run()
    service.wait_tank("1", quality="good", pump_permit=False)
    assert service.post(RESET, role="operator").is_success
    wait_for(lambda: rig.permit("1"))


def test_a_second_service_on_the_same_data_is_refused(rig):
    rig.run(users=False)
    second = rig.command("run", rig.path)
    assert (second.returncode, "another simon3m is running" in second.stderr) == (1, True)


def test_a_start_that_cannot_listen_switches_nothing(make_rig):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        rig = make_rig(panel={"listen": f"127.0.0.1:{taken.getsockname()[1]}"})
        result = rig.command("run", rig.path)
    assert (result.returncode, "change panel.listen" in result.stderr) == (1, True)
    assert not rig.depot.switchings
