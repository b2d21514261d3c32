"""A line's thread: it reads the sensors, asks the listener what the relays should do, and does it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from threading import Event, Thread
from time import monotonic

from config.device import Device
from config.line import LineSettings
from drivers.connection import Connection
from drivers.line_log import LineLog
from drivers.master import Master
from drivers.polled_device import PolledDevice
from drivers.port import PortError
from drivers.readings import LineStatus, Listener
from drivers.relay import RelayModule
from drivers.schedule import Job, Kind, Schedule
from drivers.sensor import Block, Sensor

_LONGEST_IDLE_S = 0.08
# A line is known to be lost before its pressures are, so that one alarm can stand for them all.
_LOST_AFTER_S = 2.0
_SILENT_DEVICES_OF_A_LOST_LINE = 3
_SWITCHING_OFF_S = 0.8
_TIMEOUT_WHEN_STOPPING_S = 0.2
# Longer than any device waits for its turn, so that a fault which recurs keeps the outputs off for good.
_OFF_AFTER_A_FAULT_S = 15.0


class Line:
    def __init__(self, settings: LineSettings, devices: Sequence[Device], listener: Listener) -> None:
        self._id = settings.id
        self._listener = listener
        self._master = Master(settings)
        self._connection = Connection(settings, self._master, self.wake)
        self._schedule = Schedule(self._master.timeout_s)
        self._polled_devices = [PolledDevice(device, self._master) for device in devices]
        self._modules = [
            RelayModule(s, listener) for s in self._polled_devices if RelayModule.serves(s.device)
        ]
        self._sensors = [Sensor(s, settings.scan_period_ms / 1000, listener) for s in self._polled_devices]
        self._log = LineLog(settings.id)
        self._thread = Thread(target=self._run, name=f"line {settings.id}", daemon=True)
        self._woken, self._stopping = Event(), Event()
        self._lost = False
        self._started_s = self._turned_s = monotonic()
        self._last_reply_s: float | None = None
        self._last_miss_s = self._off_until_s = -math.inf

    def start(self) -> None:
        self._started_s = self._turned_s = monotonic()
        self._thread.start()

    def wake(self) -> None:
        """From any thread: the wanted outputs may have changed."""
        self._woken.set()

    def stop(self) -> None:
        """Switch every used output off, as far as that can be done in about a second, and close the port."""
        self._master.timeout_s = min(self._master.timeout_s, _TIMEOUT_WHEN_STOPPING_S)
        self._stopping.set()
        self.wake()
        if self._thread.is_alive():
            self._thread.join(_SWITCHING_OFF_S + 1)

    def status(self) -> LineStatus:
        """From any thread."""
        intervals_s = [block.interval_s for block in self._blocks() if block.kind is Kind.PRESSURE]
        return LineStatus(
            lost=self._lost,
            port_error=self._connection.error,
            last_reply_s=self._last_reply_s,
            turned_s=self._turned_s,
            scan_time_s=None if self._lost else max(filter(None, intervals_s), default=None),
            devices={polled.device.id: polled.status(self._lost) for polled in self._polled_devices},
        )

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                try:
                    self._turn()
                except Exception as error:
                    self._off_until_s = monotonic() + _OFF_AFTER_A_FAULT_S
                    self._switch_off()
                    self._log.fault(error)
                    self._stopping.wait(_LONGEST_IDLE_S)
        finally:
            self._switch_off()
            self._connection.close()

    def _turn(self) -> None:
        self._woken.clear()
        self._listener.on_turn(self._id, self._lost, self._last_reply_s)
        is_trusted = monotonic() >= self._off_until_s
        for module in self._modules:
            wanted = self._listener.wanted(module.polled.device.id)
            module.wanted = {channel: bool(on and is_trusted) for channel, on in wanted.items()}
        try:
            if self._master.port:
                self._send_a_frame()
                self._take_stock()
            elif self._connection.open():
                self._revisit_modules()
            else:
                self._woken.wait(_LONGEST_IDLE_S)
        except PortError as error:
            self._lose_port(error)
        self._turned_s = monotonic()

    def _send_a_frame(self) -> None:
        if urgent := [module for module in self._modules if module.urgent_changes()]:
            min(urgent, key=lambda m: (any(m.urgent_changes().values()), m.polled.misses.count)).switch()
            return
        jobs = self._jobs()
        claims, now_s = [job.claim() for job in jobs], monotonic()
        place = self._schedule.choose(claims, now_s, self._last_miss_s)
        if place is None:
            self._woken.wait(min([_LONGEST_IDLE_S, *(claim.due_s - now_s for claim in claims)]))
        else:
            jobs[place].step()

    def _take_stock(self) -> None:
        replied_s = max((polled.replied_s for polled in self._polled_devices), default=-math.inf)
        self._last_miss_s = max((polled.misses.last_s for polled in self._polled_devices), default=-math.inf)
        if replied_s > (self._last_reply_s or -math.inf):
            self._last_reply_s = replied_s
            if self._lost:
                self._lost = False
                self._start_afresh()
        elif self._lost or self._has_fallen_silent(replied_s):
            self._lost = True
            self._keep_calling(replied_s)
        self._log.state(self._lost, self._connection.error, self._polled_devices)

    def _has_fallen_silent(self, replied_s: float) -> bool:
        """A long line is not tried to its end: it is enough that several devices went at the same time."""
        if monotonic() - max(replied_s, self._started_s) < _LOST_AFTER_S:
            return False
        silent = [polled for polled in self._polled_devices if polled.misses.count]
        just_gone = sum(polled.replied_s > replied_s - _LOST_AFTER_S for polled in silent)
        return 0 < len(silent) == len(self._polled_devices) or just_gone >= _SILENT_DEVICES_OF_A_LOST_LINE

    def _keep_calling(self, replied_s: float) -> None:
        """With nobody left to starve there is no reason to back off."""
        self._connection.drop_if_stale(replied_s)
        for misses in (
            *(s.misses for s in self._polled_devices),
            *(block.misses for block in self._blocks()),
        ):
            misses.renew()

    def _revisit_modules(self) -> None:
        for module in self._modules:
            module.start_afresh()

    def _start_afresh(self) -> None:
        """The line has come back: every device is tried at once."""
        self._revisit_modules()
        for sensor in self._sensors:
            sensor.start_afresh()
        for polled in self._polled_devices:
            polled.misses.clear()

    def _lose_port(self, error: PortError) -> None:
        self._connection.fail(error)
        self._lost = True
        self._log.state(self._lost, self._connection.error, self._polled_devices)
        for job in self._jobs():
            job.report_failure()

    def _switch_off(self) -> None:
        """The modules that answer go first, and those that fail are tried again while there is time."""
        left = {module: set(module.wanted) for module in self._modules if module.wanted}
        until_s = monotonic() + _SWITCHING_OFF_S
        with suppress(PortError):
            while left and monotonic() < until_s:
                module = min(left, key=lambda module: module.polled.misses.count)
                if channels := module.switch_off(left.pop(module)):
                    left[module] = channels

    def _jobs(self) -> list[Job]:
        return [*self._modules, *self._blocks()]

    def _blocks(self) -> list[Block]:
        return [block for sensor in self._sensors for block in sensor.blocks]
