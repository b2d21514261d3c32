"""Notices in words, in the site's language and by its clock."""

from collections.abc import Sequence
from datetime import datetime

from config.site import Site
from controller.hosts.notify.dispatch import Letter
from controller.hosts.notify.outbox import Notice
from controller.i18n import Translator
from controller.protection.alarm_kinds import PRIORITIES
from controller.protection.alarms import Alarm
from controller.protection.snapshot import Snapshot

MAX_LINES = 20


def notice_of(alarm: Alarm, snapshot: Snapshot) -> Notice:
    _ = Translator(snapshot.site.settings.site.language)
    text = _(alarm.key.text) + (f" ({_(alarm.reason)})" if alarm.reason else "")
    if view := snapshot.tanks.get(alarm.key.tank or ""):
        settings = view.tank.settings
        tank = settings.name or _("Tank {tank}", tank=settings.id)
        text = f"{tank}, {settings.product}: {text}"
    return Notice(
        alarm.key.id, alarm.key.priority, text, alarm.since, level_mm=view.state.level_mm if view else None
    )


def trial_notice(site: Site, who: str, now: datetime) -> Notice:
    _ = Translator(site.settings.site.language)
    return Notice("test", None, _("A test of the notifications, asked for by {who}", who=who), now)


def letter_of(notices: Sequence[Notice], site: Site) -> Letter:
    """What is active comes first, and the most urgent of that, as an SMS keeps only the beginning."""
    _ = Translator(site.settings.site.language)
    ranks = (*PRIORITIES, None)
    notices = sorted(notices, key=lambda n: (n.ended_at is not None, ranks.index(n.priority), n.raised_at))
    lines = [_line(notice, site, _) for notice in notices[:MAX_LINES]]
    if len(notices) > MAX_LINES:
        lines.append(_("And {count} more; see the panel.", count=len(notices) - MAX_LINES))
    name, first = " ".join(site.settings.site.name.split()), notices[0]
    if first.priority is None:
        return Letter(_("{site}: test", site=name), "\n".join(lines), "info")
    if first.ended_at and not any(notice.raisings for notice in notices):
        return Letter(_("{site}: alarm ended", site=name), "\n".join(lines), "success")
    is_critical = any(notice.priority == "critical" for notice in notices)
    return Letter(_("{site}: alarm", site=name), "\n".join(lines), "failure" if is_critical else "warning")


def _line(notice: Notice, site: Site, _: Translator) -> str:
    def when(time: datetime) -> str:
        return f"{time.astimezone(site.time_zone):%d.%m %H:%M}"

    facts = [when(notice.raised_at)]
    if notice.raisings > 1:
        facts.append(_("times raised: {count}", count=notice.raisings))
    if notice.ended_at:
        facts.append(_("ended {time}", time=when(notice.ended_at)))
    elif notice.level_mm is not None:
        facts.append(_("the level was {level:.0f} mm", level=notice.level_mm))
    return f"{notice.text} — {', '.join(facts)}"
