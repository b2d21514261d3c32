"""What a device holds, read once and put into words for whoever commissions it.

Nothing is written but the choice of a channel, for a device that needs one before a read.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import get_args

from calc.message import Message, say
from config.device import Device
from config.line import LineSettings
from config.profile import Inputs, Outputs, Quantity, Setup
from config.registers import MBAR_PER_UNIT, PERCENT, Shown, ValueMap, WordOrder
from drivers.decoding import decode, raw_value
from drivers.fetch import Decoded, Fetch, Replies
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.module_setup import setting_name, wrong_setting
from drivers.preview import advice, out_of_range, refusal
from drivers.requests import Function, Request, channel_states, read_cell, read_channels, read_states
from drivers.vocabulary import in_words

_ABSENT = say("this firmware does not have it")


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

    def lines(self) -> Iterator[Message]:
        device = self._device
        try:
            for quantity, where in device.values.items():
                yield from self._value(quantity, where)
            yield from self._relays_and_contacts()
            yield from map(self._setting, device.setup)
            yield from map(self._shown, device.shown)
        except NoReplyError as error:
            self.went_well = False
            yield say("no answer ({kind})", kind=error.kind)
            yield advice(self._line, device.settings.address, error.kind)

    def _read(self, request: Request, *, optional: bool = False) -> tuple[int, ...] | Message:
        """The data, or why the device refuses it."""
        try:
            return self._master.exchange(self._device.settings.address, request)
        except ExceptionReplyError as error:
            if optional and error.is_refusal:
                return _ABSENT
            self.went_well = False
            return refusal(error.code)
        except NoReplyError:
            if optional:
                return say("no answer; this firmware may not have it")
            raise

    def _value(self, quantity: Quantity, where: ValueMap) -> Iterator[Message]:
        place = say(
            "{quantity}: {table} register {register}, {type}",
            quantity=quantity,
            table=where.table,
            register=where.address,
            type=where.type,
        )
        fetch, replies = Fetch.of(self._device, {quantity: where}), []
        for request in fetch.requests:
            if isinstance(data := self._read(request), Message):
                yield _stated(place, data)
                return
            replies.append(data)
        (decoded,) = fetch.decode(replies)
        raw = " ".join(f"0x{word:04X}" for word in decoded.registers)
        yield say("{place}, raw {raw}", place=place, raw=raw)
        yield from self._orders(fetch, replies)
        if decoded.fault:
            yield say("  No reading: {reason}", reason=decoded.fault)
        elif self._device.settings.span:
            yield say("  The loop carries {current:.3f} mA", current=decode(decoded.registers, where))
        elif where.needs_unit:
            yield from self._units(fetch, replies)

    def _orders(self, fetch: Fetch, replies: Replies) -> Iterator[Message]:
        ((quantity, where),) = fetch.maps.items()
        is_scaled = not where.needs_unit or self._device.settings.unit is not None
        for order in get_args(WordOrder):
            reordered = where.model_copy(update={"order": order})
            (decoded,) = replace(fetch, maps={quantity: reordered}).decode(replies)
            yield _row(
                f"{order}  {raw_value(decoded.registers, reordered):<14.7g}",
                self._judged(decoded) if is_scaled or decoded.value is None else "",
                say("the profile's order") if order == where.order else None,
            )

    def _units(self, fetch: Fetch, replies: Replies) -> Iterator[Message]:
        device = self._device
        yield say("  What each unit would mean; state the one that agrees with a tape dip:")
        for unit in (PERCENT, *MBAR_PER_UNIT):
            stated = replace(device, settings=device.settings.model_copy(update={"unit": unit}))
            (decoded,) = replace(fetch, maps={"pressure_mbar": stated.values["pressure_mbar"]}).decode(
                replies
            )
            mark = say("the site's unit") if unit == device.settings.unit else None
            yield _row(f'unit = "{unit}"'.ljust(19), self._judged(decoded), mark)

    def _judged(self, decoded: Decoded) -> Message:
        quantity, value = decoded.quantity, decoded.value
        if value is None:
            return say("no value")
        remark = out_of_range(self._device, decoded)
        if not remark and quantity == "water_level_mm" and value < self._device.range(quantity)[0]:
            remark = say("under the sensor's range: no water")
        if not remark and quantity == "pressure_mbar" and self._level_mm:
            remark = say("a level of about {level:.0f} mm", level=self._level_mm(value))
        shown = say("{quantity} = {value:.7g}", quantity=quantity, value=value)
        return say("{value}, {remark}", value=shown, remark=remark) if remark else shown

    def _relays_and_contacts(self) -> Iterator[Message]:
        outputs, inputs = self._device.profile.outputs, self._device.profile.inputs
        if outputs:
            yield _stated(say("outputs"), self._channels(outputs))
        if outputs and (request := read_states(outputs)):
            data = self._read(request, optional=True)
            yield _stated(say("the relays' real state"), data if isinstance(data, Message) else _states(data))
        if inputs:
            yield _stated(say("inputs"), self._channels(inputs))

    def _channels(self, channels: Inputs | Outputs) -> Message:
        data = self._read(read_channels(channels))
        return data if isinstance(data, Message) else _states(channel_states(channels, data))

    def _setting(self, entry: Setup) -> Message:
        data = self._read(Request(Function.READ_HOLDING, entry.address, 1), optional=entry.optional)
        name = setting_name(entry)
        if isinstance(data, Message):
            finding = _stated(name, data)
        elif data[0] == entry.value:
            finding = say("{setting} is {value}", setting=name, value=entry.value)
        elif entry.write:
            finding = say(
                "{setting} is {held}; the service will set it to {value}",
                setting=name,
                held=data[0],
                value=entry.value,
            )
        else:
            return _stated(say("WRONG, and the pump will not be permitted"), wrong_setting(entry, data[0]))
        return _stated(say("watchdog") if entry.watchdog else say("setup"), finding)

    def _shown(self, shown: Shown) -> Message:
        data = self._read(read_cell(shown), optional=True)
        held = data if isinstance(data, Message) else f"{raw_value(data, shown):.7g}"
        return _stated(in_words(shown.label), held)


def _stated(what: Message | str, finding: Message | str) -> Message:
    return say("{what}: {finding}", what=what, finding=finding)


def _row(choice: str, meaning: Message | str, mark: Message | None) -> Message:
    row = say("  {choice} {meaning}", choice=choice, meaning=meaning)
    return say("{row}  <- {mark}", row=row, mark=mark) if mark else row


def _states(states: tuple[int, ...]) -> Message:
    on = ", ".join(str(channel) for channel, state in enumerate(states) if state)
    if not on:
        return say("all {count} are off", count=len(states))
    return say("on: {channels}; the other {count} are off", channels=on, count=len(states) - sum(states))
