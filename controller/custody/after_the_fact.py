"""The two states of an operation that nobody opened, and the reasons to refuse one."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain

from calc.message import Message, say
from config.problems import BadInputError, Problem
from controller.conflict import ConflictError
from controller.custody.entries import Operation
from controller.custody.gauging import Gauging
from controller.custody.ledger import KINDS, Ledger
from controller.custody.movements import Movement
from controller.custody.operations import Opening
from controller.custody.recollection import Recollection, recall, widened
from controller.custody.sealer import Sealer
from controller.records.archive import body_field
from controller.records.timeline import FAR

_MARGIN = timedelta(minutes=1)
"""A movement is noticed a little after it began, and is over a little after its last progress."""

_RESOLUTION = timedelta(milliseconds=1)


def recalled_states(
    sealer: Sealer, ledger: Ledger, tank: str, opened_at: datetime, closed_at: datetime
) -> tuple[Gauging, Gauging]:
    if closed_at <= opened_at:
        raise _refusal("closed_at", say("must be later than opened_at"))
    if closed_at > sealer.clock.now():
        raise _refusal("closed_at", say("is in the future; an operation that is not over is opened as usual"))
    for other in overlapping(ledger, tank, opened_at, closed_at):
        raise ConflictError(
            say(
                "Operation No. {number} covers part of that time; change opened_at or closed_at, or void it",
                number=other.act_number,
            )
        )
    for back in ledger.timeline.set_backs:
        twice = back.reached - back.time <= FAR and any(
            back.time <= t < back.reached for t in (opened_at, closed_at)
        )
        if twice:
            raise _refusal("opened_at", say("the clock was set back, so the history has that time twice"))
    start = _recalled(ledger, tank, "opened_at", opened_at, None)
    end = _recalled(ledger, tank, "closed_at", closed_at, start)
    return _state(sealer, ledger, tank, start), _state(sealer, ledger, tank, end)


def overlapping(ledger: Ledger, tank: str, start: datetime, end: datetime) -> Iterator[Operation]:
    """The tank's standing operations that share some of this time."""
    first = ledger.archive.first_after(ledger.timeline, start, [KINDS[Opening]]) or ledger.before
    recalled = body_field("before.recollection")
    sealed_since = ledger.standing(Opening, tank=tank, after=first - 1, meeting=[recalled.is_not(None)])
    opened_before = ledger.standing(Opening, tank=tank, until=end + _MARGIN, meeting=[recalled.is_(None)])
    for entry in chain(sealed_since, opened_before):
        if entry.body.before.time < end - _RESOLUTION:
            operation = ledger.operation(entry.id)
            if not operation.closing or operation.closing.body.after.time > start + _RESOLUTION:
                yield operation
            elif not entry.body.after_the_fact:
                return


def booked_as(ledger: Ledger, movement: Movement) -> Operation | None:
    """The operation that covers the middle of a movement."""
    middle = movement.before.time + (movement.after.time - movement.before.time) / 2
    return next(overlapping(ledger, movement.tank, middle - 2 * _RESOLUTION, middle + 2 * _RESOLUTION), None)


def span_of(ledger: Ledger, movement: Movement, now: datetime) -> tuple[datetime, datetime]:
    """A movement's times with a margin, as far as the flows and operations on either side of it allow."""
    began, ended = movement.before.time, movement.after.time
    direction, middle = 1 if movement.change_t > 0 else -1, began + (ended - began) / 2
    start = widened(ledger.archive, movement.tank, began, began - _MARGIN, direction)
    end = min(widened(ledger.archive, movement.tank, ended, ended + _MARGIN, direction), now)
    for other in overlapping(ledger, movement.tank, start, end):
        if other.closing and other.closing.body.after.time < middle:
            start = max(start, other.closing.body.after.time)
        elif other.latest.before.time > middle:
            end = min(end, other.latest.before.time)
    return start, end


def _recalled(
    ledger: Ledger, tank: str, field: str, time: datetime, start: Recollection | None
) -> Recollection:
    if found := recall(ledger.archive, tank, time, start):
        return found
    raise _refusal(
        field, say("no valid level is stored for that time; take a time when the gauge was working")
    )


def _state(sealer: Sealer, ledger: Ledger, tank: str, found: Recollection) -> Gauging:
    """By the settings and the table that were in force then."""
    site = sealer.site
    revision = sealer.recorder.revision(site)
    for record in ledger.archive.records(
        kinds=["settings_revision"], until=found.time, newest_first=True, limit=1
    ):
        if (then := record.body["revision"]) != revision and tank in (
            former := ledger.archive.site_at(then)
        ).tanks:
            site, revision = former, then
    return Gauging.recall(site, tank, revision, found, sealer.clock_doubtful)


def _refusal(field: str, reason: Message) -> BadInputError:
    return BadInputError(Problem("", field, reason))
