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


HEADING = "№ п/п;№ вагона;Взлив, см;Температура, °C"
TWO_CARS = "1;50123454;210,4;52,3\n2;50123462;221,0;51,5"


def listed(*lines):
    return list_cars(RailGaugingJob, "\n".join(lines).encode(), "train")


@pytest.mark.parametrize(
    "footer",
    [
        "Среднее;;215,7;51,9",
        ";По составу;215,7;51,9",
        ";;431,4;",
        "3;Ср.;216;52",
        ";2;215,7;51,9",
        "Среднее;50123458;215,7;51,9",
        ";По накладной 12345678;431,4;",
        ";Ср. за 2024;215,7;51,9",
        ";100246916;431,4;103,8",
    ],
)
def test_a_sum_or_a_mean_is_no_car_whatever_it_is_called(footer):
    found = listed(HEADING, TWO_CARS, footer)
    assert [car["number"] for car in found.cars] == ["50123454", "50123462"]
    assert [str(warning) for warning in found.warnings] == [
        "train: row 4: is the sum or the mean of the cars, and was left out"
    ]


@pytest.mark.parametrize(
    "lines",
    [
        (HEADING, TWO_CARS, "Наибольший;;221,0;52,3"),
        (HEADING, TWO_CARS, ";;230,0;50,0"),
        (HEADING, TWO_CARS, ";РВС-2000 №12;850;55"),
        (HEADING, TWO_CARS, "2024;;12;3"),
        (HEADING, TWO_CARS, "3;;215,7;51,9"),
        (HEADING, TWO_CARS, "3;;215,8;51,8"),
        (HEADING, TWO_CARS, "Составил;12.03.2024;14;"),
        (HEADING, TWO_CARS, "По паспорту;1234567;;20"),
        (HEADING, TWO_CARS, ";Норма;220;50", "3;50123470;230;50"),
        ("Взлив, см;Температура, °C", "210,4;52,3", "221,0;51,5", "215,7;51,9"),
    ],
)
def test_a_row_that_does_not_prove_itself_a_car_is_refused(lines):
    with pytest.raises(BadInputError, match="row 4: it is not clear that this row is a car"):
        listed(*lines)


@pytest.mark.parametrize(
    "lines",
    [
        ("Среднее;;215,7;51,9", TWO_CARS),
        (TWO_CARS, "Накладная №;12345678;;"),
        (TWO_CARS, "3;;0;0"),
        ("1;50123454;210,4;52,3", ";;210,4;52,3", "2;50123462;221,0;51,5"),
    ],
    ids=["a mean above the cars", "a waybill's number", "a blank form's zeros", "a subtotal"],
)
def test_other_rows_that_are_left_out(lines):
    found = listed(HEADING, *lines)
    assert ([car["number"] for car in found.cars], len(found.warnings)) == (["50123454", "50123462"], 1)


def test_a_numbered_car_that_happens_to_be_the_mean_is_kept_with_a_warning():
    found = listed(HEADING, TWO_CARS, "3;50123470;215,7;51,9")
    assert (len(found.cars), len(found.warnings)) == (3, 1)


def test_cars_filled_alike_and_an_owner_called_total_are_cars():
    assert len(listed("level_mm;temperature_c", *["2800;50"] * 4).cars) == 4
    assert len(listed("owner;number;level_mm", "Total;50123454;2800", "Lukoil;50123462;2700").cars) == 2


def test_units_in_cells_and_numbers_in_the_title():
    found = listed("Накладная;217", "Путь;200", "Вагон;Брутто, т;Взлив, см", "50123454;84,150;210,4 см")
    assert found.cars == [{"number": "50123454", "level_mm": 2104}]


def test_a_car_with_no_plain_number_in_its_row_is_not_lost():
    found = listed(
        "Вагон;Взлив, см;t, °C", "5012 3454;210,4;52", "5012 3462;221;51", "5012 3470;230 см;50 °C"
    )
    assert [(car["number"], car["level_mm"]) for car in found.cars] == [
        ("5012 3454", 2104),
        ("5012 3462", 2210),
        ("5012 3470", 2300),
    ]


def test_headings_of_two_lines():
    found = listed("Ведомость", "№;Номер;Высота налива,;Темп.,", "п/п;вагона-цистерны;см;°C", TWO_CARS)
    assert (found.cars[1], found.warnings) == (
        {"number": "50123462", "level_mm": 2210, "temperature_c": 51.5},
        [],
    )
