"""The alarm history and the audit log, newest first and a page at a time."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from fastapi.responses import HTMLResponse

from calc.message import say
from controller.web.audit.entries import ALARM_KINDS, entry_of
from controller.web.shell.dependencies import RunningService
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Audit log"), "/audit", order=85)]

_PAGE_LINES = 50


class _Listing:
    def __init__(
        self,
        page: Page,
        service: RunningService,
        tank: Annotated[str, Query(max_length=100)] = "",
        before: Annotated[int | None, Query(ge=1)] = None,
    ) -> None:
        self._page, self._recorder, self._tank, self._before = page, service.recorder, tank, before

    def __call__(self, of_alarms: bool, **conditions: Any) -> HTMLResponse:
        if self._before:
            conditions["before"] = self._before
        found = self._recorder.records(
            tank=self._tank or None, newest_first=True, limit=_PAGE_LINES + 1, **conditions
        )
        return self._page(
            "audit/audit.html",
            of_alarms=of_alarms,
            lines=[entry_of(record) for record in found[:_PAGE_LINES]],
            chosen_tank=self._tank,
            is_newest=self._before is None,
            has_older=len(found) > _PAGE_LINES,
        )


Listing = Annotated[_Listing, Depends()]


@router.get("/alarms/history")
def alarm_history_page(listing: Listing) -> HTMLResponse:
    return listing(of_alarms=True, kinds=ALARM_KINDS)


@router.get("/audit")
def audit_page(listing: Listing) -> HTMLResponse:
    return listing(of_alarms=False, except_kinds=("alarm_raised", "alarm_cleared", "metered"))
