"""A line's thread: it reads the sensors, asks the listener what the relays should do, and does it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from threading import Event, Thread
from time import monotonic

from config.device import Device
from config.line import LineSettings
from drivers.connection import Connection
from drivers.job import Job, Kind
from drivers.line_log import LineLog
from drivers.load import OverloadWatch
from drivers.master import Master
from drivers.polled_device import Misses, PolledDevice
from drivers.port import PortError
from drivers.readings import LineStatus, Listener
from drivers.relay import RelayModule
from drivers.schedule import Schedule
from drivers.sensor import Block, Sensor

_LONGEST_IDLE_S = 0.08
_BUDGET_PERIOD_S = 0.5
# A line is known to be lost before its pressures are, so that one alarm can stand for them all.
_LOST_AFTER_S = 2.0
_SILENT_DEVICES_OF_A_LOST_LINE = 3
_SWITCHING_OFF_S = 0.8
_LONGEST_STOP_S = 5.0
# Longer than any device waits for its turn, so that a fault which recurs keeps the outputs off for good.
_OFF_AFTER_A_FAULT_S = 15.0


class Line:
    def __init__(self, settings: LineSettings, devices: Sequence[Device], listener: Listener) -> None:
        self._id = settings.id
        self._listener = listener
        self._master = Master(settings)
        self._connection = Connection(settings, self._master, self.wake)
        self._misses = {device.settings.address: Misses() for device in devices}
        self._polled_devices = [
            PolledDevice(device, self._master, self._misses[device.settings.address]) for device in devices
        ]
        self._modules = [
            RelayModule(polled, listener)
            for polled in self._polled_devices
            if RelayModule.serves(polled.device)
        ]
        scan_period_s = settings.scan_period_ms / 1000
        self._sensors = [
            Sensor([p for p in self._polled_devices if p.misses is misses], scan_period_s, listener)
            for misses in self._misses.values()
        ]
        self._jobs = self._gather_jobs()
        self._schedule = Schedule(scan_period_s, self._modules, settings.is_gateway)
        self._overload = OverloadWatch()
        self._load: float | None = None
        self._log = LineLog(settings.id)
        self._thread = Thread(target=self._run, name=f"line {settings.id}", daemon=True)
        self._woken, self._stopping = Event(), Event()
        self._lost = False
        self._up_s = self._turned_s = monotonic()
        self._last_reply_s: float | None = None
        self._budget_due_s = self._off_until_s = -math.inf

    def start(self) -> None:
        self._up_s = self._turned_s = monotonic()
        self._thread.start()

    def wake(self) -> None:
        """From any thread: the wanted outputs may have changed."""
        self._woken.set()

    def stop(self) -> None:
        """Switch every used output off, as far as that can be done in about a second, and free the port."""
        self._master.hurry()
        self._stopping.set()
        self.wake()
        if self._thread.is_alive():
            self._thread.join(_LONGEST_STOP_S)

    def status(self) -> LineStatus:
        """From any thread."""
        intervals_s = [block.interval_s for block in self._blocks() if block.kind is not Kind.OTHER]
        problem = self._connection.problem
        return LineStatus(
            lost=self._lost,
            port_error=str(problem) if problem else None,
            last_reply_s=self._last_reply_s,
            turned_s=self._turned_s,
            scan_time_s=None if self._lost else max(filter(None, intervals_s), default=None),
            devices={polled.device.id: polled.status(self._lost) for polled in self._polled_devices},
            load=self._load,
            overload=self._overload.reason,
            port_problem=problem,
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
        now_s = monotonic()
        if now_s >= self._budget_due_s:
            self._share_out(now_s)
        for module in self._modules:
            wanted = self._listener.wanted(module.polled.device.id)
            module.wanted = wanted if now_s >= self._off_until_s else dict.fromkeys(wanted, False)
        try:
            if self._master.port:
                self._send_a_frame()
            elif self._connection.open():
                self._revisit_modules()
            else:
                self._woken.wait(_LONGEST_IDLE_S)
        except PortError as error:
            self._lose_port(error)
        self._turned_s = monotonic()

    def _share_out(self, now_s: float) -> None:
        self._budget_due_s = now_s + _BUDGET_PERIOD_S
        blocks = self._blocks()
        for block in blocks:
            block.ask_if_urgent()
        demand = None
        if not self._lost and (budget := self._schedule.budget(self._jobs, now_s)):
            demand, periods = budget
            for module in self._modules:
                module.keep(periods)
            for block in blocks:
                block.keep(periods)
        self._load = demand.load if demand else None
        if self._overload.judge(now_s, demand, self._jobs):
            self._log.overload(self._overload.reason)
            self._listener.on_overload(self._id, self._overload.reason)

    def _send_a_frame(self) -> None:
        job: Job | None
        began_s = monotonic()
        if module := self._module_to_switch(began_s):
            job = module
            module.switch()
        elif job := self._schedule.choose(self._jobs, began_s, self._master.miss_s, self._lost):
            job.step()
        else:
            self._take_stock()
            self._woken.wait(min(_LONGEST_IDLE_S, self._schedule.next_s - began_s))
            return
        if isinstance(job, Block):
            if job.is_split:
                self._jobs = self._gather_jobs()
            elif job.ask_if_urgent():
                self._budget_due_s = began_s
        self._schedule.account(job, began_s, monotonic())
        self._take_stock(job.polled)

    def _module_to_switch(self, now_s: float) -> RelayModule | None:
        """Drops go first. A module that may not answer must not cost the others their watchdogs."""
        if not (urgent := [module for module in self._modules if module.urgent_changes()]):
            return None
        module = min(urgent, key=lambda m: (any(m.urgent_changes().values()), m.polled.misses.count))
        must_wait = module.polled.misses.count and self._schedule.is_any_hungry(now_s, self._master.miss_s)
        return None if must_wait else module

    def _take_stock(self, asked: PolledDevice | None = None) -> None:
        if asked and asked.misses.replied_s > (self._last_reply_s or -math.inf):
            if self._lost:
                self._start_afresh()
            self._last_reply_s = asked.misses.replied_s
            self._connection.note_reply()
        elif self._lost or self._has_fallen_silent():
            self._lost = True
            self._keep_calling()
        self._log.state(self._lost, None, [asked] if asked else [])

    def _has_fallen_silent(self) -> bool:
        """A long line is not tried to its end: it is enough that several devices went at the same time."""
        replied_s = self._last_reply_s or -math.inf
        if monotonic() - max(replied_s, self._up_s) < _LOST_AFTER_S:
            return False
        silent = [misses for misses in self._misses.values() if misses.count]
        just_gone = sum(misses.began_s > replied_s and misses.replied_s > self._up_s for misses in silent)
        return 0 < len(silent) == len(self._misses) or just_gone >= _SILENT_DEVICES_OF_A_LOST_LINE

    def _keep_calling(self) -> None:
        """With nobody left to starve there is no reason to back off."""
        self._connection.drop_if_stale()
        for misses in (*self._misses.values(), *(block.misses for block in self._blocks())):
            misses.renew()

    def _revisit_modules(self) -> None:
        for module in self._modules:
            module.start_afresh()

    def _start_afresh(self) -> None:
        """The line has come back: every device is tried at once, but for those that were silent before."""
        self._lost, self._up_s = False, self._turned_s
        self._revisit_modules()
        for sensor in self._sensors:
            sensor.start_afresh()
        for misses in self._misses.values():
            if misses.began_s > (self._last_reply_s or -math.inf):
                misses.clear()
        self._jobs = self._gather_jobs()
        self._schedule.forget_silence()

    def _lose_port(self, error: PortError) -> None:
        self._connection.fail(error)
        self._lost = True
        self._log.state(self._lost, str(self._connection.problem), self._polled_devices)
        for job in self._jobs:
            job.report_failure()

    def _switch_off(self) -> None:
        """The modules that answer go first, and those that fail are tried again while there is time."""
        left = {module: set(module.wanted) for module in self._modules if module.wanted}
        until_s = monotonic() + _SWITCHING_OFF_S + sum(module.frame_s or 0 for module in left)
        with suppress(PortError):
            while left and monotonic() < until_s:
                module = min(left, key=lambda module: module.polled.misses.count)
                if channels := module.switch_off(left.pop(module)):
                    left[module] = channels

    def _gather_jobs(self) -> list[Job]:
        return [*self._modules, *(job for sensor in self._sensors for job in sensor.jobs)]

    def _blocks(self) -> list[Block]:
        return [job for job in self._jobs if isinstance(job, Block)]
