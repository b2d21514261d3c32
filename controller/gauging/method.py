"""What a way of gauging has to say. `methods.py` lists them, and nothing else asks which one a tank has."""

from typing import NamedTuple, Protocol

from calc.density import Group, density_15, density_at
from calc.message import Message, RefusedError
from calc.simon import Stock
from config.tank import SiteTank
from controller.gauging.flags import Flag
from controller.gauging.inputs import Inputs


class Contents(NamedTuple):
    """What is in a tank, before its table is looked up."""

    flags: set[Flag]
    level_mm: float | None
    water_level_mm: float | None
    density_kg_m3: float | None
    temperature_c: float | None


class Method(Protocol):
    """The level follows from one sensor, `sensor`, whose value is called the signal. All of it is pure.

    `needs_density` says that the level does too. The signal may drift `zero_drift` under its range.
    """

    title: Message
    sensor: str
    lost: Flag
    needs_density: bool
    zero_drift: float

    def level_mm(self, tank: SiteTank, signal: float, density_kg_m3: float) -> float: ...

    def mm_per_unit(self, tank: SiteTank, density_kg_m3: float) -> float: ...

    def contents(self, tank: SiteTank, inputs: Inputs) -> Contents: ...

    def measure(
        self,
        tank: SiteTank,
        inputs: Inputs,
        level_mm: float,
        water_level_mm: float,
        density_kg_m3: float,
        temperature_c: float,
    ) -> Stock:
        """For the density at the tank's temperature. `inputs` says where that density came from."""

    def errors(
        self, tank: SiteTank, density_kg_m3: float, temperature_c: float
    ) -> tuple[float, float, float]:
        """The error limits of the level, the density and the temperature, with those of input modules."""

    def allowed_pct(self, stock: Stock) -> float:
        """The greatest error limit that the method allows."""

    def departures(self, tank: SiteTank, stock: Stock) -> list[Message]:
        """How a result lies outside the method."""

    def misfits(self, tank: SiteTank) -> list[Message]:
        """How the tank itself does."""

    def acts_at_mm(
        self, tank: SiteTank, inputs: Inputs, density_kg_m3: float | None, threshold_mm: float
    ) -> float: ...


def carried(group: Group, density_kg_m3: float, from_c: float, to_c: float | None) -> float | None:
    """A density at another temperature, by Р 50.2.076-2010, or `None` where that does not reach."""
    if to_c is None or to_c == from_c:
        return density_kg_m3
    try:
        return density_at(group, density_15(group, density_kg_m3, from_c), to_c)
    except RefusedError:
        return None
