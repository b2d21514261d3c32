"""Keeps a line's port open, without ever making the line's thread wait for it."""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from time import monotonic

from calc.message import Message, say
from config.line import LineSettings
from drivers.master import Master
from drivers.port import Port, PortError

_RETRY_S = 0.5
_SILENCE_BEFORE_REOPENING_S = 2.0
# Some gateways answer nothing for their first seconds, so each connection that stays silent gets longer.
_FIRST_PATIENCE_S = 5.0
_LONGEST_PATIENCE_S = 20.0


class Connection:
    """Opening runs on a thread of its own, as a gateway's name or a dead gateway can take seconds."""

    def __init__(self, settings: LineSettings, master: Master, wake: Callable[[], None]) -> None:
        self.problem: Message | None = None
        self._settings = settings
        self._master = master
        self._wake = wake
        self._opening: Future[Port] | None = None
        self._tried_s = -math.inf
        self._has_answered = False
        self._patience_s = _FIRST_PATIENCE_S

    def open(self) -> bool:
        """Take a step towards an open port, and tell whether it is open. A failure raises `PortError`."""
        if self._opening is None and monotonic() >= self._tried_s + _RETRY_S:
            self._tried_s, self._opening = monotonic(), Future()
            Thread(target=self._open, args=(self._opening,), name="opening a port", daemon=True).start()
        if self._opening is None or not self._opening.done():
            return False
        opening, self._opening = self._opening, None
        self._master.port, self.problem = opening.result(), None
        self._master.times.note_idle()
        self._has_answered = False
        return True

    def note_reply(self) -> None:
        self._has_answered, self._patience_s = True, _FIRST_PATIENCE_S

    def drop_if_stale(self) -> None:
        """For a line that is lost. A gateway that reports its devices as silent is itself alive."""
        port = self._master.port
        is_new = self._settings.is_gateway and not self._has_answered
        patience_s = self._patience_s if is_new else _SILENCE_BEFORE_REOPENING_S
        heard_s = self._master.heard_s if self._settings.is_gateway else -math.inf
        if monotonic() - max(heard_s, self._tried_s) > patience_s and port and port.may_be_stale():
            if is_new:
                self._patience_s = min(2 * patience_s, _LONGEST_PATIENCE_S)
            self.close()

    def fail(self, error: PortError) -> None:
        self.problem = say("{port}: {problem}", port=self._settings.port, problem=error.message)
        self.close()

    def close(self) -> None:
        port, self._master.port = self._master.port, None
        opening, self._opening = self._opening, None
        if port:
            port.close()
        if opening:
            # Whoever opens the port next must find it free, and a serial port opens in no time.
            wait([opening], timeout=0 if self._settings.is_gateway else _RETRY_S)
            opening.add_done_callback(_close_unwanted)

    def _open(self, opening: Future[Port]) -> None:
        try:
            opening.set_result(Port(self._settings))
        except Exception as error:
            opening.set_exception(error)
        self._wake()


def _close_unwanted(opening: Future[Port]) -> None:
    if not opening.exception():
        opening.result().close()
