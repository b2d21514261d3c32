"""How a device's profile becomes requests, and their replies become values. There is no I/O here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from calc.message import Message, RefusedError, say
from config.device import Device
from config.profile import MAX_REGISTERS, Quantity
from config.registers import REGISTERS_IN_A_TABLE, Cell, ValueMap
from drivers.decoding import measured, raw_value
from drivers.requests import READ_TABLE, Function, Request, read_cell

Maps = Mapping[Quantity, ValueMap]
Replies = Sequence[tuple[int, ...]]

# Reading this many unwanted registers takes as long as a frame of its own.
_WIDEST_GAP = 10
# A read is lengthened by no more than this to make its reply unlike another's.
_MOST_PADDING = 16


class Decoded(NamedTuple):
    """Either a `value`, or the `fault` that tells why there is none. `registers` are the value's own."""

    quantity: Quantity
    value: float | None
    registers: tuple[int, ...]
    fault: Message | None = None


@dataclass(frozen=True)
class Fetch:
    """The requests that give some of a device's values, each with its status and its unit of that moment.

    They are sent in order, with no other request to the same address between them.
    """

    device: Device
    maps: Maps
    requests: tuple[Request, ...]

    @classmethod
    def of(cls, device: Device, maps: Maps, widest_gap: int = 0) -> "Fetch":
        cells = [cell for where in maps.values() for cell in where.cells]
        select = device.profile.select
        reads = _cover([*cells, select.confirm] if select else cells, widest_gap, device)
        if not select:
            return cls(device, maps, tuple(reads))
        # The channel is confirmed no later than its values are read.
        reads.sort(key=lambda request: not _holds(request, select.confirm))
        choice = Request.write(Function.WRITE_REGISTER, select.address, [select.first + device.channel])
        return cls(device, maps, (choice, *reads))

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(self.maps)

    @property
    def gauges_level(self) -> bool:
        return "pressure_mbar" in self.maps or "level_mm" in self.maps

    @cached_property
    def has_gaps(self) -> bool:
        """Whether it asks for registers that the profile does not name, which the device may lack."""
        return self.requests != Fetch.of(self.device, self.maps).requests

    @property
    def can_split(self) -> bool:
        return len(self.maps) > 1 or self.has_gaps

    def split(self) -> list["Fetch"]:
        """Each value by itself, with no register to spare."""
        return [Fetch.of(self.device, {quantity: where}) for quantity, where in self.maps.items()]

    def decode(self, replies: Replies) -> list[Decoded]:
        """From the data of the reply to each request."""
        registers_of = partial(self.registers_of, replies)
        decoded = []
        for quantity, where in self.maps.items():
            registers = registers_of(where)
            try:
                self._confirm_channel(replies)
                value = measured(where, registers_of, self.device.settings.span)
            except RefusedError as error:
                decoded.append(Decoded(quantity, None, registers, error.message))
            else:
                decoded.append(Decoded(quantity, value, registers))
        return decoded

    def registers_of(self, replies: Replies, cell: Cell) -> tuple[int, ...]:
        return next(
            data[cell.address - request.start : cell.end - request.start]
            for request, data in zip(self.requests, replies, strict=True)
            if _holds(request, cell)
        )

    def _confirm_channel(self, replies: Replies) -> None:
        if select := self.device.profile.select:
            shown = raw_value(self.registers_of(replies, select.confirm), select.confirm) - select.first
            if shown != self.device.channel:
                message = say(
                    "the device shows channel {shown:g} in place of {asked}; "
                    "check that it has this channel, and no other master",
                    shown=shown,
                    asked=self.device.channel,
                )
                raise RefusedError(message)


def plan(device: Device, taken: set[bytes]) -> list[Fetch]:
    """All of a device's values in as few reads as it allows, the level's first.

    A reply does not say which registers it holds, so each read is given a length of its own. `taken` holds
    the heads of the replies that are already due from this address, and gains these.
    """
    fetches = [Fetch.of(device, maps, _WIDEST_GAP) for maps in _neighbours(device)]
    fetches.sort(key=lambda fetch: not fetch.gauges_level)
    return [replace(f, requests=tuple(_unlike(taken, r, f) for r in f.requests)) for f in fetches]


def _neighbours(device: Device) -> list[Maps]:
    """The values that one read covers. Choosing a channel costs a frame, so then they all go together."""
    if device.profile.select and device.values:
        return [device.values]
    groups: dict[Request, dict[Quantity, ValueMap]] = {}
    reads = _cover(device.values.values(), _WIDEST_GAP, device)
    for quantity, where in sorted(device.values.items(), key=lambda entry: _place(entry[1])):
        groups.setdefault(next(read for read in reads if _holds(read, where)), {})[quantity] = where
    return list(groups.values())


def _cover(cells: Iterable[Cell], widest_gap: int, device: Device) -> list[Request]:
    """Reads that hold each cell whole."""
    reads: list[Request] = []
    for cell in sorted(cells, key=_place):
        read = read_cell(cell)
        if reads and (last := reads[-1]).function == read.function:
            count = max(last.count, cell.end - last.start)
            if cell.address <= last.start + last.count + widest_gap and count <= device.profile.max_registers:
                read = replace(reads.pop(), count=count)
        reads.append(read)
    return reads


def _unlike(taken: set[bytes], request: Request, fetch: Fetch) -> Request:
    """A device that limits its reads may also refuse half of a value, so it is asked for whole ones."""
    if request.values:
        return request
    profile = fetch.device.profile
    is_strict = profile.max_registers < MAX_REGISTERS
    step = max(where.register_count for where in fetch.maps.values()) if is_strict else 1
    most = min(request.count + _MOST_PADDING, profile.max_registers, REGISTERS_IN_A_TABLE - request.start)
    longer = (replace(request, count=count) for count in range(request.count, most + 1, step))
    found = next((read for read in longer if read.reply_head not in taken), request)
    taken.add(found.reply_head)
    return found


def _place(cell: Cell) -> tuple[str, int]:
    return cell.table, cell.address


def _holds(request: Request, cell: Cell) -> bool:
    is_within = request.start <= cell.address and cell.end <= request.start + request.count
    return is_within and request.function == READ_TABLE[cell.table]
