"""A till's or a meter's list of flows, from a spreadsheet or a text file."""

import re
from datetime import datetime
from typing import NamedTuple

from calc.message import say
from config.log_times import read_times, time_cell
from config.tables.cells import Cell, SourceLine, refusal, spelled
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import Listing, find_list
from config.tables.numerals import Doubtful
from config.tables.units import words_of

_VOLUME = "(volume|quantity|об[ъь][её]м|кол(ичество| во))"
_MASS = "(mass|масса|вес)"
_COLUMNS = {
    "reference": "reference|ref|(receipt|transaction)( no| number| id)?|id|"
    "(номер |no |№ ?)?(чека?|транзакци[ия]|документа?)",
    "time": "time|timestamp|date ?(and )?time|время|дата (и )?время",
    "date": "date|дата",
    "kind": "kind|type|operation|вид|тип|операция|(вид|тип) операции",
    "tank": "tank|резервуар",
    "volume_l": f"({_VOLUME} ?)(l|л|litres|liters)|litres|liters|литры",
    "volume_m3": f"{_VOLUME} ?(m3|м3)",
    "mass_t": f"{_MASS} ?(t|т)",
    "mass_kg": f"{_MASS} ?(kg|кг)",
}
_AMOUNTS = {"volume_l": 1.0, "volume_m3": 1000.0, "mass_t": 1.0, "mass_kg": 0.001}
_SIGNS = {
    "issue|sale|отпуск|продажа|расход|реализация": -1,
    "receipt|delivery|return|при[её]м|приход|возврат": 1,
}
_EXACT_DIGITS = 1e15


class FlowRow(NamedTuple):
    """It has one of the two amounts, and an issue is negative. A time with no zone is the site's."""

    line: SourceLine
    reference: str
    time: datetime
    volume_l: float | None
    mass_t: float | None


def parse_flows(data: bytes, name: str, tank: str) -> list[FlowRow]:
    """With no column of kinds, every row is an issue. With one of tanks, others' rows are left out."""
    listing = find_list(parse_sheets(data, name), _key, _suffice)
    if not listing:
        raise refusal(
            None, say("no row names the columns; head them with reference, time and volume_l or mass_t")
        )
    rows = [
        (line, {listing.keys[at]: cell for at, cell in cells.items()}) for line, cells in listing.entries()
    ]
    _refuse_passed_over(listing, {line.number for line, _ in rows})
    if "tank" in listing.keys.values():
        for line in (line for line, cells in rows if "tank" not in cells):
            raise refusal(line, say("names no tank; fill it in, or delete the row"))
        rows = [(line, cells) for line, cells in rows if spelled(cells["tank"]) == tank]
    if not rows:
        raise refusal(listing.heading, say("no row under this heading is for tank {tank}", tank=tank))
    times = read_times([(line, time_cell(line, listing)) for line, _ in rows])
    has_kinds, flows = "kind" in listing.keys.values(), dict[str, FlowRow]()
    for (line, cells), time in zip(rows, times, strict=True):
        sign = _sign(line, cells.get("kind", "")) if has_kinds else -1
        flow = FlowRow(line, _reference(line, cells.get("reference", "")), time, *_amounts(line, cells, sign))
        if (first := flows.setdefault(flow.reference, flow))[2:] != flow[2:]:
            why = say(
                "has the reference of row {row} but other figures; make each reference unique",
                row=first.line.number,
            )
            raise refusal(line, why)
    return [flow for flow in flows.values() if flow.volume_l or flow.mass_t]


def _refuse_passed_over(listing: Listing, taken: set[int]) -> None:
    """A line with no number in it is no entry of a list. With a time of day, it is a flow even so."""
    time_at = next(at for at, key in listing.keys.items() if key == "time")
    for line in listing.sheet.lines:
        is_flow = line.number > listing.heading.number and re.search(r"\d:\d\d", spelled(line.at(time_at)))
        if is_flow and line.number not in taken and not line.numbers():
            raise refusal(line, say("has no amount that can be read; write it as a plain number"))


def _key(heading: str) -> str | None:
    words = words_of(heading)
    return next((key for key, names in _COLUMNS.items() if re.fullmatch(names, words)), None)


def _suffice(keys: list[str]) -> bool:
    return "reference" in keys and "time" in keys and not _AMOUNTS.keys().isdisjoint(keys)


def _reference(line: SourceLine, cell: Cell) -> str:
    if cell == "":
        raise refusal(line, say("has no reference, so it could be counted twice; fill it in"))
    if isinstance(cell, float) and (abs(cell) >= _EXACT_DIGITS or not cell.is_integer()):
        raise refusal(line, say("its reference reads as a number that loses digits; put a letter before it"))
    return spelled(cell)


def _sign(line: SourceLine, cell: Cell) -> int:
    for names, sign in _SIGNS.items():
        if re.fullmatch(names, words_of(spelled(cell))):
            return sign
    raise refusal(line, say("“{text}” is no kind of flow; write issue or receipt", text=spelled(cell)))


def _amounts(line: SourceLine, cells: dict[str, Cell], sign: int) -> tuple[float | None, float | None]:
    """Where a till gives both, the litres are what it measured."""
    key = next((key for key in _AMOUNTS if key in cells), None)
    cell = cells[key] if key else ""
    if isinstance(cell, Doubtful):
        raise in_doubt(line, cell)
    if not key or not isinstance(cell, float) or cell < 0:
        raise refusal(line, say("“{text}” is not an amount; write a number with no sign", text=spelled(cell)))
    amount = round(sign * cell * _AMOUNTS[key], 9)
    return (amount, None) if key.startswith("volume") else (None, amount)
