"""The geometric method's table and journal: ГОСТ 8.346, annexes Д and Е, with annex В's deformations."""

import math
from collections.abc import Iterator

import numpy as np

from calc.calibration.error import SizeErrors, error_pct, size_errors
from calc.calibration.rows import whole_centimetres_mm
from calc.geometry.heads import sphere_radius_mm
from calc.geometry.tank import Tank
from calc.message import Message, say
from calc.table import CalibrationTable
from config.protocols.geometric import GeometricProtocol
from controller.calibration.draft import Draft, common_warnings, millimetres, rising_table, visible_level_mm
from controller.calibration.forms import COLUMNS, SHAPES, table_cells
from controller.documents.model import Block, Cell, Fields, Heading, Notes, Number, Table

# Table 1 starts at a nominal 25 m³, and such a tank may really hold a little less.
_UNLISTED_UNDER_M3 = 22


def draft_geometric(protocol: GeometricProtocol) -> Draft:
    tank = protocol.solid
    capacity_m3 = protocol.tank.nominal_m3 or tank.full_m3
    errors = size_errors(
        tank,
        protocol.inside_courses,
        [course.circumference_mm is not None for course in protocol.courses],
        capacity_m3,
        protocol.tilt_readings.span_mm if protocol.tilt_readings else tank.length_mm,
    )
    level_mm = whole_centimetres_mm(0, tank.limit_level_mm(protocol.neck_depth_mm))
    cure = say("the internal parts take more room there than the tank has, so check their sizes")
    table = rising_table(level_mm, tank.volume_m3(level_mm), error_pct(tank, errors, level_mm), cure=cure)
    outlet = protocol.outlet
    dead_mm = tank.dead_level_mm(outlet.height_mm, outlet.end) if outlet else None
    journal = [
        *_sizes(protocol, tank, visible_level_mm(dead_mm)),
        *_courses(protocol),
        *_heads(protocol, tank),
        *_parts(tank),
        *_deformations(protocol),
        *_errors(tank, errors, table),
    ]
    return Draft(
        protocol.tank,
        say("the geometric method"),
        table,
        visible_level_mm(dead_mm),
        journal,
        [*common_warnings(capacity_m3, dead_mm), *_warnings(protocol, tank, capacity_m3)],
        (tank.front_head.shape, tank.rear_head.shape),
    )


def _warnings(protocol: GeometricProtocol, tank: Tank, capacity_m3: float) -> Iterator[Message]:
    if too_small := protocol.too_small():
        yield too_small
    if capacity_m3 < _UNLISTED_UNDER_M3:
        yield say(
            "table 1 of ГОСТ 8.346 has no errors for a tank under 25 m³; those for 25 to 75 m³ were used"
        )
    if protocol.tilt is None and not protocol.tilt_readings:
        yield say("no tilt is given, so the tank was taken as level")
    if "neck_depth_mm" not in protocol.model_fields_set:
        yield say("no neck_depth_mm is given, so the table runs to the top of the shell")
    if protocol.base_height_mm and protocol.base_height_mm < tank.dip_diameter_mm:
        yield say("the base height is less than the tank's diameter; check it")


def _sizes(protocol: GeometricProtocol, tank: Tank, dead_mm: float | None) -> Iterator[Block]:
    yield Heading(say("Sizes and levels"))
    yield Fields(
        [
            (say("Tilt η as measured (Д.1)"), Number(protocol.measured_tilt, 5)),
            (say("Tilt η as used (Д.50)"), Number(tank.tilt, 5)),
            (say("Length of the shell L, mm (Д.18)–(Д.21)"), millimetres(tank.length_mm)),
            (say("Mean inside diameter D, mm (Д.22)"), millimetres(tank.mean_diameter_mm)),
            (say("Dip point from the raised end l₃, mm"), millimetres(protocol.dip_from_raised_end_mm)),
            (say("Diameter at the dip point Dk, mm"), millimetres(tank.dip_diameter_mm)),
            (say("Base height Hб, mm (Д.61)"), millimetres(protocol.base_height_mm)),
            (
                say("Initial level Hи, mm ({formula})", formula="Д.28а" if tank.gauge_pipe else "Д.28"),
                millimetres(tank.initial_level_mm),
            ),
            (say("Level of the dead cavity Hм.п, mm"), millimetres(dead_mm)),
            (say("Limit level Hпр, mm"), millimetres(tank.limit_level_mm(protocol.neck_depth_mm))),
            (say("Volume under level zero, m³"), Number(float(tank.volume_m3(0)), 3)),
        ]
    )


def _courses(protocol: GeometricProtocol) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for number, (course, ring) in enumerate(zip(protocol.courses, protocol.inside_courses, strict=True), 1):
        sections = course.diameters or ((None,) * 3,) * 2
        rows.append([number, *map(millimetres, (*sections[0], *sections[1], *ring))])
    places = (say("left section"), say("middle section"), say("right section"))
    yield Heading(say("Inside sizes of the courses, mm (Д.2)–(Д.17)"))
    yield Table(
        [
            say("Course"),
            *(
                say("{symbol}, {section}", symbol=symbol, section=at)
                for symbol in ("D₁", "D₂")
                for at in places
            ),
            say("Diameter Dᵢ"),
            say("Length lᵢ"),
        ],
        rows,
    )


def _heads(protocol: GeometricProtocol, tank: Tank) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for end, measured, ring in (
        (say("front head"), protocol.front_head, tank.rings[0]),
        (say("rear head"), protocol.rear_head, tank.rings[-1]),
    ):
        head, diameter_mm = measured.head, ring.diameter_mm
        sphere_mm = sphere_radius_mm(diameter_mm, head.height_mm) if head.shape == "spherical" else None
        sizes_mm = (diameter_mm, measured.skirt_mm, head.height_mm, diameter_mm / 2, sphere_mm)
        ratio = head.small_diameter_mm / diameter_mm or None
        rows.append([end, SHAPES[head.shape], *map(millimetres, sizes_mm), Number(ratio, 4)])
    yield Heading(say("Heads, mm (Д.11), (Д.12), (Д.23)–(Д.25)"))
    yield Table([say("Head of the tank"), say("Shape of the head"), "Dп", "lп", "f", "r", "R", "μ"], rows)


def _parts(tank: Tank) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for number, part in enumerate(tank.parts, 1):
        volume_m3 = float(part.displaced_m3(part.top_mm))
        each_cm_m3 = 10 * volume_m3 / (part.top_mm - part.bottom_mm)
        heights = map(millimetres, (part.bottom_mm, part.top_mm))
        rows.append([number, *heights, Number(volume_m3, 4), Number(each_cm_m3, 6)])
    if rows:
        yield Heading(say("Internal parts (Д.57)–(Д.59)"))
        yield Table(
            [
                say("Internal part"),
                say("From the level, mm"),
                say("To the level, mm"),
                say("Volume displaced, m³"),
                say("On average, m³/cm"),
            ],
            rows,
        )


def _deformations(protocol: GeometricProtocol) -> Iterator[Block]:
    yield Heading(say("Deformations, mm (9.1.1, 9.1.15, annex В)"))
    rows: list[list[Cell]] = [
        [number, *map(millimetres, (*shape.ovality, *shape.taper, *shape.barrelling))]
        for number, course in enumerate(protocol.courses, 1)
        if (shape := course.diameters)
    ]
    if rows:
        allowed = say("its tolerance")
        yield Table(
            [say("Course"), say("ovality"), allowed, say("taper"), allowed, say("barrelling"), allowed], rows
        )
    dents = protocol.dents
    yield Fields(
        [
            (say("Bend of the axis"), millimetres(protocol.bend_mm)),
            (say("Widest dent or bulge"), millimetres(max((d.diameter_mm for d in dents), default=None))),
            (say("Deepest dent or bulge"), millimetres(max((d.depth_mm for d in dents), default=None))),
        ]
    )
    if len(rows) < len(protocol.courses):
        yield Notes([say("A course that is given by one finished diameter was not checked for its shape.")])


def _errors(tank: Tank, errors: SizeErrors, table: CalibrationTable) -> Iterator[Block]:
    yield Heading(say("Relative errors of the sizes, % (Д.9.5)"))
    yield Table(["δD", "δL", "δη", "δl₃", "δHб"], [[Number(error or None, 4) for error in errors]])
    yield Heading(say("Compiling the table"))
    if not tank.tilt:
        yield Table(COLUMNS, [table_cells(row) for row in table.rows])
        return
    yield Notes(
        [
            say(
                "The factors G₅, θ₂, θ₃ and θ₅ of (Д.60) and (Д.60в) are printed otherwise than the "
                "derivatives of the volume that they stand for. The table's error uses the derivatives. "
                "The last column gives the error as printed, for comparison."
            )
        ]
    )
    printed = error_pct(tank, errors, np.array([row.level_mm for row in table.rows]), as_printed=True)
    yield Table(
        [*COLUMNS, say("The same as printed, %")],
        [
            [*table_cells(row), Number(error if math.isfinite(error) else None, 2)]
            for row, error in zip(table.rows, printed.tolist(), strict=True)
        ],
    )
