"""One measured quantity, which can be noisy, sticky, blocked or wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from config.profile import Quantity

NOISE: dict[Quantity, float] = {
    "pressure_mbar": 0.12,
    "level_mm": 1.5,
    "density_kg_m3": 0.1,
    "temperature_c": 0.02,
    "water_level_mm": 0.2,
    "current_ma": 0.001,
    "total_l": 0.0,
}
VAPOUR_NOISE_MBAR = 0.02


@dataclass
class SimulatedSensor:
    """`noise` is a standard deviation, and the reading stays until it would change by `dead_band`.

    While `lie` is set, the sensor shows it and nothing else. `gain` is the share of the truth it feels,
    and `spike` is added to its next reading alone. `age_s` tells the time in its tank.
    """

    truth: Callable[[], float]
    noise: float
    random: Random
    age_s: Callable[[], float] = lambda: 0.0
    dead_band: float = 0.0
    lie: float | None = None
    gain: float = 1.0
    spike: float = 0.0
    _blocked: Callable[[], float] | None = None
    _shown: float | None = None

    @property
    def trouble(self) -> str | None:
        if self.lie is not None:
            return f"held at {self.lie:g}"
        return "blocked" if self._blocked else None if self.gain == 1 else f"scaled by {self.gain:g}"

    def block(self, sink_per_s: float = 0.0) -> None:
        """It keeps what it feels now, less a slow leak, and its own noise goes on."""
        felt, since_s = self.truth(), self.age_s()
        self._blocked = lambda: felt - sink_per_s * (self.age_s() - since_s)

    def mend(self) -> None:
        self.lie, self.gain, self._blocked = None, 1.0, None

    def read(self) -> float:
        if self.lie is not None:
            return self.lie
        felt = (self._blocked or self.truth)() * self.gain
        value = self.random.gauss(felt, self.noise) if self.noise else felt
        if self._shown is None or abs(value - self._shown) >= self.dead_band:
            self._shown = value
        spike, self.spike = self.spike, 0.0
        return self._shown + spike
