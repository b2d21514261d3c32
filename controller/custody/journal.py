"""Finding operations in the journal."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from controller.custody.entries import Operation
from controller.custody.ledger import Ledger

_PAGE = 50


def find_operations(ledger: Ledger, words: str, kind: str | None, **conditions: Any) -> Iterator[Operation]:
    """Newest first. `kind` may also be "transfer". The conditions are those of `Archive.records`."""
    found = _by_words(ledger, words, **conditions) if words.strip() else ledger.operations(**conditions)
    return (o for o in found if kind in (None, o.latest.kind, "transfer" if o.transfer else None))


def _by_words(
    ledger: Ledger,
    words: str,
    *,
    before: int,
    tank: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    **_: object,
) -> Iterator[Operation]:
    first = 0
    if since:
        first, last = ledger.archive.numbers_within(since, until)
        before = min(before, last + 1)
    while numbers := ledger.archive.find_operations(words, before, _PAGE):
        for number in numbers:
            if number < first:
                return
            yield from ledger.operations(after=number - 1, before=number + 1, tank=tank, until=until)
        before = numbers[-1]
