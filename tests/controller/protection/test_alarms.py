import pytest

from calc.message import say
from tests.support.bench import Bench


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, 2, low_level_mm=300, high_water_mm=35)
    bench.run(1)
    return bench


def set_level(bench, level_mm):
    bench.tanks["1"].level_mm = level_mm
    bench.run(0.5)


def states(bench):
    return {alarm.key.kind: alarm.state for alarm in bench.protection.snapshot().alarms}


def test_the_horn_has_hysteresis(bench):
    heard = []
    for level_mm in (2239.9, 2240, 2230.1, 2230, 2239):
        set_level(bench, level_mm)
        heard.append(bench.relay("horn"))
    assert heard == [False, True, True, False, False]


def test_an_alarm_that_returns_waits_to_be_acknowledged(bench):
    set_level(bench, 2250)
    assert states(bench) == {"high": "unacknowledged"}
    set_level(bench, 2000)
    assert states(bench) == {"high": "returned"}
    bench.protection.acknowledge("high:1:", "anna")
    assert states(bench) == {}


def test_an_acknowledged_alarm_stays_until_it_clears(bench):
    set_level(bench, 2250)
    bench.protection.acknowledge(None, "anna")
    assert (states(bench), bench.protection.snapshot().alarms[0].acknowledged_by) == (
        {"high": "acknowledged"},
        "anna",
    )
    set_level(bench, 2000)
    assert states(bench) == {}
    assert [(event.kind, event.who) for event in bench.events.drain()] == [
        ("alarm_raised", None),
        ("alarm_acknowledged", "anna"),
        ("alarm_cleared", None),
    ]


def test_silence_acknowledges_nothing_and_a_new_alarm_sounds_again(bench):
    set_level(bench, 2250)
    bench.protection.silence("1", None)
    bench.run(60)
    assert (bench.relay("horn"), states(bench)) == (False, {"high": "unacknowledged"})
    set_level(bench, 2390)
    assert bench.relay("horn")
    assert [alarm.key.kind for alarm in bench.protection.snapshot().alarms] == ["high_high", "high"]


def test_silence_stops_a_shared_horn(tmp_path):
    bench = Bench(tmp_path, 2, horn={"device": "r", "channel": 8})
    bench.tanks["2"].level_mm = 2250
    set_level(bench, 2250)
    bench.protection.silence("1", None)
    assert not bench.relay("horn")


def test_a_lost_line_is_one_alarm_going_and_none_coming_back(bench):
    bench.line_cut = True
    bench.run(60)
    assert (bench.active_alarms(), bench.view().horn) == ({"line_lost::a"}, True)
    bench.line_cut = False
    bench.run(20)
    assert states(bench) == {"line_lost": "returned"}


def test_the_high_alarms_stand_while_the_level_is_unknown(bench):
    set_level(bench, 2400)
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(5)
    assert bench.active_alarms() == {"high:1:", "high_high:1:", "sensor_lost:1:pressure"}


@pytest.mark.parametrize(
    ("change", "alarm"),
    [
        ({"level_mm": 300}, "low_level:1:"),
        ({"water_level_mm": 35}, "high_water:1:"),
        ({"density_kg_m3": 799}, "density_low:1:"),
        ({"says": {"density_kg_m3": 1000}}, "sensor_lost:1:density"),
    ],
)
def test_low_priority_alarms_sound_no_horn(bench, change, alarm):
    vars(bench.tanks["1"]).update(change)
    bench.run(16)
    assert (bench.active_alarms(), bench.relay("horn"), bench.relay("pump_permit")) == ({alarm}, False, True)


def test_a_level_that_goes_on_rising_after_the_pump_has_run_down(bench):
    set_level(bench, 2390)
    bench.run(4, rise_mm_s={"1": 5})
    bench.run(10)
    assert "rising_after_trip:1:" not in bench.active_alarms()
    bench.run(12, rise_mm_s={"1": 1})
    assert "rising_after_trip:1:" in bench.active_alarms()
    bench.run(35)
    assert "rising_after_trip:1:" not in bench.active_alarms()


def test_a_jump_is_an_alarm_only_past_the_sites_greatest_rate(tmp_path):
    bench = Bench(tmp_path, max_rate_mm_min=600)
    bench.run(10, rise_mm_s={"1": 10})
    assert bench.active_alarms() == set()
    set_level(bench, 1130)
    bench.run(1.5)
    assert bench.active_alarms() == {"level_jump:1:"}


def test_a_relay_that_does_not_follow(bench):
    bench.stuck_relays = {3: False}
    bench.run(2)
    assert bench.active_alarms() == {"output_mismatch:2:pump_permit"}


def test_a_silent_module_is_an_alarm_and_its_pumps_are_not_shown_as_permitted(bench):
    bench.module_answers = False
    bench.run(3)
    assert (bench.active_alarms(), bench.view().pump_permit) == ({"output_lost::r"}, False)


def test_a_module_that_forgets_its_watchdog_gives_no_permit(bench):
    bench.setup_holds = False
    bench.run(1)
    assert bench.active_alarms() == {"setup_failed::r"}
    assert (bench.relay("pump_permit"), bench.relay("horn")) == (False, True)


def test_a_storage_alarm_says_why_and_is_logged_once(bench):
    for reason in ("it is locked", "it is locked", "the disk is full"):
        bench.protection.report_storage("database", say(reason))
    assert str(bench.protection.snapshot().alarms[0].reason) == "the disk is full"
    assert [event.details["reason"] for event in bench.events.drain()] == ["it is locked"]
