"""The analysis of a tank's own history, its alarm and its pages."""

from datetime import timedelta

import pytest

from config.site_loader import load_site
from controller.losses.monitor import LossMonitor
from tests.support.months import Month
from tests.support.stored_month import store_month


def monitor_of(web):
    return LossMonitor(web.bench.protection, web.recorder, web.service.custody, web.bench.clock)


def watch(web, monitor, minutes, fall_mm_min=0):
    for _ in range(minutes * 6):
        web.bench.run(10, step_s=2.5, rise_mm_s={"1": -fall_mm_min / 60})
        monitor.tick()


def loss_reasons(web):
    alarms = web.bench.protection.snapshot().alarms
    return [str(alarm.reason) for alarm in alarms if alarm.active and alarm.key.kind == "loss"]


def sell(web, monitor, litres):
    litres_mm = 1000 * web.bench.view().tank.table.capacity_m3_mm(web.bench.tanks["1"].level_mm)
    watch(web, monitor, 2, fall_mm_min=litres / litres_mm / 2)
    now = web.bench.clock.now().isoformat()
    entry = {"reference": now, "time": now, "kind": "issue", "volume_l": litres}
    assert web.post("/api/v1/tanks/1/metered", {"entries": [entry]}, "operator").is_success


def test_a_leak_in_the_stored_month_is_answered_printed_and_raised(web):
    store_month(web, Month(leak_l_h=0.76, table_scale=1.02))
    # The analysis gives way to whatever else the computer is doing.
    web.http.timeout = None
    found = web.get("/api/v1/tanks/1/losses")
    assert (found["verdict"], found["table_verdict"]) == ("fail", "disagrees")
    assert found["loss_l_h"] == pytest.approx(0.76, abs=3 * found["uncertainty_l_h"])

    report = web.http.get("/tanks/1/losses/report", params={"month": "2029-12"}).text
    assert "Fail: the tank steadily loses" in report
    assert report.count('role="img"') == 2

    monitor = monitor_of(web)
    watch(web, monitor, 3)
    monitor.review()
    monitor.tick()
    [reason] = loss_reasons(web)
    assert reason.startswith("The last 30 days. Fail")

    sell(web, monitor, litres=400)
    watch(web, monitor, 5)
    assert loss_reasons(web) == [reason]
    web.bench.protection.acknowledge(None, "operator")
    watch(web, monitor, 7, fall_mm_min=8)
    [theft] = [alarm for alarm in web.bench.protection.snapshot().alarms if alarm.key.kind == "loss"]
    assert "theft" in str(theft.reason)
    assert not theft.acknowledged


def test_a_new_tank_is_inconclusive(web):
    assert "too few still or metered hours" in web.http.get("/tanks/1/losses").text


def test_a_wrong_span_is_refused(web):
    now = web.bench.clock.now()
    for start in (now + timedelta(days=1), now - timedelta(days=367)):
        assert web.http.get("/api/v1/tanks/1/losses", params={"from": start.isoformat()}).status_code == 422


def test_a_theft_is_raised_where_sales_are_metered_even_after_a_restart(web):
    monitor = monitor_of(web)
    watch(web, monitor, 3)
    sell(web, monitor, litres=200)
    watch(web, monitor, 8)
    assert not loss_reasons(web)

    monitor = monitor_of(web)
    watch(web, monitor, 3)
    watch(web, monitor, 6, fall_mm_min=5)
    [reason] = loss_reasons(web)
    assert "theft or a burst" in reason
    assert web.bench.view().pump_permit


def test_a_till_that_has_reported_only_a_small_sale_arms_the_alarm(web):
    monitor = monitor_of(web)
    sell(web, monitor, litres=10)
    watch(web, monitor, 6, fall_mm_min=5)
    assert loss_reasons(web)


def test_a_fall_is_raised_only_once_the_issue_is_closed(web):
    monitor = monitor_of(web)
    watch(web, monitor, 3)
    issue = web.post("/api/v1/tanks/1/operations", {"kind": "issue"}, "operator").json()
    watch(web, monitor, 8, fall_mm_min=5)
    watch(web, monitor, 2)
    assert not loss_reasons(web)
    assert web.post(f"/api/v1/operations/{issue['id']}/close", {}, "operator").is_success
    watch(web, monitor, 3)
    watch(web, monitor, 6, fall_mm_min=5)
    assert loss_reasons(web)


def test_an_issue_too_short_to_be_seen_open_accounts_for_its_fall(web):
    monitor = monitor_of(web)
    for _ in range(2):
        watch(web, monitor, 7)
        issue = web.post("/api/v1/tanks/1/operations", {"kind": "issue"}, "operator").json()
        web.bench.run(60, rise_mm_s={"1": -1})
        assert web.post(f"/api/v1/operations/{issue['id']}/close", {}, "operator").is_success
    watch(web, monitor, 7)
    assert not loss_reasons(web)


@pytest.mark.parametrize(("closed_from", "raised"), [("22:00", True), ("01:00", False)])
def test_with_no_meters_only_closed_hours_are_guarded(web, closed_from, raised):
    path = web.bench.site.path
    path.write_text(f'{path.read_text()}\n[losses]\nclosed_from = "{closed_from}"\nclosed_until = "06:00"\n')
    web.bench.protection.configure(load_site(path))
    monitor = monitor_of(web)
    watch(web, monitor, 3)
    watch(web, monitor, 8, fall_mm_min=5)
    assert bool(loss_reasons(web)) == raised
