"""A geometric survey on paper: the protocol of ГОСТ 8.346, annex Б, and annex В's list of deformations."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from calc.message import Message, say
from config.protocols.geometric import GeometricProtocol
from config.protocols.readings import readings_of
from config.protocols.shell import Course, InternalPart
from controller.calibration.draft import Draft, millimetres
from controller.calibration.forms import MARK
from controller.calibration.protocol_parts import (
    Measured,
    as_written,
    caption,
    given,
    most_readings,
    protocol_form,
    reading_cells,
    reading_headings,
    readings_table,
)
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
)

_SECTIONS = (say("left section"), say("middle section"), say("right section"))
_DIRECTIONS = {"horizontal_mm": say("horizontal"), "vertical_mm": say("vertical")}
_LAPS = {"over": "+", "under": "−", None: "0"}
_COURSES_A_TABLE = 8

Numbered = Sequence[tuple[int, Course]]


def geometric_protocol_form(protocol: GeometricProtocol, draft: Draft) -> Document:
    courses = list(enumerate(protocol.courses, 1))
    tables = [
        *_conditions(protocol),
        *_shape(protocol),
        *_inside_diameters(courses),
        *_outside(courses, "Б.7", say("Outside diameters of the courses Dн, mm"), "outside_diameter_mm"),
        *_outside(courses, "Б.8", say("Circumferences of the courses P, mm"), "circumference_mm"),
        *_other_sizes_of_courses(courses),
        *_heads(protocol),
        *_fittings(protocol),
        *_parts(protocol.parts),
    ]
    return protocol_form(protocol, draft, "Б", tables)


def deformations_form(protocol: GeometricProtocol) -> Document:
    """The tank's worst course stands for it in В.1. What was not measured is left blank."""
    shapes = [shape for course in protocol.courses if (shape := course.diameters)]

    def worst(kind: str) -> Cell:
        found_mm = [attrgetter(kind)(shape).found_mm for shape in shapes]
        return millimetres(max(found_mm)) if found_mm else None

    is_tilt_known = protocol.tilt is not None or protocol.tilt_readings
    blocks: list[Block] = [
        Fields(
            [
                (say("Type of the tank"), protocol.tank.type or None),
                (say("Tank No."), protocol.tank.number or None),
            ]
        ),
        Heading(say("В.1 Difference of the diameters, mm")),
        Fields(
            [
                (say("in one section (ovality)"), worst("ovality")),
                (say("between sections (taper)"), worst("taper")),
                (say("between sections (barrelling)"), worst("barrelling")),
            ]
        ),
        Heading(say("В.2 Bend of the tank's axis, mm")),
        Fields([(say("Bend of the axis"), as_written(protocol.bend_mm))]),
        Heading(say("В.3 Dents and bulges, mm")),
        _dents(protocol),
        Heading(say("В.4 Tilt of the tank")),
        Fields([("η", Number(protocol.measured_tilt, 5) if is_tilt_known else None)]),
        Notes([say("Taper and barrelling are sums over the two directions, as in formulas (4) to (6).")]),
        Signatures([(say("Verifier"), None)]),
    ]
    return Document(
        say("LIST OF THE TANK'S DEFORMATIONS"),
        blocks,
        subtitle=say("ГОСТ 8.346-2000, annex В"),
        organisation=protocol.tank.organisation or None,
        mark=MARK,
    )


def _conditions(protocol: GeometricProtocol) -> Iterator[Block]:
    weather = protocol.conditions
    yield caption("Б.2", say("Conditions of the measuring"))
    yield Table(
        [
            say("Air temperature, °C"),
            say("Temperature inside, °C"),
            say("Wind, m/s"),
            say("Gas in the air, mg/m³"),
        ],
        [
            list(
                map(
                    as_written,
                    (
                        weather.air_temperature_c,
                        weather.inside_temperature_c,
                        weather.wind_m_s,
                        weather.gas_mg_m3,
                    ),
                )
            )
        ],
    )


def _shape(protocol: GeometricProtocol) -> Iterator[Block]:
    tubes = {
        "front_mm": say("First rule or tube h₁"),
        "rear_mm": say("Second rule or tube h₂"),
        "span_mm": say("Distance between them Lp"),
    }
    rows: list[Measured] = [
        ([title], getattr(protocol.tilt_readings, key, None)) for key, title in tubes.items()
    ]
    yield from readings_table("Б.3", say("Tilt of the tank, mm"), [say("Measured size")], rows)
    if protocol.tilt is not None:
        yield Fields([("η", as_written(protocol.tilt))])
    yield caption("Б.4", say("Dents and bulges, mm"))
    yield _dents(protocol)
    bend = list(map(as_written, readings_of(protocol.bend_mm)))
    yield caption("Б.5", say("Bend of the tank's axis, mm"))
    yield Table(
        ["a", *(f"a{place}" for place in range(1, max(2, len(bend)) + 1))],
        [[None, *bend] if len(bend) > 1 else [as_written(protocol.bend_mm), None, None]],
    )


def _dents(protocol: GeometricProtocol) -> Table:
    rows: list[list[Cell]] = [
        [number, millimetres(dent.diameter_mm), millimetres(dent.depth_mm)]
        for number, dent in enumerate(protocol.dents, 1)
    ]
    return Table(
        [say("Dent or bulge"), say("Its diameter"), say("Its depth or height")], rows or [[None] * 3]
    )


def _inside_diameters(courses: Numbered) -> Iterator[Block]:
    title = say("Inside diameters of the courses Dвн, mm")
    if finished := [([number], course.diameter_mm) for number, course in courses if course.diameter_mm]:
        yield from readings_table("Б.6", title, [say("Course")], finished)
    read = [(number, course) for number, course in courses if course.horizontal_mm]
    for start in range(0, len(read), _COURSES_A_TABLE):
        some = read[start : start + _COURSES_A_TABLE]
        rows: list[list[Cell]] = []
        for index, section in enumerate(_SECTIONS):
            for key, direction in _DIRECTIONS.items():
                sizes = [getattr(course, key)[index] for _, course in some]
                columns = [reading_cells(size, most_readings(sizes)) for size in sizes]
                rows += (
                    [section, direction, place, *cells]
                    for place, cells in enumerate(zip(*columns, strict=True), 1)
                )
        names = (say("Course {place}", place=number) for number, _ in some)
        yield caption("Б.6", title)
        yield Table([say("Section of the course"), say("Direction"), say("Reading No."), *names], rows)


def _outside(courses: Numbered, number: str, title: Message, key: str) -> Iterator[Block]:
    read = [(place, sizes) for place, course in courses if (sizes := getattr(course, key))]
    if not read:
        return
    count = most_readings([size for _, sizes in read for size in sizes])
    headings = (
        say("{symbol}, {section}", symbol=reading, section=section)
        for section in _SECTIONS
        for reading in reading_headings(count)
    )
    yield caption(number, title)
    yield Table(
        [say("Course"), *headings],
        [[place, *(cell for size in sizes for cell in reading_cells(size, count))] for place, sizes in read],
    )


def _other_sizes_of_courses(courses: Numbered) -> Iterator[Block]:
    count = most_readings([course.length_mm for _, course in courses])
    lengths = (
        say("{symbol}, {section}", symbol=say("Length Lᵢ"), section=each) for each in reading_headings(count)
    )
    yield caption("Б.9", say("Other sizes of the courses, mm"))
    yield Table(
        [say("Course"), *lengths, say("Wall δp"), say("Lap lнх"), say("Lap (+, −, 0)"), say("Paint δс.к")],
        [
            [
                number,
                *reading_cells(course.length_mm, count),
                as_written(given(course, "wall_mm")),
                as_written(given(course, "lap_mm")),
                _LAPS[course.lap],
                as_written(given(course, "paint_mm")),
            ]
            for number, course in courses
        ],
    )


def _heads(protocol: GeometricProtocol) -> Iterator[Block]:
    """Each table's keys, with the words that tell them apart where there are two."""
    heights = {"outside_height_mm": say("from outside"), "height_mm": say("inside")}
    small = {
        f"small_diameter{way}_mm": words
        for way, words in zip(("", "_vertical"), _DIRECTIONS.values(), strict=True)
    }
    tables: list[tuple[str, Message, dict[str, Message] | dict[str, None]]] = [
        ("Б.10", say("Projection of the heads lв, mm"), {"projection_mm": None}),
        ("Б.11", say("Recess of the heads lу, mm"), {"recess_mm": None}),
        ("Б.12", say("Height of the heads f, mm"), heights),
        ("Б.13", say("Skirt of the heads lп, mm"), {"skirt_mm": None}),
        ("Б.14", say("Wall of the heads δд, mm"), {"wall_mm": None}),
        ("Б.15", say("Small diameter of the heads d, mm"), small),
    ]
    for number, title, keys in tables:
        rows: list[Measured] = [
            ([say("{symbol}, {section}", symbol=end, section=words) if words else end], size)
            for end, head in (
                (say("front head"), protocol.front_head),
                (say("rear head"), protocol.rear_head),
            )
            for key, words in keys.items()
            if (size := given(head, key)) is not None
        ]
        if rows:
            yield from readings_table(number, title, [say("Head of the tank")], rows)


def _fittings(protocol: GeometricProtocol) -> Iterator[Block]:
    rows: list[Measured] = [
        ([say("Depth of the neck t, mm")], given(protocol, "neck_depth_mm")),
        ([say("Dip point from the raised end l₃, mm")], protocol.dip_from_raised_end_mm),
        ([say("Base height Hб, mm")], protocol.base_height_mm),
    ]
    yield from readings_table("Б.16", say("Other sizes of the tank"), [say("Measured size")], rows)
    if outlet := protocol.outlet:
        end = say("at the raised end") if outlet.end == "raised" else say("at the lowered end")
        pipe = say("with a gauge pipe") if protocol.gauge_pipe else say("with no gauge pipe")
        title = say("Height of the dead cavity, mm")
        yield from readings_table(
            "Б.16.1", title, [say("Outlet"), say("Dipped")], [([end, pipe], outlet.height_mm)]
        )


def _parts(parts: Sequence[InternalPart]) -> Iterator[Block]:
    bounds = {"bottom_mm": say("From the level, mm"), "top_mm": say("To the level, mm")}
    pipes = {"diameter_mm": say("Diameter, mm"), "length_mm": say("Length, mm")}
    others = {
        "volume_m3": say("Volume V, m³"),
        "section_m2": say("Cross-section, m²"),
        "profile_height_mm": say("Profile's height, mm"),
    }
    for number, title, columns, some in (
        ("Б.17", say("Cylindrical internal parts"), pipes | bounds, [p for p in parts if p.shape == "pipe"]),
        ("Б.18", say("Other internal parts"), others | bounds, [p for p in parts if p.shape != "pipe"]),
    ):
        if some:
            yield caption(number, title)
            yield Table(
                [*columns.values(), say("How many")],
                [[*(as_written(_size(part, key)) for key in columns), part.count] for part in some],
            )


def _size(part: InternalPart, key: str) -> float | None:
    return part.bottom_mm + part.diameter_mm if (part.shape, key) == ("pipe", "top_mm") else given(part, key)
