"""The real command, as a process of its own."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from threading import Thread

import httpx

PASSWORD = "a long test password"
PATIENCE_S = 60
_PROGRAM = Path(sys.executable).with_name("simon3m")

# An installed program has its bytecode. Without it, each start would spend a second compiling.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def wait_for(condition, timeout_s=PATIENCE_S, explain=lambda: ""):
    """The condition's first true value."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"still not so after {timeout_s} s\n{explain()}"
        time.sleep(0.02)
    return value


def command(*arguments, **options):
    """Run `simon3m ARGUMENTS` to its end."""
    return subprocess.run(
        [_PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=2 * PATIENCE_S, **options
    )


class Running:
    """`simon3m ARGUMENTS`, left running inside `with`. `output` is all that it has printed."""

    def __init__(self, *arguments, env=None, **options):
        self._arguments = [_PROGRAM, *map(str, arguments)]
        self._options = {"stdin": subprocess.PIPE, "env": os.environ | (env or {})} | options

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return "".join(self._lines)

    def start(self):
        self.process = subprocess.Popen(
            self._arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **self._options
        )
        self._lines = []
        self._reader = Thread(target=self._lines.extend, args=[self.process.stdout], daemon=True)
        self._reader.start()

    def wait_output(self, pattern):
        """The first match of a regular expression in the output."""

        def found():
            ended = not self._reader.is_alive()
            match = re.search(pattern, self.output, re.MULTILINE)
            assert match or not ended, f"ended without printing {pattern!r}:\n{self.output}"
            return match

        return wait_for(found, explain=lambda: self.output)

    def type(self, line):
        print(line, file=self.process.stdin, flush=True)

    def terminate(self):
        """SIGTERM, then the exit status."""
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        return self.wait()

    def wait(self):
        status = self.process.wait(PATIENCE_S)
        self._reader.join(PATIENCE_S)
        for stream in filter(None, (self.process.stdin, self.process.stdout)):
            stream.close()
        return status


class Service(Running):
    """A command that serves the panel. Each start has its own `url`, `http` and tokens."""

    def start(self):
        super().start()
        try:
            self.url = self.wait_output(r"Panel: (https?://\S+)/$")[1]
        except AssertionError:
            super().kill()
            raise
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE_S, trust_env=False, verify=False)
        self._tokens = {}

    def wait(self):
        if hasattr(self, "http"):
            self.http.close()
        return super().wait()

    def restart(self):
        """SIGTERM if it still runs, and start again."""
        self.terminate()
        self.start()

    def headers(self, role, password=PASSWORD):
        if role not in self._tokens:
            session = self.http.post("/api/v1/session", json={"name": role, "password": password})
            self._tokens[role] = session.raise_for_status().json()["token"]
        return {"Authorization": f"Bearer {self._tokens[role]}"}

    def get(self, path, role=None, **params):
        """The JSON of an answer that must be a success."""
        headers = self.headers(role) if role else None
        return self.http.get(path, params=params or None, headers=headers).raise_for_status().json()

    def post(self, path, json=None, role=None):
        """The response, whatever its status."""
        return self.http.post(path, json=json, headers=self.headers(role) if role else None)

    def tank(self, name):
        return self.get(f"/api/v1/tanks/{name}")

    def alarms(self):
        """The (tank, kind) of each active alarm."""
        return {(alarm["tank"], alarm["kind"]) for alarm in self.get("/api/v1/alarms") if alarm["active"]}

    def wait_tank(self, name, **expected):
        """The tank's state, once it has these values; each may be a `pytest.approx`."""

        def matching():
            state = self.tank(name)
            return all(state[key] == value for key, value in expected.items()) and state

        return wait_for(matching, explain=lambda: f"wanted {expected}\nof {self.tank(name)}\n{self.output}")
