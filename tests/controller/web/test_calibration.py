import base64
import re
from pathlib import Path

from config.protocols.geometric import GeometricProtocol
from config.protocols.volumetric import Dose, VolumetricProtocol
from controller.calibration.files import build_table
from tests.controller.web.test_calculations import keys_of
from tests.support.protocols import FINISHED, filling

PATH = "/api/v1/table-drafts"
EXAMPLES = Path(__file__).parents[3] / "examples/protocols"


def upload(web, *names):
    files = {name: base64.b64encode((EXAMPLES / name).read_bytes()).decode() for name in names}
    return web.post(PATH, {"protocol": names[0], "files": files, "save": True}, role="engineer").json()


def test_a_saved_draft_has_the_commands_table_and_every_paper(web, tmp_path):
    for names, papers in (
        (["geometric-survey.toml"], 5),
        (["volumetric-combined.toml", "doses-combined.csv"], 4),
    ):
        draft = upload(web, *names)
        build_table(EXAMPLES / names[0], tmp_path / "tank.csv", "en")
        assert web.http.get(draft["csv_url"]).text == (tmp_path / "tank.csv").read_text()
        assert web.get(f"{PATH}/{draft['saved']['id']}") == draft
        assert ["DRAFT" in web.http.get(paper["url"]).text for paper in draft["papers"]] == [True] * papers
    assert [each["tank_type"] for each in web.get(PATH)] == ["РГС-5", "РГС-25"]
    assert web.http.get(f"{PATH}/{draft['saved']['id']}/deformations").status_code == 404


def test_a_protocol_is_refused_by_its_key_and_never_reads_a_path(web):
    on_disk = {key: value for key, value in filling().items() if key != "doses"}
    for protocol, words in (
        (FINISHED | {"tilt": 0.05}, "tilt: is 0.05"),
        (on_disk | {"doses_file": str(EXAMPLES / "doses-cans.csv")}, "was not sent"),
        (str(EXAMPLES / "geometric-sizes.toml"), "was not sent"),
    ):
        response = web.post(PATH, {"protocol": protocol, "save": True}, role="engineer")
        assert (response.status_code, words in response.json()["detail"]) == (422, True)
    assert web.post(PATH, {"protocol": FINISHED}, role="operator").status_code == 403
    assert web.get(PATH) == []


def test_the_plan_of_doses_is_a_paper(web):
    sizes = {"diameter_mm": 2000, "length_mm": 5000, "format": "csv"}
    # A segment 10 mm deep is close to ⅔ of its chord of 282 mm by its depth: 9.4 dm³ over 5 m.
    assert re.search(
        r"\n1.10.0\.00060.9\.4.9.16.dose by dose", web.http.get("/api/v1/dose-plan", params=sizes).text
    )
    assert web.http.get("/api/v1/dose-plan", params=sizes | {"diameter_mm": 2}).status_code == 422


def test_every_key_of_a_protocol_has_a_field_on_the_form(web):
    fields = re.findall(r'data-key="([^"]+)"', web.http.get("/calibration").text)
    keys = {*keys_of(GeometricProtocol), *keys_of(VolumetricProtocol)} - {*keys_of(Dose), "doses_file"}
    assert keys - set(re.findall(r"\w+", " ".join(fields))) == set()
