"""What a line writes to the log: each thing once, when it changes."""

import logging
from collections.abc import Iterable

from calc.message import Message
from drivers.polled_device import PolledDevice

log = logging.getLogger(__name__)


class LineLog:
    def __init__(self, line_id: str) -> None:
        self._id = line_id
        self._causes: set[str] = set()
        self._silent: set[PolledDevice] = set()
        self._fault = ""

    def state(self, lost: bool, port_error: str | None, polled_devices: Iterable[PolledDevice]) -> None:
        if lost:
            cause = port_error or "no device answers"
            if cause not in self._causes and (port_error or not self._causes):
                log.warning("Line %s is lost: %s", self._id, cause)
                self._causes.add(cause)
            return
        if self._causes:
            log.info("Line %s is back", self._id)
            self._causes.clear()
        for polled in polled_devices:
            if polled.is_silent and polled not in self._silent:
                self._silent.add(polled)
                log.warning(
                    "Device %s does not answer (%s)", polled.device.id, polled.status(lost).last_error
                )
            elif polled in self._silent and polled.misses.replied_s > polled.misses.last_s:
                self._silent.remove(polled)
                log.info("Device %s answers again", polled.device.id)

    def overload(self, reason: Message | None) -> None:
        if reason:
            log.warning("Line %s is overloaded: %s", self._id, reason)
        else:
            log.info("Line %s is no longer overloaded", self._id)

    def fault(self, error: Exception) -> None:
        if type(error).__name__ != self._fault:
            self._fault = type(error).__name__
            log.error("Line %s: outputs switched off after an internal error", self._id, exc_info=error)
