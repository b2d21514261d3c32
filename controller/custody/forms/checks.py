"""The acts of a tank's periodic checks."""

from dataclasses import replace

from calc.gost_8786 import BASE_HEIGHT_TOLERANCE_PCT
from calc.message import say
from controller.custody.checks import BaseHeightCheck, TableCheck, TapeCheck
from controller.custody.entries import Entry
from controller.custody.forms.letterhead import Letterhead, remarks_section, signer_of
from controller.custody.ledger import Check
from controller.custody.wording import remarks
from controller.documents.model import Document, Fields, Notes, Number, Paragraph, Signatures, Table

_BLANK = "_" * 24


def check_act(letterhead: Letterhead, entry: Entry[Check]) -> Document:
    match entry.body:
        case TapeCheck() as check:
            return _tape_act(letterhead, entry, check)
        case BaseHeightCheck() as check:
            return _base_height_act(letterhead, entry, check)
        case TableCheck() as check:
            return _table_note(letterhead, entry, check)


def _tape_act(letterhead: Letterhead, entry: Entry[Check], check: TapeCheck) -> Document:
    gauging = check.gauging
    subject = (
        (say("Tank and product"), f"{gauging.tank} · {gauging.product}"),
        (say("Time of measurement"), letterhead.local(gauging.time)),
        (say("Tape of accuracy class 2, No."), None),
    )
    headings = (
        say("Level by the system, mm"),
        say("Level by the tape, mm"),
        say("System less tape, mm"),
        say("The site's tolerance, mm"),
    )
    row = (
        Number(gauging.level_mm, 1),
        Number(check.tape_level_mm, 1),
        Number(check.difference_mm, 1, "+"),
        Number(check.tolerance_mm, 1, "±"),
    )
    verdict = (
        say("the level is measured within the tolerance")
        if check.passed
        else say("the level is outside the tolerance; find the cause and check again")
    )
    return letterhead.document(
        say("Act of a level check against a tape No. {number}", number=entry.act_number),
        [
            Fields(subject),
            Table(headings, [row]),
            Fields([(say("Conclusion"), verdict)], prominent=True),
            *remarks_section(remarks(gauging.cautions, [gauging])),
            Signatures([(say("Measured by"), signer_of(entry)), (say("Checked by"), None)]),
        ],
        subtitle=say("SIMON-3M method, clause 14"),
        record=entry.record,
        void=entry.void,
        gaugings=[gauging],
    )


def _base_height_act(letterhead: Letterhead, entry: Entry[Check], check: BaseHeightCheck) -> Document:
    """ГОСТ 8.346, annex М, with amendment 1."""
    gauging, commission = check.gauging, check.commission
    air_c = commission.air_temperature_c
    preamble = say(
        "A commission appointed by order {order} of {owner}, with {chair} in the chair and the members "
        "{members}, measured the base height of tank No. {tank}, of type {tank_type}, by ГОСТ 8.346 at an "
        "air temperature of {air} °C. The results are in the table.",
        order=commission.order or _BLANK,
        owner=letterhead.site.settings.site.name,
        chair=commission.chair or _BLANK,
        members=", ".join(commission.members) or _BLANK,
        tank=gauging.tank,
        tank_type=commission.tank_type or _BLANK,
        air="______" if air_c is None else air_c,
    )
    headings = (
        say("Base height, the mean of two measurements (Hб)к, mm"),
        say("Base height at the tank's verification (Hб)п, mm"),
        say("Level of liquid in the tank, mm"),
    )
    level = Number(gauging.level_mm, 0) if gauging.quality == "good" else None
    first_mm, second_mm = check.heights_mm
    working = (
        (say("First measurement, mm"), Number(first_mm, 1)),
        (say("Second measurement, mm"), Number(second_mm, 1)),
        (say("Change δб = ((Hб)к − (Hб)п)/(Hб)п·100, %"), Number(check.change_pct, 3, "+")),
        (say("Change allowed, %"), Number(BASE_HEIGHT_TOLERANCE_PCT, 1, "±")),
    )
    verdict = (
        say("an extraordinary verification of the tank is not required")
        if check.passed
        else say("an extraordinary verification of the tank is required")
    )
    notes = [
        say("The commission must include a specialist trained in the verification and calibration of tanks.")
    ]
    if not check.passed:
        notes.append(
            say("Empty the tank and measure again; if the change stays, remove its cause (9.1.14.3).")
        )
    members = [(say("Member of the commission"), name) for name in commission.members or (None, None)]
    document = letterhead.document(
        say("Act of measurement of the tank's base height No. {number}", number=entry.act_number),
        [
            Fields([(say("Date of the act"), letterhead.local(entry.record.time).date())]),
            Paragraph(preamble),
            Table(
                headings, [(Number(check.mean_mm, 1), Number(check.certified_mm, 1), level)], numbered=True
            ),
            Fields(working),
            Fields([(say("Conclusion"), verdict)], prominent=True),
            Notes(notes),
            Signatures([(say("Chair of the commission"), commission.chair), *members]),
        ],
        subtitle=say("ГОСТ 8.346, 9.1.14 and annex М"),
        record=entry.record,
        void=entry.void,
        gaugings=[gauging],
    )
    return replace(document, approver=say("Head of the enterprise that owns the tank"))


def _table_note(letterhead: Letterhead, entry: Entry[Check], check: TableCheck) -> Document:
    rows = (
        (say("Tank"), entry.record.tank),
        (say("Noted on"), letterhead.local(entry.record.time)),
        (say("The table is valid through"), check.expires),
        (say("Conclusion"), say("the table was in date") if check.passed else say("the table had expired")),
    )
    title = say("Note of the calibration table's validity No. {number}", number=entry.act_number)
    return letterhead.document(title, [Fields(rows)], record=entry.record)
