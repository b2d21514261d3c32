"""Whether each alarm of a tank's level and product is called for, with its hysteresis."""

import math
from collections.abc import Iterator

from calc import simon
from controller.gauging.sensors import TankSensors
from controller.protection.alarms import AlarmKey, AlarmList

_DENSITY_HYSTERESIS_KG_M3 = 0.5
_WATER_HYSTERESIS_MM = 2.0

_JUMP_MARGIN_MM = 10.0
_JUMP_SHOWN_S = 10.0

_RUN_DOWN_S = 5.0
_RISE_AFTER_TRIP_MM = 10.0
_AT_REST_S = 30.0


class AlarmConditions:
    """Yields each kind with whether it holds. One that cannot be judged is left out, and stays as it was."""

    def __init__(self, sensors: TankSensors, alarms: AlarmList, was_high_high: bool) -> None:
        """`was_high_high` carries the hysteresis of a stored trip over a restart."""
        self._presumed_active = {"high_high"} if was_high_high else set()
        self._sensors = sensors
        self._alarms = alarms
        self._previous: tuple[float, float] | None = None
        self._jumped_s = -math.inf
        self._untripped_s = -math.inf
        self._lowest_since_trip_mbar = math.inf

    def of_level(self, level_mm: float) -> Iterator[tuple[str, bool]]:
        settings = self._sensors.tank.settings
        hysteresis_mm = settings.hysteresis_mm
        yield self._beyond("high", level_mm - settings.warn_level_mm, hysteresis_mm)
        yield self._beyond("high_high", level_mm - settings.trip_level_mm, hysteresis_mm)
        low_mm = -math.inf if settings.low_level_mm is None else settings.low_level_mm
        yield self._beyond("low_level", low_mm - level_mm, hysteresis_mm)

    def of_product(self, now_s: float) -> Iterator[tuple[str, bool]]:
        sensors, settings = self._sensors, self._sensors.tank.settings
        density, water = sensors.tracks["density"], sensors.tracks.get("water")
        if sensors.may_be_dry:
            yield "density_low", False
        elif density.value is not None and density.fresh(now_s):
            least_kg_m3 = math.nextafter(settings.min_density_kg_m3, 0)
            yield self._beyond("density_low", least_kg_m3 - density.value, _DENSITY_HYSTERESIS_KG_M3)
        if water is None:
            yield "high_water", False
        elif water.value is not None and water.fresh(now_s):
            over_sensor_mm = max(math.nextafter(settings.mount_offset_mm, math.inf), simon.WATER_RANGE_MM[0])
            limit_mm = min(water.range[1], over_sensor_mm, settings.high_water_mm or math.inf)
            yield self._beyond("high_water", water.value - limit_mm, _WATER_HYSTERESIS_MM)

    def of_motion(self, now_s: float, head_mbar: float, tripped: bool) -> Iterator[tuple[str, bool]]:
        yield "level_jump", self._jumped(now_s, head_mbar)
        yield "rising_after_trip", self._rises_after_trip(now_s, head_mbar, tripped)

    def _beyond(self, kind: str, excess: float, hysteresis: float) -> tuple[str, bool]:
        active = kind in self._presumed_active or self._alarms.is_active(
            AlarmKey(kind, self._sensors.tank.id)
        )
        self._presumed_active.discard(kind)
        return kind, excess >= 0 or (active and excess > -hysteresis)

    def _jumped(self, now_s: float, head_mbar: float) -> bool:
        at_s, limit_mm_min = (
            self._sensors.tracks["pressure"].at_s,
            self._sensors.tank.settings.max_rate_mm_min,
        )
        if limit_mm_min and self._previous:
            previous_s, previous_mbar = self._previous
            allowed_mm = limit_mm_min * (at_s - previous_s) / 60 + _JUMP_MARGIN_MM
            if abs(head_mbar - previous_mbar) * self._sensors.mm_per_mbar > allowed_mm:
                self._jumped_s = now_s
        self._previous = at_s, head_mbar
        return now_s - self._jumped_s < _JUMP_SHOWN_S

    def _rises_after_trip(self, now_s: float, head_mbar: float, tripped: bool) -> bool:
        """The pump is given time to run down. The alarm ends when the level comes to rest or falls back."""
        if not tripped:
            self._untripped_s = now_s
        if (
            now_s - self._untripped_s < _RUN_DOWN_S
            or head_mbar < self._lowest_since_trip_mbar
            or now_s - self._sensors.motion.moved_s > _AT_REST_S
        ):
            self._lowest_since_trip_mbar = head_mbar
        risen_mm = (head_mbar - self._lowest_since_trip_mbar) * self._sensors.mm_per_mbar
        return self._beyond("rising_after_trip", risen_mm - _RISE_AFTER_TRIP_MM, _RISE_AFTER_TRIP_MM / 2)[1]
