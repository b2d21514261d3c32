"""One tank: product over water, a pump that fills it and a tap that empties it. It knows no protocol."""

import math
from dataclasses import dataclass

from simulator.shapes import Shape

WATER_KG_M3 = 1000.0
AIR_KG_M3 = 1.2
DENSITOMETER_MM = 120.0
NECK_MM = 100.0

_SPLASH_S = 5.0
_DAY_S = 86_400
_WEATHER_STEP_S = 5.0
_STEEL_AREA_PER_C = 25e-6


@dataclass
class Flow:
    """A tanker at the pump, or a customer at the tap."""

    rate_m3_h: float
    left_m3: float = math.inf

    def take_m3(self, step_s: float) -> float:
        taken_m3 = min(self.left_m3, self.rate_m3_h * step_s / 3600)
        self.left_m3 -= taken_m3
        return taken_m3


@dataclass
class SimulatedTank:
    """The truth that the sensors see. `level_mm` is the top of the product and `water_mm` its bottom.

    `bypassed` is a welded contactor: the pump runs whatever the permit says. `daily_swing_c` is how far the
    temperature strays either way in a day. The surface swings by `waves_mm` either way, and by `splash_mm`
    more while the pump runs. A high-level switch sits at `switch_mm`.
    """

    shape: Shape
    gravity_m_s2: float
    sensor_height_mm: float
    level_mm: float
    density_kg_m3: float
    temperature_c: float = 20.0
    water_mm: float = 0.0
    vapour_mbar: float = 0.0
    daily_swing_c: float = 0.0
    waves_mm: float = 0.0
    splash_mm: float = 0.0
    wave_period_s: float = 4.3
    switch_mm: float = math.inf
    permitted: bool = True
    bypassed: bool = False
    tanker: Flow | None = None
    draw: Flow | None = None
    spilled_m3: float = 0.0
    age_s: float = 0.0
    _splashing: float = 0.0
    _weathered_s: float = 0.0

    @property
    def pumping(self) -> bool:
        return self.tanker is not None and (self.permitted or self.bypassed)

    @property
    def product_m3(self) -> float:
        """At the tank's own temperature, at which the steel has stretched."""
        water_m3 = self.shape.volume_m3(self.water_mm) if self.water_mm else 0.0
        return (self.shape.volume_m3(self.level_mm) - water_m3) * self._stretch

    @property
    def mass_t(self) -> float:
        return self.product_m3 * self.density_kg_m3 / 1000

    @property
    def surface_mm(self) -> float:
        """The level under the waves at this instant."""
        height_mm = min(self.waves_mm + self.splash_mm * self._splashing, self.level_mm)
        return self.level_mm + height_mm * math.sin(math.tau * self.age_s / self.wave_period_s)

    @property
    def head_mbar(self) -> float:
        """The weight of the liquids that stand above the pressure sensor."""
        water_mm = max(0.0, self.water_mm - self.sensor_height_mm)
        product_mm = max(0.0, self.surface_mm - self.sensor_height_mm - water_mm)
        pascals = (product_mm * self.density_kg_m3 + water_mm * WATER_KG_M3) / 1000 * self.gravity_m_s2
        return pascals / 100

    @property
    def probe_kg_m3(self) -> float:
        """The density of whatever the densitometer stands in."""
        if self.level_mm < DENSITOMETER_MM:
            return AIR_KG_M3
        return WATER_KG_M3 if self.water_mm >= DENSITOMETER_MM else self.density_kg_m3

    def advance(self, step_s: float) -> None:
        self.age_s += step_s
        self._splashing += (self.pumping - self._splashing) * -math.expm1(-step_s / _SPLASH_S)
        if self.daily_swing_c and self.age_s - self._weathered_s >= _WEATHER_STEP_S:
            self._warm(self._weather_c(self.age_s) - self._weather_c(self._weathered_s))
            self._weathered_s = self.age_s
        if self.tanker and self.pumping:
            self._add(self.tanker.take_m3(step_s))
            if not self.tanker.left_m3:
                self.tanker = None
        if self.draw:
            self._add(-self.draw.take_m3(step_s))
            if not self.draw.left_m3 or self.level_mm <= self.water_mm:
                self.draw = None

    @property
    def _stretch(self) -> float:
        return 1 + _STEEL_AREA_PER_C * (self.temperature_c - 20)

    def _weather_c(self, age_s: float) -> float:
        return self.daily_swing_c * math.sin(math.tau * age_s / _DAY_S)

    def _warm(self, rise_c: float) -> None:
        """The mass stays. A fuel loses about 0.7 kg/m³ for each degree."""
        mass_t = self.mass_t
        self.temperature_c += rise_c
        self.density_kg_m3 -= 0.7 * rise_c
        self._add((mass_t - self.mass_t) * 1000 / self.density_kg_m3)

    def _add(self, product_m3: float) -> None:
        """The tap leaves the water behind, and what rises past the neck runs over."""
        held_m3 = self.shape.volume_m3(self.level_mm) + product_m3 / self._stretch
        brim_mm = max(self.level_mm, self.shape.height_mm + NECK_MM)
        level_mm = self.shape.level_mm(held_m3)
        if level_mm > brim_mm:
            self.spilled_m3 += (held_m3 - self.shape.volume_m3(brim_mm)) * self._stretch
        self.level_mm = max(self.water_mm, min(level_mm, brim_mm))
