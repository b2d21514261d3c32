import logging
import socket
from contextlib import closing
from datetime import UTC, datetime

import pytest

from calc.message import say
from config.hosts import NotifySettings
from controller.hosts.notify.letters import MAX_LINES, letter_of
from controller.hosts.notify.notifier import Notifier
from controller.hosts.notify.outbox import Notice, Outbox
from controller.i18n import Translator
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from tests.support.bench import Bench
from tests.support.recipients import SECRET, MailServer, webhook
from tests.support.running import wait_for

NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, 2)
    bench.site.data_dir.mkdir()
    bench.run(1)
    return bench


def notifier_of(bench, *urls, **keys):
    return closing(
        Notifier(tuple(NotifySettings(url=url, **keys) for url in urls), bench.protection, bench.clock)
    )


def run_until(bench, notifier, condition):
    def step():
        bench.run(0.5)
        notifier.tick()
        return condition()

    return wait_for(step)


def unsent(notifier, place=0):
    return {notice.id: notice for notice in notifier.recipients[place].outbox.unsent}


def test_a_trip_and_a_leak_reach_a_webhook_and_a_mailbox_in_russian_past_a_deaf_recipient(bench):
    with (
        socket.create_server(("127.0.0.1", 0)) as deaf,
        webhook() as hook,
        MailServer() as mail,
        notifier_of(
            bench, f"json://127.0.0.1:{deaf.getsockname()[1]}/?rto=40", hook.url, mail.url, "nosuch://x"
        ) as notifier,
    ):
        bench.tanks["1"].level_mm = 2400
        bench.protection.set_alarm(AlarmKey(AlarmKind.LOSS, "2"), True)
        bench.protection.set_alarm(AlarmKey(AlarmKind.CLOCK), True)
        run_until(
            bench, notifier, lambda: hook.received and mail.received and notifier.recipients[3].outbox.failure
        )
        assert (notifier.recipients[0].outbox.failure, "high_high:1:" in unsent(notifier)) == (None, True)
        assert "does not understand" in str(notifier.recipients[3].outbox.failure)
    letter, russian = hook.received[0], Translator("ru")
    assert (letter["title"], letter["type"], mail.received[0]["Subject"]) == (
        "Depot: тревога",
        "failure",
        "Depot: тревога",
    )
    assert letter["message"].startswith(f"Резервуар 1, Diesel: {russian(AlarmKind.HIGH_HIGH.text)} — ")
    assert (
        f"Резервуар 2, Diesel: {russian(AlarmKind.LOSS.text)}"
        in mail.received[0].get_body(["plain"]).get_content()
    )
    assert "уровень был 2400 мм" in letter["message"]
    assert russian(AlarmKind.CLOCK.text) not in letter["message"]


def test_an_alarm_waits_through_an_outage_and_a_restart_and_no_secret_is_written(bench, caplog):
    caplog.set_level(logging.DEBUG)
    with webhook() as hook:
        hook.status = 503
        with notifier_of(bench, hook.url) as notifier:
            bench.protection.set_alarm(AlarmKey(AlarmKind.LOSS, "1"), True)
            failure = run_until(bench, notifier, lambda: notifier.recipients[0].outbox.failure)
            assert "HTTP status 503" in str(failure)
        hook.status = 200
        bench.restart()
        with notifier_of(bench, hook.url) as notifier:
            run_until(bench, notifier, lambda: notifier.recipients[0].outbox.sent_at)
    assert hook.received[0]["message"].startswith("Резервуар 1")
    assert "503" in caplog.text
    assert SECRET not in caplog.text + (bench.site.data_dir / "notifications.json").read_text()


def test_a_brief_alarm_is_caught_and_new_settings_do_not_tell_it_again(bench):
    for _ in range(2):
        with notifier_of(bench, "nosuch://x", min_priority="low") as notifier:
            if not bench.protection.snapshot().alarms:
                for active in (True, False):
                    bench.protection.set_alarm(AlarmKey(AlarmKind.CLOCK), active)
                bench.run(1)
        [notice] = unsent(notifier).values()
        assert (notice.id, notice.raisings, notice.ended_at is not None) == ("clock::", 1, True)


def letters_of(events, seconds, fails_until_s=0):
    """When each letter goes, and its notices. `events` gives those of each second."""
    outbox, letters = Outbox([], 0), {}
    for now_s in range(seconds):
        for notice in events(now_s):
            outbox.add(notice, now_s)
        if outbox.is_due(now_s):
            letters[now_s] = outbox.post()
            outbox.settle(say("no network") if now_s < fails_until_s else None, now_s, NOON)
    return letters


@pytest.mark.parametrize("priority", ["high", "critical"])
def test_an_alarm_that_chatters_for_an_hour_is_a_letter_a_minute_and_every_raising_is_counted(priority):
    letters = letters_of(lambda now_s: [Notice("a", priority, "", NOON)] * (now_s < 3600), 3700)
    assert 60 <= len(letters) <= 72
    assert sum(notice.raisings for notices in letters.values() for notice in notices) == 3600


def test_a_trip_does_not_wait_behind_a_flood():
    def events(now_s):
        return [
            Notice("trip", "critical", "", NOON) if now_s == 90 else Notice(f"a{now_s}", "high", "", NOON)
        ]

    assert [
        now_s for now_s, notices in letters_of(events, 200).items() if "trip" in [n.id for n in notices]
    ] == [90]


def test_tries_grow_rarer_up_to_two_minutes_and_end_with_the_first_success():
    letters = letters_of(lambda now_s: [Notice("a", "high", "", NOON)] * (now_s == 0), 900, fails_until_s=300)
    assert list(letters) == [2, 7, 17, 37, 77, 157, 277, 397]


def test_a_flood_is_one_short_letter_that_begins_with_the_worst(bench):
    notices = [Notice(str(n), "high", "Lost", NOON, 3, NOON) for n in range(100)] + [
        Notice("t", "critical", "Trip", NOON)
    ]
    lines = letter_of(notices, bench.site).body.splitlines()
    assert (lines[0], len(lines), "81" in lines[-1]) == ("Trip — 01.03 12:00", MAX_LINES + 1, True)
