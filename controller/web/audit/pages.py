"""The alarm history and the audit log, newest first: a page at a time, to print, or as a file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from calc.message import Message, say
from controller.custody.forms.journals import MAX_LISTED
from controller.custody.wording import joined
from controller.documents.cells import spell
from controller.documents.model import Block, Cell, Document, Fields, Notes, Table
from controller.protection.alarm_kinds import AlarmKind
from controller.web.audit.entries import ALARM_KINDS, PRIORITY_WORDS, TITLES, AuditEntry, entry_of, tank_title
from controller.web.audit.selection import Selection
from controller.web.custody.dates import presets
from controller.web.custody.papers import letterhead_of
from controller.web.shell.dependencies import RunningService, Translate
from controller.web.shell.document_response import Paper
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Audit log"), "/audit", order=85)]

_PAGE_LINES = 50
_FILE_LINES = 20_000
_NOT_AUDITED = ("alarm_raised", "alarm_cleared", "metered")
_HEADINGS = (
    "№",
    say("Time"),
    say("Tank"),
    say("Who"),
    say("Event"),
    say("Priority"),
    say("Alarm"),
    say("Details"),
)


@dataclass
class _Log:
    request: Request
    page: Page
    paper: Paper
    service: RunningService
    translator: Translate
    selection: Selection

    def __call__(
        self, title: Message, file_stem: str, kind_words: Mapping[str, str], **conditions: Any
    ) -> Response:
        """`kind_words` has the kinds to choose from, and `conditions` are those of `Archive.records`."""
        if (form := self.request.query_params.get("format")) and not self.selection.span.mistakes:
            most = MAX_LISTED if form == "html" else _FILE_LINES
            document = self._document(title, kind_words, *self._entries(most, conditions))
            return self.paper(document, file_stem)
        lines, has_older = self._entries(_PAGE_LINES, conditions)
        site = self.service.site
        return self.page(
            "audit/audit.html",
            title=title,
            of_alarms=file_stem == "alarms",
            lines=lines,
            has_older=has_older,
            is_newest="before" not in self.request.query_params,
            filter=self.selection,
            kind_words=kind_words,
            priority_words=PRIORITY_WORDS,
            tank_title=tank_title,
            spell=spell,
            presets=[
                preset for preset in presets(site, self.service.clock.now(), self.translator) if preset[1]
            ],
        )

    def _entries(self, most: int, conditions: Mapping[str, Any]) -> tuple[list[AuditEntry], bool]:
        """And whether there are older ones. A period that cannot be read selects nothing."""
        if self.selection.span.mistakes:
            return [], False
        chosen = self.selection.conditions(self.service.site, self.translator)
        found = self.service.recorder.records(newest_first=True, limit=most + 1, **chosen, **conditions)
        return [entry_of(record) for record in found[:most]], len(found) > most

    def _document(
        self, title: Message, kind_words: Mapping[str, str], entries: list[AuditEntry], has_older: bool
    ) -> Document:
        selection, site = self.selection, self.service.site
        narrowed_by = [
            (say("Tank"), selection.tank and tank_title(site, selection.tank)),
            (say("Event"), kind_words.get(selection.kind, selection.kind)),
            (say("Priority"), selection.priority and PRIORITY_WORDS[selection.priority]),
            (say("Words to look for"), selection.search),
            (say("Period from"), selection.span.typed["from"]),
            (say("Period to"), selection.span.typed["to"]),
        ]
        blocks: list[Block] = [Fields([row for row in narrowed_by if row[1]])] if selection.chosen else []
        if has_older:
            blocks.append(
                Notes([say("Only the newest {count} are listed; take a shorter period.", count=len(entries))])
            )
        blocks.append(Table(_HEADINGS, [self._row(entry) for entry in entries]))
        return replace(letterhead_of(self.service).document(title, blocks), landscape=True)

    def _row(self, entry: AuditEntry) -> list[Cell]:
        record, alarm, site = entry.record, entry.alarm, self.service.site
        return [
            record.sequence,
            record.time.astimezone(site.time_zone),
            tank_title(site, record.tank) if record.tank else "",
            entry.who,
            entry.title,
            PRIORITY_WORDS[alarm.priority] if alarm else "",
            alarm.text if alarm else "",
            joined(entry.details) if entry.details else "",
        ]


Log = Annotated[_Log, Depends()]


@router.get("/alarms/history")
def alarm_history_page(log: Log) -> Response:
    """The kinds to choose from are those of alarms, and then what is done about them."""
    _, kind = log.translator, log.selection.kind
    responses = ("horn_silenced", "trip", "pump_reset")
    kind_words = {alarm.value: _(alarm.text.template, name="…") for alarm in AlarmKind}
    kind_words |= {response: _(TITLES[response]) for response in responses}
    return log(
        say("Alarm history"),
        "alarms",
        kind_words,
        kinds=[kind] if kind in responses else ALARM_KINDS,
        where={"alarm": kind} if kind and kind not in responses else None,
    )


@router.get("/audit")
def audit_page(log: Log) -> Response:
    titles = sorted(
        (log.translator(title), kind) for kind, title in TITLES.items() if kind not in _NOT_AUDITED
    )
    return log(
        say("Audit log"),
        "audit",
        {kind: title for title, kind in titles},
        kinds=[log.selection.kind] if log.selection.kind else None,
        except_kinds=_NOT_AUDITED,
    )
