"""The papers of a saved calculation: its act, and for rail cars the journals of ГОСТ Р 8.787."""

from typing import Literal

from calc.message import Message, say
from config.site import Site
from controller.documents.model import (
    Block,
    Cell,
    Document,
    Fields,
    Heading,
    Notes,
    Number,
    Paragraph,
    Signatures,
    Table,
    Text,
)
from controller.jobs import views
from controller.jobs.journals import JOURNALS, Annex, annexes
from controller.jobs.quantities import QUANTITIES
from controller.jobs.saved import worksheet_of
from controller.jobs.train import BATCH
from controller.jobs.worksheet import Part, Step, Worksheet
from controller.records.chain import Record

PaperName = Literal["act", Annex]


def papers(sheet: Worksheet) -> dict[PaperName, Message]:
    """Those that this result has, with their names."""
    return {"act": say("Act of measurement"), **{annex: JOURNALS[annex].name for annex in annexes(sheet)}}


def document(record: Record, paper: PaperName, site: Site, simulated: bool) -> Document:
    sheet = worksheet_of(record.body)
    facts: list[tuple[Text, Cell]] = [(say("Date and time"), record.time.astimezone(site.time_zone))]
    facts += [
        (label, text)
        for label, text in ((say("Tank"), record.tank), (say("Note"), record.body["note"]))
        if text
    ]
    if annexes(sheet):
        facts += [(title, str(sheet.parts[0].labels.get(key) or "") or None) for key, title in BATCH.items()]
    closing: list[Block] = [
        Notes(
            [
                *map(views.warning, sheet.warnings),
                say("Sealed record {id}: {hash}", id=record.sequence, hash=record.hash),
            ]
        ),
        Signatures([(say("Measured by"), None), (say("Calculated by"), record.who)]),
    ]
    verdict = [] if sheet.meets_limit is None else [Paragraph(views.verdict(sheet.meets_limit))]
    organisation, mark = site.settings.site.name, say("Simulation") if simulated else None
    if paper != "act":
        journal = JOURNALS[paper]
        blocks = [Fields(facts), journal.table(sheet), *verdict, *closing]
        return Document(journal.title, blocks, journal.subtitle, organisation, mark=mark, landscape=True)
    facts.append((say("Standard"), sheet.standard))
    facts += [(say("Calibration table"), name) for name in record.body["tables"]]
    result = Fields(
        [(QUANTITIES[step.key].title, _number(step)) for step in views.headline(sheet)], prominent=True
    )
    workings = [block for part in sheet.parts if part.steps for block in _working(part)]
    title = say("Act of measurement no. {id}", id=record.sequence)
    return Document(
        title,
        [Fields(facts), result, *verdict, *workings, *closing],
        views.title(sheet),
        organisation,
        mark=mark,
    )


def _number(step: Step) -> Number:
    return Number(step.value, QUANTITIES[step.key].decimals)


def _working(part: Part) -> list[Block]:
    rows: list[list[Cell]] = [[QUANTITIES[step.key].title, _number(step), step.clause] for step in part.steps]
    if table := part.labels.get("table"):
        rows.insert(0, [say("Calibration table"), str(table), ""])
    blocks: list[Block] = [Heading(part.title), Table([say("Quantity"), say("Value"), say("Clause")], rows)]
    return [*blocks, Paragraph(found)] if (found := views.conclusion(part)) else blocks
