"""The engineer's side channel: one typed command at a time."""

import inspect
import math
import shlex
from collections.abc import Callable, Mapping
from typing import TypeVar

from config.document import suggest
from simulator.device import SimulatedDevice
from simulator.faults import Fault
from simulator.player import Player
from simulator.sensor import SimulatedSensor
from simulator.tank import Flow, SimulatedTank

Found = TypeVar("Found")

HELP = f"""\
status                          every tank's true state, and what is broken
set TANK WHAT VALUE             level or water (mm), density (kg/m3), temperature (C), vapour (mbar)
                                waves or splash (mm), period (s), switch, noise or dead-band (mm)
fill TANK [M3_PER_H [M3]]       start a tanker; it pumps while the permit is on
draw TANK [M3_PER_H [M3]]       draw fuel
stop TANK                       send the tanker away and close the tap
weld TANK                       the pump runs whatever the permit says
break DEVICE FAULT [REQUESTS]   {", ".join(Fault)}
block TANK [MM_PER_MIN]         its level sensor is blocked: it keeps its noise, and may sink
scale TANK FACTOR               its level sensor shows this share of the truth
spike TANK MM                   its next reading is so much too high
cut DEVICE                      its sensor's wire is cut
loop DEVICE MA                  its 4-20 mA loop carries this current
freeze DEVICE                   its readings stand still
lie DEVICE QUANTITY VALUE       it shows this, as in: lie p1 pressure_mbar -20
stick DEVICE CHANNEL on|off     a relay stays so, whatever is written
restart DEVICE                  a relay module drops its outputs
random PER_CENT [SEED]          spoil this share of all replies
mend [DEVICE]                   one device, or every device and pump
unplug LINE, plug LINE          the port vanishes, and comes back
speed FACTOR                    the tanks' time runs this much faster
help, quit"""

# What `set` calls it: the tank's attribute, and its limits.
_TRUTHS = {
    "level": ("level_mm", 0, 50_000),
    "water": ("water_mm", 0, 50_000),
    "density": ("density_kg_m3", 300, 2000),
    "temperature": ("temperature_c", -100, 200),
    "vapour": ("vapour_mbar", -1000, 1000),
    "waves": ("waves_mm", 0, 1000),
    "splash": ("splash_mm", 0, 1000),
    "period": ("wave_period_s", 0.1, 600),
    "switch": ("switch_mm", 0, 50_000),
    "noise": ("noise", 0, 1000),
    "dead-band": ("dead_band", 0, 1000),
}
_OF_THE_GAUGE = ("noise", "dead_band")
_FILLS_PER_H = 6


class CommandError(Exception):
    """A command that changed nothing, and why."""


class Console:
    def __init__(self, player: Player) -> None:
        self._player = player
        self._depot = player.depot
        self._commands: dict[str, Callable[..., str | None]] = {
            "status": self._status,
            "set": self._set,
            "fill": self._fill,
            "draw": self._draw,
            "stop": self._stop,
            "weld": self._weld,
            "break": self._break,
            "block": self._block,
            "scale": self._scale,
            "spike": self._spike,
            "cut": self._cut,
            "loop": self._loop,
            "freeze": self._freeze,
            "lie": self._lie,
            "stick": self._stick,
            "restart": self._restart,
            "random": self._random,
            "mend": self._mend,
            "unplug": lambda line: player.unplug(self._line(line)),
            "plug": lambda line: player.plug(self._line(line)),
            "speed": self._speed,
            "help": lambda: HELP,
        }

    def obey(self, line: str) -> str:
        """What to print in answer: "ok", a report, or a line that starts with "error:"."""
        try:
            words = shlex.split(line, comments=True)
        except ValueError:
            return "error: a quote is not closed; put an id that has spaces between two quotes"
        try:
            return (self._run(*words) or "ok") if words else ""
        except (CommandError, OSError) as error:
            return f"error: {error}"

    def _run(self, name: str, /, *arguments: str) -> str | None:
        command = _find("command", name.lower(), self._commands)
        try:
            inspect.signature(command).bind(*arguments)
        except TypeError:
            usage = next(
                line for line in HELP.splitlines() if name.lower() in line[:32].replace(",", "").split()
            )
            raise CommandError(f"write it as: {usage[:32].strip()}") from None
        if name.lower() in ("plug", "unplug"):
            # These wait for the lines' thread, which may itself be waiting for the depot.
            return command(*arguments)
        with self._depot.held():
            return command(*arguments)

    def _status(self) -> str:
        lines = [f"tank {name}: {self._describe(name, tank)}" for name, tank in self._depot.tanks.items()]
        for name, device in self._depot.devices.items():
            if troubles := device.troubles:
                lines.append(f"device {name}: {', '.join(troubles)}")
        for name, wire in self._player.wires.items():
            lines.append(f"line {name}: {wire.traffic.requests} requests, {wire.traffic.replies} replies")
        return "\n".join(lines)

    def _describe(self, name: str, tank: SimulatedTank) -> str:
        wiring = self._depot.site.tanks[name].settings
        states = {
            "permit off": not tank.permitted,
            "horn": self._depot.energised(wiring.horn),
            "filling": tank.pumping,
            "tanker waiting": tank.tanker and not tank.pumping,
            "drawing": tank.draw,
            "pump welded": tank.bypassed,
            f"SPILLED {tank.spilled_m3:.3f} m3": tank.spilled_m3,
        }
        figures = (
            f"{tank.level_mm:.1f} mm, water {tank.water_mm:.1f} mm, {tank.density_kg_m3:.1f} kg/m3, "
            f"{tank.temperature_c:.1f} C, {tank.mass_t:.3f} t"
        )
        return ", ".join([figures, *(state for state, holds in states.items() if holds)])

    def _set(self, name: str, what: str, value: str) -> None:
        tank = self._tank(name)
        attribute, low, high = _find("quantity", what, _TRUTHS)
        number = _number(value, low, high)
        if attribute in _OF_THE_GAUGE:
            sensor, per_mm = self._depot.gauge(name)
            setattr(sensor, attribute, number * per_mm)
            return
        if what == "water" and number > tank.level_mm:
            raise CommandError(
                f"the level is {tank.level_mm:.1f} mm, and water lies under it; raise it first"
            )
        setattr(tank, attribute, number)
        tank.water_mm = min(tank.water_mm, tank.level_mm)

    def _fill(self, name: str, rate: str | None = None, volume: str | None = None) -> None:
        tank = self._tank(name)
        tank.tanker = _flow(tank, rate, volume)

    def _draw(self, name: str, rate: str | None = None, volume: str | None = None) -> None:
        tank = self._tank(name)
        tank.draw = _flow(tank, rate, volume)

    def _stop(self, name: str) -> None:
        tank = self._tank(name)
        tank.tanker = tank.draw = None

    def _weld(self, name: str) -> None:
        self._tank(name).bypassed = True

    def _break(self, name: str, fault: str, requests: str | None = None) -> None:
        kind = _find("fault", fault, {str(kind): kind for kind in Fault})
        self._device(name).faults.inject(kind, _whole(requests, 1, 10**9) if requests else None)

    def _block(self, name: str, sinking: str = "0") -> None:
        sensor, per_mm = self._gauge(name)
        sensor.block(_number(sinking, 0, 1000) / 60 * per_mm)

    def _scale(self, name: str, factor: str) -> None:
        self._gauge(name)[0].gain = _number(factor, 0, 10)

    def _spike(self, name: str, height: str) -> None:
        sensor, per_mm = self._gauge(name)
        sensor.spike = _number(height, -50_000, 50_000) * per_mm

    def _cut(self, name: str) -> None:
        self._sensing(name).cut = True

    def _loop(self, name: str, current: str) -> None:
        loops = {key: d for key, d in self._depot.devices.items() if d.described.settings.span}
        _find("4-20 mA channel", name, loops).loop_ma = _number(current, 0, 30)

    def _freeze(self, name: str) -> None:
        self._sensing(name).freeze()

    def _lie(self, name: str, quantity: str, value: str) -> None:
        sensors = {str(measured): sensor for measured, sensor in self._sensing(name).sensors.items()}
        _find("quantity", quantity, sensors).lie = _number(value, -1e9, 1e9)

    def _stick(self, name: str, channel: str, state: str) -> None:
        relays = self._module(name).relays
        on = _find("state", state, {"on": True, "off": False})
        relays.stick(_whole(channel, 0, len(relays.outputs) - 1), on)

    def _restart(self, name: str) -> None:
        self._module(name).relays.restart()

    def _random(self, per_cent: str, seed: str = "0") -> None:
        self._depot.break_at_random(_number(per_cent, 0, 100) / 100, _whole(seed, 0, 10**9))

    def _mend(self, name: str | None = None) -> None:
        if name is not None:
            self._device(name).mend()
            return
        for device in self._depot.devices.values():
            device.mend()
        for tank in self._depot.tanks.values():
            tank.bypassed = False

    def _speed(self, factor: str) -> None:
        self._depot.speed = _number(factor, 0, 100_000)

    def _tank(self, name: str) -> SimulatedTank:
        return _find("tank", name, self._depot.tanks)

    def _gauge(self, name: str) -> tuple[SimulatedSensor, float]:
        self._tank(name)
        return self._depot.gauge(name)

    def _device(self, name: str) -> SimulatedDevice:
        return _find("device", name, self._depot.devices)

    def _sensing(self, name: str) -> SimulatedDevice:
        return _find("sensor", name, {key: d for key, d in self._depot.devices.items() if d.sensors})

    def _module(self, name: str) -> SimulatedDevice:
        return _find(
            "relay module", name, {key: d for key, d in self._depot.devices.items() if d.relays.outputs}
        )

    def _line(self, name: str) -> str:
        return _find("line", name, self._depot.site.lines).id


def _find(kind: str, name: str, known: Mapping[str, Found]) -> Found:
    if name not in known:
        raise CommandError(f"there is no {kind} {name[:40]!r}; {suggest(name[:40], known)}")
    return known[name]


def _number(text: str, low: float, high: float) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise CommandError(f"{text[:40]!r} is not a number from {low:g} to {high:g}")
    return number


def _whole(text: str, low: int, high: int) -> int:
    number = _number(text, low, high)
    if not number.is_integer():
        raise CommandError(f"{text[:40]!r} is not a whole number")
    return int(number)


def _flow(tank: SimulatedTank, rate: str | None, volume: str | None) -> Flow:
    rate_m3_h = _number(rate, 0.001, 1e6) if rate else tank.shape.full_m3 * _FILLS_PER_H
    return Flow(rate_m3_h, _number(volume, 0.001, 1e6) if volume else math.inf)
