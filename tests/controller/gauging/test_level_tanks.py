"""Tanks gauged by level, and laboratory densities. The bench's tank holds 0.01 m³ a millimetre."""

import json
from datetime import timedelta

import pytest

from calc.density import density_15, density_at
from config.problems import BadInputError
from config.site_loader import load_site
from controller.cli.calc import calc
from controller.custody.verification import verify_archive
from controller.protection.latch_file import LatchFile
from tests.support.sites import write_site
from tests.support.web import Web
from tests.support.yard import BY_LEVEL, Yard, site_of

LAB = {"density_kg_m3": 835.4, "temperature_c": 21.5}
ERRORS = {"level_error_mm": 3, "density_error_kg_m3": 0.6, "temperature_error_c": 0.3}
JOB = """
method = "static"
table = "table.csv"
group = "product"
rod = "none"
table_error_pct = 0.25
level_error_mm = 3
density_error_kg_m3 = 0.6
temperature_error_c = 0.3
states = [{ level_mm = 1500, temperature_c = -4.5, lab_density_kg_m3 = 835.4, lab_temperature_c = 21.5 }]
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_of(
        tmp_path_factory.mktemp("site"),
        **BY_LEVEL,
        **ERRORS,
        density=None,
        temperature="d1",
        name="РГС-50 № 2",
    )


def sampled(site, **options):
    yard = Yard(site, **options)
    yard.run(15)
    yard.protection.set_lab_density("1", *LAB.values(), "anna")
    return yard


def test_the_mass_and_its_limit_are_those_of_a_static_job_and_are_sealed_and_verified(site, capsys):
    yard = Yard(site)
    yard.tank.temperature_c = -4.5
    with Web(yard) as web:
        yard.run(3)
        tank = web.get("/api/v1/tanks/1")
        assert (tank["name"], tank["flags"], tank["mass_t"]) == ("РГС-50 № 2", ["density_lost"], None)
        assert tank["room_to_warn"]["volume_m3"] > 0 < tank["volume_m3"]
        slip = web.post("/api/v1/tanks/1/lab-density", LAB | {"density_kg_m3": 735.4}, role="operator")
        assert slip.status_code == 422
        tank = web.post("/api/v1/tanks/1/lab-density", LAB, role="operator").json()
        assert (tank["quality"], tank["lab_density"]["who"]) == ("good", "operator")
        assert "ГОСТ Р 8.595" in web.http.get("/tanks/1/working").text
        assert web.post("/api/v1/tanks/1/operations", {"kind": "issue"}, role="operator").status_code == 200
        verification = verify_archive(web.recorder)
        assert (verification.fault, verification.recomputed) == (None, 1)
    site.resolve("job.toml").write_text(JOB)
    capsys.readouterr()
    calc(site.resolve("job.toml"), as_json=True)
    worked = json.loads(capsys.readouterr().out)["states"][0]
    assert tank["mass_t"] == pytest.approx(worked["mass_t"], abs=0.0005)
    assert tank["mass_error_pct"] == pytest.approx(worked["mass_error_pct"], abs=0.0001)


def test_a_laboratory_density_outlives_a_restart_sales_and_warmth_but_not_a_receipt(site, tmp_path):
    yard = sampled(site, noise_mm=2, waves_mm=15)
    yard.run(30)
    yard.tank.level_mm = 1200
    yard.run(40)
    with (latches := LatchFile(tmp_path)).writing(lambda failure: None):
        latches.save(yard.latches)
    yard.latches = latches.load(["1"], yard.clock.now())
    yard.restart()
    yard.tank.level_mm, yard.tank.temperature_c = 1230, 45
    yard.run(60)
    assert yard.view().state.quality == "good"
    yard.fill(mm_s=3)
    yard.run(60)
    assert "density_stale" in yard.view().state.flags


def test_a_laboratory_density_goes_stale_with_age(site):
    yard = sampled(site)
    entered = yard.view().lab.time
    assert [yard.latches["1"].lab.is_stale(entered + timedelta(hours=h), 72) for h in (71, 73)] == [
        False,
        True,
    ]
    yard.clock.advance(73 * 3600)
    yard.run(1)
    assert yard.view().state.flags == ("density_stale",)


def test_a_dead_gauge_is_a_lost_level_and_a_dead_thermometer_an_estimate(site):
    yard = sampled(site)
    yard.dead.add("d1")
    yard.run(20)
    assert (yard.permit, yard.view().state.flags) == (True, ("temperature_lost",))
    yard.dead = {"p1"}
    yard.run(4)
    assert (yard.causes(), yard.view().state.flags, yard.view().state.volume_m3) == (
        ["level_lost"],
        ("level_lost",),
        None,
    )


def test_only_the_thermometers_under_the_surface_count(tmp_path):
    heights_mm = {"d1": 200, "d2": 1200, "d3": 2200}

    def one_tank(document):
        del document["tanks"][1:]

    listed = [{"device": name, "height_mm": height_mm} for name, height_mm in heights_mm.items()]
    yard = Yard(site_of(tmp_path, tanks=3, edit=one_tank, **BY_LEVEL, density=None, temperature=listed))
    for name, temperature_c in zip(heights_mm, (10, 14, 30), strict=True):
        yard.depot.devices[name].sensors["temperature_c"].lie = temperature_c
    found = []
    for yard.tank.level_mm in (100, 1500, 2500):
        yard.run(3)
        found.append(yard.view().state.temperature_c)
    assert found == [10, 12, 18]


def test_a_simon_tank_goes_by_the_laboratory_while_its_densitometer_is_dead(tmp_path):
    yard = Yard(site_of(tmp_path), 2800)
    yard.run(3)
    yard.dead.add("d1")
    yard.tank.density_kg_m3 = density_at("product", density_15("product", *LAB.values()), 20)
    yard.protection.set_lab_density("1", *LAB.values(), "anna")
    yard.run(20)
    state = yard.view().state
    assert (state.quality, state.level_mm, state.inputs.lab.who) == ("estimated", 2800, "anna")
    # By the least density, 800 kg/m³, the level is 60 + 2740·836.5/800 = 2925 mm.
    assert yard.causes() == ["high_high"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"level": None}, "tanks[1].level: is missing"),
        ({"pressure": "p1"}, "tanks[1].pressure: is not for the method"),
        ({"density": None}, "tanks[1].temperature: is missing"),
        ({"temperature": ["d1", "w1"]}, "has no temperature_c"),
        ({"method": None, "mount_offset_mm": 60}, "tanks[1].level: is not for the method"),
        ({"trip_level_mm": 2990}, "ends at 2900 mm"),
    ],
)
def test_check_names_what_a_level_tank_lacks(tmp_path, keys, said):
    def add_a_loop(document):
        loop = {"profile": "wb-mai6", "channel": 0, "measures": "level_mm", "span": [0, 2900]}
        document["devices"].append({"id": "g1", "line": "a", "address": 50} | loop)

    with pytest.raises(BadInputError) as refused:
        load_site(write_site(tmp_path, edit=add_a_loop, tank=BY_LEVEL | {"level": "g1"} | keys))
    assert said in "\n".join(map(str, refused.value.problems))
