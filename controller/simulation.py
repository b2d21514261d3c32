"""The handles that the demo's depot gives to the panel. A real site has none."""

from typing import Literal, Protocol

Flow = Literal["tanker", "draw", "none"]


class Simulation(Protocol):
    """Each method takes a tank's id and may be called from any thread."""

    def flow(self, tank: str) -> Flow: ...

    def set_flow(self, tank: str, flow: Flow) -> None:
        """A tanker pumps in for as long as the permit lets it; a draw takes fuel out."""

    def sensor_broken(self, tank: str) -> bool: ...

    def set_sensor_broken(self, tank: str, broken: bool) -> None:
        """Silence the tank's pressure sensor, or mend it."""
