"""A draft on paper: annex Л's title page and table, the journal, and the CSV file that the service loads."""

from calc.geometry.heads import Shape
from calc.message import Message, say
from calc.rounding import round_half_up
from calc.table import CalibrationTable, Row
from controller.calibration.draft import Draft
from controller.documents.model import (
    Block,
    Cell,
    Document,
    Fields,
    Heading,
    Notes,
    Number,
    PageBreak,
    Paragraph,
    Signatures,
    Table,
)

MARK = say("DRAFT: not approved")
CAVEAT = say(
    "This table is a draft. It needs an accredited verifier's approval (ГОСТ 8.346, 11.5) and an attested "
    "program (11.6), and this program has not been attested."
)
COLUMNS = (
    say("Filling level, cm"),
    say("Capacity, m³"),
    say("Capacity coefficient, m³/mm"),
    say("Error of the capacity, %"),
)
SHAPES: dict[Shape, Message] = {
    "flat": say("flat"),
    "spherical": say("spherical"),
    "conical": say("conical"),
    "truncated-cone": say("truncated cone"),
}
# With room under them for the signature on the last sheet.
_ROWS_A_SHEET = 35


def title_fields(draft: Draft) -> list[tuple[Message, Cell]]:
    tank, stated_pct = draft.tank, draft.table.stated_error_pct
    front, rear = [SHAPES[shape] for shape in draft.heads] or (None, None)
    return [
        (say("Type of the tank"), tank.type or None),
        (say("Tank No."), tank.number or None),
        (say("Shape of the front head"), front),
        (say("Shape of the rear head"), rear),
        (say("Organisation"), tank.organisation or None),
        (
            say("Error of the capacity, %"),
            Number(stated_pct, 2, "±") if stated_pct else say("at each level, see the table"),
        ),
    ]


def table_form(draft: Draft) -> Document:
    """Forms Л.1 and Л.2. The approval, the attestation, the next date and the signatures are left blank."""
    tank, rows, stated_pct = draft.tank, draft.table.rows, draft.table.stated_error_pct
    signature = Signatures([(say("Verifier"), None)])
    blocks: list[Block] = [
        Fields(title_fields(draft)),
        Paragraph(
            say(
                "The part under Hм.п = {level} mm is not used for state accounting, for trade in oil and oil "
                "products, or for settlements between supplier and consumer.",
                level="______" if draft.dead_level_mm is None else int(round_half_up(draft.dead_level_mm, 0)),
            )
        ),
        Fields([(say("The calculation program was approved"), None), (say("Next verification due"), None)]),
        signature,
        Notes([CAVEAT]),
    ]
    # Column 4 belongs to the geometric method alone.
    width = 3 if stated_pct else 4
    for sheet, start in enumerate(range(0, len(rows), _ROWS_A_SHEET), 1):
        blocks += [
            PageBreak(),
            Heading(say("CALIBRATION TABLE")),
            Paragraph(
                say(
                    "Organisation {organisation}. Tank No. {number}. Sheet {sheet}",
                    organisation=tank.organisation or "_" * 24,
                    number=tank.number or "_" * 6,
                    sheet=sheet,
                )
            ),
            Table(
                COLUMNS[:width],
                [table_cells(row)[:width] for row in rows[start : start + _ROWS_A_SHEET]],
                numbered=True,
            ),
        ]
    return Document(
        say("CALIBRATION TABLE"),
        [*blocks, signature],
        subtitle=say("for a horizontal cylindrical steel tank"),
        approver="",
        mark=MARK,
    )


def journal_form(draft: Draft) -> Document:
    """Form Е or И, after the warnings that its reader should see first."""
    tank = draft.tank
    warnings: list[Block] = [Heading(say("To be looked at")), Notes(draft.warnings)] if draft.warnings else []
    return Document(
        say("CALCULATION JOURNAL"),
        [
            Fields([(say("Type of the tank"), tank.type or None), (say("Tank No."), tank.number or None)]),
            Notes(
                [CAVEAT, say("A dash stands for what the protocol does not record, or what does not apply.")]
            ),
            *warnings,
            *draft.journal,
            Signatures([(say("Calculated by"), None)]),
        ],
        subtitle=say("of a tank's verification by {method}, ГОСТ 8.346-2000", method=draft.method),
        organisation=tank.organisation or None,
        mark=MARK,
    )


def extent(table: CalibrationTable) -> Message:
    return say(
        "{rows} rows, {low:g}–{high:g} mm, up to {volume:.3f} m³",
        rows=len(table.rows),
        low=table.bottom_mm,
        high=table.top_mm,
        volume=table.full_m3,
    )


def table_cells(row: Row) -> list[Cell]:
    level_cm = round(row.level_mm / 10)
    return [level_cm, Number(row.volume_m3, 3), Number(row.capacity_m3_mm, 4), Number(row.error_pct, 2)]


def table_csv(table: CalibrationTable) -> str:
    """Plain for any program to read, and marked in each row, so that an excerpt is a draft too."""
    lines = ["level_mm,volume_m3,capacity_m3_mm,error_pct,status"]
    for row in table.rows:
        capacity = "" if row.capacity_m3_mm is None else f"{row.capacity_m3_mm:.4f}"
        error = "" if row.error_pct is None else f"{row.error_pct:.2f}"
        lines.append(f"{row.level_mm:.0f},{row.volume_m3:.3f},{capacity},{error},draft")
    return "\n".join(lines) + "\n"
