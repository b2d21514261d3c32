import pytest

from config.site_loader import load_site
from simulator.demo import Controls, OccupiedError, stocked, write_demo_site
from simulator.depot import SimulatedDepot
from simulator.player import Player
from tests.support.sites import write_site
from tests.support.web import Web
from tests.support.yard import Yard


@pytest.fixture
def site(tmp_path):
    return load_site(write_demo_site(tmp_path, "127.0.0.1:0"))


def test_the_demo_site_is_sound_but_for_its_placeholder_maps(site):
    assert [tank.table.full_m3 for tank in site.tanks.values()] == pytest.approx(
        [25, 50, 100, 10, 200, 10], rel=0.05
    )
    for tank in site.tanks.values():
        assert tank.percent_full(tank.settings.warn_level_mm) == pytest.approx(90, abs=0.3)
        assert tank.percent_full(tank.settings.trip_level_mm) == pytest.approx(95, abs=0.3)
    assert all("not verified" in str(warning) for warning in site.warnings)


@pytest.mark.parametrize("emptied", [False, True])
def test_a_tanker_brings_any_tank_to_its_trip_within_a_minute_and_a_half(site, emptied):
    now_s = 0.0
    depot = SimulatedDepot(site, clock=lambda: now_s)
    controls = Controls(depot)
    with stocked(depot):
        assert [controls.flow(name) for name in site.tanks] == ["tanker", *["none"] * 5]
        for name in site.tanks if emptied else ():
            controls.set_flow(name, "draw")
        now_s += 300
        depot.devices["relays"].write_coils(1, [True] * 4)
        depot.devices["relays-b"].write_coils(1, [True] * 2)
        for name in site.tanks:
            controls.set_flow(name, "tanker")
        now_s += 90
    for name, tank in site.tanks.items():
        assert depot.tanks[name].level_mm > tank.settings.trip_level_mm


@pytest.mark.parametrize("tank", ["1", "5", "6"])
def test_a_tanker_goes_through_horn_trip_reset_and_a_sealed_act_with_no_undue_warning(site, tank):
    yard = Yard(site, lively=True, seed=1)
    controls, path = Controls(yard.depot), f"/api/v1/tanks/{tank}"
    with stocked(yard.depot), Web(yard) as web:
        controls.set_flow("1", "none")
        yard.run(20)
        opened = web.post(f"{path}/operations", {"kind": "receipt"}, role="operator").json()
        before_t = yard.depot.tanks[tank].mass_t
        controls.set_flow(tank, "tanker")
        assert yard.run(90, until=lambda: yard.view(tank).horn)
        assert yard.run(20, until=lambda: not yard.view(tank).pump_permit)
        controls.set_flow(tank, "none")
        yard.run(60)
        closed = web.post(f"/api/v1/operations/{opened['id']}/close", role="operator").json()
        assert closed["mass_t"] == pytest.approx(yard.depot.tanks[tank].mass_t - before_t, rel=0.002)
        controls.set_flow(tank, "draw")
        yard.run(15)
        assert web.post(f"{path}/pump-reset", role="operator").json()["pump_permit"]
        assert {alarm["kind"] for alarm in web.get("/api/v1/alarms")} == {"high", "high_high"}
        assert closed["flags"] == []
        assert web.http.get(f"/tanks/{tank}/working").status_code == 200


def test_a_broken_sensor_is_the_pressure_sensor_gone_silent(site):
    depot = SimulatedDepot(site)
    controls = Controls(depot)
    controls.set_sensor_broken("2", True)
    assert depot.devices["p2"].troubles == ["dead"]
    assert [controls.sensor_broken(name) for name in "12"] == [False, True]
    controls.set_sensor_broken("2", False)
    assert not controls.sensor_broken("2")


def test_a_second_demo_keeps_the_settings_and_the_levels_of_the_first(site):
    with stocked(first := SimulatedDepot(site)):
        first.tanks["2"].level_mm = 777
    site.path.write_text(site.text.replace("ТС-1", "РТ"), encoding="utf-8")
    again = load_site(write_demo_site(site.path.parent, "127.0.0.1:9"))
    assert (again.tanks["3"].settings.product, again.settings.panel.listen) == ("РТ", "127.0.0.1:9")
    with stocked(second := SimulatedDepot(again)):
        assert second.tanks["2"].level_mm == 777


@pytest.mark.parametrize("damage", ["", "[]", '{"2": [1]}', '{"2": null}'])
def test_a_damaged_memory_of_the_levels_gives_the_usual_start(site, damage):
    site.resolve("farm.json").write_text(damage)
    with stocked(depot := SimulatedDepot(site)):
        assert depot.tanks["2"].level_mm == 1720


def test_a_real_sites_folder_is_refused_untouched(tmp_path):
    path = write_site(tmp_path)
    before = path.read_bytes()
    with pytest.raises(OccupiedError, match="not the demo's"):
        write_demo_site(tmp_path, "127.0.0.1:0")
    assert path.read_bytes() == before


def test_a_running_demos_folder_is_refused(site):
    with Player(SimulatedDepot(site)), pytest.raises(OccupiedError, match="in use"):
        write_demo_site(site.path.parent, "127.0.0.1:0")
