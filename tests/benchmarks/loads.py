"""Loads on the service under test. Each runs in a process of its own, so the simulator keeps its pace."""

import asyncio
import multiprocessing
import os
import socket
import tempfile
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx

from tests.support.browser import Pages, chromium
from tests.support.running import PATIENCE_S, command

_PROCESSES = multiprocessing.get_context("spawn")
_READ_WHOLE_MAP = bytes.fromhex("0001 0000 0006 01 03 0000 001a")
_PROTOCOL = """
method = "geometric"
tilt = 0.01
gauge_pipe = true
dip_from_raised_end_mm = 5000
base_height_mm = 3800
neck_depth_mm = 30
front_head = { shape = "spherical", height_mm = 400 }
rear_head = { shape = "conical", height_mm = 450 }
courses = [{ diameter_mm = 3240, length_mm = 12000 }]
"""


@contextmanager
def running(load, *arguments):
    """Each load is a generator that yields when it has done a round of its work."""
    started, stop, rounds = _PROCESSES.Event(), _PROCESSES.Event(), _PROCESSES.Value("i")
    process = _PROCESSES.Process(target=_repeat, args=(load, arguments, started, stop, rounds))
    process.start()
    try:
        assert started.wait(5 * PATIENCE_S), f"{load.__name__} did not start"
        yield rounds
        assert process.is_alive(), f"{load.__name__} ended early"
    finally:
        stop.set()
        process.join()


def _repeat(load, arguments, started, stop, rounds):
    for _ in load(*arguments):
        started.set()
        rounds.value += 1
        if stop.is_set():
            break


def browsers(url, count, cores):
    os.sched_setaffinity(0, cores)
    with chromium() as browser, Pages(browser) as open_page:
        pages = [open_page(f"{url}/") for _ in range(count)]
        while True:
            yield
            pages[0].wait_for_timeout(500)


def viewers(url, count):
    """The live streams of so many browsers, without the browsers."""
    with httpx.Client(trust_env=False, timeout=PATIENCE_S) as http:
        request = http.build_request("GET", f"{url}/api/v1/live")
        streams = [http.send(request, stream=True).iter_raw() for _ in range(count)]
        yield from zip(*streams, strict=True)


def year_exports(url, headers):
    now = datetime.now(UTC)
    span = {"from": (now - timedelta(days=365)).isoformat(), "to": now.isoformat()}
    while True:
        path = f"{url}/api/v1/tanks/1/samples.csv"
        answer = httpx.get(path, params=span, headers=headers, trust_env=False, timeout=PATIENCE_S)
        assert answer.raise_for_status().text.count("\n") > 35_000
        yield


def table_builds():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "protocol.toml").write_text(_PROTOCOL)
        while True:
            command("table", "build", "protocol.toml", "-o", "table.csv", cwd=folder, check=True)
            yield


def polling_hosts(port, count):
    """Each asks again as soon as it has its answer."""

    async def poll(reader, writer):
        writer.write(_READ_WHOLE_MAP)
        await reader.readexactly(61)

    async def all_poll(hosts):
        await asyncio.gather(*(poll(*host) for host in hosts))

    with asyncio.Runner() as runner:
        hosts = [runner.run(asyncio.open_connection("127.0.0.1", port)) for _ in range(count)]
        while True:
            yield runner.run(all_poll(hosts))


def deaf_host(port):
    """Sends requests and never reads; comes back if it is dropped."""
    while True:
        with socket.socket() as host, suppress(ConnectionError):
            host.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            host.connect(("127.0.0.1", port))
            while True:
                with suppress(BlockingIOError):
                    host.send(_READ_WHOLE_MAP * 100, socket.MSG_DONTWAIT)
                yield time.sleep(0.1)
