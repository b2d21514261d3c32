"""The act of an inventory."""

from collections.abc import Sequence
from dataclasses import replace

from calc.message import Message, say
from controller.custody.entries import Entry, Operation
from controller.custody.forms.letterhead import Letterhead, remarks_section, signer_of
from controller.custody.gauging import Gauging
from controller.custody.inventories import Inventory, ProductStock
from controller.custody.wording import KIND_TEXTS, joined, remarks
from controller.documents.model import Cell, Document, Fields, Number, Signatures, Table, Text

ESTIMATE_NOTE = say("≈ marks figures that are estimated and not measured")

_HEADINGS = (
    say("Tank"),
    say("Product"),
    say("Liquid level H, mm"),
    say("Bottom water level Hв, mm"),
    say("Product temperature T, °C"),
    say("Product density ρ, kg/m³"),
    say("Product volume V, m³"),
    say("Density at 15 °C, kg/m³"),
    say("Volume at 15 °C, m³"),
    say("Product mass m, t"),
    say("Error limit of the mass δm, %"),
)


def inventory_act(
    letterhead: Letterhead, entry: Entry[Inventory], still_open: Sequence[Operation]
) -> Document:
    inventory, record = entry.body, entry.record
    occasion: list[tuple[Text, Cell]] = [(say("Time of measurement"), letterhead.local(record.time))]
    if inventory.shift_end:
        occasion.append((say("End of the shift"), letterhead.local(inventory.shift_end)))
    else:
        occasion.append((say("Recorded by"), record.who))
    notes = [_remark(tank) for tank in inventory.tanks if tank.flags or tank.cautions]
    notes += (open_remark(letterhead, operation) for operation in still_open)
    if any(tank.quality == "estimated" for tank in inventory.tanks):
        notes.append(ESTIMATE_NOTE)
    document = letterhead.document(
        say("Act of inventory of products No. {number}", number=entry.act_number),
        [
            Fields(occasion),
            Table(
                _HEADINGS,
                [_row(letterhead, tank) for tank in inventory.tanks],
                [_total(*pair) for pair in enumerate(inventory.products)],
            ),
            *remarks_section(notes),
            Signatures([(say("Measured by"), signer_of(entry)), (say("Checked by"), None)]),
        ],
        record=record,
        void=entry.void,
        gaugings=inventory.tanks,
    )
    return replace(document, landscape=True)


def open_remark(letterhead: Letterhead, operation: Operation) -> Message:
    return say(
        "tank {tank}: {kind} No. {number} is still open, since {time}",
        tank=letterhead.tank_title(operation.tank),
        kind=KIND_TEXTS["transfer" if operation.transfer else operation.latest.kind],
        number=operation.act_number,
        time=f"{letterhead.local(operation.opened_at):%d.%m.%Y %H:%M}",
    )


def marked(name: Text, estimated: bool) -> Text:
    return say("{name} ≈", name=name) if estimated else name


def total_label(place: int, estimated: bool) -> Text:
    """The totals of the products stand under one label."""
    return marked("" if place else say("In all"), estimated)


def _row(letterhead: Letterhead, tank: Gauging) -> list[Cell]:
    at_15 = tank.standardised
    return [
        marked(letterhead.tank_name(tank), tank.quality == "estimated"),
        tank.product,
        Number(tank.level_mm, 1),
        Number(tank.water_level_mm, 1),
        Number(tank.temperature_c, 1),
        Number(tank.density_kg_m3, 2),
        Number(tank.volume_m3, 3),
        Number(at_15.density_15_kg_m3 if at_15 else None, 2),
        Number(at_15.volume_15_m3 if at_15 else None, 3),
        Number(tank.mass_t, 3),
        Number(tank.mass_error_pct, 2, "±"),
    ]


def _total(place: int, total: ProductStock) -> list[Cell]:
    return [
        total_label(place, total.estimated),
        total.product,
        *[""] * 4,
        Number(total.volume_m3, 3),
        *[""] * 2,
        Number(total.mass_t, 3),
        Number(total.mass_error_pct, 2, "±"),
    ]


def _remark(tank: Gauging) -> Message:
    said = joined(remarks([*tank.flags, *tank.cautions], [tank]))
    return say("tank {tank}: {remarks}", tank=tank.tank, remarks=said)
