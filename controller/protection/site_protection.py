"""The depot as the threads see it: the lines report to it, people act on it, and the rest take snapshots.

One lock guards it, and nothing done under that lock waits for a disk, a socket or a calculation of mass.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import Lock

from calc.message import Message, say
from config.site import Site
from controller.clock import Clock
from controller.conflict import ConflictError
from controller.events import EventQueue
from controller.gauging.inputs import LabDensity
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from controller.protection.interlocks import Interlocks
from controller.protection.latch import Latch
from controller.protection.snapshot import Snapshot
from controller.protection.tank_protection import TankProtection
from controller.protection.viewer import Viewer
from drivers.readings import Reading, RelayReport

DIP_AGREES_MM = 10.0

_TICK_S = 0.1


class SiteProtection:
    """A method that takes a tank's id raises `KeyError` for an unknown one."""

    def __init__(
        self,
        site: Site,
        events: EventQueue,
        clock: Clock,
        latches: Mapping[str, Latch],
        save_latches: Callable[[Mapping[str, Latch]], None],
    ) -> None:
        self.wake_line: Callable[[str], None] = lambda line: None
        self._events = events
        self._clock = clock
        self._save_latches = save_latches
        self._lock = Lock()
        self._interlocks = Interlocks(site, latches, events, clock)
        self._latches: dict[str, Latch] = {}
        self._wanted: dict[str, dict[int, bool]] = {}
        self._ticked_s = dict.fromkeys(site.lines, -math.inf)
        self._totals: dict[str, float | None] = {}
        self._votes: dict[str, tuple[object, ...]] = {}
        self._viewer = Viewer(self._interlocks)
        self._recent: tuple[float, Snapshot] | None = None
        self._publish(self._interlocks.tanks.values())

    @property
    def site(self) -> Site:
        return self._interlocks.site

    # What the lines call.

    def on_readings(self, readings: Sequence[Reading]) -> None:
        with self._lock:
            if readings:
                self._beat(self.site.devices[readings[0].device].settings.line)
            self._publish(self._interlocks.take(readings), if_changed=True)
            for reading in readings:
                if reading.quantity == "total_l":
                    self._totals[reading.device] = reading.value

    def on_relay(self, report: RelayReport) -> None:
        with self._lock:
            self._beat(self.site.devices[report.device].settings.line)
            if tanks := self._interlocks.take_report(report):
                self._publish(tanks)

    def on_turn(self, line_id: str, lost: bool, last_reply_s: float | None) -> None:
        now_s = self._clock.monotonic()
        if now_s - self._ticked_s[line_id] >= _TICK_S:
            self._ticked_s[line_id] = now_s
            with self._lock:
                self._interlocks.lines[line_id].update(now_s, lost, last_reply_s)
                self._beat(line_id)
                self._publish(self._interlocks.tick(line_id))

    def wanted(self, device: str) -> Mapping[int, bool]:
        return self._wanted.get(device, {})

    def urgent(self, device: str) -> bool:
        """Whether the device gauges a tank that is high, or will soon be at H0.95."""
        return self._interlocks.is_urgent(device)

    def on_overload(self, line_id: str, reason: Message | None) -> None:
        self.set_alarm(AlarmKey(AlarmKind.LINE_OVERLOADED, None, line_id), reason is not None, reason)

    def on_setup(self, device: str, problem: Message | None) -> None:
        """A sensor's own settings have been compared with its profile's."""
        with self._lock:
            self._interlocks.take_setup(device, problem)

    # What people do.

    def silence(self, tank_id: str | None, who: str | None) -> None:
        """Stop this tank's horn, for all the tanks that share it, or with `None`, every horn."""
        with self._acting() as interlocks:
            tanks = (
                interlocks.tanks.values()
                if tank_id is None
                else interlocks.sharing(interlocks.tanks[tank_id], "horn")
            )
            if sounding := [tank.id for tank in tanks if interlocks.annunciator.sounds(tank.id)]:
                interlocks.annunciator.silence(sounding)
                self._events.put("horn_silenced", tank_id, who)

    def acknowledge(self, alarm_id: str | None, who: str) -> None:
        """One alarm, by its `AlarmKey.id`, or with `None`, all of them. One that has gone is passed over."""
        with self._acting() as interlocks:
            for key in [key for key in interlocks.annunciator.list.alarms if alarm_id in (None, key.id)]:
                interlocks.annunciator.acknowledge(key, who)

    def reset_pump(self, tank_id: str, who: str) -> None:
        """End this tank's trip; `ConflictError` while a cause lasts."""
        with self._acting() as interlocks:
            tank = interlocks.tanks[tank_id]
            if interlocks.proof_tests.is_running(tank):
                raise ConflictError(say("A proof test is running; wait for its end"))
            trip = tank.permit.trip
            tank.reset()
            if trip:
                self._events.put("pump_reset", tank_id, who, cause=trip.cause)

    def isolate(self, tank_id: str, who: str, reason: str) -> None:
        with self._acting() as interlocks:
            tank = interlocks.tanks[tank_id]
            if tank.permit.isolation:
                raise ConflictError(say("This tank is isolated already"))
            tank.isolate(who, reason, self._clock.monotonic(), self._clock.now())
            self._events.put("isolation_started", tank_id, who, reason=reason)

    def end_isolation(self, tank_id: str, who: str) -> None:
        with self._acting() as interlocks:
            permit = interlocks.tanks[tank_id].permit
            if permit.isolation:
                permit.isolation = None
                self._events.put("isolation_ended", tank_id, who)

    def take_dip(self, tank_id: str, tape_mm: float, who: str) -> None:
        """A tape that agrees with the gauge ends every doubt of its level and its density."""
        view = self.snapshot().tanks[tank_id]
        level_mm, tolerance_mm = view.state.level_mm, self.site.settings.site.tape_tolerance_mm
        if level_mm is not None and abs(tape_mm - level_mm) <= max(tolerance_mm, DIP_AGREES_MM):
            with self._acting() as interlocks:
                if interlocks.tanks[tank_id].end_doubts():
                    self._events.put("doubt_ended", tank_id, who, by="dip", tape_mm=tape_mm)

    def confirm(self, tank_id: str, who: str, reason: str) -> None:
        """An engineer's word that the readings are right, or with none, that the tank is under H0.9."""
        with self._acting() as interlocks:
            interlocks.tanks[tank_id].confirm(self._clock.monotonic())
            self._events.put("doubt_ended", tank_id, who, by="word", reason=reason)

    def set_lab_density(self, tank_id: str, density_kg_m3: float, temperature_c: float, who: str) -> None:
        with self._acting() as interlocks:
            density = LabDensity(density_kg_m3, temperature_c, who, self._clock.now())
            interlocks.tanks[tank_id].sensors.take_sample(density)
            self._events.put(
                "lab_density", tank_id, who, density_kg_m3=density_kg_m3, temperature_c=temperature_c
            )

    def start_proof_test(self, tank_id: str, who: str) -> None:
        """The result comes a few seconds later, in `TankView.proof_test` and the audit log."""
        with self._acting() as interlocks:
            tank = interlocks.tanks[tank_id]
            if not (tank.settings.horn or tank.settings.pump_permit):
                raise ConflictError(say("This tank has no horn or pump permit to test"))
            if interlocks.stops(tank) or tank.permit.isolation:
                raise ConflictError(say("A proof test needs a tank in service with its pump permitted"))
            interlocks.proof_tests.start(tank, who, self._clock.monotonic(), self._clock.now())

    # What the rest of the service tells it.

    def configure(self, site: Site) -> None:
        with self._acting() as interlocks:
            interlocks.configure(site)

    def set_receipt_open(self, tank_id: str, is_open: bool) -> None:
        with self._lock:
            tank = self._interlocks.tanks[tank_id]
            if is_open != (tank.receipt_since_s is not None):
                tank.receipt_since_s = self._clock.monotonic() if is_open else None

    def set_check_due(self, tank_id: str, is_due: bool) -> None:
        with self._lock:
            self._interlocks.tanks[tank_id].check_due = is_due

    def set_alarm(self, key: AlarmKey, active: bool, reason: Message | None = None) -> None:
        """For an alarm that another part judges. A new reason for a standing one does not raise it again."""
        with self._lock:
            self._interlocks.annunciator.set(key, active, reason)
            self._publish(self._interlocks.tanks.values())
            self._recent = None

    def report_storage(self, store: str, failure: Message | None) -> None:
        """Raise the storage alarm of one store, with the reason, or with `None`, clear it."""
        self.set_alarm(AlarmKey(AlarmKind.STORAGE, None, store), failure is not None, failure)

    def shut_down(self) -> None:
        """Drop every output, for good."""
        with self._acting() as interlocks:
            interlocks.shut_down = True

    def snapshot(self) -> Snapshot:
        with self._lock:
            interlocks, now_s, time = self._interlocks, self._clock.monotonic(), self._clock.now()
            tanks = {name: self._viewer.view(tank, now_s, time) for name, tank in interlocks.tanks.items()}
            totals = {device: total for device, total in self._totals.items() if total is not None}
            return Snapshot(interlocks.site, time, tanks, interlocks.annunciator.list.by_urgency(), totals)

    def recent_snapshot(self) -> Snapshot:
        """One snapshot for all the readers of the next 0.1 s, or until a relay changes or somebody acts."""
        now_s, recent = self._clock.monotonic(), self._recent
        if recent is None or now_s - recent[0] >= _TICK_S:
            recent = self._recent = now_s, self.snapshot()
        return recent[1]

    @contextmanager
    def _acting(self) -> Iterator[Interlocks]:
        """An action meets the depot as it is this instant, and takes effect at once."""
        with self._lock:
            tanks = self._interlocks.tanks.values()
            for tank in tanks:
                self._interlocks.judge(tank)
            try:
                yield self._interlocks
            finally:
                for tank in tanks:
                    self._interlocks.judge(tank)
                self._publish(tanks)
                self._recent = None

    def _beat(self, line_id: str) -> None:
        if stalled := self._interlocks.beat(line_id):
            self._publish(stalled)

    def _publish(self, tanks: Collection[TankProtection], if_changed: bool = False) -> None:
        """Hand what has changed for these tanks to the latch file and the relays."""
        interlocks = self._interlocks
        if latches := {
            tank.id: latch for tank in tanks if (latch := tank.latch) != self._latches.get(tank.id)
        }:
            self._latches.update(latches)
            self._save_latches(self._latches)
        elif if_changed and all(self._votes.get(tank.id) == self._vote(tank) for tank in tanks):
            return
        self._votes.update((tank.id, self._vote(tank)) for tank in tanks)
        for (device, channel), energised in interlocks.outputs(tanks).items():
            if self.wanted(device).get(channel) != energised:
                # Replaced and never changed, so that a line can read it without the lock.
                self._wanted[device] = {**self.wanted(device), channel: energised}
                self._recent = None
                self.wake_line(interlocks.modules[device].line)

    def _vote(self, tank: TankProtection) -> tuple[object, ...]:
        """All that a reading can change of a tank's relays."""
        return tank.permit.stop_cause, tank.votes, self._interlocks.horn(tank)
