"""Flows from meters that only count up: their rollovers, resets and wild readings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple
from uuid import uuid4

from config.books import TotalizerSettings
from controller.conflict import ConflictError
from controller.custody.metering import Metering, Report
from controller.custody.sealer import Sealer

RESET = "totalizer_reset"

_BOOK_EVERY_S = 120.0
_STOPPED_S = 15.0
_BELIEVED_AFTER_S = 10.0
_JITTER_L = 1.0


class Limits(NamedTuple):
    """A meter's greatest flow, the count at which it rolls over, and what its tank holds."""

    max_l_s: float
    rollover_l: float | None
    tank_l: float


@dataclass(frozen=True)
class Count:
    """A meter's last believed reading, and what it has counted that is not booked yet."""

    total_l: float
    moved_s: float
    waiting_l: float = 0
    waiting_since_s: float = 0
    odd_since_s: float | None = None

    def after(self, total_l: float, now_s: float, limits: Limits) -> "Count":
        """A large step counts once it has lasted. If no flow can explain it, `is_reset` then becomes true."""
        step_l, at_once_l = total_l - self.total_l, limits.max_l_s * _BELIEVED_AFTER_S
        if -_JITTER_L <= step_l <= 0:
            return replace(self, odd_since_s=None)
        zeroed = step_l < 0 and total_l <= 2 * at_once_l
        if step_l < 0 and limits.rollover_l:
            step_l += limits.rollover_l
        most_l = self._most_l(now_s, limits) if self.is_reset(now_s) and not zeroed else at_once_l
        if 0 < step_l <= most_l:
            return self._counted(total_l, step_l, now_s)
        return self if self.odd_since_s is not None else replace(self, odd_since_s=now_s)

    def is_reset(self, now_s: float) -> bool:
        return self.odd_since_s is not None and now_s - self.odd_since_s >= _BELIEVED_AFTER_S

    def afresh(self, total_l: float, now_s: float, limits: Limits) -> "Count":
        """A count that went back to 0 has run since. Any other is of a meter that was changed or preset."""
        from_zero = total_l < self.total_l / 2 and total_l <= self._most_l(now_s, limits)
        return self._counted(total_l, total_l if from_zero else 0, now_s)

    def is_due(self, now_s: float) -> bool:
        return now_s - self.moved_s >= _STOPPED_S or now_s - self.waiting_since_s >= _BOOK_EVERY_S

    def _most_l(self, now_s: float, limits: Limits) -> float:
        # From its last step, since some meters bring their register up to date only at the end of a sale.
        return min(limits.max_l_s * (now_s - self.moved_s), limits.tank_l)

    def _counted(self, total_l: float, step_l: float, now_s: float) -> "Count":
        since_s = self.waiting_since_s if self.waiting_l else now_s
        return Count(total_l, now_s, self.waiting_l + step_l, since_s)


class Totalizers:
    """The count is stored with each booked flow, so a restart neither loses litres nor repeats them."""

    def __init__(self, sealer: Sealer, metering: Metering) -> None:
        self._sealer, self._metering = sealer, metering
        self._counts: dict[str, Count] = {}

    def read(self, book_for: Iterable[str] = ()) -> None:
        """Take the latest readings. What the tanks in `book_for` have waiting is booked at once."""
        if not (meters := self._sealer.site.settings.totalizers):
            return
        with self._sealer.turn():
            totals, urgent = self._sealer.protection.snapshot().totals, set(book_for)
            now, now_s = self._sealer.clock.now(), self._sealer.clock.monotonic()
            for meter in meters:
                if meter.device in totals:
                    self._follow(meter, totals[meter.device], now, now_s)
                count = self._counts.get(meter.device)
                if count and count.waiting_l and (meter.tank in urgent or count.is_due(now_s)):
                    self._book(meter, count, now)

    def waiting_l(self, tank: str) -> float:
        """Signed: counted, and not booked yet."""
        meters = (meter for meter in self._sealer.site.settings.totalizers if meter.tank == tank)
        return sum(_signed(m, count.waiting_l) for m in meters if (count := self._counts.get(m.device)))

    def _follow(self, meter: TotalizerSettings, total_l: float, now: datetime, now_s: float) -> None:
        recorder, site = self._sealer.recorder, self._sealer.site
        tank_l = site.tanks[meter.tank].table.full_m3 * 1000
        limits = Limits(meter.max_flow_m3_h / 3.6, site.devices[meter.device].rollover_l, tank_l)
        before = self._counts.get(meter.device) or self._resumed(meter, total_l, now, now_s)
        count = before.after(total_l, now_s, limits)
        if count.is_reset(now_s):
            count = count.afresh(total_l, now_s, limits)
            facts = {"device": meter.device, "before_l": before.total_l, "after_l": total_l}
            booked = _bookmark(meter, total_l - count.waiting_l, now)
            recorder.seal_together(None, lambda _: [(RESET, meter.tank, facts)], booked)
        self._counts[meter.device] = count

    def _resumed(self, meter: TotalizerSettings, total_l: float, now: datetime, now_s: float) -> Count:
        (name, first), recorder = _bookmark(meter, total_l, now).popitem(), self._sealer.recorder
        if (stored := recorder.bookmark(name, None)) is None:
            recorder.set_bookmarks({name: (stored := first)})
        then_s = now_s - abs(now.timestamp() - stored[1])
        return Count(stored[0], then_s)

    def _book(self, meter: TotalizerSettings, count: Count, now: datetime) -> None:
        report = Report(f"{meter.device}/{uuid4().hex[:16]}", now, round(_signed(meter, count.waiting_l), 3))
        try:
            self._metering.book(meter.tank, [report], None, "totalizer", _bookmark(meter, count.total_l, now))
        except ConflictError:
            return  # The litres wait for a density.
        self._counts[meter.device] = replace(count, waiting_l=0)


def _signed(meter: TotalizerSettings, volume_l: float) -> float:
    return volume_l if meter.kind == "receipt" else -volume_l


def _bookmark(meter: TotalizerSettings, total_l: float, now: datetime) -> dict[str, object]:
    return {f"totalizer:{meter.device}": [total_l, now.timestamp()]}
