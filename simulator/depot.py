"""A site's tanks and devices, wired together as its file says, and moving with a clock."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from random import Random
from threading import RLock

from config.device import Device
from config.profile import Quantity
from config.sensors import SENSORS
from config.site import Site
from config.tank import Channel, SiteTank
from simulator.device import SimulatedDevice, join_channels
from simulator.faults import Fault
from simulator.relays import Relays
from simulator.sensor import NOISE, VAPOUR_NOISE_MBAR, SimulatedSensor
from simulator.shapes import Shape
from simulator.tank import SimulatedTank
from simulator.trace import KEPT, Crossing, Switching

_DAILY_SWING_C = 2.0
_SPLASH_MM = 12.0
_SWITCH_OVER_TRIP_MM = 60.0
_CONTACTS = ("pump_running", "high_level_switch")


class SimulatedDepot:
    """Tanks start half-way to H0.9, in the middle of their density band, and stand perfectly still.

    A `lively` depot has sensor noise, waves and weather. `speed` is the tanks' seconds to each real
    one; a module's watchdog keeps real time, as the service does. Crossings are recorded for the levels in
    `marks`: H0.9 and H0.95 to begin with.

    Any thread may change the depot inside `with depot.held():`.
    """

    def __init__(
        self, site: Site, *, lively: bool = False, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.site = site
        self.lively = lively
        self.speed = 1.0
        self.crossings: deque[Crossing] = deque(maxlen=KEPT)
        self.switchings: deque[Switching] = deque(maxlen=KEPT)
        self._wiring = {tank.id: tank.settings for tank in site.tanks.values()}
        self.marks = {name: [tank.warn_level_mm, tank.trip_level_mm] for name, tank in self._wiring.items()}
        self.tanks = {tank.id: _built(tank, lively) for tank in site.tanks.values()}
        self._contacts: dict[tuple[str, str, int], list[SimulatedTank]] = {}
        for name, wiring in self._wiring.items():
            for use in _CONTACTS:
                if contact := getattr(wiring, use):
                    self._contacts.setdefault((use, contact.device, contact.channel), []).append(
                        self.tanks[name]
                    )
        self.devices = {device.id: self._fitted(device, lively) for device in site.devices.values()}
        join_channels(self.devices.values())
        self._modules = [device.relays for device in self.devices.values() if device.relays.outputs]
        self._lock = RLock()
        self._clock = clock
        self._now_s = clock()
        self._levels_mm = {name: tank.level_mm for name, tank in self.tanks.items()}

    @contextmanager
    def held(self) -> Iterator[None]:
        """Bring the depot up to the present, and keep it there."""
        with self._lock:
            self.catch_up()
            yield

    def catch_up(self) -> None:
        with self._lock:
            then_s, self._now_s = self._now_s, self._clock()
            step_s = self._now_s - then_s
            for name, tank in self.tanks.items():
                # A level that was set by hand has jumped at the start of this step.
                if tank.level_mm != self._levels_mm[name]:
                    self._note_crossings(name, then_s, 0.0)
                tank.advance(step_s * self.speed)
                if tank.level_mm != self._levels_mm[name]:
                    self._note_crossings(name, then_s, step_s)
            for relays in self._modules:
                relays.advance(step_s)

    def energised(self, output: Channel | None) -> bool | None:
        """How a relay really stands, or `None` where none is wired."""
        return self.devices[output.device].relays.outputs[output.channel] if output else None

    def gauge(self, tank: str) -> tuple[SimulatedSensor, float]:
        """The sensor that gives a tank's level, and how many of its units make a millimetre."""
        wiring, found = self._wiring[tank], self.tanks[tank]
        if wiring.level:
            return self.devices[wiring.level].sensors["level_mm"], 1.0
        sensor = self.devices[wiring.pressure or ""].sensors["pressure_mbar"]
        return sensor, found.density_kg_m3 * found.gravity_m_s2 / 1e5

    def break_at_random(self, chance: float, seed: int, kinds: Iterable[Fault] = Fault) -> None:
        """Spoil this share of every device's replies, in the same order for the same seed."""
        kinds = tuple(kinds)
        for name, device in self.devices.items():
            device.faults.at_random(chance, f"{seed} {name}", kinds)

    def _note_crossings(self, name: str, start_s: float, step_s: float) -> None:
        before_mm, after_mm = self._levels_mm[name], self.tanks[name].level_mm
        self._levels_mm[name] = after_mm
        rising = after_mm > before_mm
        for mark_mm in sorted(self.marks[name], reverse=not rising):
            if (before_mm >= mark_mm) != (after_mm >= mark_mm):
                at_s = start_s + step_s * (mark_mm - before_mm) / (after_mm - before_mm)
                self.crossings.append(Crossing(name, mark_mm, rising, at_s))

    def _fitted(self, device: Device, lively: bool) -> SimulatedDevice:
        random = Random(device.id)
        sensors = {quantity: self._sensor(device, quantity, lively, random) for quantity in device.values}
        count = device.profile.outputs.count if device.profile.outputs else 0
        relays = Relays(count, device.setup, partial(self._on_switch, device.id))
        return SimulatedDevice(device, sensors, relays, partial(self._is_closed, device.id))

    def _is_closed(self, device: str, channel: int) -> bool:
        """A pump's contact is closed while it runs, and a switch's while it is dry."""
        pumps, switches = (self._contacts.get((use, device, channel), ()) for use in _CONTACTS)
        is_dry = bool(switches) and all(tank.surface_mm < tank.switch_mm for tank in switches)
        return is_dry or any(tank.pumping for tank in pumps)

    def _sensor(self, device: Device, quantity: Quantity, lively: bool, random: Random) -> SimulatedSensor:
        """A sensor sits in the first tank that uses it. One that no tank uses shows 0."""
        for name, wiring in self._wiring.items():
            for key, sensor in SENSORS.items():
                devices = wiring.devices_for(key) + (
                    wiring.devices_for("density") if key == "temperature" else ()
                )
                if sensor.quantity == quantity and device.id in devices:
                    tank = self.tanks[name]
                    noise = VAPOUR_NOISE_MBAR if key == "vapour_pressure" else NOISE[quantity]
                    truth = _truth(key, tank, wiring.pressure_slope, device.range(quantity)[1])
                    return SimulatedSensor(
                        truth, noise if lively else 0.0, random, partial(getattr, tank, "age_s")
                    )
        return SimulatedSensor(lambda: 0.0, 0.0, random)

    def _on_switch(self, device: str, channel: int, on: bool, cause: str) -> None:
        self.switchings.append(Switching(device, channel, on, cause, self._now_s))
        for name, wiring in self._wiring.items():
            if (permit := wiring.pump_permit) and (permit.device, permit.channel) == (device, channel):
                self.tanks[name].permitted = on


def _built(tank: SiteTank, lively: bool) -> SimulatedTank:
    settings = tank.settings
    return SimulatedTank(
        shape=Shape((row.level_mm, row.volume_m3) for row in tank.table.rows),
        gravity_m_s2=tank.gravity_m_s2,
        sensor_height_mm=settings.mount_offset_mm,
        level_mm=(tank.table.rows[0].level_mm + settings.warn_level_mm) / 2,
        density_kg_m3=(settings.min_density_kg_m3 + settings.max_density_kg_m3) / 2,
        daily_swing_c=_DAILY_SWING_C if lively else 0.0,
        splash_mm=_SPLASH_MM if lively else 0.0,
        switch_mm=settings.trip_level_mm + _SWITCH_OVER_TRIP_MM,
        permitted=settings.pump_permit is None,
    )


def _truth(sensor: str, tank: SimulatedTank, slope: float, full_scale: float) -> Callable[[], float]:
    """By a key of `SENSORS`. The pressure is out by just the factor that the site's Kдд corrects."""
    truths: dict[str, Callable[[], float]] = {
        "pressure": lambda: tank.head_mbar / slope + tank.vapour_mbar,
        "vapour_pressure": lambda: tank.vapour_mbar,
        "level": lambda: tank.surface_mm,
        "density": lambda: tank.probe_kg_m3,
        "temperature": lambda: tank.temperature_c,
        "water": lambda: min(tank.water_mm, full_scale),
    }
    return truths[sensor]
