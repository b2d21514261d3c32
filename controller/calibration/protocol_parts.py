"""What the printed protocols of both methods share: ГОСТ 8.346, annexes Б and Г."""

from collections.abc import Iterator, Sequence

from calc.message import Message, say
from config.document import Section
from config.protocols import Protocol
from config.protocols.readings import readings_of
from controller.calibration.draft import Draft
from controller.calibration.forms import MARK, title_fields
from controller.documents.model import (
    Block,
    Cell,
    Document,
    Fields,
    Heading,
    Notes,
    Number,
    Signatures,
    Table,
    Text,
)

Measured = tuple[Sequence[Cell], float | None]
"""The cells that say what was measured, and its size."""


def protocol_form(protocol: Protocol, draft: Draft, annex: str, tables: Sequence[Block]) -> Document:
    """Table 1 of the annex, its other `tables`, and the signatures of 11.3."""
    made = protocol.verification
    general = Fields(
        [
            (say("Registration number"), made.number or None),
            (say("Date of the verification"), made.date),
            (say("Grounds for the verification"), made.grounds or None),
            (say("Place of the verification"), made.place or None),
            (say("Instruments used"), made.instruments or None),
            (say("Purpose of the tank"), protocol.tank.purpose or None),
            *title_fields(draft),
        ]
    )
    note = say("A size that the protocol gives as one finished figure stands as its first reading.")
    signers = [(say("Verifier"), None), *[(say("Took part in the measuring"), None)] * 2]
    return Document(
        say("PROTOCOL"),
        [caption(f"{annex}.1", say("General data")), general, *tables, Notes([note]), Signatures(signers)],
        subtitle=say("of the verification of a tank by {method}, ГОСТ 8.346-2000", method=draft.method),
        mark=MARK,
    )


def caption(number: str, title: Message) -> Heading:
    return Heading(say("Table {number}. {title}", number=number, title=title))


def as_written(value: float | None) -> Cell:
    """With the decimals that it was given, or a blank to fill in by hand."""
    if value is None:
        return None
    return Number(value, len(f"{value:.7f}".rstrip("0").partition(".")[2]))


def given(section: Section, key: str) -> float | None:
    """A default is not a measurement, and is not printed as one."""
    value: float | None = getattr(section, key)
    return value if key in section.model_fields_set else None


def most_readings(sizes: Sequence[float | None]) -> int:
    """The forms have room for two."""
    return max([2, *(len(readings_of(size)) for size in sizes)])


def reading_cells(size: float | None, count: int) -> list[Cell]:
    readings = readings_of(size)
    return [*map(as_written, readings), *[None] * (count - len(readings))]


def reading_headings(count: int) -> list[Message]:
    return [say("Reading {place}", place=place) for place in range(1, count + 1)]


def readings_table(
    number: str, title: Message, headings: Sequence[Text], rows: Sequence[Measured]
) -> Iterator[Block]:
    """A row for each size, with a column for each of its readings."""
    count = most_readings([size for _, size in rows])
    yield caption(number, title)
    yield Table(
        [*headings, *reading_headings(count)], [[*cells, *reading_cells(size, count)] for cells, size in rows]
    )
