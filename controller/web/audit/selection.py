"""What the alarm history or the audit log is narrowed to."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query
from sqlalchemy import or_

from config.site import Site
from controller.documents.cells import spell
from controller.i18n import Translator
from controller.protection.alarm_kinds import Priority
from controller.records import search
from controller.records.search import Condition
from controller.web.audit.entries import CODES, DOCUMENTS, PRIORITY_WORDS, TITLES, tank_title
from controller.web.custody.dates import TypedPeriod
from controller.web.custody.models import NEWEST

Choice = Annotated[str, Query(max_length=100)]

_MOST_WORDS = 8


@dataclass
class _Selection:
    span: TypedPeriod
    tank: Choice = ""
    kind: Choice = ""
    priority: Priority | Literal[""] = ""
    search: Annotated[str, Query(max_length=200)] = ""
    before: Annotated[int, Query(ge=1)] = NEWEST

    @property
    def chosen(self) -> dict[str, str]:
        given = {"tank": self.tank, "kind": self.kind, "priority": self.priority, "search": self.search}
        return {name: text for name, text in (given | self.span.typed).items() if text}

    def conditions(self, site: Site, _: Translator) -> dict[str, Any]:
        """For `Archive.records`. The `kind` is left to the page, since it means another thing on each."""
        return {
            "tank": self.tank or None,
            "since": self.span.start,
            "until": self.span.end,
            "before": self.before,
            "meeting": list(self._meeting(site, _)),
        }

    def _meeting(self, site: Site, _: Translator) -> Iterator[Condition]:
        if self.priority:
            yield search.of_alarms(lambda wording: wording[0] == self.priority)
        for word in search.folded(self.search.replace("\0", " ")).split()[:_MOST_WORDS]:
            yield _showing(word, site, _)


Selection = Annotated[_Selection, Depends()]


def _showing(word: str, site: Site, _: Translator) -> Condition:
    """Titles, alarms and causes are stored as codes, so the word is looked up among their translations."""

    def has_it(text: str) -> bool:
        return word in search.folded(text)

    return or_(
        search.of_kinds([kind for kind, title in TITLES.items() if has_it(_(title))]),
        search.of_tanks([tank for tank in site.tanks if has_it(spell(tank_title(site, tank), _))]),
        search.of_alarms(
            lambda wording: has_it(f"{_(PRIORITY_WORDS[wording[0]])} {_(wording[1].template, name='')}")
        ),
        search.of_causes([code for code, words in CODES.items() if has_it(_(words))]),
        search.mentioning(word, unread_kinds=list(DOCUMENTS)),
    )
