"""How each of a tank's periodic checks stands."""

from collections.abc import Iterable
from datetime import date, datetime

from config.site import Site
from controller.custody.checks import PERIOD_MONTHS, CheckKind, Reminder, months_after, status_on
from controller.custody.ledger import CHECKS, Ledger


def reminders_of(ledger: Ledger, site: Site, now: datetime, tanks: Iterable[str]) -> list[Reminder]:
    today = now.astimezone(site.time_zone).date()
    return [_reminder(ledger, site, today, tank, kind) for tank in tanks for kind in CHECKS]


def _reminder(ledger: Ledger, site: Site, today: date, tank: str, kind: CheckKind) -> Reminder:
    last = next(ledger.standing(CHECKS[kind], tank=tank), None)
    if kind == "table":
        due = site.tanks[tank].settings.table_expires
    elif last and not last.body.passed:
        return Reminder(tank, kind, "failed", None, last.id)
    else:
        since = last.record.time if last else ledger.first_runs.get(tank)
        if last and ledger.timeline.was_ahead(last.id):
            since = ledger.first_runs.get(tank)
        day = since.astimezone(site.time_zone).date() if since else today
        due = months_after(day, PERIOD_MONTHS[kind])
    return Reminder(tank, kind, status_on(today, kind, due), due, last.id if last else None)
