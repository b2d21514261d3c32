"""A device on the line: sensors and relays, laid out in registers as its profile says."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from config.device import Device
from config.profile import Quantity
from config.registers import ValueMap
from simulator import encoding, layout
from simulator.faults import Fault, Faults
from simulator.relays import Relays
from simulator.sensor import SimulatedSensor


class NoSuchAddressError(LookupError):
    """The device has nothing there."""


class SensorFailureError(Exception):
    """The sensor has no value, and no code in its registers for saying so."""


class TooLongError(ValueError):
    """More registers than the device reads at once."""


@dataclass(eq=False)
class SimulatedDevice:
    """One device, or one of the `channels` of a module. `contact(channel)` tells whether an input is closed.

    While its sensor's wire is `cut`, a loop carries nothing, and a value with a status stays at its last.
    `loop_ma` is a current that a loop carries whatever its sensor measures.
    """

    described: Device
    sensors: Mapping[Quantity, SimulatedSensor]
    relays: Relays
    contact: Callable[[int], bool]
    faults: Faults = field(default_factory=Faults)
    cut: bool = False
    loop_ma: float | None = None

    def __post_init__(self) -> None:
        profile = self.described.profile
        self.channels = [self]
        self._maps = layout.placed(self.described)
        self._idle = layout.idle(profile)
        self._last: dict[Quantity, float] = {}
        self._selected = 0
        self._state_register = profile.outputs.state_register if profile.outputs else None
        # A sensor has been commissioned; a relay module comes straight from the factory.
        if not profile.outputs:
            self.relays.settings = {entry.address: entry.value for entry in self.described.setup}

    @property
    def troubles(self) -> list[str]:
        """Whatever `mend` would put right, in words."""
        lies = [f"{name} {sensor.trouble}" for name, sensor in self.sensors.items() if sensor.trouble]
        stuck = [f"channel {channel} stuck" for channel in self.relays.stuck]
        loop = [] if self.loop_ma is None else [f"loop held at {self.loop_ma:g} mA"]
        return [*self.faults.standing, *lies, *stuck, *loop, *(["wire cut"] if self.cut else [])]

    def freeze(self) -> None:
        for sensor in self.sensors.values():
            sensor.lie = sensor.read()

    def mend(self) -> None:
        self.faults.mend()
        self.relays.mend()
        self.cut, self.loop_ma = False, None
        for sensor in self.sensors.values():
            sensor.mend()

    def use_old_firmware(self) -> None:
        """It lacks every optional setting, and does not tell the relays' real state."""
        self.relays.lose_optional_settings()
        self._state_register = None

    def owns(self, table: str, address: int) -> bool:
        """Whether a request from this register is for this channel of its module."""
        if self.described.profile.select:
            return self._is_selected
        cells = (cell for where in self._maps.values() for cell in where.cells)
        is_a_setting = table == "holding" and address in self.relays.settings
        return is_a_setting or any((cell.table, cell.address) == (table, address) for cell in cells)

    def read_registers(self, table: str, start: int, count: int, faults: Collection[Fault]) -> list[int]:
        """Of the "input" or the "holding" table. Those that the profile skips hold 0, up to its last one."""
        if count > self.described.profile.max_registers:
            raise TooLongError
        words: layout.Words = {}
        for device in self.channels:
            words |= device._idle
        # The addressee comes last, as channels may share a status.
        for device in sorted(self.channels, key=lambda device: device is self):
            words |= device._words(table, range(start, start + count), faults if device is self else ())
        if not any(kind == table and address >= start + count - 1 for kind, address in words):
            raise NoSuchAddressError
        return [words.get((table, address), 0) for address in range(start, start + count)]

    def write_registers(self, start: int, values: Sequence[int]) -> None:
        outputs, select = self.described.profile.outputs, self.described.profile.select
        if select and (start, len(values)) == (select.address, 1):
            for device in self.channels:
                device._selected = values[0] - select.first
            return
        mask_address = outputs.address if outputs and outputs.kind == "mask" else None
        written = dict(enumerate(values, start))
        if not written.keys() <= {mask_address, *self.relays.settings}:
            raise NoSuchAddressError
        for address, value in written.items():
            if address == mask_address:
                for channel in range(len(self.relays.outputs)):
                    self.relays.command(channel, bool(value >> channel & 1))
            else:
                self.relays.store(address, value)

    def read_bits(self, kind: str, start: int, count: int) -> list[bool]:
        """Of "coils" or of "discrete" inputs."""
        states, first = self.relays.outputs, self._state_register
        if kind == "discrete" and first is not None and first <= start <= first + len(states) - count:
            return states[start - first :][:count]
        channels = self._channels(kind, start, count)
        return [self._coils[c] if kind == "coils" else self.contact(c) for c in channels]

    def write_coils(self, start: int, values: Sequence[int]) -> None:
        for channel, value in zip(self._channels("coils", start, len(values)), values, strict=True):
            self.relays.command(channel, bool(value))

    def _channels(self, kind: str, start: int, count: int) -> range:
        profile = self.described.profile
        for bank in (profile.outputs, profile.inputs):
            if bank and bank.kind == kind and bank.address <= start <= bank.address + bank.count - count:
                return range(start - bank.address, start - bank.address + count)
        raise NoSuchAddressError

    @property
    def _coils(self) -> list[bool]:
        """Where the profile knows of the relays' real state, a coil is only the command."""
        outputs = self.described.profile.outputs
        return (
            self.relays.commanded if outputs and outputs.state_register is not None else self.relays.outputs
        )

    @property
    def _is_selected(self) -> bool:
        return not self.described.profile.select or self._selected == self.described.channel

    def _words(self, table: str, asked: range, faults: Collection[Fault]) -> layout.Words:
        words = {("holding", address): word for address, word in self._module_registers().items()}
        if select := self.described.profile.select:
            words |= layout.at(select.confirm, encoding.packed(select.first + self._selected, select.confirm))
        for quantity, where in self._maps.items() if self._is_selected else ():
            if any(c.table == table and c.address < asked.stop and asked.start < c.end for c in where.cells):
                words |= self._encoded(quantity, where, faults)
        return words

    def _module_registers(self) -> dict[int, int]:
        outputs, inputs = self.described.profile.outputs, self.described.profile.inputs
        words = dict(self.relays.settings)
        if outputs and outputs.kind == "mask":
            words[outputs.address] = _mask(self._coils)
        if inputs and inputs.kind == "mask":
            words[inputs.address] = _mask(map(self.contact, range(inputs.count)))
        return words

    def _encoded(self, quantity: Quantity, where: ValueMap, faults: Collection[Fault]) -> layout.Words:
        is_off = any(e.when and self.relays.settings.get(e.address) != e.value for e in self.described.setup)
        is_spoiled = is_off or Fault.NAN in faults or Fault.NO_VALUE in faults
        if (is_spoiled or self.cut) and where.status and Fault.NAN not in faults:
            kept = self._last.get(quantity) or self._output(quantity, where)
            return layout.words_of(where, encoding.registers(kept, where), good=False)
        if is_spoiled or (self.cut and not self.described.settings.span):
            registers = encoding.not_a_number(where) if Fault.NAN in faults else encoding.no_value(where)
            if registers is None:
                raise SensorFailureError
            return layout.words_of(where, registers, good=True)
        self._last[quantity] = 0.0 if self.cut else self._output(quantity, where)
        return layout.words_of(where, encoding.registers(self._last[quantity], where), good=True)

    def _output(self, quantity: Quantity, where: ValueMap) -> float:
        if self.loop_ma is not None and self.described.settings.span:
            return self.loop_ma
        return layout.output(self.described, quantity, where, self.sensors[quantity].read())


def join_channels(devices: Iterable[SimulatedDevice]) -> None:
    """Make one module of the devices at each address, whose registers any of them can be asked for."""
    modules: defaultdict[tuple[str, int], list[SimulatedDevice]] = defaultdict(list)
    for device in devices:
        device.channels = modules[device.described.settings.line, device.described.settings.address]
        device.channels.append(device)


def _mask(bits: Iterable[bool]) -> int:
    return sum(on << channel for channel, on in enumerate(bits))
