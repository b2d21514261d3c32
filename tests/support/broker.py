"""Debian's Mosquitto on loopback, set up as docs/hosts.md advises."""

import getpass
import json
import socket
import subprocess
import uuid
from contextlib import contextmanager

from paho.mqtt.client import CallbackAPIVersion, Client
from paho.mqtt.publish import multiple

from tests.support.needs import program
from tests.support.running import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Broker:
    def __init__(self, folder, *more_lines):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self._settings = folder / "mosquitto.conf"
        self.configure(*more_lines)

    def configure(self, *more_lines):
        """For the next start."""
        folder = self._settings.parent
        lines = (
            f"user {getpass.getuser()}",
            "persistence true",
            f"persistence_location {folder}/",
            "autosave_on_changes true",
            "autosave_interval 50",
            "max_queued_messages 0",
            f"listener {self.port} 127.0.0.1",
            "set_tcp_nodelay true",
            "allow_anonymous true",
            *more_lines,
        )
        self._settings.write_text("".join(f"{line}\n" for line in lines))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        self.process = subprocess.Popen(
            [program("mosquitto"), "-c", self._settings], stderr=subprocess.DEVNULL
        )
        wait_for(self._answers)

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def restart(self, *more_lines):
        self.stop()
        self.configure(*more_lines)
        self.start()

    def kill(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def listening(self, topic):
        """A list that gains each message: JSON decoded, anything else as text. It outlasts a restart."""
        heard, subscribed = [], []
        client = Client(CallbackAPIVersion.VERSION2, uuid.uuid4().hex, clean_session=False)
        client.reconnect_delay_set(1, 1)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _client, _data, message: heard.append(_decoded(message.payload))
        client.connect("127.0.0.1", self.port)
        client.subscribe(topic, qos=1)
        client.loop_start()
        try:
            wait_for(lambda: subscribed)
            yield heard
        finally:
            client.disconnect()
            client.loop_stop()

    def publish(self, *messages):
        """Each is a topic, a payload or what is to be its JSON, and optionally whether it is retained."""
        multiple(
            [
                (topic, body if isinstance(body, bytes) else json.dumps(body), 1, any(retain))
                for topic, body, *retain in messages
            ],
            "127.0.0.1",
            self.port,
        )

    def _answers(self):
        assert self.process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def _decoded(payload):
    return json.loads(payload) if payload.startswith(b"{") else payload.decode()
