"""A webhook and a mail server on loopback, which keep what they are sent."""

import json
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from aiosmtpd.controller import Controller

from tests.support.broker import free_port

SECRET = "s3cret-Key"


@contextmanager
def webhook():
    """It has a `url`, answers with its `status`, and adds the JSON that it accepts to `received`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, status = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), server.status
            if status == 200:
                server.received.append(body)
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"json://depot:{SECRET}@127.0.0.1:{server.server_port}/{SECRET}"
        server.status, server.received = 200, []
        Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield server
        finally:
            server.shutdown()


class MailServer:
    def __enter__(self):
        self.received = []
        self._server = Controller(
            self, "127.0.0.1", free_port(), server_hostname="localhost", ready_timeout=60
        )
        self._server.start()
        self.url = f"mailto://127.0.0.1:{self._server.port}?from=depot@example.org&to=duty@example.org"
        return self

    def __exit__(self, *_):
        self._server.stop()

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"
