"""The steel of a geometric protocol: its courses, heads and internal parts (forms Б.6 to Б.18)."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calc.calibration import survey
from calc.geometry.heads import Head, Shape
from calc.geometry.parts import EvenPart, LyingPipe, Part, frame_m3
from calc.message import RefusedError, say
from config.document import Section
from config.protocols.readings import Diameter, Height, either, goes_with, repeated

Wall = Annotated[float, Field(ge=0, le=50), repeated("9.1.6.5", 0.1)]
Offset = Annotated[float, Field(ge=0, le=1000), repeated("9.1.8.3", 2)]
HeadSize = Annotated[float, Field(ge=1, le=10_000)]
InsideDiameter = Annotated[Diameter, repeated("9.1.6.3", 1)]
OutsideDiameter = Annotated[Diameter, repeated("9.1.6.6", 2)]
Circumference = Annotated[float, Field(ge=1500, le=32_000), repeated("9.1.6.4", 3)]
Level = Annotated[float, Field(ge=-1000, le=10_000)]
Area = Annotated[float, Field(gt=0, le=10)]


class Course(Section):
    """Its diameter is finished, or read inside, or read outside; readings run left, middle, right."""

    length_mm: Annotated[float, Field(ge=50, le=100_000), repeated("9.1.7.2", 2)]
    diameter_mm: InsideDiameter | None = None
    horizontal_mm: tuple[InsideDiameter, InsideDiameter, InsideDiameter] | None = None
    vertical_mm: tuple[InsideDiameter, InsideDiameter, InsideDiameter] | None = None
    circumference_mm: tuple[Circumference, Circumference, Circumference] | None = None
    outside_diameter_mm: tuple[OutsideDiameter, OutsideDiameter, OutsideDiameter] | None = None
    wall_mm: Wall = 0
    paint_mm: Annotated[Wall, Field(le=10)] = 0
    lap_mm: Annotated[float, Field(ge=0, le=500)] = 0
    lap: Literal["over", "under"] | None = None

    @property
    def diameters(self) -> survey.Diameters | None:
        if self.horizontal_mm and self.vertical_mm:
            return survey.Diameters(self.horizontal_mm, self.vertical_mm)
        if self.circumference_mm and self.outside_diameter_mm:
            return survey.diameters_from_outside(
                self.circumference_mm, self.outside_diameter_mm, self.wall_mm, self.paint_mm
            )
        return None

    @property
    def inside_diameter_mm(self) -> float:
        return self.diameters.mean_mm if self.diameters else self.diameter_mm or 0

    @model_validator(mode="after")
    def _is_round_enough(self) -> Self:
        either(self, "diameter_mm", "horizontal_mm", "circumference_mm")
        goes_with(self, "horizontal_mm", needs=("vertical_mm",))
        goes_with(self, "circumference_mm", needs=("outside_diameter_mm",), allows=("paint_mm",))
        goes_with(self, "lap", needs=("lap_mm",))
        if self.circumference_mm and not self.wall_mm:
            raise RefusedError(
                say("{key} needs {others} too; add it", key="circumference_mm", others="wall_mm")
            )
        if diameters := self.diameters:
            for name, (found_mm, limit_mm) in (
                (say("ovality"), diameters.ovality),
                (say("taper"), diameters.taper),
                (say("barrelling"), diameters.barrelling),
            ):
                if found_mm > limit_mm:
                    raise RefusedError(
                        say(
                            "the {name} is {found:.1f} mm, and ГОСТ 8.346, 9.1.15.1, allows {limit:.1f} mm; "
                            "check the readings, or use the volumetric method",
                            name=name,
                            found=found_mm,
                            limit=limit_mm,
                        )
                    )
        return self


class MeasuredHead(Section):
    """Its height is finished and inside, or read outside from a plumb line at the top and the bottom."""

    shape: Shape
    height_mm: Annotated[HeadSize, repeated("9.1.9.2", 2)] | None = None
    outside_height_mm: Annotated[HeadSize, repeated("9.1.9.2", 2)] | None = None
    small_diameter_mm: Annotated[HeadSize, repeated("9.1.11.1", 2)] | None = None
    small_diameter_vertical_mm: Annotated[HeadSize, repeated("9.1.11.1", 2)] | None = None
    wall_mm: Wall = 0
    skirt_mm: Annotated[float, Field(ge=0, le=1000), repeated("9.1.10.1", 1)] = 0
    projection_mm: Offset = 0
    recess_mm: Offset = 0

    @property
    def head(self) -> Head:
        height_mm = self.height_mm or 0
        if self.outside_height_mm:
            height_mm = survey.head_height_mm(
                self.outside_height_mm, self.projection_mm, self.recess_mm, self.wall_mm
            )
        horizontal_mm = self.small_diameter_mm or 0
        return Head(
            self.shape, height_mm, (horizontal_mm + (self.small_diameter_vertical_mm or horizontal_mm)) / 2
        )

    @property
    def added_length_mm(self) -> float:
        """To the inside of the end course. A flat head's own plate comes off it too: (Д.20) and (Д.21)."""
        plate_mm = self.wall_mm if self.shape == "flat" else 0
        return self.projection_mm - self.recess_mm - self.skirt_mm - plate_mm

    @model_validator(mode="after")
    def _has_the_sizes_of_its_shape(self) -> Self:
        if self.shape != "flat":
            either(self, "height_mm", "outside_height_mm")
        elif self.height_mm or self.outside_height_mm:
            raise RefusedError(say("a flat head has no height; remove it, or name another shape"))
        if (self.shape == "truncated-cone") != (self.small_diameter_mm is not None):
            raise RefusedError(say("small_diameter_mm belongs to a truncated cone, and to no other shape"))
        goes_with(self, "small_diameter_mm", needs=(), allows=("small_diameter_vertical_mm",))
        if (self.outside_height_mm or self.skirt_mm) and "wall_mm" not in self.model_fields_set:
            key = "skirt_mm" if self.skirt_mm else "outside_height_mm"
            raise RefusedError(say("{key} needs {others} too; add it", key=key, others="wall_mm"))
        if self.projection_mm and self.recess_mm:
            raise RefusedError(say("a head either projects or is recessed; remove one of the two"))
        if self.shape != "flat" and self.head.height_mm < 1:
            raise RefusedError(say("the projection and the wall leave the head no height; check all three"))
        return self


_PART_KEYS = {
    "upright": {"section_m2", "bottom_mm", "top_mm"},
    "frame": {"section_m2", "profile_height_mm"},
    "pipe": {"diameter_mm", "length_mm", "bottom_mm"},
    "other": {"volume_m3", "bottom_mm", "top_mm"},
}


class InternalPart(Section):
    shape: Literal["upright", "frame", "pipe", "other"]
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    section_m2: Area = 0
    profile_height_mm: Annotated[float, Field(gt=0, le=400)] = 0
    diameter_mm: Annotated[Height, Field(gt=0)] = 0
    length_mm: Annotated[float, Field(gt=0, le=1_000_000)] = 0
    volume_m3: Annotated[float, Field(gt=0, le=100)] = 0
    bottom_mm: Level = 0
    top_mm: Level = 0

    def part(self, tank_diameter_mm: float) -> Part:
        if self.shape == "pipe":
            return LyingPipe(self.diameter_mm, self.count * self.length_mm, self.bottom_mm)
        if self.shape == "frame":
            volume_m3 = frame_m3(self.section_m2, self.profile_height_mm, tank_diameter_mm)
            return EvenPart(self.count * volume_m3, 0, tank_diameter_mm)
        volume_m3 = self.volume_m3 or self.section_m2 * (self.top_mm - self.bottom_mm) / 1000
        return EvenPart(self.count * volume_m3, self.bottom_mm, self.top_mm)

    @model_validator(mode="after")
    def _has_the_sizes_of_its_shape(self) -> Self:
        keys = _PART_KEYS[self.shape]
        if self.model_fields_set - {"shape", "count"} != keys:
            raise RefusedError(
                say(
                    "the shape “{shape}” takes exactly: {keys}",
                    shape=self.shape,
                    keys=", ".join(sorted(keys)),
                )
            )
        if "top_mm" in keys and self.top_mm <= self.bottom_mm:
            raise RefusedError(say("top_mm must be above bottom_mm"))
        return self
