"""The parts of a profile that say where a number lies in a device, and what it means."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from calc.message import RefusedError, say
from config.document import Section

Table = Literal["input", "holding"]
NumberType = Literal["int16", "uint16", "int32", "uint32", "float32", "float64", "bcd16", "bcd32"]
WordOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Register = Annotated[int, Field(ge=0, le=0xFFFF)]
Words = Annotated[str, Field(min_length=1, max_length=200)]

REGISTERS_IN_A_TABLE = 0x10000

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


def _code(key: object) -> object:
    """A key of a TOML table is text, and manuals give codes in hexadecimal."""
    try:
        return int(key, 16 if key.lower().startswith("0x") else 10) if isinstance(key, str) else key
    except ValueError:
        raise RefusedError(say("must be a code such as 45 or 0xF00D")) from None


Code = Annotated[int, BeforeValidator(_code)]
Bits = Annotated[int, Field(ge=0, le=0xFFFF_FFFF)]


def check_range(limits: tuple[float, float] | None) -> tuple[float, float] | None:
    if limits and limits[0] >= limits[1]:
        raise RefusedError(say("must be [lowest, highest], in that order"))
    return limits


class Cell(Section):
    """The registers that hold one number. A `stride` here replaces the profile's."""

    table: Table
    address: Register = Field(alias="register")
    type: NumberType
    order: WordOrder = "ABCD"
    stride: Register | None = None

    @property
    def register_count(self) -> int:
        return int(self.type[-2:]) // 16

    @property
    def end(self) -> int:
        return self.address + self.register_count

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.end > REGISTERS_IN_A_TABLE:
            raise RefusedError(say("runs past the last register; check the register and the type"))
        return self

    def on_channel(self, channel: int, stride: int) -> Self:
        step = stride if self.stride is None else self.stride
        return self.model_copy(update={"address": self.address + channel * step})


class Status(Cell):
    """A value counts only while these bits hold a `good` code."""

    type: Literal["uint16", "uint32"] = "uint16"
    mask: Bits = Field(default=0xFFFF_FFFF, ge=1)
    good: tuple[Bits, ...] = Field(default=(0,), min_length=1)
    meanings: dict[Code, Words] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _can_tell_good_from_bad(self) -> Self:
        mask = self.mask & (1 << 16 * self.register_count) - 1
        if not mask or any(code & ~mask for code in self.good):
            raise RefusedError(say("the mask does not fit the type or the good codes; correct it"))
        return self


class Factor(Cell):
    """A register that scales a value: by what it holds, by its unit's code, or by a count of decimals."""

    type: NumberType = "uint16"
    codes: dict[Code, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    decimals: bool = False

    @model_validator(mode="after")
    def _means_one_thing(self) -> Self:
        if self.codes and self.decimals:
            raise RefusedError(say("holds either codes or decimals; remove one of them"))
        return self


class ValueMap(Cell):
    """Where one quantity is, and how to read it: value = raw·scale·factor + offset."""

    scale: float = 1.0
    offset: float = 0.0
    invalid: tuple[float, ...] = ()
    range: tuple[float, float] | None = None
    needs_unit: bool = False
    status: Status | None = None
    factor: Factor | None = None
    from_top: bool = False
    error_pct: float | None = Field(default=None, ge=0, le=10)

    _range_is_ordered = field_validator("range")(check_range)

    @model_validator(mode="before")
    @classmethod
    def _lends_its_table(cls, keys: object) -> object:
        """A status or a factor lies in its value's table, unless it names another."""
        if not isinstance(keys, dict):
            return keys
        table = {"table": "holding" if keys.get("table") == "holding" else "input"}
        parts = (name for name in ("status", "factor") if isinstance(keys.get(name), dict))
        return keys | {name: table | keys[name] for name in parts}

    @model_validator(mode="after")
    def _has_a_scale(self) -> Self:
        if self.scale == 0:
            raise RefusedError(say("a scale of 0 would hide the reading; give the maker's scale"))
        return self

    @property
    def cells(self) -> list[Cell]:
        """All that must be read to know the value."""
        return [cell for cell in (self, self.status, self.factor) if cell]

    def on_channel(self, channel: int, stride: int) -> Self:
        step = stride if self.stride is None else self.stride
        parts = {"status": self.status, "factor": self.factor}
        moved = {name: part.on_channel(channel, step) for name, part in parts.items() if part}
        return super().on_channel(channel, stride).model_copy(update=moved)

    def in_unit(self, unit: str, range_mbar: tuple[float, float]) -> "ValueMap":
        """The map of a pressure whose output is in this unit, or in per cent of its range, giving mbar."""
        low, high = range_mbar
        factor, zero = ((high - low) / 100, low) if unit == PERCENT else (MBAR_PER_UNIT[unit], 0.0)
        return self.model_copy(update={"scale": self.scale * factor, "offset": self.offset * factor + zero})

    def below(self, height_mm: float) -> "ValueMap":
        """The map of a distance down from this height, giving the level."""
        return self.model_copy(update={"scale": -self.scale, "offset": height_mm - self.offset})


class Shown(Cell):
    """A setting of the device that `probe` prints, and that nothing depends on."""

    label: Words
