import io

import pytest
import xlsxwriter

from config.jobs.loader import list_cars
from config.jobs.rail import RailGaugingJob, RailWeighingJob
from config.problems import BadInputError

ROWS = [
    ["Ведомость замеров"],
    ["№ п/п", "№ цистерны", "Тип", "Взлив, см", "Вода, мм", "Температура, °С", "Плотность, г/см³", "Проба"],
    [1, 2, 3, 4, 5, 6, 7, 8],
    [1, 74354689, 62, 280.6, 12, 52.3, 0.9375, "+"],
    [2, 50123454, "53а", 275, "", 55, "", ""],
    ["", "Итого", "", 555.6],
    ["Оператор", "Иванов"],
]
CARS = [
    {
        "number": "74354689",
        "type": "62",
        "level_mm": 2806,
        "water_level_mm": 12,
        "temperature_c": 52.3,
        "density_kg_m3": 937.5,
        "sampled": True,
    },
    {"number": "50123454", "type": "53а", "level_mm": 2750, "temperature_c": 55},
]


def workbook(*sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return data.getvalue()


def russian_csv(encoding):
    text = "\r\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in ROWS)
    return text.encode(encoding, "replace")


@pytest.mark.parametrize("data", [workbook(ROWS), russian_csv("cp1251"), russian_csv("utf-16")], ids=range(3))
def test_a_russian_list_with_a_title_a_total_and_a_signature(data):
    found = list_cars(RailGaugingJob, data, "train")
    assert (found.cars, found.warnings) == (CARS, [])


def test_the_keys_of_a_job_serve_as_headings():
    keys = [
        "level_mm",
        "opposite_level_mm",
        "water_level_mm",
        "opposite_water_level_mm",
        "temperature_c",
        "lab_density_kg_m3",
        "lab_temperature_c",
    ]
    found = list_cars(RailGaugingJob, f"{','.join(keys)}\n7,6,5,4,3,2,1".encode(), "train")
    assert found.cars == [dict(zip(keys, range(7, 0, -1), strict=True))]


def test_masses_in_kilograms_and_tonnes():
    found = list_cars(
        RailWeighingJob, "Вагон\tБрутто, кг\tТара, т\n74354689\t84 150\t24,230".encode(), "train"
    )
    assert found.cars == [{"number": "74354689", "loaded_t": 84.15, "empty_t": 24.23}]


def test_a_column_that_is_not_understood_is_warned_of():
    (warning,) = list_cars(RailGaugingJob, b"level_mm,temperature_c,watr_mm\n2800,50,40", "train").warnings
    assert str(warning) == "train: row 1: the column “watr_mm” is not used"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ("Номер;Взлив\n74354689;280".encode(), "“Взлив” has no unit"),
        (b"number;level_mm;level_cm\n74354689;2800;280", "same heading"),
        (b"number,level_mm\n", "no cars"),
        (b"a,b\n1,2", "head them with: number"),
        (b"number\tlevel_mm\n74354689\t2,806", "could also mean 2806"),
        (b"number,level_cm\n74354689,280,6", "cut one in two"),
        (b"number,level_mm\n" + b"74354689,2800\n" * 501, "more than 500 cars"),
        (workbook(ROWS, ROWS), "several sheets"),
    ],
    ids=range(8),
)
def test_refusals(data, reason):
    with pytest.raises(BadInputError, match=reason):
        list_cars(RailGaugingJob, data, "train")
