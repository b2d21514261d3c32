"""Dates and periods as a person types them on the panel."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Annotated

from fastapi import Depends, Query

from calc.message import Message, say
from config.site import Site
from controller.custody.inventories import last_shift_end, shift_start
from controller.documents.cells import spell
from controller.i18n import Translator
from controller.web.shell.dependencies import RunningService
from controller.web.trend.routes import read_time, with_zone

_TYPED = re.compile(
    r"(?P<first>\d{1,4})[-./, ](?P<month>\d\d?)(?:[-./, ](?P<last>\d{1,4}))?\.?(?: ?г\.?)?"
    r"(?:[ ,T]+(?P<hour>\d\d?)(?:[-:., ](?P<minute>\d\d)(?:[-:.](?P<second>\d\d))?)?)?"
)
_YEARS = range(1970, 3000)


def read_typed(text: str, this_year: int, *, as_end: bool = False) -> datetime | None:
    """The day comes first, unless the year does. A day alone, `as_end`, is taken whole.

    >>> [str(read_typed(text, 2030)) for text in ("1.12.26", "2026-12-01 8:30", "5.03", "31.02.26")]
    ['2026-12-01 00:00:00', '2026-12-01 08:30:00', '2030-03-05 00:00:00', 'None']
    >>> print(read_typed("31.12.2026", 2030, as_end=True))
    2027-01-01 00:00:00
    """
    try:
        if not (found := _TYPED.fullmatch(" ".join(text.split()))):
            return read_time(text)
        first, last = found["first"], found["last"] or str(this_year)
        year, day = (first, last) if len(first) == 4 else (last, first)
        clock = (int(found[part] or 0) for part in ("hour", "minute", "second"))
        days = datetime.fromisoformat(f"{'20' * (len(year) == 2)}{year}-{found['month']:0>2}-{day:0>2}")
        hours, minutes, seconds = clock
        if days.year not in _YEARS or minutes > 59 or seconds > 59 or (hours, minutes, seconds) > (24, 0, 0):
            return None
        return days + timedelta(
            days=as_end and not found["hour"], hours=hours, minutes=minutes, seconds=seconds
        )
    except ValueError:
        return None


@dataclass
class TypedSpan:
    """`typed` is to show in the form again. With `mistakes`, by field, both ends are `None`."""

    typed: dict[str, str]
    start: datetime | None = None
    end: datetime | None = None
    mistakes: dict[str, Message] = field(default_factory=dict)

    @classmethod
    def read(cls, site: Site, now: datetime, start: str, end: str) -> "TypedSpan":
        typed, times, mistakes = {"from": start.strip(), "to": end.strip()}, {}, {}
        for name, text in typed.items():
            if text and (time := read_typed(text, now.astimezone(site.time_zone).year, as_end=name == "to")):
                times[name] = with_zone(time, site)
            elif text:
                mistakes[name] = say(
                    "write a date such as 31.01.2030, with a time such as 08:00 if you need one"
                )
        if len(times) == 2 and times["from"] > times["to"]:
            mistakes["to"] = say("The period ends before it begins")
        return cls(typed, mistakes=mistakes) if mistakes else cls(typed, times.get("from"), times.get("to"))


async def _typed_span(
    service: RunningService,
    start: Annotated[str, Query(alias="from", max_length=60)] = "",
    end: Annotated[str, Query(alias="to", max_length=60)] = "",
) -> TypedSpan:
    return TypedSpan.read(service.site, service.clock.now(), start, end)


TypedPeriod = Annotated[TypedSpan, Depends(_typed_span)]


def as_typed(site: Site, time: datetime, _: Translator) -> str:
    """As a person would type it."""
    return spell(time.astimezone(site.time_zone), _)[: -len(":00")]


def presets(site: Site, now: datetime, _: Translator) -> Iterator[tuple[Message, dict[str, str]]]:
    if end := last_shift_end(site, now):
        yield say("This shift"), {}
        yield (
            say("The last shift"),
            {"from": as_typed(site, shift_start(site, end), _), "to": as_typed(site, end, _)},
        )
    today = now.astimezone(site.time_zone).date()
    month_ended = today.replace(day=1) - timedelta(days=1)
    yield say("Since midnight"), {"from": spell(today, _)}
    yield say("This month"), {"from": spell(today.replace(day=1), _)}
    yield say("Last month"), {"from": spell(month_ended.replace(day=1), _), "to": spell(month_ended, _)}
