from datetime import UTC, datetime

import numpy as np
import pytest
import xlsxwriter

from calc.table import CalibrationTable, Row
from config.loss_log import read_log
from config.problems import BadInputError

TABLE = CalibrationTable([Row(0, 0), Row(3000, 60)])
TIMES = [datetime(2030, 1, 13, 14, minute, tzinfo=UTC) for minute in (0, 10, 20)]
CLEAN = "time,level_mm,metered_out_l\n2030-01-13 14:00,1000,0\n2030-01-13 14:10,998.5,30\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "log.csv").write_text(text, encoding)
        return read_log(tmp_path / "log.csv", TABLE)

    return read


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d 17:%M+03:00",
        "%d.%m.%Y %H:%M",
        "%d.%m.%y %H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%d/%m/%Y %H:%M",
        "%Y/%m/%d %H:%M:%S",
        "%d-%b-%Y %H:%M",
        "%d января %Y г. %H:%M",
    ],
)
def test_times_are_read_as_they_are_written(read, form):
    found = read("time,level_mm\n" + "".join(f"{time.strftime(form)},1000\n" for time in TIMES))
    assert found.log.time_s.tolist() == [time.timestamp() for time in TIMES]


def test_a_russian_export_reads_like_a_clean_log(read):
    text = "Резервуар 1\nДата;Время;Уровень, см;Оператор;Отпуск, л\n"
    text += "13.01.2030;14:10;99,85;Иванов;30\n13.01.2030;14:00;100;Иванов;\nИтого;;;;30\n"
    np.testing.assert_equal(vars(read(text, "cp1251").log), vars(read(CLEAN).log))


@pytest.mark.parametrize("date_format", ["dd.mm.yyyy hh:mm", "0.00000"])
def test_a_workbook_holds_dates_or_counts_of_days(tmp_path, date_format):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "level_mm"])
        sheet.write_column(1, 0, TIMES, book.add_format({"num_format": date_format}))
        sheet.write_column(1, 1, [1000, 999, 998])
    assert read_log(tmp_path / "log.xlsx", TABLE).log.time_s.tolist() == [t.timestamp() for t in TIMES]


def test_repeats_disorder_and_lost_readings_are_mended_and_named(read):
    found = read(CLEAN + "2030-01-13 14:10,998.5,30\n2030-01-13 14:05,-999,7\n2030-01-13 14:20,n/a,5\n")
    np.testing.assert_equal(found.log.level_mm, [1000, np.nan, 998.5, np.nan])
    assert found.log.metered_out_l.tolist() == [0, 7, 30, 5]
    assert [str(warning.where) for warning in found.warnings] == ["row 4", "row 3", "row 5"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (CLEAN + "2030-01-13 14:10,990,30\n", "row 4: has the time of row 3"),
        (CLEAN + "2030-01-13 14:20,99O,30\n", "row 4: “99O” is not a number"),
        (CLEAN + "2030-02-30 14:20,990,30\n", "row 4: “2030-02-30 14:20” is not a date"),
        (CLEAN + "2030-01-13 14:20Z,990,30\n", "row 4: some times have a zone"),
        (CLEAN.replace("2030-01-13", "01/02/2030"), "row 2: the day cannot be told"),
        (CLEAN.replace(",30", ",-30"), "row 3: metered_out_l is negative"),
        (CLEAN.replace("level_mm", "level"), "has no unit"),
        (CLEAN.replace("level_mm", "level_cm"), "row 2: level_mm is 10000, outside 0 to 3000"),
        (CLEAN.replace("time", "when"), "no row names the log's columns"),
        (CLEAN + "".join(f"2030-01-14 {h:02}:00,900,{40 + h}\n" for h in range(20)), "is a running total"),
    ],
)
def test_what_cannot_be_mended_is_refused_by_row(read, text, reason):
    with pytest.raises(BadInputError, match=reason):
        read(text)
