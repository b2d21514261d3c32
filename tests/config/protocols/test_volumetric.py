import pytest
import xlsxwriter

from config.problems import BadInputError
from config.protocols import read_protocol
from tests.support.protocols import filling, write

LEVELS_MM = [10, 30, 50]
SHEET = "Уровень, мм;Объём дозы, дм³;Температура дозы, °С;Температура в резервуаре, °С\r\n"


def problems(path):
    with pytest.raises(BadInputError) as refusal:
        read_protocol(path)
    return [f"{problem.where}: {problem.message}" for problem in refusal.value.problems]


def changed(every=(), second=(), **keys):
    protocol = filling(LEVELS_MM, **keys)
    for dose in protocol["doses"] or []:
        dose.update(every)
    if second:
        protocol["doses"][1].update(second)
    return protocol


def with_sheet(folder, name):
    return write(folder, filling(LEVELS_MM, doses=None, doses_file=name))


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        (changed(second={"dose_temperature_c": 36}), "doses[2]: 36 °C is outside the 2 to 35 °C"),
        (changed(second={"tank_temperature_c": 1}), "5.3.5.1"),
        (changed(conditions={"air_temperature_c": -16}), "conditions.air_temperature_c: -16 °C"),
        (changed(base_height_mm=3000, base_height_after_mm=[3003, 3004]), "moved by 3.5 mm"),
        (changed(tape_level_mm=[50, 53]), "9.2.3.10"),
        (changed(dose_error_pct=0.2), "dose_error_pct: must be at most 0.15"),
        (
            changed({"pressure_mpa": 0.1}, {"flow_dm3_min": 90}, meter={"flow_range_dm3_min": [100, 250]}),
            "doses[2]: the flow of 90 dm³/min",
        ),
    ],
)
def test_a_filling_outside_the_standards_conditions_is_refused(tmp_path, protocol, words):
    (only,) = problems(write(tmp_path, protocol))
    assert words in only


def test_the_base_height_may_move_by_a_thousandth(tmp_path):
    protocol = changed(base_height_mm=3000, base_height_after_mm=3003)
    assert read_protocol(write(tmp_path, protocol)).base_height_after_mm == 3003


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        (changed(doses=None), "doses, doses_file"),
        (changed(doses_file="doses.csv"), "doses, doses_file"),
        (filling([10, 30]), "at least 3 doses"),
        (changed(liquid="product"), "density_kg_m3: is missing"),
        (changed(base_height_after_mm=3000), "base_height_mm: is missing"),
        (changed(tape_level_mm=500), "450 mm from tape_level_mm"),
        (
            changed(tilt=0.01, dip_from_raised_end_mm=900, outlet={"height_mm": 90}),
            "outlet.from_raised_end_mm",
        ),
        (changed({"tank_temperature_c": None}), "no dose has a tank_temperature_c"),
        (changed(second={"level_mm": 10}), "doses[2]: the level of 10 mm is not above"),
        (changed(second={"volume_dm3": 0}), "an empty dose"),
        (changed(second={"volume_dm3": None}), "exactly one"),
        (changed(second={"dose_temperature_c": None}), "has no dose_temperature_c"),
        (changed(second={"volume_dm3": None, "meter_reading": 5}), "needs meter.start_reading"),
        (changed({"pressure_mpa": 0.1}, {"pressure_mpa": None}), "doses[2]: has no pressure_mpa"),
        (changed({"pressure_mpa": 0.1}, meter={"start_reading": 0}), "every dose's meter_reading"),
        (
            changed({"pressure_mpa": 0, "volume_dm3": None, "meter_reading": 9}, meter={"start_reading": 0}),
            "doses[2]: the meter's reading of 9 is not above",
        ),
    ],
)
def test_doses_that_make_no_sense_are_refused_with_the_cure(tmp_path, protocol, words):
    assert words in problems(write(tmp_path, protocol))[0]


def test_a_dose_of_several_cans_has_their_sum_and_their_mean_temperature(tmp_path):
    cans = [{"volume_dm3": 20, "count": 3, "temperature_c": 12}, {"volume_dm3": 5, "temperature_c": 16}]
    protocol = changed(second={"volume_dm3": None, "dose_temperature_c": None, "cans": cans})
    dose = read_protocol(write(tmp_path, protocol)).doses[1]
    assert (dose.measured_dm3, dose.temperature_c) == (65, 13)


def test_doses_come_from_a_russian_csv_file_laid_out_as_the_form(tmp_path):
    text = f"Таблица Г.5\r\n{SHEET}1;2;3;4\r\n10;12,5;14,2;\r\n30;50;14,3;\r\n\r\n50;1 070,25;14,3;15\r\n"
    (tmp_path / "дозы.csv").write_bytes(text.replace("³", "3").encode("cp1251"))
    doses = read_protocol(with_sheet(tmp_path, "дозы.csv")).doses
    assert [(d.level_mm, d.volume_dm3, d.dose_temperature_c, d.tank_temperature_c) for d in doses] == [
        (10, 12.5, 14.2, None),
        (30, 50, 14.3, None),
        (50, 1070.25, 14.3, 15),
    ]


def test_doses_come_from_a_workbook_under_the_protocols_keys(tmp_path):
    doses = filling(LEVELS_MM)["doses"]
    with xlsxwriter.Workbook(tmp_path / "doses.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for row, cells in enumerate([doses[0], *(dose.values() for dose in doses)]):
            sheet.write_row(row, 0, list(cells))
    read = read_protocol(with_sheet(tmp_path, "doses.xlsx")).doses
    assert [dose.volume_dm3 for dose in read] == pytest.approx([dose["volume_dm3"] for dose in doses])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("10;12;14;14\n30;5O;14;14\n50;70;14;14", "row 3, volume_dm3: must be a number"),
        ("10;12;14;14\n30;50;41;14\n50;70;14;14", "row 3: 41 °C"),
        ("10;12;14;14\n30;50;14;14\n25;70;14;14", "row 4: the level of 25 mm"),
        ("10;12;14;14\n" * 5001, "at most 5000"),
    ],
    ids=["letter", "warm", "falling", "endless"],
)
def test_a_mistake_in_a_sheet_is_named_by_its_row(tmp_path, rows, words):
    (tmp_path / "doses.csv").write_text(SHEET + rows, encoding="utf-8")
    (only,) = problems(with_sheet(tmp_path, "doses.csv"))
    assert words in only
