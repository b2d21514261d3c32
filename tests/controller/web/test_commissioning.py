import errno
import os

import pytest

from config.site_loader import load_site
from tests.support.bench import GRAVITY

SETTINGS = "/api/v1/tanks/1/settings"
NEW_TABLE = "Уровень;Объём\n0;0\n100;20 000\n300;60 000\n".encode("cp1251")


def preview(web, **keys):
    return web.post(f"{SETTINGS}/preview", keys, role="engineer")


def apply(web, **keys):
    confirmation = preview(web, **keys).raise_for_status().json()["confirmation"]
    return web.post(SETTINGS, keys | {"confirmation": confirmation}, role="engineer")


def upload(web, content=NEW_TABLE, **query):
    query = {"name": "table.csv", "level_unit": "cm", "volume_unit": "l"} | query
    query = {key: value for key, value in query.items() if value}
    return web.post(f"{SETTINGS}/table", role="engineer", content=content, params=query)


def on_disk(web):
    folder = web.service.site.path.parent
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in paths if web.service.site.data_dir not in path.parents}


def events(web, kind):
    return [event for event in web.bench.events.drain() if event.kind == kind]


def test_a_change_is_shown_then_written_applied_and_audited(web):
    before = on_disk(web)
    shown = preview(web, mount_offset_mm=70, trip_level_mm=2340, product="Diesel").json()
    assert shown["differences"] == [
        {"key": "mount_offset_mm", "old": 60, "new": 70},
        {"key": "trip_level_mm", "old": 2390, "new": 2340},
    ]
    assert {effect["key"]: effect["new"] for effect in shown["effects"]} == {
        "level_mm": 1010,
        "mass_t": 8.484,
        "warn_pct": 86.2,
        "trip_pct": 90,
    }
    assert on_disk(web) == before

    assert apply(web, mount_offset_mm=70, trip_level_mm=2340).json()["values"]["mount_offset_mm"] == 70
    view = web.bench.view()
    assert (view.state.level_mm, view.pump_permit, web.bench.relay("pump_permit")) == (1010, True, True)
    assert load_site(web.service.site.path).tanks["1"].settings.trip_level_mm == 2340
    (event,) = events(web, "settings_changed")
    assert (event.tank, event.who) == ("1", "engineer")
    assert event.details == {
        "revision": web.recorder.revision(web.service.site),
        "old": {"mount_offset_mm": 60, "trip_level_mm": 2390},
        "new": {"mount_offset_mm": 70, "trip_level_mm": 2340},
    }


def test_a_lower_threshold_trips_at_once_and_a_higher_one_does_not_release_the_pump(web):
    low = {"warn_level_mm": 800, "trip_level_mm": 900}
    assert preview(web, **low).json()["trips"]
    apply(web, **low)
    assert not web.bench.relay("pump_permit")
    apply(web, warn_level_mm=2240, trip_level_mm=2390)
    web.run(5)
    assert not web.bench.relay("pump_permit")


@pytest.mark.parametrize(
    ("keys", "where"),
    [
        ({"trip_level_mm": 2000}, "trip_level_mm"),
        ({"trip_level_mm": 2700}, "trip_level_mm"),
        ({"trip_level_mm": None}, "trip_level_mm"),
        ({"gravity_m_s2": 98.1}, "gravity_m_s2"),
        ({"gravity_m_s2": None}, "gravity_m_s2"),
        ({"vents_freely": None}, "vapour_pressure"),
        ({"vapour_pressure": "r"}, "vapour_pressure"),
        ({"table": None}, "table"),
        ({"pump_permit": None}, "pump_permit"),
    ],
)
def test_a_bad_change_names_its_key_and_changes_nothing(web, keys, where):
    site, before = web.service.site, on_disk(web)
    answer = web.post(SETTINGS, keys | {"confirmation": ""}, role="engineer")
    assert (answer.status_code, [found["where"] for found in answer.json()["problems"]]) == (422, [where])
    assert (web.service.site is site, on_disk(web)) == (True, before)


def test_a_vapour_sensor_is_subtracted(web):
    web.bench.vapour_mbar = 10
    apply(web, vents_freely=None, vapour_pressure="v").raise_for_status()
    web.run(1)
    assert web.bench.view().state.level_mm == 1000


def test_an_edit_by_hand_is_shown_and_voids_an_earlier_confirmation(make_web):
    web = make_web(tanks=2)
    stale = preview(web, product="АИ-95").json()["confirmation"]
    path = web.service.site.path
    head, _, tail = path.read_text().rpartition("trip_level_mm = 2390")
    path.write_text(f"{head}trip_level_mm = 2500 # by hand{tail}")

    assert web.post(SETTINGS, {"product": "АИ-95", "confirmation": stale}, role="engineer").status_code == 409
    assert preview(web, product="АИ-95").json()["differences"][1]["key"] == "tanks[2].trip_level_mm"
    apply(web, product="АИ-95").raise_for_status()
    assert "2500 # by hand" in path.read_text()

    path.write_text(path.read_text().replace("address = 201", "address = 202"))
    assert "restart the service" in preview(web, product="ДТ").json()["detail"]


def test_a_full_disk_changes_nothing(web, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    site, before = web.service.site, on_disk(web)
    monkeypatch.setattr("os.fsync", full)
    assert apply(web, product="АИ-95").status_code == 503
    assert (web.service.site is site, on_disk(web)) == (True, before)


def test_an_uploaded_table_gets_a_file_of_its_own(web):
    before = on_disk(web)
    assert "unit of level" in upload(web, level_unit=None).json()["detail"]
    table = upload(web, name="../table.csv").json()["table"]
    assert (table["curve"], table["level_at_95_pct_mm"]) == ([[0, 0], [1000, 20], [3000, 60]], 2850)
    assert on_disk(web) == before

    apply(web, table=table["name"]).raise_for_status()
    folder, after = web.service.site.path.parent, on_disk(web)
    assert web.bench.view().state.volume_m3 == 20
    assert {path.parent for path in set(after) - set(before)} == {folder / "tables"}
    assert (after[folder / table["name"]], after[folder / "table.csv"]) == (
        NEW_TABLE,
        before[folder / "table.csv"],
    )
    assert load_site(web.service.site.path).tanks["1"].table.full_m3 == 60


def test_a_table_that_ends_under_the_thresholds_or_was_not_uploaded(web):
    name = upload(web, b"0;0\n100;9000\n").json()["table"]["name"]
    assert "outside the table" in preview(web, table=name).json()["detail"]
    assert preview(web, table="block.toml").status_code == 409


def dip(web, tape_mm, slope=1.01, offset_mm=75):
    """With a sensor whose true constants are not those in the site file."""
    web.bench.tanks["1"].says["pressure_mbar"] = (tape_mm - offset_mm) * 840 * GRAVITY / 1e5 / slope
    web.run(20)
    return web.post(f"{SETTINGS}/dips", {"tape_mm": tape_mm}, role="engineer")


def test_one_dip_gives_the_offset_and_two_give_the_slope(web):
    one = dip(web, 580).json()
    assert (one["mount_offset_mm"], one["pressure_slope"]) == (80, None)
    apply(web, mount_offset_mm=80)
    assert dip(web, 780).json()["pressure_slope"] is None

    fit = dip(web, 2095).json()
    assert (fit["mount_offset_mm"], fit["pressure_slope"], fit["cautions"]) == (75, 1.01, [])
    apply(web, mount_offset_mm=75, pressure_slope=1.01)
    assert web.bench.view().state.level_mm == 2095

    slip = web.post(f"{SETTINGS}/dips", {"tape_mm": 209.5}, role="engineer").json()
    assert "disagree" in slip["cautions"][0]
    assert web.http.delete(f"{SETTINGS}/dips", headers=web.headers("engineer")).json()["dips"] == []


@pytest.mark.parametrize(
    ("truth", "rise_mm_s"),
    [
        ({}, 1),
        ({"level_mm": 130}, 0),
        ({"water_level_mm": 70}, 0),
        ({"says": {"density_kg_m3": None}}, 0),
        ({"says": {"pressure_mbar": None}}, 0),
    ],
)
def test_no_dip_without_live_and_steady_readings(web, truth, rise_mm_s):
    vars(web.bench.tanks["1"]).update(truth)
    web.run(20, rise_mm_s={"1": rise_mm_s})
    assert web.post(f"{SETTINGS}/dips", {"tape_mm": 1000}, role="engineer").status_code == 409


def test_a_proof_test_finds_a_welded_relay(web):
    path = "/api/v1/tanks/1/proof-test"
    assert web.get(path) is None
    web.bench.stuck_relays[1] = True
    assert web.post(path, role="engineer").json()["running"]
    web.run(5)
    result = web.get(path)
    assert (result["horn_confirmed"], result["permit_confirmed"]) == (True, False)
    assert web.post(path, role="engineer").status_code == 409


def test_isolation_never_permits_a_pump_of_its_own(web):
    path = "/api/v1/tanks/1/isolation"
    isolated = web.post(path, {"reason": "Cleaning"}, role="engineer").json()
    assert (isolated["isolation"]["reason"], isolated["pump_permit"]) == ("Cleaning", False)
    assert web.http.delete(path, headers=web.headers("engineer")).json()["isolation"] is None
