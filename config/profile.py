"""A device profile: the register map of one kind of sensor, input module or relay module."""

from importlib.resources import files
from pathlib import PurePath
from typing import Literal, Self

from pydantic import Field, model_validator

from calc import simon
from calc.message import RefusedError, say
from config.document import Section, parse_toml, validate
from config.registers import REGISTERS_IN_A_TABLE, Cell, Register, Shown, ValueMap, Words

Quantity = Literal[
    "pressure_mbar", "density_kg_m3", "temperature_c", "water_level_mm", "level_mm", "current_ma", "total_l"
]

SENSOR_RANGES: dict[Quantity, tuple[float, float]] = {
    "pressure_mbar": (0.0, 490.3),
    "density_kg_m3": simon.DENSITY_RANGE_KG_M3,
    "temperature_c": simon.TEMPERATURE_RANGE_C,
    "water_level_mm": simon.WATER_RANGE_MM,
    "level_mm": (0.0, 30_000.0),
    "current_ma": (4.0, 20.0),
    "total_l": (0.0, 1e15),
}

# The most that one Modbus reply holds.
MAX_REGISTERS = 125


class Values(Section):
    pressure_mbar: ValueMap | None = None
    density_kg_m3: ValueMap | None = None
    temperature_c: ValueMap | None = None
    water_level_mm: ValueMap | None = None
    level_mm: ValueMap | None = None
    current_ma: ValueMap | None = None
    total_l: ValueMap | None = None


class _Channels(Section):
    kind: str
    address: Register = Field(alias="register")
    count: int = Field(ge=1, le=64)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.kind == "mask" and self.count > 16:
            raise RefusedError(say("a mask holds 16 channels at most; correct the count"))
        if self.kind != "mask" and self.address + self.count > REGISTERS_IN_A_TABLE:
            raise RefusedError(say("runs past the last register; check the register and the count"))
        return self


class Outputs(_Channels):
    """Relays: consecutive coils, or the bits of one holding register.

    Those are only the command. Discrete inputs from `state_register` on tell how the relays really stand.
    """

    kind: Literal["coils", "mask"]
    state_register: int | None = Field(default=None, ge=0, le=REGISTERS_IN_A_TABLE - 64)


class Inputs(_Channels):
    """Contacts: consecutive discrete inputs, or the bits of one holding register."""

    kind: Literal["discrete", "mask"]


class Setup(Section):
    """A holding register that must hold a value. `watchdog` marks the module's timeout, in seconds.

    An `optional` one is missing from some firmware. `when` is the value that a channel must be read as.
    """

    address: Register = Field(alias="register")
    value: Register
    watchdog: bool = False
    write: bool = True
    optional: bool = False
    stride: Register | None = None
    when: Quantity | None = None
    label: Words | None = None

    @model_validator(mode="after")
    def _can_be_relied_on(self) -> Self:
        if self.watchdog and self.optional:
            raise RefusedError(say("a watchdog cannot be optional; remove one of the two keys"))
        return self

    def on_channel(self, channel: int, stride: int) -> Self:
        step = stride if self.stride is None else self.stride
        return self.model_copy(update={"address": self.address + channel * step})


class Selector(Section):
    """A holding register that is given the channel, counted from `first`, before each read.

    `confirm` must then hold the same number, or the values may be another tank's.
    """

    address: Register = Field(alias="register")
    first: int = Field(default=0, ge=0, le=0xFF00)
    confirm: Cell


class Profile(Section):
    """`part_of` names the profile of a device whose other registers this one describes."""

    title: str = Field(min_length=1, max_length=200)
    verified: bool = False
    values: Values = Values()
    outputs: Outputs | None = None
    inputs: Inputs | None = None
    setup: tuple[Setup, ...] = Field(default=(), max_length=100)
    channels: int = Field(default=1, ge=1, le=256)
    stride: Register = 0
    select: Selector | None = None
    max_registers: int = Field(default=MAX_REGISTERS, ge=1, le=MAX_REGISTERS)
    part_of: Words | None = None
    show: tuple[Shown, ...] = Field(default=(), max_length=100)

    @property
    def maps(self) -> dict[Quantity, ValueMap]:
        return {name: found for name in SENSOR_RANGES if (found := getattr(self.values, name))}

    @property
    def has_watchdog(self) -> bool:
        return any(entry.watchdog and entry.value for entry in self.setup)

    @model_validator(mode="after")
    def _describes_something(self) -> Self:
        if not (self.maps or self.outputs or self.inputs):
            raise RefusedError(say("describes nothing; add a [values.…] or an [outputs] table"))
        for name, found in self.maps.items():
            if found.needs_unit and name != "pressure_mbar":
                raise RefusedError(say("only a pressure can have needs_unit; use scale for other values"))
            if found.from_top and name != "level_mm":
                raise RefusedError(say("only level_mm can have from_top; remove the key"))
            if found.error_pct is not None and name != "current_ma":
                raise RefusedError(say("only current_ma can have error_pct; remove the key"))
        return self

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        last, stride = self.channels - 1, self.stride
        cells = [cell for found in self.maps.values() for cell in found.on_channel(last, stride).cells]
        cells += (shown.on_channel(last, stride) for shown in self.show)
        ends = [cell.end for cell in cells] + [e.on_channel(last, stride).address + 1 for e in self.setup]
        if max(ends, default=0) > REGISTERS_IN_A_TABLE:
            raise RefusedError(say("the last channel runs past the last register; check channels and stride"))
        if any(cell.register_count > self.max_registers for cell in cells):
            raise RefusedError(say("max_registers is too few for one value; raise it"))
        if last and (self.outputs or self.inputs):
            raise RefusedError(say("channels are for values; relays and contacts have their count"))
        if last and not (stride or self.select or any(found.stride for found in self.maps.values())):
            raise RefusedError(say("every channel would be the same; add a stride or a [select] table"))
        return self


def parse_profile(text: str, name: str) -> Profile:
    """The profile, or a `BadInputError` with each of its mistakes. With no title, its file names it."""
    return validate(Profile, {"title": PurePath(name).stem} | parse_toml(text, name), name)


def shipped_profiles() -> dict[str, bytes]:
    """The files of the profiles that a site file can call by name."""
    found = files("config").joinpath("profiles").iterdir()
    return {
        file.name.removesuffix(".toml"): file.read_bytes() for file in found if file.name.endswith(".toml")
    }
