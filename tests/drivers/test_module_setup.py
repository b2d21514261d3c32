"""A device's settings and a module's read-back, frame by frame against a scripted device."""

from contextlib import closing

import pytest

from config.line import LineSettings
from drivers import module_setup
from drivers.master import Master
from drivers.module_setup import ModuleSetup
from drivers.outputs import OutputBank
from drivers.polled_device import PolledDevice
from drivers.port import Port
from tests.drivers.test_profiles import device
from tests.drivers.wire import Slave, framed

OLD_MR6C = {5: 0, 6: 0, 8: 0} | dict.fromkeys([*range(9, 15), *range(930, 936), *range(938, 944)], 0)


@pytest.fixture
def master(far_end):
    line = LineSettings(id="a", port=far_end.port, timeout_ms=2000)
    master = Master(line)
    with closing(Port(line)) as master.port:
        yield master


def finish(exchanges):
    try:
        while True:
            next(exchanges)
    except StopIteration as end:
        return end.value


def checked(master, profile):
    setup = ModuleSetup(PolledDevice(device(profile), master))
    finish(setup.check())
    return setup


def test_a_korunds_damping_is_reported_and_never_written(far_end, master):
    far_end.answer = slave = Slave({11: 255})
    setup = checked(master, "korund-mrs")
    assert not setup.holds
    assert "register 11 (damping and non-linear output) is 255 and must be 0" in str(setup.problem)
    assert far_end.requests == [framed("01 03 000B 0001")]
    slave.registers[11] = 0
    finish(setup.check())
    assert (setup.holds, setup.problem) == (True, None)


def test_what_would_keep_a_wb_mr6cs_permit_alive_is_turned_off(far_end, master):
    dangers = dict.fromkeys([5, 6, 19, *range(1760, 1766)], 1)
    far_end.answer = slave = Slave(OLD_MR6C | dangers)
    assert checked(master, "wb-mr6c").holds
    assert not any(slave.registers[address] for address in dangers)


def test_an_optional_setting_that_is_there_must_hold(far_end, master):
    far_end.answer = slave = Slave(OLD_MR6C | {19: 1})
    slave.read_only.add(19)
    assert "disables the poll timeout) is 1" in str(checked(master, "wb-mr6c").problem)


def test_registers_that_old_firmware_lacks_are_passed_over_until_it_may_have_been_replaced(far_end, master):
    far_end.answer = slave = Slave(OLD_MR6C)
    setup = checked(master, "wb-mr6c")
    assert setup.holds
    slave.registers[19] = 1
    finish(setup.check())
    assert slave.registers[19] == 1
    setup.doubt()
    finish(setup.check())
    assert slave.registers[19] == 0


def test_silence_at_an_optional_register_is_no_fault_and_it_is_tried_again(far_end, master, monkeypatch):
    master.timeout_s = 0.01
    setup = checked(master, "korund-mrs")
    assert setup.holds
    master.timeout_s, far_end.answer = 2, Slave({11: 40})
    later_s = module_setup.monotonic() + 15
    monkeypatch.setattr(module_setup, "monotonic", lambda: later_s)
    finish(setup.check())
    assert not setup.holds


@pytest.mark.parametrize(("states", "read_back"), [("02 01 02", (False, True)), ("82 02", (True, False))])
def test_the_relays_real_state_is_read_where_the_module_has_it(far_end, master, states, read_back):
    replies = {
        framed("01 01 0000 0006"): framed("01 01 01 01"),
        framed("01 02 0060 0006"): framed(f"01 {states}"),
    }
    far_end.answer = replies.get
    polled = PolledDevice(device("wb-mr6c"), master)
    bank = OutputBank(polled, polled.device.profile.outputs)
    for _ in range(2):
        finish(bank.read())
    far_end.requests.clear()
    assert finish(bank.read())[:2] == read_back
    assert len(far_end.requests) == 1
