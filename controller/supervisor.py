"""Starts the service's parts, and starts them anew under a panel that stays up when the settings change."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from threading import Lock
from typing import TYPE_CHECKING, Self

from calc.message import say
from config.site import Site
from controller.conflict import ConflictError

if TYPE_CHECKING:
    from controller.service import Service

log = logging.getLogger(__name__)

_PATIENCE_S = 10.0


class Supervisor:
    """`start` runs everything but the host links and the panel on a site, for as long as its context lasts.

    `service` is the latest that was started. While it is stopped, it says that no pump may run. If even the
    old settings do not start again, `failure` says why, and the process should end.
    """

    service: "Service"

    def __init__(self, site: Site, start: Callable[[Site], AbstractContextManager["Service"]]) -> None:
        self.is_running = False
        self.failure: Exception | None = None
        self._first_site, self._start_service = site, start
        self._parts, self._links = ExitStack(), ExitStack()
        self._lock = Lock()

    def __enter__(self) -> Self:
        self._start(self._first_site)
        return self

    def __exit__(self, *_: object) -> None:
        # Never released: a change that comes now is refused.
        self._lock.acquire(timeout=_PATIENCE_S)
        self._stop()

    def reconfigure(self, site: Site, save: Callable[[], None]) -> None:
        """Go on with settings for the same lines, devices and outputs, with no gap in protection."""
        with self._alone():
            old = self.service.site
            if site.settings.hosts == old.settings.hosts:
                save()
                self.service.protection.configure(site)
                return
            try:
                self._relink(site)
                save()
            except Exception:
                self._relink(old)
                raise

    def restart(self, site: Site, save: Callable[[], None]) -> None:
        """Drop the permits and start on other settings. Only settings that have started are saved."""
        with self._alone():
            old = self.service.site
            self._stop()
            try:
                self._start(site)
                save()
            except Exception:
                self._stop()
                self._resume(old)
                raise

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Drop the permits, and let go of the ports and the database, for as long as the context lasts."""
        with self._alone():
            self._stop()
            try:
                yield
            finally:
                self._resume(self.service.site)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(timeout=_PATIENCE_S):
            raise ConflictError(say("A scan or another change is under way; wait for its end"))
        try:
            yield
        finally:
            self._lock.release()

    def _start(self, site: Site) -> None:
        with ExitStack() as parts:
            service = parts.enter_context(self._start_service(site))
            self._links.enter_context(service.hosts)
            self._parts = parts.pop_all()
        self.service, self.is_running = service, True

    def _resume(self, site: Site) -> None:
        try:
            self._start(site)
        except Exception as error:
            log.exception("the service does not start again")
            self.failure = error

    def _stop(self) -> None:
        if self.is_running:
            self.is_running = False
            self.service.protection.shut_down()
            with self._parts:
                self._links.close()

    def _relink(self, site: Site) -> None:
        from controller.hosts import Hosts

        service = self.service
        self._links.close()
        service.protection.configure(site)
        hosts = self._links.enter_context(Hosts(service.protection, service.recorder, service.clock))
        self.service = replace(service, hosts=hosts)
