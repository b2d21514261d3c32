"""Reads an unknown device's registers until the values on its display have been found in them."""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import closing
from time import monotonic
from typing import NamedTuple

from calc.message import RefusedError, say
from config.line import LineSettings
from config.registers import REGISTERS_IN_A_TABLE, Table
from drivers.decoding import decode
from drivers.requests import READ_TABLE, Request, read_cell, runs
from drivers.scan.caller import GREETINGS, Caller, Reader
from drivers.scan.matching import Match, Sighting, matches
from drivers.scan.progress import Watcher

_TABLES: tuple[Table, ...] = ("input", "holding")
_BLOCK = 32
_MOST_MATCHES = 8
_LEAD = 64
_DRIFT = 0.02
_USUAL_READ_S = 0.03

# Where makers begin a block of values.
_ROUND_NUMBERS = {
    *range(0x100, 0x1000, 0x100),
    *range(0x1000, 0x10000, 0x1000),
    *range(1000, 10_001, 1000),
    30_000,
    40_000,
}


class _Region(NamedTuple):
    """A device refuses a whole read for one register that it lacks, so a `fine` search asks for each.

    An integer matches by chance far more easily than a float, so none keeps a `likely` region from its turn.
    """

    addresses: Sequence[int]
    fine: bool = True
    likely: bool = False


_USUAL_REGIONS = (
    _Region(range(64), likely=True),
    _Region(range(64, 256), likely=True),
    _Region(range(256, 0x1100), fine=False, likely=True),
    _Region([start + offset for start in sorted(_ROUND_NUMBERS) for offset in range(16)]),
    _Region(range(256, 1024)),
)


def find_values(
    line: LineSettings,
    address: int,
    sightings: Sequence[Sighting],
    registers: Sequence[int] = (),
    watcher: Watcher | None = None,
) -> dict[Sighting, list[Match]]:
    """Where each value may be, likeliest first. Raises `PortError`, and `RefusedError` for a silent device.

    Unless `registers` are given, it looks in the usual places, and stops once every value has been found.
    """
    with closing(Caller(line)) as caller:
        reader = Reader(caller, address)
        if not reader.answers:
            raise RefusedError(say("nothing answers at address {address}; scan the line", address=address))
        search = _Search(reader, [_Region(registers)] if registers else _USUAL_REGIONS, watcher or Watcher())
        return search.run(sightings)


class _Search:
    def __init__(self, reader: Reader, regions: Sequence[_Region], watcher: Watcher) -> None:
        self._reader = reader
        self._watcher = watcher
        self._regions = deque(regions)
        self._follows_leads = regions is _USUAL_REGIONS
        self._searched: set[int] = set()
        self._contents: dict[tuple[Table, int], int] = {}
        self._left = sum(len(_reads(region)) for region in regions)
        self._sent = 0
        self._began_s = monotonic()

    def run(self, sightings: Sequence[Sighting]) -> dict[Sighting, list[Match]]:
        found: dict[Sighting, list[Match]] = {sighting: [] for sighting in sightings}
        for greeting in GREETINGS:
            self._reader.read(greeting)
        while self._regions and not self._watcher.cancelled.is_set():
            region = self._regions.popleft()
            if all(_is_settled(places, region) for places in found.values()):
                break
            self._read(_reads(region))
            self._searched.update(region.addresses if region.fine else ())
            if self._follows_leads and not region.likely:
                self._follow_leads()
            for sighting in sightings:
                candidates = matches(sighting, self._contents)[: 2 * _MOST_MATCHES]
                found[sighting] = [match for match in candidates if self._holds(match)][:_MOST_MATCHES]
        return found

    def _follow_leads(self) -> None:
        """Once: where a few registers have answered, their neighbours are the next place to look."""
        near = {address + offset for _, address in self._contents for offset in range(_LEAD)}
        region = _Region([address for address in near - self._searched if address < REGISTERS_IN_A_TABLE])
        self._follows_leads = False
        self._regions.appendleft(region)
        self._left += len(_reads(region))

    def _read(self, stage: Iterable[tuple[Table, range]]) -> None:
        doing = say("reading the registers")
        for table, run in stage:
            self._left -= 1
            if all((table, address) in self._contents for address in run):
                continue
            spent_s = monotonic() - self._began_s
            left_s = self._left * (spent_s / self._sent if self._sent else _USUAL_READ_S)
            if not self._watcher.goes_on(doing, spent_s, left_s):
                return
            self._sent += 1
            if data := self._reader.read(Request(READ_TABLE[table], run.start, len(run))):
                self._contents.update(((table, at), word) for at, word in zip(run, data, strict=True))

    def _holds(self, match: Match) -> bool:
        """Whether the read that the service would make gives the value too, give or take its drift."""
        data = self._reader.read(read_cell(match.where))
        value = decode(data, match.where) if data else None
        return value is not None and abs(value - match.value) <= _DRIFT * max(abs(match.value), 10)


def _is_settled(places: Sequence[Match], next_region: _Region) -> bool:
    return bool(places) and (places[0].where.type.startswith("float") or not next_region.likely)


def _reads(region: _Region) -> list[tuple[Table, range]]:
    """Blocks; then pairs, as a device may refuse half of a float; then single registers and odd pairs."""
    shapes = [(_BLOCK, 0), (2, 0), (1, 0), (2, 1)] if region.fine else [(_BLOCK, 0)]
    spans = runs(set(region.addresses))
    return [
        (table, range(start, min(start + count, span.stop + (count == 2), REGISTERS_IN_A_TABLE)))
        for count, shift in shapes
        for table in _TABLES
        for span in spans
        for start in range(span.start + shift, span.stop, count)
    ]
