"""Conditions for `Archive.records` that pick records by what they say, so that SQLite does the sifting."""

from collections.abc import Callable, Collection
from typing import Any

from sqlalchemy import ColumnElement, and_, false, func, or_

from controller.protection.alarm_kinds import AlarmKind, Wording
from controller.records.schema import records

Condition = ColumnElement[bool]


def folded(text: str) -> str:
    return text.lower().replace("ё", "е")


def of_alarms(accepts: Callable[[Wording], bool]) -> Condition:
    """The records of those alarms whose priority and words are accepted."""
    alarm, subject = _field("alarm"), _field("subject")
    whole, partly = [], []
    for kind in AlarmKind:
        as_a_rule = accepts(kind.wording(None))
        exceptions = [name for name, wording in kind.by_subject.items() if accepts(wording) != as_a_rule]
        if exceptions:
            excepted = func.coalesce(subject, "").in_(exceptions)
            partly.append(and_(alarm == kind.value, ~excepted if as_a_rule else excepted))
        elif as_a_rule:
            whole.append(kind.value)
    chosen = or_(alarm.in_(whole) if whole else false(), *partly)
    return and_(records.c.kind.startswith("alarm_"), chosen) if whole or partly else false()


def of_causes(causes: Collection[str]) -> Condition:
    return and_(of_kinds(["trip", "isolation_ended"]), _field("cause").in_(causes)) if causes else false()


def of_kinds(kinds: Collection[str]) -> Condition:
    # As an expression it has no index, which leaves SQLite the order of the chain.
    return (records.c.kind + "").in_(kinds) if kinds else false()


def of_tanks(tanks: Collection[str]) -> Condition:
    return (records.c.tank + "").in_(tanks) if tanks else false()


def having(field: str) -> Condition:
    """`field` is a path in the body, such as `before.recollection`."""
    return _field(field).is_not(None)


def mentioning(word: str, *, unread_kinds: Collection[str]) -> Condition:
    """In the name of who did it, or in the body. The long bodies of `unread_kinds` are passed over."""
    pattern = _pattern(word)
    in_body = and_(~of_kinds(unread_kinds), records.c.body.op("GLOB", is_comparison=True)(pattern))
    return or_(records.c.who.op("GLOB", is_comparison=True)(pattern), in_body)


def _field(name: str) -> ColumnElement[Any]:
    return func.json_extract(records.c.body, f"$.{name}")


def _pattern(word: str) -> str:
    """For GLOB, since LIKE knows the case of Latin letters only.

    >>> _pattern("Всё,5*")
    '*[Вв][Сс][ЁЕеё][,.]5[*]*'
    """
    alike = {"е": "еёЕЁ", ",": ",."}
    parts = []
    for sign in folded(word):
        forms = "".join(sorted(set(alike.get(sign, sign + sign.upper()[0]))))
        parts.append(f"[{forms}]" if len(forms) > 1 or sign in "*?[" else sign)
    return f"*{''.join(parts)}*"
