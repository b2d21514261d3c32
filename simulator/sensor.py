"""One measured quantity, which can be noisy, frozen or wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from config.profile import Quantity

NOISE: dict[Quantity, float] = {
    "pressure_mbar": 0.008,
    "density_kg_m3": 0.02,
    "temperature_c": 0.01,
    "water_level_mm": 0.05,
    "level_mm": 0.1,
    "current_ma": 0.001,
    "total_l": 0.0,
}


@dataclass
class SimulatedSensor:
    """`noise` is a standard deviation. While `lie` is set, the sensor shows it and nothing else."""

    truth: Callable[[], float]
    noise: float
    random: Random
    lie: float | None = None

    def read(self) -> float:
        if self.lie is not None:
            return self.lie
        return self.random.gauss(self.truth(), self.noise) if self.noise else self.truth()
