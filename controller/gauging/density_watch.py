"""Whether a densitometer's changes are the product's. A level does not fall unless the pressure does."""

from collections import deque
from dataclasses import dataclass, replace
from math import exp, inf
from statistics import fmean, median

_TOLERANCE_KG_M3 = 3.0
_MOST_KG_M3_A_DEGREE = 1.1
_DRIFT_S = 600.0
_MIXING = 60.0
"""The reference follows the densitometer within a sixtieth of the contents coming in."""

_TOGETHER_S = 0.2
_SHOWN_S = 30.0
_LIGHTER_PROVEN_S = 300.0
_AVERAGED = 16


@dataclass(frozen=True)
class Reference:
    """The density that is believed, at its temperature."""

    density_kg_m3: float
    temperature_c: float | None

    def bounds(self, temperature_c: float | None) -> tuple[float, float]:
        """What that may have become: the densitometer can lag a thermometer by any part of the change."""
        if temperature_c is None or self.temperature_c is None:
            return self.density_kg_m3, self.density_kg_m3
        moved_kg_m3 = self.density_kg_m3 + _MOST_KG_M3_A_DEGREE * (self.temperature_c - temperature_c)
        return min(self.density_kg_m3, moved_kg_m3), max(self.density_kg_m3, moved_kg_m3)


@dataclass(frozen=True)
class Circumstances:
    """`surprise` is the time of the level's last sudden change, and its size as a share of the signal.

    `inflow` is the share of the contents that has come in since the density before.
    """

    temperature_c: float | None
    inflow: float
    surprise: tuple[float, float]
    is_heel: bool
    band_kg_m3: tuple[float, float]


class DensityWatch:
    """`doubted` is the reference from before a change that nothing explains, for as long as that stands.

    Warmth, product coming in, and a pressure that steps along with it all explain a change. So does a tank
    drawn down to its heel, as that is how products are changed. While it `awaits_level`, a change has
    been read and the pressure that may explain it has not.
    """

    def __init__(self, doubted: Reference | None) -> None:
        self.doubted = self._reference = doubted
        self._recent: deque[float] = deque(maxlen=_AVERAGED)
        self._temperature_c: float | None = None
        self._at_s = self._stepped_s = self._shown_until_s = -inf
        self.awaits_level = False
        self._before_kg_m3 = 0.0
        self._excused: tuple[float, Reference] | None = None
        """The time of the surprise that last explained a change, and the reference from before it."""

    @property
    def held_kg_m3(self) -> float | None:
        """The heaviest density that protection may go by, while there is a doubt."""
        return self.doubted.bounds(self._temperature_c)[1] if self.doubted else None

    def shown_kg_m3(self, is_still: bool) -> float:
        """In a still tank, the mean of the last readings, unless the latest is beyond their noise."""
        recent = list(self._recent)
        if self.awaits_level:
            return self._before_kg_m3
        if not is_still or len(recent) < 4 or recent[-1] == recent[-2]:
            return recent[-1]
        mean = fmean(recent)
        scatter = median(abs(a - 2 * b + c) for a, b, c in zip(recent, recent[1:], recent[2:], strict=False))
        return mean if abs(recent[-1] - mean) <= 3 * scatter else recent[-1]

    def is_unsteady(self, now_s: float) -> bool:
        return not self.awaits_level and (self.doubted is not None or now_s < self._shown_until_s)

    def accept(self) -> None:
        """Believe the densitometer as it reads now."""
        self._believe()
        self._shown_until_s, self.awaits_level, self._excused = -inf, False, None

    def forget(self) -> None:
        """The densitometer is dry, and may next meet any product."""
        self._recent.clear()
        self.accept()

    def see_level(self, surprise: tuple[float, float]) -> None:
        """The first reading of the level after a step of density may show that both were stepped.

        A later one may show that the level's step was a spike.
        """
        if self.awaits_level:
            self.awaits_level = False
            self._explain(surprise, self._at_s)
        elif self._excused and surprise == (self._excused[0], 0):
            self.doubted = self._reference = self._excused[1]
            self._excused = None

    def take(self, at_s: float, density_kg_m3: float, now: Circumstances) -> None:
        before_s, inflow = self._at_s, now.inflow
        has_stepped = bool(self._recent) and abs(density_kg_m3 - self._recent[-1]) > _TOLERANCE_KG_M3
        self._before_kg_m3 = self._recent[-1] if self._recent else density_kg_m3
        if has_stepped:
            self._recent.clear()
            self._stepped_s = at_s
        self._recent.append(density_kg_m3)
        self._at_s, self._temperature_c = at_s, now.temperature_c
        reference, was_doubted = self._reference, self.doubted
        if reference is None:
            self.accept()
            return
        (low, high), (least, most) = reference.bounds(now.temperature_c), now.band_kg_m3
        room = _TOLERANCE_KG_M3 + (0 if was_doubted else (most - least) * inflow)
        if low - room <= density_kg_m3 <= high + room:
            self.doubted = None
            self._follow(reference, density_kg_m3, (at_s - before_s) / _DRIFT_S + _MIXING * inflow)
            return
        self.doubted = reference
        if not was_doubted:
            self._stepped_s, self._shown_until_s, self.awaits_level = at_s, at_s + _SHOWN_S, True
        if has_stepped or not was_doubted:
            self._explain(now.surprise, before_s - _TOGETHER_S)
        # A lighter density only makes protection act sooner, so time may prove it.
        is_proven = least <= density_kg_m3 < low and at_s - self._stepped_s >= _LIGHTER_PROVEN_S
        if self.doubted and (is_proven or now.is_heel):
            self._believe()

    def _explain(self, surprise: tuple[float, float], since_s: float) -> None:
        at_s, share = surprise
        if self._reference and self._recent and at_s >= since_s:
            change = self._recent[-1] / self._reference.density_kg_m3 - 1
            if abs(share) >= abs(change) / 2:
                before = self._reference
                self.accept()
                self._excused = at_s, before

    def _believe(self) -> None:
        self.doubted = None
        self._reference = Reference(self._recent[-1], self._temperature_c) if self._recent else None

    def _follow(self, reference: Reference, density_kg_m3: float, pace: float) -> None:
        share, temperature_c = 1 - exp(-pace), self._temperature_c
        if temperature_c is not None and reference.temperature_c is not None:
            temperature_c += (reference.temperature_c - temperature_c) * (1 - share)
        density_kg_m3 += (reference.density_kg_m3 - density_kg_m3) * (1 - share)
        self._reference = replace(reference, density_kg_m3=density_kg_m3, temperature_c=temperature_c)
