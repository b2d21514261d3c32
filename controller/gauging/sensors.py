"""Which of a tank's readings to believe, and what they come to for protection and for the records."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from statistics import fmean
from typing import Any

from calc.message import say
from config.device import Device
from config.sensors import SENSORS
from config.tank import SiteTank
from controller.gauging.density_watch import Circumstances, DensityWatch, Reference
from controller.gauging.flags import Flag, in_order
from controller.gauging.inputs import Inputs, LabDensity
from controller.gauging.laboratory import LabSample
from controller.gauging.level_source import LevelSource
from controller.gauging.methods import method_of
from controller.gauging.tracks import OUT_OF_RANGE, Pulse, Track
from drivers.readings import Reading

_WATER_ERROR_MM = 2.0
_HEEL_SHARE = 0.2
# Weather takes a thermometer this far past its rated range. Further out is a fault code.
_BEYOND_RATING_C = 20.0


class TankSensors:
    """`tracks` has a list for each sensor that the tank has. `pulses` are those of the lines, by id."""

    def __init__(
        self,
        tank: SiteTank,
        devices: Mapping[str, Device],
        pulses: Mapping[str, Pulse],
        now_s: float,
        doubted_density: Reference | None,
    ) -> None:
        self.tank, self.method = tank, method_of(tank)
        self.tracks: dict[str, list[Track]] = {}
        self.density_watch = DensityWatch(doubted_density)
        self.lab: LabSample | None = None
        self.tried = False
        self._pulses = pulses
        self._known: dict[tuple[str, str], Track] = {}
        self._early_density: Reading | None = None
        self._level_at_density = now_s, 0.0
        self._temperature_c: float | None = None
        self.source = LevelSource(tank, now_s)
        self.configure(tank, devices)

    def configure(self, tank: SiteTank, devices: Mapping[str, Device]) -> None:
        """Take new settings, keeping the history of each sensor that stays."""
        self.tank, settings, earlier = tank, tank.settings, self._known
        self._known = {}

        def track(key: str, name: str) -> Track:
            device = devices[name]
            new = Track(SENSORS[key], device, self._pulses[device.settings.line])
            return self._known.setdefault((key, name), earlier.get((key, name), new))

        self.tracks = {
            key: [track(key, name) for name in names]
            for key in SENSORS
            if (names := settings.devices_for(key))
        }
        self.density, self.water = (self.tracks.get(key, [None])[0] for key in ("density", "water"))
        self._own_thermometer = None
        if self.density and "temperature_c" in self.density.device.values:
            self._own_thermometer = track("temperature", self.density.device.id)
        self._heights_mm = {each.device: each.height_mm for each in settings.temperature}
        self._by_reading: dict[tuple[str, str], Track] = {
            (each.device.id, each.sensor.quantity): each for each in self._known.values()
        }
        self.all_tracks = tuple(self._known.values())
        self.tried = all(each.tried for each in self.all_tracks)
        self._is_misfit = bool(self.method.misfits(tank))
        vapour = self.tracks.get("vapour_pressure", [None])[0]
        self.source.configure(tank, self.tracks[self.method.sensor][0], vapour)

    def take(self, readings: Sequence[Reading]) -> None:
        """A density is taken last, as it is judged by the pressure and the temperature that came with it."""
        density = None
        for reading in readings:
            track = self._by_reading.get((reading.device, reading.quantity))
            if track is None:
                continue
            if track is self.density:
                density = reading
            elif track is self.source.track:
                self._take_level(reading)
            else:
                is_believed = reading.value is None or self._believes(track, reading.value)
                track.take(reading, None if is_believed else OUT_OF_RANGE)
                if track.sensor.key == "temperature":
                    self._temperature_c = self._mean_temperature_c(reading.at_s)
        if self.density and (density := density or self._early_density):
            self._take_density(self.density, density)
        self.tried = self.tried or all(track.tried for track in self.all_tracks)

    @property
    def may_be_dry(self) -> bool:
        """Whether the densitometer could be out of the liquid, whatever the product."""
        return self.source.is_shallow(self.tank.settings.max_density_kg_m3)

    @property
    def last_density_kg_m3(self) -> float:
        return (self.density and self.density.value) or self.tank.settings.min_density_kg_m3

    def protective_density_kg_m3(self, now_s: float) -> float:
        """The lightest that the evidence allows, which makes the level err high."""
        settings, density_kg_m3 = self.tank.settings, self.last_density_kg_m3
        if settings.protect_by_min_density or not (self.density and self.density.fresh(now_s)):
            density_kg_m3 = min(density_kg_m3, settings.min_density_kg_m3)
        return min(density_kg_m3, self.density_watch.held_kg_m3 or density_kg_m3)

    def take_sample(self, density: LabDensity) -> None:
        crest_mm = None if self.source.signal is None else self.source.estimator.roughness.crest_mm
        self.lab = LabSample(density, crest_mm, self._temperature_c)

    def immersed_thermometers(self) -> list[Track]:
        """Those under the surface, or with none there, the lowest."""
        thermometers, heights_mm = self.tracks["temperature"], self._heights_mm
        if len(thermometers) == 1:
            return thermometers
        level_mm = self.source.level_mm(self.last_density_kg_m3) or 0
        surface_mm = max(math.nextafter(level_mm, 0), min(heights_mm.values()))
        return [each for each in thermometers if heights_mm[each.device.id] <= surface_mm]

    def inputs(self, now_s: float, time: datetime, more_flags: set[Flag]) -> Inputs:
        if not self.tried:
            return Inputs(flags=(Flag.STARTING,))
        source, density, water, own = self.source, self.density, self.water, self._own_thermometer
        has_level, needs_density = source.fresh(now_s), self.method.needs_density
        has_density = density is not None and (density.fresh(now_s) or self._early_density is not None)
        has_temperature = any(each.fresh(now_s) for each in self.immersed_thermometers())
        lab = None if has_density else self.lab
        applies = {
            self.method.lost: not has_level,
            Flag.ABOVE_RANGE: has_level and source.is_saturated,
            Flag.BELOW_RANGE: has_level and (source.is_uncovered or self._is_dry(needs_density or not lab)),
            Flag.DENSITY_LOST: not (has_density and has_temperature)
            if needs_density
            else not (has_density or lab),
            Flag.DENSITY_UNSTEADY: has_density and self.density_watch.is_unsteady(now_s),
            Flag.DENSITY_STALE: lab is not None
            and lab.is_stale(time, self.tank.settings.lab_density_valid_h),
            Flag.TEMPERATURE_LOST: not (has_temperature or needs_density),
            Flag.WATER_LOST: water is not None and not water.fresh(now_s),
            Flag.WATER_DEEP: water is not None and water.value is not None and water.value >= water.high,
            Flag.OUTSIDE_METHOD: self._is_misfit,
        }
        signal, window = source.shown() if has_level else (None, None)
        density_kg_m3 = density.value if density else None
        if density and density.current:
            density_kg_m3 = self.density_watch.shown_kg_m3(is_still=window is not None)
        signals: dict[str, Any] = {source.track.sensor.quantity: signal}
        return Inputs(
            **signals,
            vapour_mbar=source.vapour_mbar,
            density_kg_m3=density_kg_m3,
            temperature_c=self._temperature_c,
            water_level_mm=water.value if water else None,
            flags=in_order(more_flags.union(flag for flag, found in applies.items() if found)),
            registers={
                key: sum((each.registers for each in tracks), ()) for key, tracks in self.tracks.items()
            },
            window=window,
            lab=lab.density if lab else None,
            density_temperature_c=own.live(now_s) if own and self._heights_mm else None,
            held_density_kg_m3=self.density_watch.held_kg_m3,
        )

    def _is_dry(self, matters: bool) -> bool:
        return matters and self.density is not None and self.source.is_shallow(self.last_density_kg_m3)

    def _believes(self, track: Track, value: float) -> bool:
        match track.sensor.key:
            case "water":
                # Under its range is no water, and a little over it is full scale; far outside is a fault.
                return min(track.low, 0) - _WATER_ERROR_MM <= value <= 3 * track.high
            case "temperature" if not track.device.settings.span:
                return track.low - _BEYOND_RATING_C <= value <= track.high + _BEYOND_RATING_C
            case "vapour_pressure":
                return track.low - self.method.zero_drift <= value < track.high
        return track.low <= value <= track.high

    def _mean_temperature_c(self, now_s: float) -> float | None:
        live = [
            each.value
            for each in self.immersed_thermometers()
            if each.fresh(now_s) and each.value is not None
        ]
        return fmean(live) if live else self._temperature_c

    def _take_level(self, reading: Reading) -> None:
        source = self.source
        trend = source.estimator.trend
        source.take(reading)
        self.density_watch.see_level(source.surprise)
        if self.lab and source.estimator.trend and source.estimator.trend is not trend:
            self.lab = self.lab.after(source.estimator.trend, self._temperature_c)

    def _take_density(self, track: Track, reading: Reading) -> None:
        source, settings, value = self.source, self.tank.settings, reading.value
        # Whether the densitometer is wet will be known with the first level.
        self._early_density = reading if source.signal is None and value is not None else None
        if value is None or source.signal is None:
            track.take(reading, say("there is no level to say whether the densitometer is wet"))
            return
        # A half-dry densitometer reads light, which would make the level look deep enough.
        is_dry = source.is_shallow(max(value, self.last_density_kg_m3))
        objection = None if max(track.low, 1) <= value <= track.high else OUT_OF_RANGE
        if value > settings.max_density_kg_m3:
            objection = say("it is over the tank's greatest density")
        track.take(reading, say("the densitometer may be dry") if is_dry else objection)
        if is_dry:
            self.density_watch.forget()
        elif track.current:
            own = self._own_thermometer
            circumstances = Circumstances(
                own.value if own else self._temperature_c,
                source.inflow_since(*self._level_at_density),
                source.surprise,
                (source.level_mm(value) or 0) < _HEEL_SHARE * settings.trip_level_mm,
                (settings.min_density_kg_m3, settings.max_density_kg_m3),
            )
            self.density_watch.take(reading.at_s, value, circumstances)
            self._level_at_density = reading.at_s, source.estimator.reading_mm
            if self.lab and self.lab.diluted:
                self.lab = None
