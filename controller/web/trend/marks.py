"""What happened to a tank over a span, for marking on its trend."""

from collections.abc import Iterator
from datetime import datetime
from itertools import chain, islice

from calc.message import say
from controller.custody.entries import Operation
from controller.custody.ledger import Ledger
from controller.custody.wording import KIND_TEXTS
from controller.i18n import Translator
from controller.protection.alarm_kinds import Priority
from controller.records import search
from controller.records.chain import Record
from controller.web.audit.entries import entry_of
from controller.web.shell.models import Answer, Time

MOST_MARKS = 150
"""Of operations, and of alarms. More could not be told apart on the screen."""


class OperationMark(Answer):
    start: Time
    end: Time | None
    kind: str
    text: str
    link: str


class AlarmMark(Answer):
    time: Time
    priority: Priority
    text: str


class TrendMarks(Answer):
    """Where there are too many, the newest are given, and `complete` is false."""

    operations: list[OperationMark]
    alarms: list[AlarmMark]
    complete: bool


def marks_of(ledger: Ledger, tank: str, start: datetime, end: datetime, _: Translator) -> TrendMarks:
    operations = list(islice(_operations(ledger, tank, start, end), MOST_MARKS + 1))
    alarms = ledger.archive.records(
        kinds=["alarm_raised", "trip"],
        tank=tank,
        since=start,
        until=end,
        newest_first=True,
        limit=MOST_MARKS + 1,
    )
    return TrendMarks(
        operations=[_operation_mark(operation, _) for operation in operations[:MOST_MARKS]],
        alarms=[_alarm_mark(record, _) for record in alarms[:MOST_MARKS]],
        complete=max(len(operations), len(alarms)) <= MOST_MARKS,
    )


def _operations(ledger: Ledger, tank: str, start: datetime, end: datetime) -> Iterator[Operation]:
    """Those opened in the span, one that was open as it began, and those booked for it afterwards."""
    earlier = (o for o in ledger.operations(tank=tank, until=start) if not o.opening.body.after_the_fact)
    candidates = chain(
        ledger.operations(tank=tank, since=end, meeting=[search.having("before.recollection")]),
        ledger.operations(tank=tank, since=start, until=end),
        islice(earlier, 1),
    )
    return (
        o for o in candidates if not o.opening.void and o.opened_at < end and (o.closed_at or end) > start
    )


def _operation_mark(operation: Operation, _: Translator) -> OperationMark:
    kind, result = operation.latest.kind, operation.result
    title = KIND_TEXTS["transfer" if operation.transfer else kind]
    text = say("{kind} No. {number}", kind=title, number=operation.act_number)
    if result and result.change_t is not None:
        text = say("{operation}: {change:+.3f} t", operation=text, change=result.change_t)
    return OperationMark(
        start=operation.opened_at,
        end=operation.closed_at,
        kind=kind,
        text=_(text),
        link=f"/records/{operation.id}",
    )


def _alarm_mark(record: Record, _: Translator) -> AlarmMark:
    entry = entry_of(record)
    if entry.alarm:
        return AlarmMark(time=record.time, priority=entry.alarm.priority, text=_(entry.alarm.text))
    return AlarmMark(time=record.time, priority="critical", text=_(entry.title))
