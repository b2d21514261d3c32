"""The shapes of requests and answers that several routes share."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, WithJsonSchema

from config.document import Section
from controller.gauging.flags import Flag, Quality
from controller.gauging.state import TankState
from controller.protection.snapshot import TankView


def iso_time(time: datetime) -> str:
    """Pydantic would write UTC as "Z", which not every reader takes for an offset."""
    return time.isoformat(timespec="milliseconds")


Time = Annotated[
    datetime,
    PlainSerializer(iso_time, str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time", "examples": ["2030-01-15T09:30:00.000+00:00"]}),
]


class Answer(BaseModel):
    """The base of every JSON answer."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)


class Body(Section):
    """The base of every JSON request: no unknown keys, no NaN and no control characters."""

    model_config = ConfigDict(defer_build=False)


def rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


class TankFigures(Answer):
    """A tank at one moment. An unknown value is `null`."""

    id: str = Field(examples=["1"])
    time: Time = Field(description="Of the reading behind the level.")
    quality: Quality
    flags: tuple[Flag, ...] = Field(description="Every reason for the quality.", examples=[[]])
    level_mm: float | None = Field(description="H, mm.", examples=[2210.0])
    water_level_mm: float | None = Field(description="Hв, mm.", examples=[20.0])
    density_kg_m3: float | None = Field(
        description="ρ at the product's temperature, kg/m³.", examples=[824.5]
    )
    temperature_c: float | None = Field(description="T, °C.", examples=[15.2])
    volume_m3: float | None = Field(description="V of the product at its temperature, m³.", examples=[22.08])
    mass_t: float | None = Field(description="m, tonnes.", examples=[18.205])
    mass_error_pct: float | None = Field(description="The limit δm, ± per cent of the mass.", examples=[0.29])
    horn: bool = Field(description="Whether the horn is told to sound.", examples=[False])
    pump_permit: bool = Field(description="Whether the pump may run.", examples=[True])

    @classmethod
    def of(
        cls, tank: str, time: datetime, state: TankState, horn: bool, pump_permit: bool, **more: object
    ) -> Self:
        """`more` is the fields of a subclass."""
        return cls(
            id=tank,
            time=time,
            quality=state.quality,
            flags=state.flags,
            level_mm=state.level_mm,
            water_level_mm=rounded(state.water_level_mm, 3),
            density_kg_m3=rounded(state.density_kg_m3, 3),
            temperature_c=rounded(state.temperature_c, 3),
            volume_m3=state.volume_m3,
            mass_t=state.mass_t,
            mass_error_pct=rounded(state.mass_error_pct, 4),
            horn=horn,
            pump_permit=pump_permit,
            **more,
        )

    @classmethod
    def of_view(cls, view: TankView, **more: object) -> Self:
        return cls.of(view.tank.id, view.time, view.state, view.horn, view.pump_permit, **more)
