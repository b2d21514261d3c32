"""The trip benchmark with every host link on, and nobody listening at the other end of any."""

import os
import pty
import socket
import time
from contextlib import ExitStack, suppress
from threading import Event, Thread

from tests.benchmarks import loads, trip
from tests.benchmarks.measuring import depot, memory_mib

_REQUESTS = b"\x01I20100\x01i20200\x01i21400" * 20


def deaf_till(port):
    """Sends requests and never reads; comes back if it is dropped."""
    while True:
        with socket.socket() as till, suppress(ConnectionError):
            till.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            till.connect(("127.0.0.1", port))
            while True:
                with suppress(BlockingIOError):
                    till.send(_REQUESTS, socket.MSG_DONTWAIT)
                yield time.sleep(0.1)


def _ask_on_and_on(terminal, stopping):
    os.set_blocking(terminal, False)
    while not stopping.wait(0.1):
        with suppress(BlockingIOError):
            os.write(terminal, _REQUESTS)


def deaf():
    """The broker, the webhook and the mail server each let a connection in, and never say a word."""
    with ExitStack() as parts:
        broker, hook, mail = (
            f"127.0.0.1:{parts.enter_context(socket.create_server(('127.0.0.1', 0))).getsockname()[1]}"
            for _ in range(3)
        )
        terminal, port = pty.openpty()
        for descriptor in (terminal, port):
            parts.callback(os.close, descriptor)
        hosts = {
            "modbus": {"listen": "127.0.0.1:0"},
            "mqtt": {"broker": broker, "site_id": "north", "tls": False},
            "veeder_root": {"listen": "127.0.0.1:0", "port": os.ttyname(port)},
            "notify": [
                {"url": f"json://{hook}/"},
                {"url": f"mailto://{mail}?from=a@example.org&to=b@example.org"},
            ],
        }
        rig = parts.enter_context(depot(edit=lambda site: site.update(hosts=hosts)))
        service = rig.run()
        links, stopping = service.get("/api/v1/hosts"), Event()
        serial_till = Thread(target=_ask_on_and_on, args=(terminal, stopping))
        serial_till.start()
        parts.callback(serial_till.join)
        parts.callback(stopping.set)
        parts.enter_context(loads.running(loads.deaf_host, links["modbus"]["port"]))
        parts.enter_context(loads.running(deaf_till, links["veeder_root"]["port"]))
        trip.measure("every link on and deaf", rig, service)
        links = service.get("/api/v1/hosts")
        assert all(link["failure"] for link in (links["mqtt"], *links["notify"]))
        answered = links["veeder_root"]["requests"]
        print(f"  meanwhile: {answered} tills' requests answered, {memory_mib(service.process):.0f} MiB")


def main():
    trip.high()
    deaf()


if __name__ == "__main__":
    main()
