"""The hosts page and its routes, and lasting tokens."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

from config.site_loader import load_site
from controller.access.tokens import tokens_file
from controller.cli.token import token
from tests.support.bench import Bench, bench_document, save_bench_site
from tests.support.broker import Broker
from tests.support.recipients import SECRET, webhook
from tests.support.running import wait_for
from tests.support.web import Web


def web_with(folder, **hosts):
    document = bench_document() | {"panel": {"listen": "127.0.0.1:0"}, "hosts": hosts}
    return Web(Bench(folder, site=load_site(save_bench_site(folder, document))))


def test_the_test_button_sends_and_the_urls_secret_is_nowhere_to_be_found(tmp_path):
    with webhook() as hook, web_with(tmp_path, notify=[{"url": hook.url}]) as web:
        assert web.post("/api/v1/hosts/notify/test", role="engineer").status_code == 202
        wait_for(lambda: web.service.hosts.notifier.recipients[0].outbox.sent_at)
        assert "engineer" in hook.received[0]["message"]
        web.run(1)
        [recipient] = web.get("/api/v1/hosts")["notify"]
        assert (recipient["scheme"], recipient["waiting"], recipient["failure"]) == ("json", 0, None)
        assert web.recorder.records(kinds=["notification_tested"])[0].who == "engineer"
        for path in ("/api/v1/hosts", "/hosts", "/audit", "/metrics"):
            assert SECRET not in web.http.get(path, headers=web.headers("engineer")).raise_for_status().text
        assert web.recorder.site_at(web.recorder.revision(web.service.site)).settings.hosts.notify
    stored = [path.read_bytes() for path in web.bench.site.data_dir.rglob("*") if path.is_file()]
    assert SECRET.encode() not in b"".join(stored)


def test_with_no_recipient_the_test_says_what_to_add(web):
    refusal = web.post("/api/v1/hosts/notify/test", role="engineer")
    assert (refusal.status_code, "[[hosts.notify]]" in refusal.text) == (409, True)


def test_the_page_says_what_is_held_and_why(tmp_path):
    with (
        Broker(tmp_path, "max_packet_size 2048") as broker,
        web_with(tmp_path, mqtt={"broker": broker.address, "site_id": "north", "tls": False}) as web,
    ):
        number = web.recorder.seal("note", None, None, {"note": "x" * 2048}).sequence
        wait_for(lambda: web.service.hosts.mqtt.held)
        assert web.get("/api/v1/hosts")["mqtt"]["held"][0]["first"] == number
        page = web.http.get("/hosts/links").text
        assert f"Held on the topic records: 1, numbered from {number} to {number}." in page
        assert "limit of 2048 bytes" in page


def test_a_link_that_is_not_configured_is_not_imported_and_neither_is_numpy():
    script = (
        "import sys, controller.losses.monitor, controller.process, controller.service, controller.web.app;"
        "controller.web.app.create_app(None); print(*sys.modules)"
    )
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    heavy = {"apprise", "paho", "psycopg", "prometheus_client", "controller.gather", "numpy"}
    assert not heavy & set(modules)
    assert [name for name in modules if name.startswith("controller.hosts")] == ["controller.hosts"]


@pytest.fixture
def closed(make_web):
    return make_web(panel={"login_to_view": True})


def token_command(web, verb, *arguments):
    return CliRunner().invoke(token, [verb, str(web.bench.site.path), *arguments], env={"LANGUAGE": "en"})


def new_token(web, *arguments):
    return {"Authorization": f"Bearer {token_command(web, 'add', *arguments).output.splitlines()[-1]}"}


def test_a_token_reads_for_years_cannot_write_and_ends_when_it_is_removed(closed):
    assert closed.http.get("/metrics").status_code == 401
    headers = new_token(closed, "prometheus")
    assert closed.http.get("/metrics", headers=headers).status_code == 200
    closed.bench.clock.advance(400 * 86_400)
    assert closed.http.get("/api/v1/tanks/1", headers=headers).status_code == 200
    assert closed.http.post("/api/v1/tanks/1/pump-reset", headers=headers).status_code == 403

    assert headers["Authorization"].split()[1] not in tokens_file(closed.bench.site.data_dir).read_text()
    assert token_command(closed, "list").output.startswith("prometheus: only reads; made on ")
    assert "exists already" in str(token_command(closed, "add", "Prometheus").exception)
    token_command(closed, "remove", "prometheus")
    assert closed.http.get("/metrics", headers=headers).status_code == 401
    closed.run(1)
    audit = closed.recorder.records(kinds=["token_added", "token_used", "token_removed"])
    assert [record.who or record.body["name"] for record in audit] == [
        "prometheus",
        *["token:prometheus"] * 2,
        "prometheus",
    ]


def test_only_a_token_made_for_it_posts_metered_flows(closed):
    entry = {
        "reference": "sale 1",
        "time": closed.bench.clock.now().isoformat(),
        "kind": "issue",
        "volume_l": 40,
    }
    reader, till = new_token(closed, "reader"), new_token(closed, "till", "--metered")
    answers = [
        closed.http.post("/api/v1/tanks/1/metered", json={"entries": [entry]}, headers=h)
        for h in (reader, till)
    ]
    assert (answers[0].status_code, answers[1].is_success) == (403, True)
    assert closed.recorder.records(kinds=["metered"])[0].who == "token:till"
    assert closed.http.post("/api/v1/inventories", headers=till).status_code == 403


def test_while_the_file_is_damaged_no_token_works_and_an_alarm_says_so(closed):
    headers, path = new_token(closed, "prometheus"), tokens_file(closed.bench.site.data_dir)
    whole = path.read_text()
    for content, status in ((whole, 200), (whole[:-9], 401), (whole, 200)):
        path.unlink()
        path.write_text(content)
        assert closed.http.get("/metrics", headers=headers).status_code == status
        assert ("storage::tokens" in closed.bench.active_alarms()) == (status == 401)
