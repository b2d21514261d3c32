"""Why a tank's level may be wrong although its sensor answers. Only a person ends a doubt."""

from collections.abc import Mapping

from controller.gauging.level_source import LevelSource
from controller.gauging.roughness import SWING_MM
from controller.protection.jumps import Jump
from controller.protection.latch import DoubtCause, TripCause
from controller.protection.reckoning import ALIVE_MM

_DANGERS: tuple[DoubtCause, ...] = ("fell", "ran_full")
_BACK_MM = 10.0


class Doubts:
    """`standing` has each cause with the signal that it is measured from.

    | Cause | The level | A reset |
    |---|---|---|
    | `fell` | dropped impossibly | is refused until the reading is back, and then ends it |
    | `leapt` | rose impossibly | is taken, and ends it if the reading is back |
    | `stood` | stood while the pump ran | ends it |
    | `ran_full` | stood until it was reckoned at H0.95 | is refused until the reading moves, then ends it |
    | `contradicted` | was low when the switch was wet | is taken, and leaves it |

    A tape dip that agrees and an engineer's word end them all. `ran_full` is withdrawn if the gauge then
    reads H0.95 itself, as it was only a moment behind; the trip stays.
    """

    def __init__(self, source: LevelSource, standing: Mapping[DoubtCause, float]) -> None:
        self.standing = standing
        self._source = source

    def add(self, cause: DoubtCause, signal: float | None = None) -> None:
        if cause not in self.standing:
            self.standing = {**self.standing, cause: (self._source.signal or 0) if signal is None else signal}

    def add_jump(self, jump: Jump) -> None:
        """A jump back to where an earlier one began is no new doubt."""
        mm_per_unit, fell = self._source.mm_per_unit, jump.to_mm < jump.from_mm
        earlier = self.standing.get("leapt" if fell else "fell")
        if earlier is None or (fell and jump.to_mm < earlier * mm_per_unit - SWING_MM):
            self.add("fell" if fell else "leapt", jump.from_mm / mm_per_unit)

    def danger(self) -> TripCause | None:
        """What forbids a reset."""
        if self.standing and any(cause in self.standing and not self._has_gone(cause) for cause in _DANGERS):
            return "level_doubtful"
        return None

    def end_by_reset(self) -> None:
        self.standing = {
            cause: signal for cause, signal in self.standing.items() if not self._has_gone(cause)
        }

    def withdraw(self, cause: DoubtCause) -> None:
        self.standing = {other: signal for other, signal in self.standing.items() if other != cause}

    def end(self) -> None:
        self.standing = {}

    def _has_gone(self, cause: DoubtCause) -> bool:
        source, estimator = self._source, self._source.estimator
        if cause in ("stood", "contradicted") or source.signal is None:
            return cause == "stood"
        then_mm = self.standing[cause] * source.mm_per_unit
        above_mm = sorted((estimator.reading_mm - then_mm, estimator.accepted_mm - then_mm))
        if cause == "fell":
            return above_mm[0] > -_BACK_MM - 3 * estimator.roughness.spread_mm
        if cause == "leapt":
            return above_mm[1] < _BACK_MM + 3 * estimator.roughness.spread_mm
        return above_mm[0] > ALIVE_MM or above_mm[1] < -ALIVE_MM
