"""The site file's keys for the books: `[books]` and `[[totalizers]]`. `docs/records.md` has their meaning."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal

from pydantic import Field

from calc.message import Message, say
from config.device import Device
from config.document import Section
from config.keys import Name


class BookSettings(Section):
    left_open_h: float = Field(default=2, ge=0.001, le=720)
    method_attestation: Name | None = None
    tape_error_mm: float = Field(default=3, gt=0, le=50)
    hydrometer_error_kg_m3: float = Field(default=0.5, gt=0, le=10)
    thermometer_error_c: float = Field(default=0.2, gt=0, le=5)


class TotalizerSettings(Section):
    """A meter on a tank's pipe, whose count of litres is read from a device."""

    device: str
    tank: str
    kind: Literal["issue", "receipt"] = "issue"
    max_flow_m3_h: float = Field(default=500, gt=0, le=100_000)


def totalizer_mistakes(
    totalizers: Sequence[TotalizerSettings], devices: Mapping[str, Device], tanks: Collection[str]
) -> Iterator[tuple[tuple[str, int, str], Message]]:
    """Each is the path of a key, and what is wrong with it."""
    for place, meter in enumerate(totalizers):
        if meter.tank not in tanks:
            yield ("totalizers", place, "tank"), say("There is no tank “{name}”", name=meter.tank)
        where = ("totalizers", place, "device")
        if meter.device not in devices or "total_l" not in devices[meter.device].values:
            yield where, say("must be a device whose profile has the value total_l")
        elif any(other.device == meter.device for other in totalizers[:place]):
            yield where, say("is the device of another totalizer, so its litres would count twice")
