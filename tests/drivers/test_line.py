"""A running line with sensors on it."""

import logging
import time

import pytest

from tests.drivers.wire import Slave
from tests.support.running import wait_for


def values(**registers):
    maps = {name: {"table": "holding", "register": at, "type": "uint16"} for name, at in registers.items()}
    return {"values": maps}


def reads(far_end):
    return [(int.from_bytes(request[2:4]), int.from_bytes(request[4:6])) for request in far_end.requests]


def test_near_values_share_a_read_and_far_ones_do_not(far_end, start_line):
    far_end.answer = Slave({0: 840, 1: 0, 2: 0, 3: 20, 500: 7})
    _, heard = start_line(values(density_kg_m3=0, temperature_c=3, water_level_mm=500), timeout_ms=2000)
    wait_for(lambda: len(heard.values) == 3)
    assert [found[0] for found in heard.values.values()] == [840, 20, 7]
    assert set(reads(far_end)) == {(0, 4), (500, 1)}


@pytest.mark.parametrize("says_why", [True, False])
def test_a_device_that_lacks_the_registers_between_is_read_value_by_value(far_end, start_line, says_why):
    slave = Slave({0: 840, 3: 20})
    far_end.answer = lambda request: slave(request) if says_why or request[5] != 4 else b""
    _, heard = start_line(values(density_kg_m3=0, temperature_c=3), timeout_ms=2000 if says_why else 100)
    wait_for(lambda: 840 in heard.values["density_kg_m3"] and 20 in heard.values["temperature_c"])
    assert set(heard.values["density_kg_m3"]) == ({840} if says_why else {None, 840})


def test_reads_whose_replies_look_alike_take_turns_on_a_line_that_never_rests(far_end, start_line):
    far_end.answer = Slave({0: 77, 500: 840, 900: 20})
    scattered = values(pressure_mbar=0, density_kg_m3=500, temperature_c=900)
    _, heard = start_line(scattered, values(water_level_mm=0), timeout_ms=2000)
    wait_for(lambda: all(len(heard.values[quantity]) > 3 for quantity in scattered["values"]))
    assert [set(heard.values[quantity]) for quantity in scattered["values"]] == [{77}, {840}, {20}]


def test_a_register_that_is_met_with_silence_does_not_cost_the_other_values(far_end, start_line):
    slave = Slave({0: 840})
    far_end.answer = lambda request: slave(request) if request[2:4] == bytes(2) else b""
    _, heard = start_line(values(density_kg_m3=0, temperature_c=500), timeout_ms=100, scan_period_ms=200)
    wait_for(lambda: heard.values["density_kg_m3"].count(840) > 2)
    assert set(heard.values["temperature_c"]) == {None}


def test_far_values_are_read_with_different_lengths_so_a_stray_reply_fits_no_other(far_end, start_line):
    slave, replies = Slave({0: 840, 1: 0, 500: 77, 900: 20, 901: 0, 902: 0}), [b""]

    def with_the_last_reply_again(request):
        replies.append(slave(request))
        return replies[-2] + replies[-1]

    far_end.answer = with_the_last_reply_again
    _, heard = start_line(values(density_kg_m3=0, pressure_mbar=500, water_level_mm=900), timeout_ms=2000)
    wait_for(lambda: len(heard.values["water_level_mm"]) > 1)
    assert {name: set(found) for name, found in heard.values.items()} == {
        "density_kg_m3": {840},
        "pressure_mbar": {77},
        "water_level_mm": {20},
    }
    assert set(reads(far_end)) == {(500, 1), (0, 2), (900, 3)}


def test_a_reply_that_comes_late_and_alone_is_not_taken_for_another_value(far_end, start_line):
    slave, withheld = Slave({0: 840, 500: 20}), []

    def answer(request):
        if not withheld:
            withheld.append((time.monotonic(), slave(request)))
            return b""
        missed_s, late = withheld[0]
        return late if time.monotonic() < missed_s + 1 and request[5] == 1 else slave(request)

    far_end.answer = answer
    _, heard = start_line(values(density_kg_m3=0, temperature_c=500), timeout_ms=100)
    wait_for(lambda: 20 in heard.values["temperature_c"])
    assert 840 not in heard.values["temperature_c"]


def test_a_sensors_setting_is_compared_and_never_written(far_end, start_line):
    far_end.answer = Slave({0: 77, 11: 255})
    damped = values(pressure_mbar=0) | {"setup": [{"register": 11, "value": 0, "write": False}]}
    _, heard = start_line(damped, timeout_ms=2000)
    assert "is 255 and must be 0" in str(wait_for(lambda: heard.setups.get("d1")))
    assert {request[1] for request in far_end.requests} == {3}


def test_a_missed_reply_is_reported_counted_and_retried(far_end, start_line):
    slave = Slave({0: 77})
    far_end.answer = lambda request: slave(request) if len(far_end.requests) > 1 else b""
    line, heard = start_line(values(pressure_mbar=0))
    wait_for(lambda: 77 in heard.values["pressure_mbar"])
    status = line.status().devices["d1"]
    assert heard.values["pressure_mbar"][0] is None
    assert status.answering
    assert status.errors["timeout"] >= 1


def test_a_port_that_is_absent_is_logged_once_and_picked_up(far_end, start_line, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    far_end.answer = Slave({0: 77})
    line, heard = start_line(values(pressure_mbar=0), port=str(tmp_path / "port"), timeout_ms=2000)
    wait_for(lambda: heard.values["pressure_mbar"][:2] == [None, None])
    assert heard.lost
    assert "no such port" in line.status().port_error
    (tmp_path / "port").symlink_to(far_end.port)
    wait_for(lambda: not heard.lost)
    assert heard.values["pressure_mbar"][-1] == 77
    assert line.status().port_error is None
    assert [record.getMessage()[:14] for record in caplog.records] == ["Line a is lost", "Line a is back"]


def test_a_silent_line_is_lost_until_the_next_reply(far_end, start_line):
    line, heard = start_line(values(pressure_mbar=0), values(water_level_mm=0), timeout_ms=100)
    wait_for(lambda: line.status().lost)
    far_end.answer = Slave({0: 77})
    wait_for(lambda: 77 in heard.values["pressure_mbar"] and 77 in heard.values["water_level_mm"])
    assert not line.status().lost
