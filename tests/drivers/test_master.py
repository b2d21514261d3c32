"""The traps of a real wire, in literal bytes."""

import time
from contextlib import ExitStack, closing

import pytest

from config.line import LineSettings
from drivers.framing import Frame, TcpFraming
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.port import Port, PortError
from drivers.requests import Function, Request
from tests.drivers.wire import framed

READ = Request(Function.READ_HOLDING, 8, 2)
ASKED = bytes.fromhex("01 03 0008 0002 45c9")
REPLY = framed("01 03 04 4148 0000")
PATIENT_MS = 2000


@pytest.fixture
def connect(far_end):
    def connected(**keys):
        settings = LineSettings(**{"id": "a", "port": far_end.port, "timeout_ms": PATIENT_MS} | keys)
        master = Master(settings)
        master.port = ports.enter_context(closing(Port(settings)))
        return master

    with ExitStack() as ports:
        yield connected


def miss(master, request=READ):
    """The kind of error, once all that the far end had to say is in."""
    master.timeout_s = 0.25
    with pytest.raises(NoReplyError) as error:
        master.exchange(1, request)
    master.timeout_s = PATIENT_MS / 1000
    return error.value.kind


@pytest.mark.parametrize(
    "before",
    [
        b"",
        b"\x00",
        b"\xff\xff",
        b"\x01",
        b"\x01\x03\x04",
        ASKED,
        b"\x00" + ASKED + b"\x00",
        bytes(range(256)) * 9,
    ],
    ids=lambda before: before[:10].hex(),
)
def test_the_reply_is_found_behind_noise_and_echo(far_end, connect, before):
    far_end.script = [before + REPLY + b"\x00"]
    assert connect().exchange(1, READ) == (0x4148, 0)
    assert far_end.requests == [ASKED]


def test_a_late_reply_of_another_device_is_counted_against_that_device(far_end, connect):
    far_end.script = [b"\x00" + framed("02 03 04 1111 2222") + REPLY]
    master = connect()
    assert master.exchange(1, READ) == (0x4148, 0)
    assert master.mishaps == {1: {"noise": 1}, 2: {"late": 1}}


@pytest.mark.parametrize(
    ("reply", "kind"),
    [
        (b"", "timeout"),
        (framed("02 03 04 4148 0000"), "timeout"),
        (framed("01 83 0b"), "timeout"),
        (REPLY[:-1] + b"\x55", "bad_crc"),
        (REPLY[:6], "bad_crc"),
        (framed("01 03 00"), "wrong_length"),
        (framed("01 03 06 4148 0000 0000"), "wrong_length"),
        (framed("01 04 04 4148 0000"), "wrong_length"),
    ],
)
def test_anything_else_is_no_reply(far_end, connect, reply, kind):
    far_end.script = [reply]
    assert miss(connect()) == kind


def test_an_exception_reply_gives_its_code(far_end, connect):
    far_end.script = [bytes.fromhex("01 83 02 c0f1")]
    with pytest.raises(ExceptionReplyError, match="exception 2"):
        connect().exchange(1, READ)


def test_an_echo_and_a_noise_byte_that_make_a_sound_frame_are_no_value(far_end, connect):
    echo = framed("01 03 0400 0002")
    assert framed(echo[:7].hex()) == echo + b"\x00"
    far_end.script = [echo + b"\x00"]
    assert miss(connect(), Request(Function.READ_HOLDING, 0x0400, 2)) == "timeout"


def test_the_echo_of_a_write_is_not_its_acknowledgement(far_end, connect):
    write, frame = Request.write(Function.WRITE_COIL, 1, [True]), bytes.fromhex("01 05 0001 ff00 ddfa")
    far_end.script = [frame + frame, frame]
    master = connect(echo=True)
    assert master.exchange(1, write) == ()
    assert miss(master, write) == "timeout"


def test_a_late_reply_is_not_taken_for_a_different_read_of_the_same_length(far_end, connect):
    far_end.script = [b"", REPLY + framed("01 03 02 0007"), framed("01 03 04 0007 0009")]
    master = connect()
    miss(master)
    master.timeout_s = 0.25
    assert master.exchange(1, Request(Function.READ_HOLDING, 100, 2)) == (7, 9)
    assert far_end.requests[1:] == [framed("01 03 0064 0001"), framed("01 03 0064 0002")]


def test_a_late_reply_just_ahead_of_the_true_one_spoils_both(far_end, connect):
    master = connect()
    miss(master)

    def late_then_true(request):
        far_end.send(framed("01 03 04 1111 2222"))
        time.sleep(0.01)
        return REPLY

    far_end.answer = late_then_true
    assert miss(master) == "ambiguous"


def test_the_gap_of_three_and_a_half_characters_is_kept(far_end, connect):
    far_end.script = [REPLY] * 20
    master = connect(baud=9600)
    for _ in range(20):
        master.exchange(1, READ)
    assert min(far_end.gaps_s) >= 3.5 * 11 / 9600


def test_a_port_has_one_user(connect):
    connect()
    with pytest.raises(PortError, match="another program has it open"):
        connect()


def test_modbus_tcp_takes_only_the_reply_with_the_last_number():
    framing = TcpFraming()
    framing.wrap(Frame(1, READ.pdu))
    assert framing.wrap(Frame(1, READ.pdu)) == bytes.fromhex("0002 0000 0006 01 03 0008 0002")
    late, true = bytes.fromhex("0001 0000 0007 01 03 04 1111 2222"), bytes.fromhex("0002 0000 0003 01 83 02")
    assert framing.split(late + true[:-1])[0] == []
    assert framing.split(late[3:] + true)[0] == [(1, b"\x83\x02")]
