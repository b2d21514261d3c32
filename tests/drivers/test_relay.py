"""A running line with a relay module on it."""

from tests.drivers.wire import Slave, framed
from tests.support.running import wait_for

COILS = {"outputs": {"kind": "coils", "register": 0, "count": 8}}
GUARDED = COILS | {"setup": [{"register": 8, "value": 1, "watchdog": True}]}
PRESSURE = {"values": {"pressure_mbar": {"table": "holding", "register": 8, "type": "uint16"}}}


def writes(far_end, *functions):
    return [request for request in far_end.requests if request[1] in functions]


def wait_reports(heard, count):
    goal = len(heard.reports) + count
    wait_for(lambda: len(heard.reports) >= goal)
    return heard.reports[-1]


def test_a_drop_is_the_frame_after_the_reading_and_goes_before_the_horn(far_end, start_line):
    far_end.answer = slave = Slave({8: 1})
    _, heard = start_line(COILS, PRESSURE, outputs={0: False, 3: True}, timeout_ms=2000)
    wait_for(lambda: slave.coils[3])
    frames_before = []

    def trip(readings):
        frames_before.append(len(far_end.requests))
        heard.outputs = {0: True, 3: False}

    heard.on_readings = trip
    wait_for(lambda: slave.coils[0])
    assert far_end.requests[frames_before[0] :][:2] == [
        framed("01 0f 0003 0001 01 00"),
        framed("01 0f 0000 0001 01 01"),
    ]


def test_the_watchdog_is_armed_once_and_before_anything_is_energised(far_end, start_line):
    far_end.answer = slave = Slave({8: 30})
    _, heard = start_line(GUARDED, outputs={1: True}, timeout_ms=2000)
    report = wait_reports(heard, 3)
    assert writes(far_end, 15, 16)[0] == framed("01 10 0008 0001 02 0001")
    assert len(writes(far_end, 6, 16)) == 1
    assert slave.coils[1]
    assert report.setup_holds
    assert report.commanded == report.read_back


def test_a_restart_is_noticed_and_the_watchdog_armed_before_the_permit_returns(far_end, start_line):
    far_end.answer = Slave({8: 1})
    _, heard = start_line(GUARDED, outputs={1: True}, timeout_ms=2000)
    wait_reports(heard, 2)
    restarted, armed_when_energised = Slave({8: 0}), []

    def restart_between_visits(report):
        far_end.answer = answer

    def answer(request):
        reply = restarted(request)
        if restarted.coils[1]:
            armed_when_energised.append(restarted.registers[8] == 1)
        return reply

    heard.on_relay = restart_between_visits
    assert wait_for(lambda: armed_when_energised)[0]


def test_a_setup_that_will_not_hold_is_reported_and_does_not_wear_the_flash(far_end, start_line):
    far_end.answer = slave = Slave({8: 30})
    slave.read_only.add(8)
    _, heard = start_line(GUARDED, outputs={1: True}, timeout_ms=2000)
    assert not wait_reports(heard, 5).setup_holds
    assert slave.coils[1]
    assert len(writes(far_end, 6, 16)) == 1


def test_one_missing_setting_does_not_keep_the_others_from_being_made(far_end, start_line):
    far_end.answer = slave = Slave({8: 0}, functions=(1, 3, 5, 6))
    profile = COILS | {"setup": [{"register": 8, "value": 3}, {"register": 9, "value": 3}]}
    _, heard = start_line(profile, outputs={1: True, 2: True}, timeout_ms=2000)
    assert not wait_reports(heard, 1).setup_holds
    assert slave.registers == {8: 3}
    assert slave.coils[:4] == [False, True, True, False]


def test_unused_coils_are_left_alone_even_by_stopping(far_end, start_line):
    far_end.answer = slave = Slave()
    slave.coils[1] = True
    line, _ = start_line(COILS, outputs={0: True, 2: True}, timeout_ms=2000)
    wait_for(lambda: slave.coils[:3] == [True, True, True])
    line.stop()
    wait_for(lambda: slave.coils[:3] == [False, True, False])


def test_a_mask_keeps_its_other_bits_and_the_inputs_are_read(far_end, start_line):
    registers = dict.fromkeys(range(0x10, 0x14), 0) | {0x30: 30, 0x32: 0b1001, 0x33: 0b10}
    far_end.answer = slave = Slave(registers, functions=(3, 16))
    _, heard = start_line("owen-mk110", outputs={0: False, 1: True}, timeout_ms=2000)
    report = wait_reports(heard, 1)
    assert (slave.registers[0x30], slave.registers[0x32]) == (3, 0b1010)
    assert report.read_back == (False, True, False, True)
    assert report.inputs[:3] == (False, True, False)


def test_a_drop_that_is_lost_is_sent_again(far_end, start_line):
    far_end.answer = slave = Slave()
    line, heard = start_line(COILS, outputs={1: True}, timeout_ms=100)
    wait_reports(heard, 1)
    wait_for(lambda: slave.coils[1])
    drop = framed("01 0f 0001 0001 01 00")
    far_end.answer = lambda request: (
        b"" if request == drop and far_end.requests.count(drop) < 4 else slave(request)
    )
    heard.outputs = {1: False}
    line.wake()
    wait_for(lambda: not slave.coils[1])


def test_a_relay_that_does_not_move_is_reported_as_it_stands(far_end, start_line):
    slave = Slave()
    far_end.answer = lambda request: framed("01 01 01 02") if request[1] == 1 else slave(request)
    _, heard = start_line(COILS, outputs={1: False}, timeout_ms=2000)
    report = wait_reports(heard, 1)
    assert (report.commanded[1], report.read_back[1]) == (False, True)


def test_an_error_in_the_listener_drops_the_permit_and_is_logged_once(far_end, start_line, caplog):
    far_end.answer = slave = Slave({8: 1})
    _, heard = start_line(COILS, PRESSURE, outputs={1: True}, timeout_ms=2000)
    wait_for(lambda: slave.coils[1])
    heard.on_readings = lambda readings: 1 / 0
    wait_for(lambda: not slave.coils[1])
    del heard.on_readings
    assert not wait_reports(heard, 2).read_back[1]
    assert len([record for record in caplog.records if record.exc_info]) == 1
