"""What is done to a serial port as it is opened."""

import fcntl
import os
import subprocess
import sys
import termios
from array import array
from contextlib import closing

import pytest
from serial import serialposix

from config.line import LineSettings
from drivers import exclusive
from drivers.port import Port, PortError
from tests.support.running import wait_for

TIOCGEXCL = 0x80045440
HOLDER = """
import sys
from config.line import LineSettings
from drivers import exclusive, port
exclusive._is_bound_by_it = lambda descriptor: True
held = port.Port(LineSettings(id="a", port=sys.argv[1]))
print(flush=True)
sys.stdin.read()
"""


def opened(far_end, **keys):
    return closing(Port(LineSettings(id="a", port=far_end.port, **keys)))


def is_shut(far_end):
    """Asked of the kernel, since root can open the port all the same."""
    return any(fcntl.ioctl(far_end.near, TIOCGEXCL, bytes(4)))


@pytest.fixture
def uart(monkeypatch):
    """A pseudo-terminal has no RTS, so the calls that a real port would get are taken here."""

    class Uart:
        knows_rs485 = True
        flags = None

        def __init__(self):
            self.events = []

    def ioctl(descriptor, request, *arguments):
        if request == serialposix.TIOCSRS485 and uart.knows_rs485:
            uart.flags = arguments[0][0]
        elif request in (termios.TIOCMBIS, termios.TIOCMBIC):
            if array("I", arguments[0])[0] == termios.TIOCM_RTS:
                uart.events.append("high" if request == termios.TIOCMBIS else "low")
        elif not (request == serialposix.TIOCGRS485 and uart.knows_rs485):
            return real(descriptor, request, *arguments)
        return None

    uart, real = Uart(), fcntl.ioctl
    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    monkeypatch.setattr(termios, "tcdrain", lambda _: uart.events.append("sent"))
    return uart


@pytest.mark.parametrize("as_root", [True, False])
def test_the_port_is_shut_to_others_until_it_is_closed(far_end, monkeypatch, as_root):
    monkeypatch.setattr(exclusive, "_is_bound_by_it", lambda descriptor: not as_root)
    with opened(far_end):
        assert is_shut(far_end)
    assert not is_shut(far_end)
    with opened(far_end):
        assert is_shut(far_end)


def test_a_second_user_is_told_who_has_the_port_and_gets_it_once_that_one_is_killed(far_end):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, far_end.port], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(PortError, match=f"has it open: process {holder.pid} of the user .*, “python"):
            opened(far_end)
        assert is_shut(far_end)
        holder.kill()
    wait_for(lambda: not is_shut(far_end))


def test_a_holder_that_takes_no_lock_is_found_too(far_end, tmp_path):
    (tmp_path / "link").symlink_to(far_end.port)
    assert f"process {os.getpid()} " in str(exclusive.who_has(tmp_path / "link"))


@pytest.mark.parametrize(("rts", "flags"), [("high", 0b011), ("low", 0b101)])
def test_the_ports_driver_is_asked_to_turn_the_line_round(far_end, uart, rts, flags):
    """Linux's serial_rs485: bit 0 enables it, 1 is RTS on while sending, and 2 RTS on afterwards."""
    with opened(far_end, rts=rts):
        assert uart.flags == flags


@pytest.mark.parametrize(("rts", "at_rest"), [("high", "low"), ("low", "high")])
def test_where_the_driver_cannot_rts_is_switched_around_each_request(far_end, uart, rts, at_rest):
    uart.knows_rs485 = False
    with opened(far_end, rts=rts) as port:
        port.write(bytes(8))
        assert uart.events[-4:] == [at_rest, rts, "sent", at_rest]
        wait_for(lambda: far_end.requests == [bytes(8)])


def test_a_port_without_rts_says_so_and_is_left_free(far_end):
    with pytest.raises(PortError, match="remove rts"):
        opened(far_end, rts="high")
    with opened(far_end):
        assert is_shut(far_end)


def test_a_gateway_takes_no_rts():
    with pytest.raises(ValueError, match="is for a serial port"):
        LineSettings(id="a", port="tcp://127.0.0.1:502", rts="high")
