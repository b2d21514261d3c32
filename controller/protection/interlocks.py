"""All the tanks together: shared pumps and horns, and the alarms of lines and relay modules.

There is no thread, lock or I/O here. `SiteProtection` adds those.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from calc.message import Message
from config.site import Site
from config.tank import CHANNEL_KEYS, Channel
from controller.clock import Clock
from controller.events import EventQueue
from controller.gauging.sensors import TankSensors
from controller.gauging.tracks import Hold, Pulse
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from controller.protection.annunciator import Annunciator
from controller.protection.latch import Latch, StopCause
from controller.protection.proof import ProofTests
from controller.protection.snapshot import Stop
from controller.protection.tank_protection import Surroundings, TankProtection
from controller.protection.wiring import LOST_AFTER_S, LineHealth, ModuleHealth
from drivers.readings import Reading, RelayReport

OUTPUTS = ("horn", "pump_permit")

_ROUND_S = 0.45
_UNWIRED = Surroundings()


class Interlocks:
    def __init__(self, site: Site, latches: Mapping[str, Latch], events: EventQueue, clock: Clock) -> None:
        now_s = clock.monotonic()
        self.shut_down = False
        self.annunciator = Annunciator(self._concerned_by, events, clock)
        self.lines = {line: LineHealth(now_s, Pulse(now_s, now_s)) for line in site.lines}
        pulses = {name: line.pulse for name, line in self.lines.items()}
        self.tanks: dict[str, TankProtection] = {}
        for name, tank in site.tanks.items():
            latch = latches.get(name, Latch())
            sensors = TankSensors(tank, site.devices, pulses, now_s, latch.doubted_density)
            self.tanks[name] = TankProtection(sensors, latch, self.annunciator, events)
        self.modules: dict[str, ModuleHealth] = {}
        for name in {channel.device for tank in self.tanks.values() for channel in _channels(tank).values()}:
            line, setup = site.devices[name].settings.line, site.devices[name].setup
            watchdog_s = min(
                (entry.value for entry in setup if entry.watchdog and entry.value), default=math.inf
            )
            holds = Hold(LOST_AFTER_S, pulses[line], now_s), Hold(LOST_AFTER_S, pulses[line])
            self.modules[name] = ModuleHealth(line, *holds, watchdog_s)
        self.proof_tests = ProofTests(self.modules, events)
        self._badly_set: set[str] = set()
        self._rounds: dict[str, tuple[float, list[object]]] = {line: (-math.inf, []) for line in site.lines}
        self._events = events
        self._clock = clock
        self.configure(site)

    def configure(self, site: Site) -> None:
        """For a site with the same lines, devices, tanks and outputs."""
        self.site = site
        self._by_device: dict[str, list[TankProtection]] = defaultdict(list)
        self._by_line: dict[str, list[TankProtection]] = defaultdict(list)
        self._sharing: dict[tuple[str, str], list[TankProtection]] = {}
        by_channel: dict[tuple[str, Channel], list[TankProtection]] = defaultdict(list)
        for tank in self.tanks.values():
            tank.sensors.configure(site.tanks[tank.id], site.devices)
            devices = {*tank.sensors.tank.sensors, *(channel.device for channel in _channels(tank).values())}
            for device in devices:
                self._by_device[device].append(tank)
            for line in {site.devices[device].settings.line for device in devices}:
                self._by_line[line].append(tank)
            for use, channel in _channels(tank).items():
                by_channel[use, channel].append(tank)
                self._sharing[tank.id, use] = by_channel[use, channel]

    def take(self, readings: Sequence[Reading]) -> list[TankProtection]:
        """Judge, and return, the tanks that these readings belong to."""
        tanks = {tank.id: tank for reading in readings for tank in self._by_device.get(reading.device, ())}
        for tank in tanks.values():
            tank.sensors.take(readings)
            self.judge(tank)
        return list(tanks.values())

    def take_report(self, report: RelayReport) -> list[TankProtection]:
        """Judge, and return, the tanks whose contacts this report may have changed."""
        if (module := self.modules.get(report.device)) is None:
            return []
        before = module.closed_since_s if module.inputs.current else None
        module.take(report)
        tanks = (
            self._by_device[report.device]
            if module.inputs.current and module.closed_since_s != before
            else []
        )
        for tank in tanks:
            self.judge(tank)
        return tanks

    def take_setup(self, device: str, problem: Message | None) -> None:
        self._badly_set = self._badly_set | {device} if problem else self._badly_set - {device}
        self.annunciator.set(AlarmKey(AlarmKind.SETUP_FAILED, None, device), problem is not None, problem)

    def beat(self, line: str) -> list[TankProtection]:
        """Note that a line is at work. After a stall, judge its tanks before a new reading hides it."""
        now_s, health = self._clock.monotonic(), self.lines[line]
        tanks = self._by_line[line] if health.has_stalled(now_s) else []
        for tank in tanks:
            self.judge(tank)
            module = self.modules[output.device] if (output := tank.settings.pump_permit) else None
            was_dropped = module and module.line == line and now_s - module.answers.at_s >= module.watchdog_s
            if was_dropped and tank.is_permitted and tank.votes and not tank.permit.trip:
                tank.permit.latch("stalled", self._clock.now())
                self._events.put("trip", tank.id, cause="stalled")
        health.beat(now_s)
        return tanks

    def tick(self, line: str) -> list[TankProtection]:
        """Judge what the passing of time changes on one line, and return the tanks that it may concern.

        A reading judges its tank at once, so a tank whose sensor answers needs this only now and then.
        """
        now_s, wiring = self._clock.monotonic(), self._judge_wiring(line)
        tanks = self._by_line[line]
        if now_s - self._rounds[line][0] >= _ROUND_S or wiring != self._rounds[line][1]:
            self._rounds[line] = now_s, wiring
        else:
            tanks = [tank for tank in tanks if not tank.sensors.source.is_current]
        for tank in tanks:
            if now_s - tank.judged_s >= _ROUND_S or not tank.sensors.source.is_current:
                self.judge(tank)
            tank.alarms.judge_sensors(tank.sensors, now_s, self.lines, tank.permit.isolation is not None)
            self.proof_tests.advance(tank, now_s)
            for use in OUTPUTS:
                if output := getattr(tank.settings, use):
                    mismatches = self.modules[output.device].mismatches(output)
                    tank.alarms.set(AlarmKind.OUTPUT_MISMATCH, mismatches, use)
        return tanks

    def judge(self, tank: TankProtection) -> None:
        now_s = self._clock.monotonic()
        tank.judge(now_s, self._clock.now(), self._surroundings(tank, now_s))

    def is_urgent(self, device: str) -> bool:
        return any(
            (tank.is_urgent or tank.alarms.highest != "none")
            and any(track.device.id == device for track in tank.sensors.source.tracks)
            for tank in self._by_device.get(device, ())
        )

    def running_since_s(self, tank: TankProtection) -> float | None:
        contact = tank.settings.pump_running
        return self.modules[contact.device].closed_since_s.get(contact.channel) if contact else None

    def sharing(self, tank: TankProtection, use: str) -> list[TankProtection]:
        """The tanks on this tank's horn, permit or pump contact, itself among them."""
        return self._sharing.get((tank.id, use)) or [tank]

    def stops(self, tank: TankProtection) -> tuple[Stop, ...]:
        """Every reason why this tank's pump may not run. A pump with no tank in service has no reason to."""
        if self.shut_down:
            return (Stop(tank.id, "shutdown"),)
        voters = [other for other in self.sharing(tank, "pump_permit") if other.votes]
        if not voters:
            return (Stop(tank.id, "isolated"),)
        now_s, output = self._clock.monotonic(), tank.settings.pump_permit
        stops = tuple(Stop(voter.id, cause) for voter in voters if (cause := self._stop_cause(voter, now_s)))
        if stops or not output:
            return stops
        module_cause = self.modules[output.device].stop_cause(now_s)
        return (Stop(tank.id, module_cause),) if module_cause else ()

    def horn(self, tank: TankProtection) -> bool:
        return not self.shut_down and (self.annunciator.sounds(tank.id) or self.proof_tests.is_running(tank))

    def outputs(self, tanks: Iterable[TankProtection]) -> dict[tuple[str, int], bool]:
        """How the relays of these tanks should stand, by module and channel."""
        wanted = {}
        for tank in tanks:
            horn, permit = tank.settings.horn, tank.settings.pump_permit
            if horn and (horn.device, horn.channel) not in wanted:
                wanted[horn.device, horn.channel] = any(map(self.horn, self.sharing(tank, "horn")))
            if not permit or (permit.device, permit.channel) not in wanted:
                is_permitted = not self.stops(tank)
                for other in self.sharing(tank, "pump_permit"):
                    other.is_permitted = is_permitted
                if permit:
                    wanted[permit.device, permit.channel] = is_permitted
        return wanted

    def _judge_wiring(self, line: str) -> list[object]:
        """Set the alarms of a line and its modules, and return all of their state that a relay depends on."""
        now_s, health, announce = self._clock.monotonic(), self.lines[line], self.annunciator.set
        announce(AlarmKey(AlarmKind.LINE_LOST, None, line), health.lost(now_s))
        state: list[object] = [health.lost(now_s)]
        for name, module in self.modules.items():
            if module.line == line:
                is_silent, answers = module.silent(now_s), module.answers
                is_blamed = not answers.current and health.blames_device(now_s, answers.at_s, LOST_AFTER_S)
                if is_blamed or not is_silent:
                    announce(AlarmKey(AlarmKind.OUTPUT_LOST, None, name), is_silent)
                is_badly_set = module.setup_holds is False or name in self._badly_set
                announce(AlarmKey(AlarmKind.SETUP_FAILED, None, name), is_badly_set, module.setup_problem)
                state += module.stop_cause(now_s), module.inputs.fresh(now_s)
        return state

    def _stop_cause(self, tank: TankProtection, now_s: float) -> StopCause | None:
        if cause := tank.permit.stop_cause:
            return cause
        if self._badly_set and any(
            track.device.id in self._badly_set for track in tank.sensors.source.tracks
        ):
            return "sensor_setup"
        if (switch := tank.settings.high_level_switch) and not self.modules[switch.device].inputs.fresh(
            now_s
        ):
            return "output_lost" if self.modules[switch.device].inputs.tried else "starting"
        return None

    def _surroundings(self, tank: TankProtection, now_s: float) -> Surroundings:
        """A pump runs in vain if the tank with the open receipt does not rise, or with none open, no tank."""
        contact, switch = tank.settings.pump_running, tank.settings.high_level_switch
        if not (contact or switch):
            return _UNWIRED
        is_wet = switch is not None and self.modules[switch.device].is_open(switch)
        read_s = self.modules[contact.device].inputs.at_s if contact else 0.0
        if (since_s := self.running_since_s(tank)) is None:
            return Surroundings(None, read_s, switch_wet=is_wet)
        sharing = self.sharing(tank, "pump_running")
        if tank.receipt_since_s is None:
            in_vain = all(other.has_not_risen(since_s, now_s) for other in sharing)
        else:
            in_vain = tank.has_not_risen(max(since_s, tank.receipt_since_s), now_s)
        others_m3_s = sum(max(other.flow_m3_s() or 0, 0) for other in sharing if other is not tank)
        return Surroundings(since_s, read_s, in_vain, others_m3_s, is_wet)

    def _concerned_by(self, key: AlarmKey) -> list[str]:
        if key.tank is not None:
            return [key.tank]
        if key.priority == "low":
            return []
        by_subject = self._by_line if key.kind == AlarmKind.LINE_LOST else self._by_device
        return [tank.id for tank in by_subject.get(key.subject or "", ())]


def _channels(tank: TankProtection) -> dict[str, Channel]:
    return {use: channel for use in CHANNEL_KEYS if (channel := getattr(tank.settings, use))}
