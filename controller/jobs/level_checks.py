"""When the check of the rail cars' dip is due: once a year, by ГОСТ Р 8.787, 14.1.6."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from calc.message import Message, say
from controller.custody.checks import Status, months_after
from controller.jobs import saved
from controller.records.archive import Archive

_PERIOD_MONTHS = 12
_NOTICE = timedelta(days=30)


@dataclass(frozen=True)
class LevelCheckDue:
    """`due` is the last day on which the check is in time, and `last` the number of its latest record."""

    status: Status
    due: date | None
    last: int | None

    @property
    def reminder(self) -> Message | None:
        if self.status == "failed":
            return say(
                "the last check of the dip against a tape failed; find the cause, and check again "
                "(ГОСТ Р 8.787, 14.1.6)"
            )
        if self.due is None or self.status == "ok":
            return None
        return say(
            "the yearly check of the dip against a tape is due by {day} (ГОСТ Р 8.787, 14.1.6)",
            day=self.due.isoformat(),
        )


def level_check_due(archive: Archive, now: datetime) -> LevelCheckDue:
    """A year after the last saved check, or before there is one, a year after the first saved train.

    `now` is in the site's zone. A depot that has saved neither is not reminded.
    """
    checks = archive.records(
        kinds=[saved.KIND], where={"method": "rail-level-check"}, newest_first=True, limit=1
    )
    since = checks or archive.records(kinds=[saved.KIND], where={"method": "rail-gauging"}, limit=1)
    if not since:
        return LevelCheckDue("unknown", None, None)
    last = checks[0].sequence if checks else None
    if checks and not saved.worksheet_of(checks[0].body).meets_limit:
        return LevelCheckDue("failed", None, last)
    due = months_after(since[0].time.astimezone(now.tzinfo).date(), _PERIOD_MONTHS)
    left = due - now.date()
    return LevelCheckDue("overdue" if left.days < 0 else "soon" if left <= _NOTICE else "ok", due, last)
