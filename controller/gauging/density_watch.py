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

_TOGETHER_S = 5.0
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
    """`surprise` is the time of the level's last sudden change, and its size as a share of the signal."""

    temperature_c: float | None
    signal: float
    surprise: tuple[float, float]
    is_heel: bool
    band_kg_m3: tuple[float, float]


class DensityWatch:
    """`doubted` is the reference from before a change that nothing explains, for as long as that stands.

    Warmth, product coming in, and a pressure that steps along with it all explain a change. So does a tank
    drawn down to its heel, as that is how products are changed.
    """

    def __init__(self, doubted: Reference | None) -> None:
        self.doubted = self._reference = doubted
        self._recent: deque[float] = deque(maxlen=_AVERAGED)
        self._temperature_c: float | None = None
        self._at_s = self._stepped_s = self._shown_until_s = -inf
        self._signal = 0.0

    @property
    def held_kg_m3(self) -> float | None:
        """The heaviest density that protection may go by, while there is a doubt."""
        return self.doubted.bounds(self._temperature_c)[1] if self.doubted else None

    @property
    def mean_kg_m3(self) -> float:
        """Of the last readings, unless the latest is further from that than their noise explains."""
        recent = list(self._recent)
        if len(recent) < 4 or recent[-1] == recent[-2]:
            return recent[-1]
        mean = fmean(recent)
        scatter = median(abs(a - 2 * b + c) for a, b, c in zip(recent, recent[1:], recent[2:], strict=False))
        return mean if abs(recent[-1] - mean) <= 3 * scatter else recent[-1]

    def is_unsteady(self, now_s: float) -> bool:
        return self.doubted is not None or now_s < self._shown_until_s

    def accept(self) -> None:
        """Believe the densitometer as it reads now."""
        self.doubted, self._shown_until_s = None, -inf
        self._reference = Reference(self._recent[-1], self._temperature_c) if self._recent else None

    def forget(self) -> None:
        """The densitometer is dry, and may next meet any product."""
        self._recent.clear()
        self.accept()

    def explain(self, surprise: tuple[float, float]) -> None:
        """The pressure may be read a moment after the density whose step it shares."""
        at_s, share = surprise
        if self._reference and self._recent and abs(at_s - self._stepped_s) <= _TOGETHER_S:
            change = self._recent[-1] / self._reference.density_kg_m3 - 1
            if abs(share) >= abs(change) / 2:
                self.accept()

    def take(self, at_s: float, density_kg_m3: float, now: Circumstances) -> None:
        previous_kg_m3 = self._recent[-1] if self._recent else density_kg_m3
        elapsed_s, inflow = at_s - self._at_s, max(1 - self._signal / now.signal, 0) if now.signal > 0 else 0
        if abs(density_kg_m3 - previous_kg_m3) > _TOLERANCE_KG_M3:
            self._recent.clear()
            self._stepped_s = at_s
        self._recent.append(density_kg_m3)
        self._at_s, self._signal, self._temperature_c = at_s, now.signal, now.temperature_c
        reference = self._reference
        if reference is None or (now.is_heel and self.doubted):
            self.accept()
            return
        low, high = reference.bounds(now.temperature_c)
        least, most = now.band_kg_m3
        room = _TOLERANCE_KG_M3 + (0 if self.doubted else (most - least) * inflow)
        if low - room <= density_kg_m3 <= high + room:
            if self.doubted:
                self.doubted, self._shown_until_s = None, at_s + _SHOWN_S
            self._follow(reference, density_kg_m3, elapsed_s / _DRIFT_S + _MIXING * inflow)
        elif self.doubted:
            # A lighter density only makes protection act sooner, so time may prove it.
            if least <= density_kg_m3 < low and at_s - self._stepped_s >= _LIGHTER_PROVEN_S:
                self.accept()
        else:
            self.doubted, self._stepped_s, self._shown_until_s = reference, at_s, at_s + _SHOWN_S
            if abs(now.surprise[0] - at_s) <= elapsed_s + _TOGETHER_S:
                self.explain((at_s, now.surprise[1]))
            if now.is_heel and self.doubted:
                self.accept()
                self._shown_until_s = at_s + _SHOWN_S

    def _follow(self, reference: Reference, density_kg_m3: float, pace: float) -> None:
        share, temperature_c = 1 - exp(-pace), self._temperature_c
        if temperature_c is not None and reference.temperature_c is not None:
            temperature_c += (reference.temperature_c - temperature_c) * (1 - share)
        density_kg_m3 += (reference.density_kg_m3 - density_kg_m3) * (1 - share)
        self._reference = replace(reference, density_kg_m3=density_kg_m3, temperature_c=temperature_c)
