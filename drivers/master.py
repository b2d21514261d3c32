"""One request and its reply at a time, on a wire that may add noise, echo, or replies that come too late."""

import math
from collections import Counter, defaultdict
from time import monotonic, sleep
from typing import NamedTuple

from calc.message import say
from config.line import LineSettings
from drivers.framing import Frame, Framing, RtuFraming, TcpFraming
from drivers.port import Port, PortError
from drivers.reply_times import ReplyTimes
from drivers.requests import Request

# How long after its request a reply is still reckoned with.
_LATE_REPLY_S = 5.0
# A USB adapter may hold bytes back for 16 ms.
_LEAST_WAIT_FOR_A_SECOND_REPLY_S = 0.02

_RTU_OVERHEAD = 3
_GATEWAY_CODES = (10, 11)
_REFUSAL_CODES = (1, 2, 3)
_LONGEST_WAIT_FOR_SILENCE_S = 0.1
# A sleep ends about this late, which is 1 % of the wire at 9600 baud; so a free-running line polls.
_OVERSLEEP_S = 0.00025
_LISTENING_SLICE_S = 0.05
_KEPT_BYTES = 1024
_TIMEOUT_WHEN_STOPPING_S = 0.2


class NoReplyError(Exception):
    """Nothing usable came. `kind` is the name under which the error is counted."""

    def __init__(self, kind: str) -> None:
        super().__init__(kind)
        self.kind = kind


class ExceptionReplyError(Exception):
    """A Modbus exception code. A refusal is of the request itself; any other trouble may pass."""

    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code}")
        self.code = code
        self.is_refusal = code in _REFUSAL_CODES


class _Debt(NamedTuple):
    """An unanswered request. It is `flushed` once the device has answered a later one."""

    request: Request
    until_s: float
    flushed: bool = False


class Master:
    """`mishaps` counts, by address, what spoiled no exchange: `noise` beside a reply, and `late` replies.

    `timeout_s` counts from when a reply usually comes, and `pause_s` is the least silence before a request.
    """

    def __init__(self, settings: LineSettings) -> None:
        self.port: Port | None = None
        self.timeout_s = settings.timeout_ms / 1000
        self.mishaps: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._is_rtu = not settings.port.startswith("tcp://")
        self.echoes = settings.echo and self._is_rtu
        self._framing: Framing = RtuFraming() if self._is_rtu else TcpFraming()
        self.pause_s = settings.pause_ms / 1000
        self.times = ReplyTimes(settings.is_gateway)
        self.heard_s = -math.inf
        self._character_s, self._gap_s = settings.character_s, settings.gap_s
        self._oversleep_s = 0 if settings.scan_period_ms else _OVERSLEEP_S
        self._is_stopping = False
        self._owed: defaultdict[int, dict[bytes, _Debt]] = defaultdict(dict)
        self._reply_time_s: dict[int, float] = {}

    @property
    def miss_s(self) -> float:
        """About how long a request that is not answered holds the line."""
        return max(self.times.usual_s + self.timeout_s, self.times.hold_s)

    def is_too_slow(self, address: int) -> bool:
        """Whether the device's replies have lately come after their timeout."""
        return self.times.latency_s.get(address, 0) > self.times.usual_s + self.timeout_s

    def hurry(self) -> None:
        """From any thread: the line is stopping, so wait only as long as a healthy device needs."""
        self.timeout_s, self._is_stopping = min(self.timeout_s, _TIMEOUT_WHEN_STOPPING_S), True

    def exchange(self, address: int, request: Request) -> tuple[int, ...]:
        """The registers or bits that were read. Raises `NoReplyError`, `ExceptionReplyError` or `PortError`.

        An RTU reply does not say which registers it holds. So while a different read of the same length is
        unanswered, a read of another length goes first: a device answers in order, and once it has answered
        that one it owes nothing.
        """
        debt = self._debts(address).get(request.reply_head)
        if debt and debt.request != request and not (debt.flushed or request.values):
            self._transact(address, request.of_another_length())
            self._owed[address][request.reply_head] = debt._replace(flushed=True)
        pdu = self._transact(address, request)
        if pdu[0] & 0x80:
            raise ExceptionReplyError(pdu[1])
        return request.data_of(pdu)

    def await_silence(self) -> None:
        """Discard what comes until there has been a gap. A line that never rests is given up on."""
        silence_s = max(self._gap_s, self.pause_s)
        give_up_s, received = monotonic() + _LONGEST_WAIT_FOR_SILENCE_S + self.pause_s, b""
        while True:
            left_s = min(self.heard_s + silence_s, give_up_s) - monotonic()
            if left_s > self._oversleep_s:
                sleep(left_s - self._oversleep_s)
            received = (received + self._read(0))[-_KEPT_BYTES:]
            if monotonic() >= min(self.heard_s + silence_s, give_up_s):
                break
        if received:
            self._note_late([*self._framing.overdue(received), *self._framing.split(received)[0]])

    def _debts(self, address: int) -> dict[bytes, _Debt]:
        """By the way that the reply would begin."""
        if owed := self._owed[address]:
            now_s = monotonic()
            owed = self._owed[address] = {head: debt for head, debt in owed.items() if now_s < debt.until_s}
        return owed

    def _transact(self, address: int, request: Request) -> bytes:
        self.await_silence()
        sent = self._framing.wrap(Frame(address, request.pdu))
        try:
            self._open_port().write(sent)
            pdu = self._pick_reply(address, request, self._listen(address, request, sent))
            if _is_from_gateway(pdu):
                raise NoReplyError("timeout")
        except (NoReplyError, PortError):
            self._owed[address][request.reply_head] = _Debt(request, monotonic() + _LATE_REPLY_S)
            raise
        return pdu

    def _listen(self, address: int, request: Request, sent: bytes) -> tuple[list[Frame], int]:
        """Until the reply or the timeout. A device that owes a reply is given time to send two."""
        sent_s, received, until_s = monotonic(), b"", math.inf
        reply_s = (request.reply_size + _RTU_OVERHEAD) * self._character_s + self._gap_s
        wire_s = (len(request.pdu) + _RTU_OVERHEAD) * self._character_s + reply_s
        frames: list[Frame] = []
        noise = noted = 0
        # The wait is worked out anew in each slice: a late reply lengthens it, and stopping shortens it.
        while True:
            start_s = sent_s if self._is_stopping else self.times.start_s(sent_s)
            left_s = min(start_s + wire_s + self.times.usual_s + self.timeout_s, until_s) - monotonic()
            if chunk := self._read(min(left_s, _LISTENING_SLICE_S)):
                received = (received + chunk)[-_KEPT_BYTES:]
                frames, noise = self._framing.split(self._without_echo(received, sent, request))
                late = [*self._framing.overdue(received), *(f for f in frames if f.address != address)]
                self._note_late(late[noted:])
                noted = len(late)
                replies = _replies(address, request, frames)
                # All but the last byte of an echo can be a sound reply.
                if until_s == math.inf and replies and not received.endswith(sent[:-1]):
                    if any(map(_is_from_gateway, replies)):
                        self.times.note_idle()
                        return frames, noise
                    self.times.note_reply(address, sent_s + wire_s, self.heard_s)
                    if not self._debts(address):
                        self._reply_time_s[address] = self.heard_s - sent_s
                        return frames, noise
                    usual_s = self._reply_time_s.get(address, self.timeout_s)
                    second_s = max(reply_s, _LEAST_WAIT_FOR_A_SECOND_REPLY_S)
                    until_s = max(sent_s + 1.5 * usual_s, self.heard_s + second_s) + self._gap_s
            if left_s <= 0:
                break
        if until_s == math.inf:
            self.times.note_miss(address, sent_s, wire_s)
        return frames, noise

    def _without_echo(self, received: bytes, sent: bytes, request: Request) -> bytes:
        """An echo is known by its bytes, unless the reply has the same ones: then by the line's habit."""
        if self._is_rtu and not request.is_mirrored and sent in received:
            self.echoes = True
        return received.replace(sent, b"", 1) if self.echoes else received

    def _pick_reply(self, address: int, request: Request, heard: tuple[list[Frame], int]) -> bytes:
        frames, noise = heard
        replies = _replies(address, request, frames)
        if len(replies) == 1:
            if noise:
                self.mishaps[address]["noise"] += 1
            return replies.pop()
        if replies:
            raise NoReplyError("ambiguous")
        if any(frame.address == address for frame in frames):
            raise NoReplyError("wrong_length")
        raise NoReplyError("bad_crc" if noise > _RTU_OVERHEAD else "timeout")

    def _note_late(self, frames: list[Frame]) -> None:
        for frame in frames:
            from_gateway = _is_from_gateway(frame.pdu)
            self.times.note_late(frame.address, self.heard_s, from_gateway)
            if not from_gateway:
                self.mishaps[frame.address]["late"] += 1

    def _read(self, timeout_s: float) -> bytes:
        if chunk := self._open_port().read(timeout_s):
            self.heard_s = monotonic()
        return chunk

    def _open_port(self) -> Port:
        if self.port is None:
            raise PortError(say("it is not open"))
        return self.port


def _is_from_gateway(pdu: bytes) -> bool:
    """Its word that the device is silent, or cannot be reached."""
    return bool(pdu[0] & 0x80) and pdu[1] in _GATEWAY_CODES


def _replies(address: int, request: Request, frames: list[Frame]) -> set[bytes]:
    return {frame.pdu for frame in frames if frame.address == address and request.is_answered_by(frame.pdu)}
