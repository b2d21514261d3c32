import json

import pytest

from controller.documents.cells import spell
from controller.i18n import Translator
from controller.jobs.journals import JOURNALS, annexes
from controller.jobs.run import load_job, run
from controller.jobs.saved import record_body, worksheet_of
from tests.controller.jobs import test_rail_gauging as gauging
from tests.controller.jobs import test_weighing as weighing
from tests.controller.jobs.paper import BALLAST, FILES, work

CAR = {"type": "62", "number": "74354689"}
# At 20 °C the wall needs no correction: 70 − 0.5 m³ of 950 kg/m³ are 66.025 t, of which 1 % is ballast.
DIPPED = CAR | {"level_mm": 2800, "water_level_mm": 20, "temperature_c": 20, "sampled": True}
GAUGED = gauging.job(DIPPED, ballast=BALLAST, lab_density_kg_m3=950, lab_temperature_c=20)
SINGLY = weighing.rail(scale=weighing.AT_REST, cars=[CAR | weighing.CAR], ballast=BALLAST)
WHOLE = weighing.rail(
    train=weighing.CAR | {"loaded_error_t": 0.1, "empty_error_t": 0.1, "cars": [CAR]}, ballast=BALLAST
)
WEIGHED_ROW = "62 74354689 24.230 63.500 0.800 0.200 39.315 38.921 959.8"


@pytest.mark.parametrize(
    ("job", "annex", "row"),
    [
        (GAUGED, "a", "62 74354689 2800 20 70.000 0.500 950.0 + 20.0 20.0 0.800 0.200"),
        (GAUGED, "v", "62 74354689 953.4 950.0 950.0 69.500 66.025 0.58 65.365 0.60"),
        (GAUGED | {"passport": 118}, "passport", "62 74354689 + 950.0 0.800 0.200"),
        (SINGLY, "e", WEIGHED_ROW),
        (WHOLE, "zh", WEIGHED_ROW),
    ],
)
def test_each_journal_has_the_columns_of_its_annex(job, annex, row):
    sheet = work(job)
    table = JOURNALS[annex].table(sheet)
    assert annex in annexes(sheet)
    assert [spell(cell, Translator("en")).replace("\xa0", "") for cell in table.rows[0]] == row.split()
    assert {len(line) for line in (table.headings, *table.totals)} == {len(row.split())}


def test_a_saved_worksheet_comes_back_whole_with_the_rows_that_it_read():
    job = GAUGED | {"table": "tank.csv", "cars": [DIPPED | {"temperature_c": 19}]}
    loaded = load_job(job, "", FILES.__getitem__)
    sheet = run(loaded)
    body = json.loads(json.dumps(record_body(loaded, sheet, "")))
    assert sheet.warnings
    assert worksheet_of(body) == sheet
    assert work(body["job"]) == sheet
    assert [row["level_mm"] for row in body["tables"]["tank.csv"]["rows"]] == [0, 1000, 2000, 3000]
