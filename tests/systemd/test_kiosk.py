"""Which page the kiosk shows, and which key it trusts."""

import base64
import hashlib
import os
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from runpy import run_path
from threading import Thread

import pytest

from tests.support.needs import program

browser = run_path(Path(__file__).parents[2] / "systemd/kiosk/browser.py")
targets, is_connected = browser["targets"], browser["is_connected"]


def announce(path, url, second):
    path.write_text(f"{url}\n")
    os.utime(path, (second, second))


@contextmanager
def tls_server(folder, key_options):
    """Its URL, and its key's hash as OpenSSL gives it. It takes one connection."""

    def openssl(arguments):
        command = [program("openssl", "openssl"), *arguments.split()]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout

    def shake_hands():
        with suppress(OSError):
            listener.accept()[0].close()

    openssl(f"req -x509 -nodes -subj /CN=panel -keyout key -out certificate -newkey {key_options}")
    digest = hashlib.sha256(openssl("pkey -in key -pubout -outform der")).digest()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "certificate", folder / "key")
    with context.wrap_socket(socket.create_server(("127.0.0.1", 0)), server_side=True) as listener:
        Thread(target=shake_hands, daemon=True).start()
        yield f"https://127.0.0.1:{listener.getsockname()[1]}/", base64.b64encode(digest).decode()


def test_it_waits_for_the_panel_stays_while_the_service_is_down_and_follows_a_move(tmp_path):
    file = tmp_path / "panel-url"
    looks = targets(file, None)
    assert next(looks).url.endswith("/kiosk/waiting.html")
    file.touch()
    assert next(looks).url.endswith("/kiosk/waiting.html")
    announce(file, "http://127.0.0.1:8080/", 1)
    shown = next(looks)
    assert (shown.url, shown.key) == ("http://127.0.0.1:8080/", None)
    file.unlink()
    assert next(looks) == shown
    announce(file, "http://127.0.0.1:8080/", 2)
    assert next(looks) == shown
    announce(file, "http://127.0.0.1:80/", 3)
    assert next(looks).url == "http://127.0.0.1:80/"


@pytest.mark.parametrize("chosen", [None, "https://localhost/tanks/1"])
def test_it_trusts_the_key_that_the_service_presents_and_notices_a_new_one(tmp_path, chosen):
    file = tmp_path / "panel-url"
    looks = targets(file, chosen)
    for second, key_options in enumerate(["rsa:2048", "ec -pkeyopt ec_paramgen_curve:P-256"]):
        with tls_server(tmp_path, key_options) as (url, key):
            announce(file, url, second)
            shown = next(looks)
        assert (shown.url, shown.key) == (chosen or url, key)


def test_a_chosen_address_needs_no_service_on_this_computer(tmp_path):
    shown = next(targets(tmp_path / "panel-url", "https://localhost/"))
    assert (shown.url, shown.key) == ("https://localhost/", None)


def test_a_page_is_alive_only_while_it_holds_a_connection_to_the_panel():
    with socket.create_server(("127.0.0.1", 0)) as panel:
        url = f"http://127.0.0.1:{panel.getsockname()[1]}/"
        assert not is_connected(url)
        with socket.create_connection(panel.getsockname()):
            assert is_connected(url)
        assert not is_connected(url)
