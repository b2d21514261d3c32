"""One request and its reply at a time, on a wire that may add noise, echo, or replies that come too late."""

import math
from collections import Counter, defaultdict
from time import monotonic, sleep
from typing import NamedTuple

from config.line import LineSettings
from drivers.framing import Frame, Framing, RtuFraming, TcpFraming
from drivers.port import Port, PortError
from drivers.requests import Request

# How long after its request a reply is still reckoned with.
_LATE_REPLY_S = 5.0
# A USB adapter may hold bytes back for 16 ms.
_LEAST_WAIT_FOR_A_SECOND_REPLY_S = 0.02

_RTU_OVERHEAD = 3
_GATEWAY_CODES = (10, 11)
_REFUSAL_CODES = (1, 2, 3)
_LONGEST_WAIT_FOR_SILENCE_S = 0.1
# A sleep ends about this late, which is 1 % of the wire at 9600 baud; so the gap's end is polled for.
_OVERSLEEP_S = 0.00025
_LISTENING_SLICE_S = 0.05
_KEPT_BYTES = 1024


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
    """`mishaps` counts, by address, what spoiled no exchange: `noise` beside a reply, and `late` replies."""

    def __init__(self, settings: LineSettings) -> None:
        self.port: Port | None = None
        self.timeout_s = settings.timeout_ms / 1000
        self.mishaps: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._is_rtu = not settings.port.startswith("tcp://")
        self.echoes = settings.echo and self._is_rtu
        self._framing: Framing = RtuFraming() if self._is_rtu else TcpFraming()
        bits = 9 + (settings.parity != "N") + settings.stop_bits
        self._character_s = bits / settings.baud
        # Modbus over serial line, 2.5.1.1: 3.5 characters of 11 bits, and never under 1.75 ms.
        self._gap_s = max(3.5 * max(bits, 11) / settings.baud, 0.00175)
        self._heard_s = -math.inf
        self._owed: defaultdict[int, dict[bytes, _Debt]] = defaultdict(dict)
        self._reply_time_s: dict[int, float] = {}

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
        give_up_s, received = monotonic() + _LONGEST_WAIT_FOR_SILENCE_S, b""
        while True:
            left_s = self._heard_s + self._gap_s - monotonic()
            if left_s > _OVERSLEEP_S:
                sleep(left_s - _OVERSLEEP_S)
            received = (received + self._read(0))[-_KEPT_BYTES:]
            if monotonic() >= min(self._heard_s + self._gap_s, give_up_s):
                break
        if received:
            self._count_late(self._framing.split(received)[0])

    def _debts(self, address: int) -> dict[bytes, _Debt]:
        """By the way that the reply would begin."""
        now_s = monotonic()
        return {head: debt for head, debt in self._owed[address].items() if now_s < debt.until_s}

    def _transact(self, address: int, request: Request) -> bytes:
        sent = self._framing.wrap(Frame(address, request.pdu))
        self.await_silence()
        try:
            self._open_port().write(sent)
            pdu = self._pick_reply(address, request, self._listen(address, request, sent))
            if pdu[0] & 0x80 and pdu[1] in _GATEWAY_CODES:
                raise NoReplyError("timeout")
        except (NoReplyError, PortError):
            self._owed[address][request.reply_head] = _Debt(request, monotonic() + _LATE_REPLY_S)
            raise
        return pdu

    def _listen(self, address: int, request: Request, sent: bytes) -> tuple[list[Frame], int]:
        """Until the reply or the timeout. A device that owes a reply is given time to send two."""
        sent_s, received, until_s = monotonic(), b"", math.inf
        reply_s = (request.reply_size + _RTU_OVERHEAD) * self._character_s + self._gap_s
        wire_s = len(sent) * self._character_s + reply_s
        frames: list[Frame] = []
        noise = 0
        # The timeout is read anew in each slice, as a line that is stopping shortens it.
        while True:
            left_s = min(sent_s + wire_s + self.timeout_s, until_s) - monotonic()
            if chunk := self._read(min(left_s, _LISTENING_SLICE_S)):
                received = (received + chunk)[-_KEPT_BYTES:]
                frames, noise = self._framing.split(self._without_echo(received, sent, request))
                # All but the last byte of an echo can be a sound reply.
                if (
                    until_s == math.inf
                    and _replies(address, request, frames)
                    and not received.endswith(sent[:-1])
                ):
                    if not self._debts(address):
                        self._reply_time_s[address] = self._heard_s - sent_s
                        break
                    usual_s = self._reply_time_s.get(address, self.timeout_s)
                    wait_s = max(reply_s, _LEAST_WAIT_FOR_A_SECOND_REPLY_S)
                    until_s = max(sent_s + 1.5 * usual_s, self._heard_s + wait_s) + self._gap_s
            if left_s <= 0:
                break
        return frames, noise

    def _without_echo(self, received: bytes, sent: bytes, request: Request) -> bytes:
        """An echo is known by its bytes, unless the reply has the same ones: then by the line's habit."""
        if self._is_rtu and not request.is_mirrored and sent in received:
            self.echoes = True
        return received.replace(sent, b"", 1) if self.echoes else received

    def _pick_reply(self, address: int, request: Request, heard: tuple[list[Frame], int]) -> bytes:
        frames, noise = heard
        replies = _replies(address, request, frames)
        self._count_late([frame for frame in frames if frame.address != address])
        if len(replies) == 1:
            if noise:
                self.mishaps[address]["noise"] += 1
            return replies.pop()
        if replies:
            raise NoReplyError("ambiguous")
        if any(frame.address == address for frame in frames):
            raise NoReplyError("wrong_length")
        raise NoReplyError("bad_crc" if noise > _RTU_OVERHEAD else "timeout")

    def _count_late(self, frames: list[Frame]) -> None:
        for frame in frames:
            self.mishaps[frame.address]["late"] += 1

    def _read(self, timeout_s: float) -> bytes:
        if chunk := self._open_port().read(timeout_s):
            self._heard_s = monotonic()
        return chunk

    def _open_port(self) -> Port:
        if self.port is None:
            raise PortError("it is not open")
        return self.port


def _replies(address: int, request: Request, frames: list[Frame]) -> set[bytes]:
    return {frame.pdu for frame in frames if frame.address == address and request.is_answered_by(frame.pdu)}
