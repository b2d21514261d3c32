"""All the tanks together: shared pumps and horns, and the alarms of lines and relay modules.

There is no thread, lock or I/O here. `SiteProtection` adds those.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from config.site import Site
from config.tank import Channel
from controller.clock import Clock
from controller.events import EventQueue
from controller.gauging.sensors import TankSensors
from controller.protection.alarms import AlarmKey
from controller.protection.annunciator import Annunciator
from controller.protection.latch import Latch
from controller.protection.proof import ProofTests
from controller.protection.snapshot import Stop
from controller.protection.tank_protection import Pump, TankProtection
from controller.protection.wiring import LOST_AFTER_S, LineHealth, ModuleHealth
from drivers.readings import Reading

OUTPUTS = ("horn", "pump_permit")


class Interlocks:
    def __init__(self, site: Site, latches: Mapping[str, Latch], events: EventQueue, clock: Clock) -> None:
        now_s = clock.monotonic()
        self.shut_down = False
        self.annunciator = Annunciator(self._concerned_by, events, clock)
        self.tanks = {
            name: TankProtection(
                TankSensors(tank_id, site.devices, now_s),
                latches.get(name, Latch()),
                self.annunciator,
                events,
            )
            for name, tank_id in site.tanks.items()
        }
        self.lines = {line: LineHealth(up_since_s=now_s) for line in site.lines}
        self.modules = {
            channel.device: ModuleHealth(site.devices[channel.device].settings.line, answered_s=now_s)
            for tank in self.tanks.values()
            for channel in _channels(tank)
        }
        self.proof_tests = ProofTests(self.modules, events)
        self._clock = clock
        self.configure(site)

    def configure(self, site: Site) -> None:
        """For a site with the same lines, devices, tanks and outputs."""
        self.site = site
        self._by_device: dict[str, list[TankProtection]] = defaultdict(list)
        self._by_channel: dict[tuple[str, Channel], list[TankProtection]] = defaultdict(list)
        self._by_line: dict[str, list[TankProtection]] = defaultdict(list)
        for tank in self.tanks.values():
            tank.sensors.configure(site.tanks[tank.id], site.devices)
            devices = {track.device.id for track in tank.sensors.tracks.values()}
            devices |= {channel.device for channel in _channels(tank)}
            for device in devices:
                self._by_device[device].append(tank)
            for line in {site.devices[device].settings.line for device in devices}:
                self._by_line[line].append(tank)
            for use in (*OUTPUTS, "pump_running"):
                if channel := getattr(tank.settings, use):
                    self._by_channel[use, channel].append(tank)

    def take(self, readings: Sequence[Reading]) -> list[TankProtection]:
        """Judge, and return, the tanks that these readings belong to."""
        tanks = {tank.id: tank for reading in readings for tank in self._by_device.get(reading.device, ())}
        for tank in tanks.values():
            for reading in readings:
                tank.sensors.take(reading)
            self.judge(tank)
        return list(tanks.values())

    def tick(self, line: str) -> list[TankProtection]:
        """Judge what the passing of time changes on one line, and return its tanks."""
        now_s, health = self._clock.monotonic(), self.lines[line]
        self.annunciator.set(AlarmKey("line_lost", None, line), health.lost(now_s))
        for name, module in self.modules.items():
            if module.line == line:
                if not module.silent(now_s) or health.blames_device(now_s, module.answered_s, LOST_AFTER_S):
                    self.annunciator.set(AlarmKey("output_lost", None, name), module.silent(now_s))
                self.annunciator.set(AlarmKey("setup_failed", None, name), module.setup_holds is False)
        for tank in self._by_line[line]:
            self.judge(tank)
            tank.judge_sensors(now_s, self.lines)
            self.proof_tests.advance(tank, now_s)
            for use in OUTPUTS:
                if output := getattr(tank.settings, use):
                    mismatches = self.modules[output.device].mismatches(output)
                    self.annunciator.set(AlarmKey("output_mismatch", tank.id, use), mismatches)
        return self._by_line[line]

    def judge(self, tank: TankProtection) -> None:
        now_s = self._clock.monotonic()
        tank.judge(now_s, self._clock.now(), self._pump(tank, now_s))

    def is_urgent(self, device: str) -> bool:
        alarms = self.annunciator.list
        return any(alarms.is_active(AlarmKey("high", tank.id)) for tank in self._by_device.get(device, ()))

    def pump_runs(self, tank: TankProtection) -> bool:
        contact = tank.settings.pump_running
        return contact is not None and contact.channel in self.modules[contact.device].closed_since_s

    def sharing(self, tank: TankProtection, use: str) -> list[TankProtection]:
        """The tanks on this tank's horn, permit or pump contact, itself among them."""
        channel = getattr(tank.settings, use)
        return self._by_channel[use, channel] if channel else [tank]

    def stops(self, tank: TankProtection) -> tuple[Stop, ...]:
        """Every reason why this tank's pump may not run. A pump with no tank in service has no reason to."""
        if self.shut_down:
            return (Stop(tank.id, "shutdown"),)
        voters = [other for other in self.sharing(tank, "pump_permit") if other.votes]
        if not voters:
            return (Stop(tank.id, "isolated"),)
        stops = tuple(Stop(voter.id, cause) for voter in voters if (cause := voter.permit.stop_cause))
        output = tank.settings.pump_permit
        if stops or not output:
            return stops
        module_cause = self.modules[output.device].stop_cause(self._clock.monotonic())
        return (Stop(tank.id, module_cause),) if module_cause else ()

    def horn(self, tank: TankProtection) -> bool:
        return not self.shut_down and (self.annunciator.sounds(tank.id) or self.proof_tests.is_running(tank))

    def outputs(self, tanks: Iterable[TankProtection]) -> dict[tuple[str, int], bool]:
        """How the relays of these tanks should stand, by module and channel."""
        wanted = {}
        for tank in tanks:
            if horn := tank.settings.horn:
                wanted[horn.device, horn.channel] = any(map(self.horn, self.sharing(tank, "horn")))
            if permit := tank.settings.pump_permit:
                wanted[permit.device, permit.channel] = not self.stops(tank)
        return wanted

    def _pump(self, tank: TankProtection, now_s: float) -> Pump:
        """It runs in vain if the tank with the open receipt is still, or with none open, all of them are."""
        contact = tank.settings.pump_running
        if not contact:
            return "unknown"
        since_s = self.modules[contact.device].closed_since_s.get(contact.channel)
        if since_s is None:
            return "idle"
        excused_s = tank.receipt_since_s
        if excused_s is None:
            excused_s = max(other.sensors.motion.moved_s for other in self.sharing(tank, "pump_running"))
        return "in_vain" if tank.still_since(max(since_s, excused_s), now_s) else "filling"

    def _concerned_by(self, key: AlarmKey) -> list[str]:
        if key.tank is not None:
            return [key.tank]
        if key.priority == "low":
            return []
        by_subject = self._by_line if key.kind == "line_lost" else self._by_device
        return [tank.id for tank in by_subject.get(key.subject or "", ())]


def _channels(tank: TankProtection) -> list[Channel]:
    settings = tank.settings
    return [channel for channel in (settings.horn, settings.pump_permit, settings.pump_running) if channel]
