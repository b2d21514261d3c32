"""Uvicorn on a thread of the service."""

import os
import socket
import time
from pathlib import Path
from threading import Thread
from typing import Self

import uvicorn

from calc.message import say
from config.site import Site
from controller.cli.terminal import tell
from controller.listening import check_certificate, listen
from controller.supervisor import Supervisor
from controller.web.app import create_app
from controller.web.shell.dependencies import Panel

_GRACE_S = 1


class WebServer:
    """Listens from entry to exit. `url` ends in a slash, and has the real port in place of a 0."""

    url: str

    def __init__(self, supervisor: Supervisor) -> None:
        self._panel = Panel(supervisor)
        self._app = create_app(self._panel)

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._panel.line_work.end()
        self._stop()

    def announce(self) -> None:
        """On standard output, which only someone at the machine can read; and under systemd, to the kiosk."""
        if folder := os.environ.get("RUNTIME_DIRECTORY"):
            address = Path(folder) / "panel-url"
            address.write_text(f"{self.url}\n")
            address.chmod(0o644)
        if code := self._panel.sessions.first_code:
            tell(say("There is no engineer yet. The one-time code for the first account: {code}", code=code))
        print(f"Panel: {self.url}", flush=True)

    def follow_settings(self) -> None:
        """Move to the address, or take the certificate, that the settings have come to name."""
        if _place(self._panel.service.site) != _place(self._site):
            self._stop()
            self._start()
            self.announce()

    def _start(self) -> None:
        self._site = self._panel.service.site
        config = self._config()
        listener = listen(self._site.settings.panel.listen, "panel.listen")
        # Connections inherit this. Without it, a body waits 40 ms for its headers to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = _url(listener, secure=config.is_ssl)
        self._panel.feed.is_open = True
        self._server = uvicorn.Server(config)
        self._thread = Thread(target=self._server.run, args=([listener],), name="web", daemon=True)
        self._thread.start()
        while not self._server.started:
            if not self._thread.is_alive():
                raise OSError(f"the panel at {self.url} failed to start; see the log")
            time.sleep(0.005)

    def _stop(self) -> None:
        self._panel.feed.is_open = False
        self._server.should_exit = True
        self._thread.join(2 * _GRACE_S)

    def _config(self) -> uvicorn.Config:
        site, panel = self._site, self._site.settings.panel
        check_certificate(site)
        config = uvicorn.Config(
            self._app,
            ssl_certfile=panel.tls_certificate and site.resolve(panel.tls_certificate),
            ssl_keyfile=panel.tls_key and site.resolve(panel.tls_key),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            access_log=False,
            log_config=None,
            log_level="error",
            timeout_graceful_shutdown=_GRACE_S,
        )
        config.load()
        return config


def _place(site: Site) -> tuple[str | None, ...]:
    panel = site.settings.panel
    return panel.listen, panel.tls_certificate, panel.tls_key


def _url(listener: socket.socket, secure: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}/"
