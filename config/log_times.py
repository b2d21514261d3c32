"""The times of a log, as programs and people write them. The whole column decides what 01/02 means."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from calc.message import say
from config.tables.cells import Cell, SourceLine, refusal, spelled
from config.tables.lists import Listing

_CLOCK = (
    r"(?:[ T,_]+(?P<hour>\d\d?)[:.-](?P<minute>\d\d)(?:[:.-](?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)?)? ?(?P<zone>z|utc|[-+]\d\d(?::?\d\d)?)?"
)
_WRITTEN = re.compile(
    rf"(?P<a>\d{{1,4}}|[^\W\d]{{3,}})(?P<mark>[-./ ])(?P<b>\d\d?|[^\W\d]{{3,}})[-./, ]+(?P<c>\d{{1,4}})"
    rf"(?: ?г\.?)?{_CLOCK}",
    re.IGNORECASE,
)
_MONTHS = (
    *("jan янв", "feb фев", "mar мар", "apr апр", "may мая май", "jun июн"),
    *("jul июл", "aug авг", "sep сен", "oct окт", "nov ноя", "dec дек"),
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_SPREADSHEET_EPOCH = datetime.fromisoformat("1899-12-30")
_YEARS = range(1970, 2200)


def time_cell(line: SourceLine, listing: Listing) -> Cell:
    """From the columns whose keys are `time` and `date`. A date of its own is joined to the time of day."""
    cells = {key: line.at(at) for at, key in listing.keys.items() if key in ("date", "time")}
    if len(cells) == 1:
        return next(iter(cells.values()))
    date, time = spelled(cells["date"]).removesuffix(" 00:00:00"), spelled(cells["time"])
    return f"{date} {time}" if re.match(r"\d\d?:", time) else cells["time"]


def read_times(cells: Sequence[tuple[SourceLine, Cell]]) -> list[datetime]:
    """Each row's time. Either all have a zone or none has."""
    written = {
        cell: _WRITTEN.fullmatch(cell) for _, cell in cells if isinstance(cell, str) and not _iso(cell)
    }
    month_first = _month_first([(line, found) for line, cell in cells if (found := written.get(str(cell)))])
    times: list[datetime] = []
    for line, cell in cells:
        try:
            found = written.get(str(cell))
            time = _from_parts(found, month_first) if found else _from_machine(cell)
        except (ValueError, KeyError, OverflowError, OSError):
            time = None
        if time is None or time.year not in _YEARS:
            reason = say(
                "“{text}” is not a date and time; write it like 2030-01-15 09:30", text=spelled(cell)
            )
            raise refusal(line, reason)
        if times and (time.tzinfo is None) != (times[0].tzinfo is None):
            raise refusal(line, say("some times have a zone and some have none; write them all alike"))
        times.append(time)
    return times


def _iso(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def _from_machine(cell: Cell) -> datetime | None:
    """ISO 8601, a spreadsheet's count of days, or Unix time in seconds or milliseconds."""
    if isinstance(cell, str):
        return _iso(cell)
    if cell < 1e5:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(cell * 86_400))
    return datetime.fromtimestamp(cell if cell < 1e11 else cell / 1000, UTC) if cell > 5e8 else None


def _month_first(written: Sequence[tuple[SourceLine, re.Match[str]]]) -> bool:
    """Dots are always day first. With another mark, a number over 12 must show which is the day."""
    open_ones = [
        (line, int(found["a"]), int(found["b"]))
        for line, found in written
        if found["mark"] != "." and len(found["a"]) < 3 and found["b"].isdigit()
    ]
    if any(first > 12 for _, first, _ in open_ones):
        return False
    if any(second > 12 for _, _, second in open_ones):
        return True
    for line, first, second in open_ones:
        if first != second:
            raise refusal(line, say("the day cannot be told from the month; write dates like 2030-01-15"))
    return False


def _from_parts(found: re.Match[str], month_first: bool) -> datetime:
    day, month, year = found["a"], found["b"], found["c"]
    if day.isdigit() and len(day) == 4:
        day, year = year, day
    elif not day.isdigit() or (month_first and month.isdigit() and found["mark"] != "."):
        day, month = month, day
    hour = int(found["hour"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "pm")
    zone = (found["zone"] or "").upper().replace("UTC", "Z")
    number = int(month) if month.isdigit() else _MONTH_NUMBERS[month[:3].lower()]
    date = f"{int(year) + 2000 * (len(year) < 4)}-{number:02}-{int(day):02}"
    minute = datetime.fromisoformat(f"{date}T{hour:02}:{found['minute'] or '00'}{zone}")
    return minute + timedelta(seconds=float((found["second"] or "0").replace(",", ".")))
