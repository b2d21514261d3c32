"""What a line writes to the log: each thing once, when it changes."""

import logging
from collections.abc import Iterable

from drivers.station import Station

log = logging.getLogger(__name__)


class LineLog:
    def __init__(self, line_id: str) -> None:
        self._id = line_id
        self._causes: set[str] = set()
        self._silent: set[Station] = set()
        self._fault = ""

    def state(self, lost: bool, port_error: str | None, stations: Iterable[Station]) -> None:
        if lost:
            cause = port_error or "no device answers"
            if cause not in self._causes and (port_error or not self._causes):
                log.warning("Line %s is lost: %s", self._id, cause)
                self._causes.add(cause)
            return
        if self._causes:
            log.info("Line %s is back", self._id)
            self._causes.clear()
        for station in stations:
            if station.is_silent and station not in self._silent:
                self._silent.add(station)
                log.warning(
                    "Device %s does not answer (%s)", station.device.id, station.status(lost).last_error
                )
            elif station in self._silent and station.replied_s > station.misses.last_s:
                self._silent.remove(station)
                log.info("Device %s answers again", station.device.id)

    def fault(self, error: Exception) -> None:
        if type(error).__name__ != self._fault:
            self._fault = type(error).__name__
            log.error("Line %s: outputs switched off after an internal error", self._id, exc_info=error)
