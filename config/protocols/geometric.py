"""A protocol of the geometric method (ГОСТ 8.346, annex Б), and the conditions under which it may be used."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from calc.calibration import survey
from calc.geometry.tank import LEAST_TILT, Ring, Tank
from calc.message import Message, say
from config.document import Section
from config.protocols.readings import (
    BaseHeight,
    Distance,
    Gas,
    Height,
    Mistakes,
    NeckDepth,
    Particulars,
    Verification,
    needed_for,
    repeated,
)
from config.protocols.shell import Course, InternalPart, MeasuredHead

MOST_TILT = 0.03
MOST_BEND_MM = 10
MOST_DENT_DIAMETER_MM = 100
MOST_DENT_DEPTH_MM = 5
VOLUMETRIC_ONLY_M3 = 10

Reading = Annotated[Height, repeated("9.1.2")]


class TiltReadings(Section):
    """Form Б.3: the water in two tubes, or against two rules, at the tank's ends."""

    front_mm: Reading
    rear_mm: Reading
    span_mm: Annotated[float, Field(ge=500, le=100_000), repeated("9.1.2")]


class Dent(Section):
    diameter_mm: Reading
    depth_mm: Reading


class SurveyConditions(Section):
    air_temperature_c: float | None = None
    inside_temperature_c: float | None = None
    wind_m_s: Annotated[float, Field(ge=0)] | None = None
    gas_mg_m3: Gas | None = None
    precipitation: bool = False


class Outlet(Section):
    """Form Б.16.1: the nozzle's lowest point over the tank's bottom line, and the end where it is."""

    height_mm: Annotated[Height, repeated("9.1.14.4", 2)]
    end: Literal["raised", "lowered"]


class GeometricProtocol(Section):
    method: Literal["geometric"]
    tank: Particulars = Particulars()
    verification: Verification = Verification()
    conditions: SurveyConditions = SurveyConditions()
    tilt: float | None = None
    tilt_readings: TiltReadings | None = None
    gauge_pipe: bool | None = None
    dip_from_raised_end_mm: Annotated[Distance, repeated("9.1.2")] | None = None
    base_height_mm: BaseHeight | None = None
    neck_depth_mm: NeckDepth = 0
    bend_mm: Reading | None = None
    dents: Annotated[tuple[Dent, ...], Field(max_length=100)] = ()
    outlet: Outlet | None = None
    front_head: MeasuredHead
    rear_head: MeasuredHead
    courses: Annotated[tuple[Course, ...], Field(min_length=1, max_length=100)]
    parts: Annotated[tuple[InternalPart, ...], Field(max_length=200)] = ()

    @property
    def measured_tilt(self) -> float:
        if readings := self.tilt_readings:
            return round(survey.tilt(readings.front_mm, readings.rear_mm, readings.span_mm), 12)
        return self.tilt or 0

    @property
    def inside_courses(self) -> list[Ring]:
        laps_mm = [course.lap_mm if course.lap == "over" else -course.lap_mm for course in self.courses[1:]]
        lengths_mm = survey.inside_lengths_mm(
            [course.length_mm for course in self.courses],
            laps_mm,
            self.front_head.added_length_mm,
            self.rear_head.added_length_mm,
        )
        return [
            Ring(c.inside_diameter_mm, length) for c, length in zip(self.courses, lengths_mm, strict=True)
        ]

    @property
    def solid(self) -> Tank:
        courses = self.inside_courses
        bare = Tank(
            (*_skirt(self.front_head, courses[0]), *courses, *_skirt(self.rear_head, courses[-1])),
            self.front_head.head,
            self.rear_head.head,
            tilt=self.measured_tilt if self.measured_tilt >= LEAST_TILT else 0,
            dip_from_raised_end_mm=self.dip_from_raised_end_mm or 0,
            gauge_pipe=bool(self.gauge_pipe),
            base_height_mm=self.base_height_mm or 0,
        )
        return replace(bare, parts=tuple(part.part(bare.mean_diameter_mm) for part in self.parts))

    def mistakes(self) -> Mistakes:
        yield from self._broken_conditions()
        misfits = list(self._misfit_courses()) or list(self._misfit_fittings(self.solid))
        yield from misfits
        is_surveyed = any(course.diameter_mm is None for course in self.courses)
        if not misfits and is_surveyed and (reason := self.too_small()):
            yield "method", reason

    def too_small(self) -> Message | None:
        """The note to table 1 bars a verifier's survey. A drawing's sizes still give a useful draft."""
        capacity_m3 = self.tank.nominal_m3 or self.solid.full_m3
        if capacity_m3 > VOLUMETRIC_ONLY_M3:
            return None
        return say(
            "the tank holds {capacity:.1f} m³, and by ГОСТ 8.346, table 1, one of up to {limit} m³ is "
            "verified only by the volumetric method; check that the sizes are in mm, or use that method",
            capacity=capacity_m3,
            limit=VOLUMETRIC_ONLY_M3,
        )

    def _broken_conditions(self) -> Mistakes:
        if self.tank.underground:
            reason = say(
                "by ГОСТ 8.346, 5.3.2, a buried tank is verified only by the volumetric method; use it"
            )
            yield "tank.underground", reason
        tilt_key = "tilt_readings" if self.tilt_readings else "tilt"
        if self.tilt is not None and self.tilt_readings:
            yield "tilt", say("repeats {key}; keep one of the two", key=tilt_key)
        if self.measured_tilt <= -LEAST_TILT:
            yield (
                tilt_key,
                say("is negative; the front is the lowered end, so list the tank from its other end"),
            )
        sizes = [(tilt_key, self.measured_tilt, MOST_TILT), ("bend_mm", self.bend_mm or 0, MOST_BEND_MM)]
        for number, dent in enumerate(self.dents, 1):
            sizes.append((f"dents[{number}].diameter_mm", dent.diameter_mm, MOST_DENT_DIAMETER_MM))
            sizes.append((f"dents[{number}].depth_mm", dent.depth_mm, MOST_DENT_DEPTH_MM))
        yield from ((key, _too_deformed(found, limit)) for key, found, limit in sizes if found > limit)
        weather = self.conditions
        for key, fair in (
            ("air_temperature_c", weather.air_temperature_c is None or 5 <= weather.air_temperature_c <= 35),
            (
                "inside_temperature_c",
                weather.inside_temperature_c is None or 5 <= weather.inside_temperature_c <= 35,
            ),
            ("wind_m_s", (weather.wind_m_s or 0) <= 10),
            ("precipitation", not weather.precipitation),
        ):
            if not fair:
                reason = say(
                    "ГОСТ 8.346, 5.3.4, asks for 5 to 35 °C, a wind of at most 10 m/s and no precipitation; "
                    "measure on another day"
                )
                yield f"conditions.{key}", reason

    def _misfit_courses(self) -> Mistakes:
        if self.courses[0].lap:
            yield "courses[1].lap", say("a lap is with the course before, and the first has none; move it on")
        for number, ring in enumerate(self.inside_courses, 1):
            if ring.length_mm <= 0:
                yield f"courses[{number}].length_mm", say("is used up by the laps and the head; check them")

    def _misfit_fittings(self, tank: Tank) -> Mistakes:
        for key, head, ring in (
            ("front_head", tank.front_head, tank.rings[0]),
            ("rear_head", tank.rear_head, tank.rings[-1]),
        ):
            if head.shape == "spherical" and head.height_mm > ring.diameter_mm / 2:
                yield (
                    key,
                    say("is higher than its radius of {radius:g} mm; check it", radius=ring.diameter_mm / 2),
                )
            if head.small_diameter_mm > ring.diameter_mm - 1:
                reason = say(
                    "must be under the shell's diameter of {diameter:g} mm", diameter=ring.diameter_mm
                )
                yield f"{key}.small_diameter_mm", reason
        if self.dip_from_raised_end_mm is None and (
            tank.tilt or len({r.diameter_mm for r in tank.rings}) > 1
        ):
            yield "dip_from_raised_end_mm", needed_for(say("for a tilted tank or for unequal diameters"))
        if tank.dip_from_raised_end_mm > tank.length_mm:
            yield (
                "dip_from_raised_end_mm",
                say("is beyond the shell of {length:g} mm; check it", length=tank.length_mm),
            )
            return
        if tank.tilt and self.gauge_pipe is None:
            yield "gauge_pipe", needed_for(say("for a tilted tank"))
        elif tank.tilt and not self.gauge_pipe and not self.base_height_mm:
            yield "base_height_mm", needed_for(say("for a tilted tank with no gauge pipe"))
        top_mm = max(ring.diameter_mm for ring in tank.rings)
        heights = [(f"parts[{number}]", part.bottom_mm) for number, part in enumerate(tank.parts, 1)]
        for key, height_mm in [*heights, ("outlet.height_mm", self.outlet.height_mm if self.outlet else 0)]:
            if height_mm >= top_mm:
                yield (
                    key,
                    say("lies above the tank, which is {diameter:g} mm high; check it", diameter=top_mm),
                )


def _skirt(head: MeasuredHead, course: Ring) -> list[Ring]:
    diameter_mm = survey.skirt_diameter_mm(course.diameter_mm, head.wall_mm)
    return [Ring(diameter_mm, head.skirt_mm)] if head.skirt_mm else []


def _too_deformed(found: float, limit: float) -> Message:
    return say(
        "is {found:g}, and ГОСТ 8.346, 9.1.1, allows {limit:g}; check it, or use the volumetric method",
        found=found,
        limit=limit,
    )
