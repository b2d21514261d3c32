"""A set of sequence numbers that stays small when they are a month of samples in a row."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence


class Spans:
    """`spans` has the first and the last of each run of numbers, in order.

    >>> held = Spans([[3, 4], [6, 9]])
    >>> held.add(5); held.discard(7, 8); held.spans
    [(3, 6), (9, 9)]
    """

    def __init__(self, spans: Iterable[Sequence[int]] = ()) -> None:
        self.spans = [(first, last) for first, last in spans]

    def __len__(self) -> int:
        return sum(last - first + 1 for first, last in self.spans)

    def add(self, number: int) -> None:
        touched = self._overlapping(number - 1, number + 1)
        ends = [number, *(end for span in self.spans[touched] for end in span)]
        self.spans[touched] = [(min(ends), max(ends))]

    def discard(self, first: int, last: int) -> None:
        touched = self._overlapping(first, last)
        if first <= last and (spans := self.spans[touched]):
            remains = ((spans[0][0], first - 1), (last + 1, spans[-1][1]))
            self.spans[touched] = [(start, end) for start, end in remains if start <= end]

    def after(self, number: int) -> tuple[int, int] | None:
        """The next span, or what is left of it beyond this number."""
        place = bisect_left(self.spans, number + 1, key=lambda span: span[1])
        if place == len(self.spans):
            return None
        return max(self.spans[place][0], number + 1), self.spans[place][1]

    def _overlapping(self, first: int, last: int) -> slice:
        return slice(
            bisect_left(self.spans, first, key=lambda span: span[1]),
            bisect_left(self.spans, last + 1, key=lambda span: span[0]),
        )
