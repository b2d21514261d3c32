"""The act of a receipt or an issue, with every figure that is needed to work it through by hand."""

from collections.abc import Callable

from calc.message import Message, say
from calc.rounding import round_half_up
from controller.custody.forms.letterhead import Letterhead, remarks_section
from controller.custody.gauging import Gauging
from controller.custody.ledger import Operation
from controller.custody.operations import Closing
from controller.custody.wording import remarks, verdict_text
from controller.documents.model import Block, Cell, Document, Fields, Number, Signatures, Table, Text

# A quantity, the formula of the method that gives it, and its figure.
_STEPS: tuple[tuple[Message, str, Callable[[Gauging], Number]], ...] = (
    (say("Hydrostatic pressure P, mbar"), "", lambda g: Number(_head_mbar(g), 3)),
    (say("Product density ρ, kg/m³"), "", lambda g: Number(g.density_kg_m3, 2)),
    (say("Product temperature T, °C"), "", lambda g: Number(g.temperature_c, 1)),
    (say("Bottom water level Hв, mm"), "", lambda g: Number(g.water_level_mm, 1)),
    (say("Sensor slope Kдд"), "", lambda g: Number(g.mount.slope, 5)),
    (say("Sensor height Hуст, mm"), "", lambda g: Number(g.mount.offset_mm, 1)),
    (say("Gravity g, m/s²"), "", lambda g: Number(g.mount.gravity_m_s2, 4)),
    (say("Liquid level H, mm"), "(1)", lambda g: Number(g.level_mm, 1)),
    (say("Liquid by the table V₀(H), m³"), "", lambda g: Number(g.liquid_m3, 3)),
    (say("Water by the table V₀(Hв), m³"), "", lambda g: Number(g.water_m3, 3)),
    (say("Product volume V, m³"), "(2)", lambda g: Number(g.volume_m3, 3)),
    (say("Product mass m, t"), "(3)", lambda g: Number(g.mass_t, 3)),
    (say("Error of the table δK, %"), "", lambda g: _term(g, "table_pct")),
    (say("Error from the level Kф·δH, %"), "(6), (8)", lambda g: _term(g, "level_pct")),
    (say("Error of the density δρ, %"), "(7)", lambda g: _term(g, "density_pct")),
    (say("Error from the temperature B, %"), "(11)", lambda g: _term(g, "temperature_pct")),
    (say("Error limit of the mass δm, %"), "(5)", lambda g: Number(g.mass_error_pct, 2, "±")),
)


def operation_act(letterhead: Letterhead, operation: Operation) -> Document:
    opening, closing, latest = operation.opening, operation.closing, operation.latest
    before, waybill = latest.before, latest.waybill
    gaugings = [before, closing.body.after] if closing else [before]
    records = [opening.record, closing.record] if closing else [opening.record]
    if latest.kind == "receipt":
        title = say("Act of receipt of product No. {number}", number=operation.id)
        signers = [(say("Handed over by"), None), (say("Accepted by"), records[-1].who)]
    else:
        title = say("Act of issue of product No. {number}", number=operation.id)
        signers = [(say("Handed over by"), records[-1].who), (say("Accepted by"), None)]
    subject = (
        (
            say("Tank and product"),
            f"{before.tank} · {' → '.join(dict.fromkeys(g.product for g in gaugings))}",
        ),
        (say("Waybill number"), waybill.number),
        (say("Counterparty"), waybill.counterparty),
    )
    rows: list[list[Cell]] = [
        [say("Time of measurement"), "", *(letterhead.local(gauging.time) for gauging in gaugings)],
        [say("Recorded by"), "", *(record.who for record in records)],
    ]
    for quantity, formula, figure in _STEPS:
        rows.append([quantity, formula, *map(figure, gaugings)])
    headings = [
        say("Measured quantity"),
        say("By formula"),
        say("Before the operation"),
        say("After the operation"),
    ]
    return letterhead.document(
        title,
        [
            Fields(subject),
            Table(headings[: 2 + len(gaugings)], rows),
            *(_result(closing.body) if closing else ()),
            *remarks_section(remarks(latest.flags, gaugings)),
            Signatures(signers),
        ],
        record=records[-1],
        void=opening.void,
        gaugings=gaugings,
        mark=None if closing else say("NOT CLOSED"),
    )


def mass_text(closing: Closing) -> Message:
    if closing.mass_error_pct is None:
        return say("nothing moved")
    return say(
        "{mass:.3f} t ±{error:.2f} %", mass=closing.mass_t, error=round_half_up(closing.mass_error_pct, 2)
    )


def _result(closing: Closing) -> list[Block]:
    """The result is named for what the product did, whatever the operation was opened as."""
    received = closing.change_t > 0 if closing.change_t else closing.kind == "receipt"
    rows: list[tuple[Text, Cell]] = [
        (say("Change of mass, formula (4), t"), Number(closing.change_t, 3, "+")),
        (say("Error limit δM, formula (9), %"), Number(closing.mass_error_pct, 2, "±")),
        (say("The same in tonnes"), Number(closing.mass_error_t, 3, "±")),
    ]
    if comparison := closing.comparison:
        rows += [
            (say("Mass on the waybill, t"), Number(closing.waybill.mass_t, 3)),
            (say("Measured less the waybill, t"), Number(comparison.difference_t, 3, "+")),
            (say("The difference is"), verdict_text(comparison.explained)),
        ]
    label = say("Mass of product received") if received else say("Mass of product issued")
    return [Fields([(label, mass_text(closing))], prominent=True), Fields(rows)]


def _term(gauging: Gauging, name: str) -> Number:
    return Number(getattr(gauging.budget, name) if gauging.budget else None, 3)


def _head_mbar(gauging: Gauging) -> float | None:
    pressure_mbar = gauging.inputs.pressure_mbar
    return None if pressure_mbar is None else pressure_mbar - gauging.inputs.vapour_mbar
