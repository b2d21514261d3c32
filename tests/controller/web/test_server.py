import socket
import ssl
import subprocess
import threading

import httpx
import pytest

from tests.support.needs import program


def test_a_port_in_use_names_the_key_to_change(make_web):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match=r"panel\.listen"):
        make_web(panel={"listen": f"127.0.0.1:{taken.getsockname()[1]}"})


def test_tls_serves_the_sites_certificate(make_web, tmp_path):
    certificate, key = tmp_path / "panel.crt", tmp_path / "panel.key"
    options = "req -x509 -newkey ed25519 -nodes -subj /CN=panel -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([program("openssl"), *options.split(), "-out", certificate, "-keyout", key], check=True)
    web = make_web(panel={"tls_certificate": str(certificate), "tls_key": str(key)})
    assert web.url.startswith("https://")
    trusting = ssl.create_default_context(cafile=certificate)
    assert httpx.get(f"{web.url}healthz", verify=trusting, trust_env=False).json() == {"status": "ok"}


def test_stopping_ends_a_live_stream_cleanly_and_the_thread_with_it(web):
    with httpx.stream("GET", f"{web.url}api/v1/live", trust_env=False, timeout=60) as stream:
        lines = stream.iter_lines()
        assert next(lines).startswith('data: {"time"')
        web.__exit__()
        assert list(lines)[-1] == ""
    for thread in threading.enumerate():
        if thread.name == "web":
            thread.join(60)
            assert not thread.is_alive()
