"""A device on the line: sensors and relays, laid out in registers as its profile says."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from config.device import Device
from config.profile import Quantity
from simulator import encoding
from simulator.faults import Fault, Faults
from simulator.relays import Relays
from simulator.sensor import SimulatedSensor


class NoSuchAddressError(LookupError):
    """The device has nothing there."""


class SensorFailureError(Exception):
    """The sensor has no value, and no code in its registers for saying so."""


@dataclass
class SimulatedDevice:
    """`contact(channel)` tells whether an input is closed."""

    described: Device
    sensors: Mapping[Quantity, SimulatedSensor]
    relays: Relays
    contact: Callable[[int], bool]
    faults: Faults = field(default_factory=Faults)

    @property
    def troubles(self) -> list[str]:
        """Whatever `mend` would put right, in words."""
        lies = [f"{name} held at {s.lie:g}" for name, s in self.sensors.items() if s.lie is not None]
        stuck = [f"channel {channel} stuck" for channel in self.relays.stuck]
        return [*self.faults.standing, *lies, *stuck]

    def freeze(self) -> None:
        for sensor in self.sensors.values():
            sensor.lie = sensor.read()

    def mend(self) -> None:
        self.faults.mend()
        self.relays.mend()
        for sensor in self.sensors.values():
            sensor.lie = None

    def read_registers(self, table: str, start: int, count: int, faults: Collection[Fault]) -> list[int]:
        """Of the "input" or the "holding" table. Those that the profile skips hold 0, up to its last one."""
        words = self._module_registers() if table == "holding" else {}
        for quantity, sensor in self.sensors.items():
            where = getattr(self.described.profile.values, quantity)
            if where.table == table:
                words.update(enumerate(self._encoded(quantity, sensor.read(), faults), where.address))
        if start + count > max(words, default=-1) + 1:
            raise NoSuchAddressError
        return [words.get(address, 0) for address in range(start, start + count)]

    def write_registers(self, start: int, values: Sequence[int]) -> None:
        outputs = self.described.profile.outputs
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
        channels = self._channels(kind, start, count)
        return [self.relays.outputs[c] if kind == "coils" else self.contact(c) for c in channels]

    def write_coils(self, start: int, values: Sequence[int]) -> None:
        for channel, value in zip(self._channels("coils", start, len(values)), values, strict=True):
            self.relays.command(channel, bool(value))

    def _channels(self, kind: str, start: int, count: int) -> range:
        profile = self.described.profile
        for bank in (profile.outputs, profile.inputs):
            if bank and bank.kind == kind and bank.address <= start <= bank.address + bank.count - count:
                return range(start - bank.address, start - bank.address + count)
        raise NoSuchAddressError

    def _module_registers(self) -> dict[int, int]:
        outputs, inputs = self.described.profile.outputs, self.described.profile.inputs
        words = dict(self.relays.settings)
        if outputs and outputs.kind == "mask":
            words[outputs.address] = _mask(self.relays.outputs)
        if inputs and inputs.kind == "mask":
            words[inputs.address] = _mask(map(self.contact, range(inputs.count)))
        return words

    def _encoded(self, quantity: Quantity, value: float, faults: Collection[Fault]) -> tuple[int, ...]:
        where = getattr(self.described.profile.values, quantity)
        if Fault.NAN in faults or Fault.NO_VALUE in faults:
            words = encoding.not_a_number(where) if Fault.NAN in faults else encoding.no_value(where)
            if words is None:
                raise SensorFailureError
            return words
        if where.needs_unit and (unit := self.described.settings.unit):
            value = encoding.pressure_in(unit, value, self.described.range(quantity))
        return encoding.registers(value, where)


def _mask(bits: Iterable[bool]) -> int:
    return sum(on << channel for channel, on in enumerate(bits))
