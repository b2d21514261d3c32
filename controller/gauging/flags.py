"""Every flag of a tank's state, with its quality and its words. A state lists its flags in this order."""

from collections.abc import Collection
from enum import StrEnum
from typing import Literal, Self

from calc.message import Message, say

Quality = Literal["good", "estimated", "bad"]
QUALITIES: tuple[Quality, ...] = ("good", "estimated", "bad")

_STOCK = ("mass_t", "volume_m3")
_PRODUCT = (*_STOCK, "density_kg_m3", "temperature_c")


class Flag(StrEnum):
    """`badge` is for a card, `meaning` for the tank's page, and `remark` for an act or a refusal.

    `estimates` names the figures that are not live readings while the flag stands.
    """

    quality: Quality
    badge: Message
    meaning: Message
    remark: Message
    estimates: tuple[str, ...]

    def __new__(
        cls,
        value: str,
        quality: Quality,
        badge: Message,
        meaning: Message,
        remark: Message,
        estimates: tuple[str, ...] = (),
    ) -> Self:
        flag = str.__new__(cls, value)
        flag._value_, flag.quality, flag.estimates = value, quality, estimates
        flag.badge, flag.meaning, flag.remark = badge, meaning, remark
        return flag

    STARTING = (
        "starting",
        "bad",
        say("Starting"),
        say("The sensors have not all been read yet."),
        say("the sensors have not been read yet"),
    )
    PRESSURE_LOST = (
        "pressure_lost",
        "bad",
        say("No pressure"),
        say("The pressure sensor gives no valid reading, so level, volume and mass are unknown."),
        say("there is no pressure reading"),
    )
    LEVEL_LOST = (
        "level_lost",
        "bad",
        say("No level"),
        say("The level gauge gives no valid reading, so level, volume and mass are unknown."),
        say("there is no level reading"),
    )
    LEVEL_DOUBTFUL = (
        "level_doubtful",
        "estimated",
        say("Level in doubt"),
        say("The level may be wrong. Dip the tank and enter the tape's reading."),
        say("the level is in doubt"),
        (*_STOCK, "level_mm"),
    )
    ABOVE_RANGE = (
        "above_range",
        "bad",
        say("Above range"),
        say("The level is above the table or the sensor's range. It counts as H0.95."),
        say("the level is above the measuring range"),
        ("level_mm",),
    )
    BELOW_RANGE = (
        "below_range",
        "estimated",
        say("Below range"),
        say("The level is under the measuring range, where a sensor may be dry."),
        say("the level is below the measuring range, so the mass is an estimate"),
        (*_PRODUCT, "level_mm"),
    )
    DENSITY_LOST = (
        "density_lost",
        "estimated",
        say("No density"),
        say("There is no valid density. The figures use the last good one, or the laboratory's."),
        say("there is no density reading"),
        (*_PRODUCT, "level_mm"),
    )
    DENSITY_UNSTEADY = (
        "density_unsteady",
        "estimated",
        say("Unsteady density"),
        say("The density has changed with no product to explain it. Dip the tank to confirm it."),
        say("the density has just stepped, or wanders"),
        (*_STOCK, "level_mm", "density_kg_m3"),
    )
    DENSITY_STALE = (
        "density_stale",
        "estimated",
        say("Sample due"),
        say("The laboratory density is too old, or product has come in since. Enter a new one."),
        say("the laboratory density is out of date"),
        ("mass_t", "density_kg_m3"),
    )
    DENSITY_LOW = (
        "density_low",
        "good",
        say("Low density"),
        say("The density is under the least for this tank. Check the product."),
        say("the density is below the least for this product"),
    )
    TEMPERATURE_LOST = (
        "temperature_lost",
        "estimated",
        say("No temperature"),
        say("No thermometer under the surface gives a valid reading. The figures use the last one."),
        say("there is no temperature reading"),
        _PRODUCT,
    )
    WATER_LOST = (
        "water_lost",
        "estimated",
        say("No water level"),
        say("The water sensor gives no valid reading. The figures use the last water level."),
        say("there is no water reading"),
        (*_STOCK, "water_level_mm"),
    )
    WATER_DEEP = (
        "water_deep",
        "estimated",
        say("Deep water"),
        say("The water is beyond its sensor or above the pressure sensor. Drain it."),
        say("the water is too deep to measure"),
        (*_STOCK, "water_level_mm", "level_mm"),
    )
    WATER_BELOW_TABLE = (
        "water_below_table",
        "estimated",
        say("Water not counted"),
        say("The table starts above the water, so the water is not taken off."),
        say("the table does not reach down to the water"),
        _STOCK,
    )
    OUTSIDE_METHOD = (
        "outside_method",
        "good",
        say("Outside the method"),
        say("The tank, a value or the error limit is outside what the method allows."),
        say("the tank or a value is outside the scope of the method"),
    )
    CHECK_DUE = (
        "check_due",
        "good",
        say("Check due"),
        say("The table has expired, or a check has failed or is overdue."),
        say("a check of the tank has failed or is overdue"),
    )


_ORDER = tuple(Flag)


def in_order(flags: Collection[Flag]) -> tuple[Flag, ...]:
    return tuple(flag for flag in _ORDER if flag in flags) if flags else ()


def quality_of(flags: Collection[Flag]) -> Quality:
    """The worst of theirs."""
    return max((flag.quality for flag in flags), key=QUALITIES.index, default="good")
