"""What a device holds, read once and put into words for whoever commissions it. Nothing is written."""

from collections.abc import Callable, Iterator
from time import sleep
from typing import get_args

from config.device import Device
from config.line import LineSettings
from config.profile import Inputs, Outputs, Quantity
from config.registers import MBAR_PER_UNIT, PERCENT, ValueMap, WordOrder
from drivers.decoding import decode, raw_value
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.requests import Function, Request, channel_states, read_channels
from drivers.sensor import read_values

_WAIT_FOR_A_LATE_REPLY_S = 0.5
_EXCEPTIONS = {
    1: "it does not know this function; try the other table, input or holding",
    2: "it has no such register; registers count from 0, so try one less, and the other table",
    3: "it does not take this request; check the register and the type",
    4: "it reports a failure of its own; look at the device",
    6: "it is busy; try again",
}
_DAMAGE = {
    "bad_crc": "Something answers, but its bytes arrive damaged. Check the baud rate, parity and stop bits,\n"
    "the terminators and the shield, and that no two devices share the address.",
    "wrong_length": "Its reply is not what was asked for. Check the profile against the maker's manual.",
    "ambiguous": "Two different replies came. Check that no two devices share the address.",
}


class Survey:
    """`level_mm` gives the level that a pressure in mbar would mean, if the device is a tank's sensor."""

    def __init__(
        self, line: LineSettings, master: Master, device: Device, level_mm: Callable[[float], float] | None
    ) -> None:
        self.went_well = True
        self._line = line
        self._master = master
        self._device = device
        self._level_mm = level_mm

    def lines(self) -> Iterator[str]:
        profile = self._device.profile
        try:
            for quantity, where in profile.maps.items():
                yield from self._value(quantity, where)
            for name, channels in (("outputs", profile.outputs), ("inputs", profile.inputs)):
                if channels:
                    yield self._channels(name, channels)
            yield from self._setup()
        except NoReplyError as error:
            self.went_well = False
            yield f"no answer ({error.kind})"
            yield from self._advice(error.kind).splitlines()

    def _read(self, request: Request) -> tuple[int, ...] | str:
        """The data, or why the device refuses it."""
        try:
            return self._master.exchange(self._device.settings.address, request)
        except ExceptionReplyError as error:
            self.went_well = False
            return f"exception {error.code}: {_EXCEPTIONS.get(error.code, 'see the manual of the device')}"

    def _value(self, quantity: Quantity, where: ValueMap) -> Iterator[str]:
        place = f"{quantity}: {where.table} register {where.address}, {where.type}"
        registers = self._read(read_values({quantity: where}))
        if isinstance(registers, str):
            yield f"{place}: {registers}"
            return
        yield f"{place}, raw {' '.join(f'0x{word:04X}' for word in registers)}"
        scaled = self._device.values[quantity]
        is_scaled = not where.needs_unit or self._device.settings.unit is not None
        for order in get_args(WordOrder):
            reordered = scaled.model_copy(update={"order": order})
            value = decode(registers, reordered)
            meaning = self._judged(quantity, value) if is_scaled or value is None else ""
            mark = "  <- the profile's order" if order == where.order else ""
            yield f"  {order}  {raw_value(registers, reordered):<14.7g} {meaning}{mark}".rstrip()
        if where.needs_unit and decode(registers, where) is not None:
            yield from self._units(registers, where)

    def _units(self, registers: tuple[int, ...], where: ValueMap) -> Iterator[str]:
        yield "  What each unit would mean; state the one that agrees with a tape dip:"
        for unit in (PERCENT, *MBAR_PER_UNIT):
            pressure_mbar = decode(registers, where.in_unit(unit, self._device.range("pressure_mbar")))
            mark = "  <- the site's unit" if unit == self._device.settings.unit else ""
            key = f'unit = "{unit}"'
            yield f"  {key:<20}{self._judged('pressure_mbar', pressure_mbar)}{mark}"

    def _judged(self, quantity: Quantity, value: float | None) -> str:
        if value is None:
            return "no value"
        low, high = self._device.range(quantity)
        text = f"{quantity} = {value:.7g}"
        if quantity == "water_level_mm" and 0 <= value < low:
            return f"{text}, under the sensor's range: no water"
        if not low <= value <= high:
            return f"{text}, outside {low:g} to {high:g}"
        if quantity == "pressure_mbar" and self._level_mm:
            return f"{text}, a level of about {self._level_mm(value):.0f} mm"
        return text

    def _channels(self, name: str, channels: Inputs | Outputs) -> str:
        data = self._read(read_channels(channels))
        if isinstance(data, str):
            return f"{name}: {data}"
        states = enumerate(channel_states(channels, data))
        return f"{name}: " + ", ".join(f"{channel} {'on' if on else 'off'}" for channel, on in states)

    def _setup(self) -> Iterator[str]:
        for entry in self._device.profile.setup:
            data = self._read(Request(Function.READ_HOLDING, entry.address, 1))
            place = f"{'watchdog' if entry.watchdog else 'setup'}: holding register {entry.address}"
            if isinstance(data, str):
                yield f"{place}: {data}"
            elif data[0] == entry.value:
                yield f"{place} is {entry.value}"
            else:
                yield f"{place} is {data[0]}; the service will set it to {entry.value}"

    def _advice(self, kind: str) -> str:
        line, address = self._line, self._device.settings.address
        late = self._master.mishaps[address]["late"]
        sleep(_WAIT_FOR_A_LATE_REPLY_S)
        self._master.await_silence()
        if self._master.mishaps[address]["late"] > late:
            return f"Its reply came after the timeout. Raise the line's timeout_ms, now {line.timeout_ms}."
        settings = f"{line.baud} baud, parity {line.parity}, stop bits {line.stop_bits}"
        silence = (
            f"Check its power, that its address is {address}, and that it is set to {settings}\n"
            "(a КОРУНД leaves the factory with parity E). Then swap wires A and B, or raise timeout_ms."
        )
        if "://" in line.port:
            silence += "\nCheck the gateway's mode too: tcp:// converts frames, rtu+tcp:// passes them on."
        return _DAMAGE.get(kind, silence)
