"""The real web server, in this process, on a `Bench`: no line, a manual clock, and a real database.

    def test_a_trip(web):                               # or make_web(tanks=2, panel={...}, low_level_mm=300)
        web.bench.tanks["1"].level_mm = 2400
        web.run(1)                                      # scans, and lets the recorder catch up
        assert web.get("/api/v1/tanks/1")["pump_permit"] is False
        assert web.post("/api/v1/tanks/1/pump-reset", role="operator").status_code == 409

`web.http` is an httpx client that asks for English, and `web.service` is the `Service`. The users are
"operator" and "engineer", both with `PASSWORD`. Outside pytest: `with Web(bench_with(folder)) as web:`.
"""

from contextlib import ExitStack, closing, contextmanager

import httpx
import pytest

from config.site_loader import load_site
from controller.access.users import add_user
from controller.custody import Custody
from controller.hosts import Hosts
from controller.records.recorder import Recorder
from controller.service import Service
from controller.supervisor import Supervisor
from controller.web.server import WebServer
from tests.support.bench import Bench, bench_document, save_bench_site
from tests.support.running import PASSWORD, PATIENCE_S

ROLES = ("operator", "engineer")


def bench_with(folder, tanks=1, *, site=None, panel=None, **tank_keys):
    """A bench whose panel takes a free port. `site` and `panel` add keys to those tables."""
    document = bench_document(tanks, **tank_keys)
    document["site"] |= site or {}
    document["panel"] = {"listen": "127.0.0.1:0"} | (panel or {})
    return Bench(folder, site=load_site(save_bench_site(folder, document)))


class Web:
    def __init__(self, bench, *, simulation=None, line_statuses=dict):
        self.bench, self.recorder = bench, None
        self._simulation, self._line_statuses = simulation, line_statuses

    def __enter__(self):
        for role in ROLES:
            add_user(self.bench.site.data_dir, role, role, PASSWORD)
        with ExitStack() as parts:
            self.supervisor = parts.enter_context(Supervisor(self.bench.protection.site, self._running))
            self.url = parts.enter_context(WebServer(self.supervisor)).url
            self.http = parts.enter_context(
                httpx.Client(
                    base_url=self.url,
                    headers={"Accept-Language": "en"},
                    timeout=PATIENCE_S,
                    trust_env=False,
                    verify=False,
                )
            )
            self._parts = parts.pop_all()
        self._tokens = {}
        return self

    def __exit__(self, *_):
        self._parts.close()

    @property
    def service(self):
        return self.supervisor.service

    @contextmanager
    def _running(self, site):
        bench = self.bench
        if self.recorder:
            bench.site = site
            bench.restart()
        parts = bench.protection, bench.events, bench.clock
        with closing(Recorder(*parts)) as self.recorder:
            if site.lines:
                bench.run(1)
            self.recorder.tick()
            parts = bench.protection, self.recorder, bench.clock
            with Custody(*parts) as custody:
                yield Service(
                    bench.clock,
                    bench.events,
                    bench.protection,
                    self._line_statuses,
                    self.recorder,
                    custody,
                    Hosts(*parts),
                    self._simulation,
                )

    def run(self, seconds, **options):
        self.bench.run(seconds, **options)
        self.recorder.tick()

    def log_in(self, name, password=PASSWORD):
        return self.http.post("/api/v1/session", json={"name": name, "password": password})

    def headers(self, role):
        """Logs in again whenever the manual clock has moved, since the session may have expired."""
        if role is None:
            return {}
        key = role, self.bench.clock.monotonic()
        if key not in self._tokens:
            self._tokens[key] = self.log_in(role).raise_for_status().json()["token"]
        return {"Authorization": f"Bearer {self._tokens[key]}"}

    def get(self, path, role=None, **params):
        """The JSON of an answer that must be a success."""
        response = self.http.get(path, params=params or None, headers=self.headers(role))
        assert response.is_success, response.text
        return response.json()

    def post(self, path, json=None, role=None, **options):
        """The response, whatever its status."""
        return self.http.post(path, json=json, headers=self.headers(role), **options)


@pytest.fixture
def make_web(tmp_path_factory):
    """Takes the arguments of `bench_with`."""
    with ExitStack() as exits:
        yield lambda **keys: exits.enter_context(Web(bench_with(tmp_path_factory.mktemp("site"), **keys)))


@pytest.fixture
def web(make_web):
    return make_web()
