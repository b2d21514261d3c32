"""Whether each alarm of a tank's level and product is called for.

An alarm comes on the first reading, and goes only when the crests are back past its hysteresis.
"""

import math
from collections.abc import Collection

from calc import simon
from controller.gauging.estimator import Estimator
from controller.gauging.sensors import TankSensors
from controller.gauging.windows import NOISE_MM
from controller.protection.alarm_kinds import AlarmKind

Conditions = dict[AlarmKind, bool]
"""A kind that cannot be judged is left out, and stays as it was."""

_DENSITY_HYSTERESIS_KG_M3 = 0.5
_WATER_HYSTERESIS_MM = 2.0

_RUN_DOWN_S = 5.0
_RISE_AFTER_TRIP_MM = 10.0
_AT_REST_S, _AT_REST_IN_WAVES_S = 30.0, 90.0


def of_level(
    sensors: TankSensors, level_mm: float, density_kg_m3: float, active: Collection[str]
) -> Conditions:
    source, settings = sensors.source, sensors.tank.settings
    roughness, hysteresis_mm = source.estimator.roughness, settings.hysteresis_mm
    scale = source.scale(density_kg_m3) if active else 0
    crest_mm = level_mm + (roughness.crest_mm - source.estimator.reading_mm) * scale
    trough_mm = level_mm + (roughness.trough_mm - source.estimator.reading_mm) * scale
    conditions = {
        kind: level_mm >= mark_mm or (kind in active and crest_mm > mark_mm - hysteresis_mm)
        for kind, mark_mm in (
            (AlarmKind.HIGH, settings.warn_level_mm),
            (AlarmKind.HIGH_HIGH, settings.trip_level_mm),
        )
    }
    low_mm = -math.inf if settings.low_level_mm is None else settings.low_level_mm
    stays_low = AlarmKind.LOW_LEVEL in active and trough_mm < low_mm + hysteresis_mm
    conditions[AlarmKind.LOW_LEVEL] = level_mm <= low_mm or stays_low
    return conditions


def of_product(sensors: TankSensors, now_s: float, active: Collection[str]) -> Conditions:
    settings, density, water = sensors.tank.settings, sensors.density, sensors.water
    conditions = {}
    if density is None or sensors.may_be_dry:
        conditions[AlarmKind.DENSITY_LOW] = False
    elif (density_kg_m3 := density.live(now_s)) is not None:
        slack_kg_m3 = _DENSITY_HYSTERESIS_KG_M3 if AlarmKind.DENSITY_LOW in active else 0
        conditions[AlarmKind.DENSITY_LOW] = density_kg_m3 < settings.min_density_kg_m3 + slack_kg_m3
    if water is None:
        conditions[AlarmKind.HIGH_WATER] = False
    elif (water_mm := water.live(now_s)) is not None:
        limit_mm = min(water.high, settings.high_water_mm or math.inf)
        if sensors.method.needs_density:
            over_sensor_mm = math.nextafter(settings.mount_offset_mm, math.inf)
            limit_mm = min(limit_mm, max(over_sensor_mm, simon.WATER_RANGE_MM[0]))
        stays_high = AlarmKind.HIGH_WATER in active and water_mm > limit_mm - _WATER_HYSTERESIS_MM
        conditions[AlarmKind.HIGH_WATER] = water_mm >= limit_mm or stays_high
    return conditions


class RiseAfterTrip:
    """The pump is given time to run down. The alarm ends when the level has come to rest."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._since_s: float | None = None
        self._seen_s = self._asked_s = -math.inf

    def holds(self, now_s: float, tripped: bool) -> bool:
        estimator, trend = self._estimator, self._estimator.trend
        if not tripped:
            self._since_s, self._seen_s = None, -math.inf
            return False
        if self._since_s is None:
            self._since_s = now_s + _RUN_DOWN_S
        rest_s = _AT_REST_IN_WAVES_S if estimator.roughness.spread_mm > NOISE_MM else _AT_REST_S
        if now_s - self._seen_s < rest_s:
            self._since_s = self._seen_s = max(self._seen_s, estimator.rose_s)
        elif trend and trend.at_s > self._asked_s:
            self._asked_s = trend.at_s
            if estimator.has_risen(self._since_s, _RISE_AFTER_TRIP_MM):
                self._since_s = self._seen_s = now_s
        return now_s - self._seen_s < rest_s
