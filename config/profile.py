"""A device profile: the register map of one kind of sensor or relay module."""

from importlib.resources import files
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from calc import simon
from calc.message import RefusedError, say
from config.document import Section

Quantity = Literal["pressure_mbar", "density_kg_m3", "temperature_c", "water_level_mm"]
WordOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Register = Annotated[int, Field(ge=0, le=0xFFFF)]

SENSOR_RANGES: dict[Quantity, tuple[float, float]] = {
    "pressure_mbar": (0.0, 490.3),
    "density_kg_m3": simon.DENSITY_RANGE_KG_M3,
    "temperature_c": simon.TEMPERATURE_RANGE_C,
    "water_level_mm": simon.WATER_RANGE_MM,
}

PERCENT = "percent"
MBAR_PER_UNIT = {
    "mbar": 1.0,
    "bar": 1000.0,
    "Pa": 0.01,
    "kPa": 10.0,
    "MPa": 10_000.0,
    "mmH2O": 0.0980665,
    "kgf/cm2": 980.665,
}


def check_range(limits: tuple[float, float] | None) -> tuple[float, float] | None:
    if limits and limits[0] >= limits[1]:
        raise RefusedError(say("must be [lowest, highest], in that order"))
    return limits


class ValueMap(Section):
    """Where one quantity is, and how to read it: value = raw·scale + offset."""

    table: Literal["input", "holding"]
    address: Register = Field(alias="register")
    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    order: WordOrder = "ABCD"
    scale: float = 1.0
    offset: float = 0.0
    invalid: tuple[float, ...] = ()
    range: tuple[float, float] | None = None
    needs_unit: bool = False

    _range_is_ordered = field_validator("range")(check_range)

    @property
    def register_count(self) -> int:
        return 1 if self.type.endswith("16") else 2

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        if self.scale == 0:
            raise RefusedError(say("a scale of 0 would hide the reading; give the maker's scale"))
        if self.address + self.register_count > 0x10000:
            raise RefusedError(say("runs past the last register; check the register and the type"))
        return self

    def in_unit(self, unit: str, range_mbar: tuple[float, float]) -> "ValueMap":
        """The map of a pressure whose output is in this unit, or in per cent of its range, giving mbar."""
        low, high = range_mbar
        factor, zero = ((high - low) / 100, low) if unit == PERCENT else (MBAR_PER_UNIT[unit], 0.0)
        return self.model_copy(update={"scale": self.scale * factor, "offset": self.offset * factor + zero})


class Values(Section):
    pressure_mbar: ValueMap | None = None
    density_kg_m3: ValueMap | None = None
    temperature_c: ValueMap | None = None
    water_level_mm: ValueMap | None = None


class _Channels(Section):
    kind: str
    address: Register = Field(alias="register")
    count: int = Field(ge=1, le=64)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.kind == "mask" and self.count > 16:
            raise RefusedError(say("a mask holds 16 channels at most; correct the count"))
        if self.kind != "mask" and self.address + self.count > 0x10000:
            raise RefusedError(say("runs past the last register; check the register and the count"))
        return self


class Outputs(_Channels):
    """Relays: consecutive coils, or the bits of one holding register."""

    kind: Literal["coils", "mask"]


class Inputs(_Channels):
    """Contacts: consecutive discrete inputs, or the bits of one holding register."""

    kind: Literal["discrete", "mask"]


class Setup(Section):
    """A holding register that must hold a value. `watchdog` marks the module's timeout, in seconds."""

    address: Register = Field(alias="register")
    value: Register
    watchdog: bool = False


class Profile(Section):
    title: str = Field(min_length=1, max_length=200)
    verified: bool = False
    values: Values = Values()
    outputs: Outputs | None = None
    inputs: Inputs | None = None
    setup: tuple[Setup, ...] = Field(default=(), max_length=100)

    @property
    def maps(self) -> dict[Quantity, ValueMap]:
        return {name: found for name in SENSOR_RANGES if (found := getattr(self.values, name))}

    @model_validator(mode="after")
    def _describes_something(self) -> Self:
        if not (self.maps or self.outputs or self.inputs):
            raise RefusedError(say("describes nothing; add a [values.…] or an [outputs] table"))
        if any(found.needs_unit for name, found in self.maps.items() if name != "pressure_mbar"):
            raise RefusedError(say("only a pressure can have needs_unit; use scale for other values"))
        return self


def shipped_profiles() -> dict[str, bytes]:
    """The files of the profiles that a site file can call by name."""
    found = files("config").joinpath("profiles").iterdir()
    return {
        file.name.removesuffix(".toml"): file.read_bytes() for file in found if file.name.endswith(".toml")
    }
