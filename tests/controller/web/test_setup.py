"""The draft of the settings, through the routes that its pages call."""

import html
import re
import socket
import tomllib

import pytest

from config.profile import Profile
from config.site_file import SiteFile
from config.site_loader import load_site
from controller.web.setup.labels import label_of
from controller.web.setup.outline import keys_of, table_model
from tests.support.bench import Bench
from tests.support.running import command, wait_for
from tests.support.web import Web


def page(web, path):
    response = web.http.get(path, headers=web.headers("engineer"))
    assert response.is_success, response.text
    return html.unescape(response.text)


def edit(web, at, **fields):
    return web.post(f"/setup/edit?at={at}", {"fields": fields}, role="engineer")


def apply(web):
    confirmation = re.search(r'name="confirmation".*value="(\w+)"', page(web, "/setup/review"))[1]
    return web.post("/setup/apply", {"confirmation": confirmation}, role="engineer")


def on_disk(web):
    return tomllib.loads(web.service.site.path.read_text())


def recorded(web, kind):
    web.run(1)
    return web.recorder.records(kinds=[kind])


def test_every_key_has_words():
    def unnamed(model, place):
        for key, field in keys_of(model).items():
            if label_of((*place, key)) == key:
                yield key
            if found := table_model(field):
                yield from unnamed(found[0], (*place, key))

    assert {*unnamed(SiteFile, ()), *unnamed(Profile, ())} == {"data_dir"}


def test_every_form_opens_and_saved_untouched_changes_nothing(web):
    places = re.findall(r'href="/setup/edit\?at=([\w.]+)"', page(web, "/setup"))
    assert {"site", "lines.0", "tanks.1", "hosts.mqtt", "hosts.notify.0"} < set(places)
    for at in [*places, "devices.0.map", "devices.0.map.values.pressure_mbar", "devices.2.map.setup.0"]:
        page(web, f"/setup/edit?at={at}")
    for at in ("site", "lines.0", "devices.0", "tanks.0", "devices.0.map.values.pressure_mbar"):
        edit(web, at).raise_for_status()
    assert "Discard" not in page(web, "/setup")


@pytest.mark.parametrize(
    "at", ["", "tanks", "tanks.5", "tanks.1.horn", "nope", "site.name", "devices.3.map", "0"]
)
def test_a_place_that_is_no_table_is_not_found(web, at):
    assert edit(web, at).status_code == 404


def test_every_route_needs_an_engineer(web):
    for path in (
        "edit",
        "remove",
        "table",
        "key",
        "apply",
        "discard",
        "earlier",
        "scan",
        "read",
        "search",
        "stop",
    ):
        assert web.post(f"/setup/{path}?at=lines.0", {}, role="operator").status_code == 403, path
    for path in ("/backup", "/backup/restore", "/users", "/users/change", "/users/remove"):
        assert web.post(path, {}, role="operator").status_code == 403, path
    for path in ("/setup", "/setup/edit?at=site", "/setup/review", "/setup/earlier", "/backup", "/users"):
        assert web.http.get(path, headers=web.headers("operator")).status_code == 403, path


def test_a_sensor_that_no_device_could_be_is_not_typed_in(web):
    assert re.search(
        r'<select name="level">\s*<option value="">—</option>\s*</select>',
        page(web, "/setup/edit?at=tanks.0"),
    )


def test_a_mistake_is_named_by_its_field_and_changes_nothing(web):
    refused = edit(
        web, "tanks.0", warn_level_mm="2,240", table_expires="31.02.27", horn=["r", ""], product="A"
    )
    assert {problem["where"] for problem in refused.json()["problems"]} == {
        "warn_level_mm",
        "table_expires",
        "horn",
    }
    assert edit(web, "tanks.0", table="/etc/passwd").status_code == 422
    assert "Discard" not in page(web, "/setup")


def test_a_mistake_between_tables_leads_to_its_form_and_blocks_applying(web):
    edit(web, "tanks.0", trip_level_mm="2000").raise_for_status()
    assert re.search(r'href="/setup/edit\?at=tanks.0">Tanks · 1 · H0.95', page(web, "/setup"))
    assert web.post("/setup/apply", {"confirmation": ""}, role="engineer").status_code == 422


def test_a_name_is_applied_with_no_gap_in_protection(web):
    protection = web.service.protection
    edit(web, "tanks.0", name="<b>РГС-25</b>", table_expires="1.12.30").raise_for_status()
    assert "no pump stops" in page(web, "/setup/review")
    apply(web).raise_for_status()
    assert web.service.protection is protection
    assert on_disk(web)["tanks"][0]["table_expires"].isoformat() == "2030-12-01"
    (change,) = recorded(web, "settings_changed")
    assert (change.who, change.body["new"]["tanks[1].name"]) == ("engineer", "<b>РГС-25</b>")
    for path in ("/setup/earlier", "/audit"):
        assert "Tanks · No. 1 · Name: not set → <b>РГС-25</b>" in page(web, path)
    assert "<b>РГС" not in web.http.get("/setup", headers=web.headers("engineer")).text


def test_a_change_of_protection_drops_the_permits_and_keeps_a_trip(make_web):
    web = make_web(tanks=2)
    web.bench.tanks["2"].level_mm = 2400
    web.run(1)
    web.bench.tanks["2"].level_mm = 1000
    web.run(60)
    before = web.service.protection
    edit(web, "lines.0", baud="19200").raise_for_status()
    apply(web).raise_for_status()
    assert before.wanted("r")[1] is False
    web.run(2)
    assert [tank["pump_permit"] for tank in web.get("/api/v1/tanks")] == [True, False]
    assert web.service.site.lines["a"].baud == on_disk(web)["lines"][0]["baud"] == 19200


def test_a_change_of_protection_is_refused_during_a_fill(web):
    edit(web, "tanks.0", trip_level_mm="2400").raise_for_status()
    web.run(30, rise_mm_s={"1": 2})
    refused = apply(web)
    assert (refused.status_code, "being filled" in refused.text) == (409, True)
    assert web.bench.relay("pump_permit")
    assert on_disk(web)["tanks"][0]["trip_level_mm"] == 2390


@pytest.mark.parametrize("at", ["hosts.modbus", "panel"])
@pytest.mark.parametrize("baud", ["9600", "19200"])
def test_settings_that_cannot_start_leave_the_old_ones_running(web, at, baud):
    text = web.service.site.path.read_text()
    edit(web, "lines.0", baud=baud).raise_for_status()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        edit(web, at, listen=f"127.0.0.1:{taken.getsockname()[1]}").raise_for_status()
        refused = apply(web)
    assert (refused.status_code, "Cannot listen" in refused.text) == (409, True)
    web.run(2)
    assert web.service.site.text == web.service.site.path.read_text() == text
    assert web.get("/api/v1/tanks/1")["pump_permit"]
    assert len(recorded(web, "settings_refused")) == 1


def test_an_edit_made_by_hand_meanwhile_is_not_overwritten(web):
    edit(web, "site", name="Ours").raise_for_status()
    path = web.service.site.path
    path.write_text(f"# Theirs\n{path.read_text()}")
    assert web.post("/setup/apply", {"confirmation": ""}, role="engineer").status_code == 409
    web.post("/setup/discard", role="engineer").raise_for_status()
    edit(web, "site", name="Ours").raise_for_status()
    apply(web).raise_for_status()
    assert path.read_text().startswith("# Theirs")


def test_going_back_restores_a_register_map_and_a_table_that_was_since_overwritten(web):
    mass_t = web.get("/api/v1/tanks/1")["mass_t"]
    (first,) = recorded(web, "settings_revision")
    web.service.site.resolve("table.csv").write_text("level_mm,volume_m3\n0,0\n2600,52\n")
    edit(web, "devices.0.map.values.pressure_mbar", scale="10", register="0x10").raise_for_status()
    assert "Register map · Values · Pressure, mbar · Register, from 0" in page(web, "/setup/review")
    apply(web).raise_for_status()
    assert web.service.site.devices["v"].values["pressure_mbar"].address == 16
    web.post(f"/setup/earlier?record={first.sequence}", role="engineer").raise_for_status()
    apply(web).raise_for_status()
    web.run(2)
    assert web.service.site.devices["v"].values["pressure_mbar"].address == 0
    assert web.get("/api/v1/tanks/1")["mass_t"] == mass_t


def test_secrets_are_stored_but_never_shown_and_outlive_going_back(web):
    url = "json://127.0.0.1:9/hunter2"
    edit(web, "hosts.notify.0", url=url).raise_for_status()
    edit(
        web, "hosts.mqtt", broker="127.0.0.1:9", site_id="a", username="u", password_file="hunter3"
    ).raise_for_status()
    shown = [
        page(web, f"/setup{path}")
        for path in ("", "/review", "/edit?at=hosts.notify.0", "/edit?at=hosts.mqtt")
    ]
    apply(web).raise_for_status()
    revision = recorded(web, "settings_revision")[-1]
    edit(web, "site", name="Other").raise_for_status()
    apply(web).raise_for_status()
    web.post(f"/setup/earlier?record={revision.sequence}", role="engineer").raise_for_status()
    apply(web).raise_for_status()
    assert on_disk(web)["hosts"]["notify"] == [{"url": url}]
    password = web.service.site.resolve(on_disk(web)["hosts"]["mqtt"]["password_file"])
    assert (password.read_text(), password.stat().st_mode & 0o777) == ("hunter3", 0o600)
    assert "hunter" not in "".join([*shown, page(web, "/audit")])


def test_a_backup_is_restored_on_its_own_site_and_on_a_new_installation(web, tmp_path):
    web.post("/api/v1/inventories", {}, role="operator").raise_for_status()
    backup = web.post("/backup", role="engineer").raise_for_status().content
    web.post("/api/v1/inventories", {}, role="operator").raise_for_status()
    assert web.post("/backup/restore", role="engineer", content=b"no backup").status_code == 422
    assert len(web.get("/api/v1/inventories")) == 2
    web.post("/backup/restore", role="engineer", content=backup).raise_for_status()
    assert len(web.get("/api/v1/inventories")) == 1

    (tmp_path / "site.toml").write_text(
        '[site]\nname = "New"\ngravity_m_s2 = 9.8\n[panel]\nlisten = "127.0.0.1:0"'
    )
    with Web(Bench(tmp_path, site=load_site(tmp_path / "site.toml"))) as new:
        assert new.post("/backup/restore", role="engineer", content=b"no backup").status_code == 422
        new.post("/backup/restore", role="engineer", content=backup).raise_for_status()
        assert new.service.site.text == web.service.site.text
        assert len(new.get("/api/v1/inventories", role="engineer")) == 1
    assert command("verify", tmp_path / "site.toml").returncode == 0


def test_reading_a_polled_device_pauses_the_service_and_a_failure_resumes_it(web):
    before = web.service.protection
    edit(web, "lines.0", port="./port-a").raise_for_status()
    assert "data-polled" in page(web, "/setup/edit?at=devices.0")
    web.post("/setup/read?at=devices.0", role="engineer").raise_for_status()
    wait_for(lambda: "danger" in page(web, "/setup/work?name=b1") and web.service.protection is not before)
    assert before.wanted("r")[1] is False
    assert web.supervisor.is_running
    assert [record.who for record in recorded(web, "line_taken")] == ["engineer"]


def test_thermometers_named_by_id_get_their_heights(make_web):
    web = make_web(temperature="b1")
    edit(web, "tanks.0.temperature.1", device="v", height_mm="1500").raise_for_status()
    apply(web).raise_for_status()
    assert on_disk(web)["tanks"][0]["temperature"] == [{"device": "b1"}, {"device": "v", "height_mm": 1500}]
