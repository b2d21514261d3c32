"""Narrowing, searching and exporting the alarm history and the audit log, and the marks on a trend."""

import io
import re

import pytest
from python_calamine import CalamineWorkbook

from calc.message import say
from controller.protection.alarms import AlarmKey
from controller.web.audit import pages
from controller.web.trend import marks
from tests.support.web import Web, bench_with

DAY_S = 86_400
RUSSIAN = {"Accept-Language": "ru"}
EVENTS = {
    "high": ("alarm_raised", "1", None, {"alarm": "high", "subject": None}),
    "pressure": ("alarm_raised", "2", None, {"alarm": "sensor_lost", "subject": "pressure"}),
    "water": ("alarm_raised", "2", None, {"alarm": "sensor_lost", "subject": "water"}),
    "seen": ("alarm_acknowledged", "1", "Семёнов", {"alarm": "high_high", "subject": None}),
    "trip": ("trip", "2", None, {"cause": "proof_test"}),
    "isolated": ("isolation_started", "1", "=Петров", {"reason": "Зачистка [100%]"}),
}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """One of the `EVENTS` a day, from 1 January 2030."""
    with Web(bench_with(tmp_path_factory.mktemp("site"), tanks=2)) as web:
        web.names = {}
        for name, (kind, tank, who, body) in EVENTS.items():
            web.names[web.recorder.seal(kind, tank, who, body).sequence] = name
            web.bench.clock.advance(DAY_S)
        yield web


def listed(log, path, **query):
    page = log.http.get(path, params=query, headers=RUSSIAN).raise_for_status().text
    numbers = map(int, re.findall(r'<td class="number muted">(\d+)', page))
    return " ".join(log.names[number] for number in numbers if number in log.names)


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({}, "trip seen water pressure high"),
        ({"tank": "1"}, "seen high"),
        ({"priority": "critical"}, "seen"),
        ({"priority": "high"}, "pressure high"),
        ({"priority": "low"}, "water"),
        ({"kind": "sensor_lost"}, "water pressure"),
        ({"kind": "trip"}, "trip"),
        ({"from": "2.1.30", "to": "3.1.30"}, "water pressure"),
        ({"from": "31.02.30"}, ""),
        ({"search": "ДАВЛЕНИЯ"}, "pressure"),
        ({"search": "семенов h0.95"}, "seen"),
        ({"search": "семенов давления"}, ""),
        ({"search": "насос остановлен", "tank": "2"}, "trip"),
        ({"search": "внимание"}, "water"),
    ],
)
def test_the_alarm_history_is_narrowed(log, query, found):
    assert listed(log, "/alarms/history", **query) == found


@pytest.mark.parametrize("words", ["зачистка", "ПЕТРОВ", "[100%]", "выведен", "зачистка\0"])
def test_the_audit_log_is_searched_for_what_it_shows(log, words):
    assert listed(log, "/audit", search=words) == "isolated"


@pytest.mark.parametrize("words", ["*", "?", "з_чистка", "[а-я]", "' OR 1=1 --", "ß^]"])
def test_no_sign_in_a_search_is_a_wildcard(log, words):
    assert listed(log, "/audit", search=words) == ""


def test_an_export_has_what_the_filter_chose_and_names_stay_text(log):
    answer = log.http.get("/audit", params={"kind": "isolation_started", "format": "xlsx"})
    rows = CalamineWorkbook.from_filelike(io.BytesIO(answer.content)).get_sheet_by_index(0).to_python()
    assert [row[2:5] for row in rows if isinstance(row[0], float)] == [["Tank 1", "=Петров", "Tank isolated"]]


def test_an_export_that_is_cut_short_says_so(log, monkeypatch):
    monkeypatch.setattr(pages, "_FILE_LINES", 2)
    text = log.http.get("/alarms/history?format=csv").text
    assert "Only the newest 2 are listed" in text
    assert ("Семёнов" in text, "Alarm raised" in text) == (True, False)


def test_the_reason_of_an_alarm_is_read_in_the_readers_language(web):
    web.bench.protection.set_alarm(AlarmKey("loss", "1"), True, say("{moved:.2f} t", moved=1.5))
    web.run(1)
    assert "1,50 т" in web.http.get("/alarms/history", headers=RUSSIAN).text


def test_a_trend_is_marked_with_what_overlaps_it_whenever_that_was_booked(web, monkeypatch):
    def marked(start, end):
        found = web.get("/tanks/1/marks", **{"from": f"2030-01-01T{start}", "to": f"2030-01-01T{end}"})
        return [mark["text"] for mark in found["operations"] + found["alarms"]], found["complete"]

    for seconds, mm_s in ((400, 0), (100, -1), (500, 0)):
        for _ in range(seconds // 10):
            web.run(10, step_s=2, rise_mm_s={"1": mm_s})
    booked = {"kind": "issue", "opened_at": "2030-01-01T00:06:00", "closed_at": "2030-01-01T00:16:00"}
    for asked in (booked, {"kind": "receipt"}):
        web.post("/api/v1/tanks/1/operations", asked, role="operator").raise_for_status()
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    assert marked("00:00", "00:05") == ([], True)
    # 100 mm of 0.01 m³ each, at 840 kg/m³.
    assert marked("00:07", "00:08") == (["Issue No. 1: -0.840 t"], True)
    assert marked("00:30", "00:40") == (["Receipt No. 2"], True)
    assert "Level at H0.9" in marked("00:00", "01:00")[0]
    monkeypatch.setattr(marks, "MOST_MARKS", 1)
    assert not marked("00:00", "01:00")[1]
