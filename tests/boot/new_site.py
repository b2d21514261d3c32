"""A new panel PC, from the bundle to ten power cuts. Each step returns what it found, in words."""

import io
import random
import re
import subprocess
import time
from pathlib import Path

import xlsxwriter

from tests.boot.cabinet import CARD_COLOUR, SITE
from tests.boot.machine import PATIENCE_S
from tests.support.running import PASSWORD, wait_for

_KIOSK = "simon3m-kiosk"
_POWER_CUTS = 10
_WRITER = Path(__file__).with_name("writer.py")
_TAKE_ONE_POST = """
import http.server, pathlib
class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        pathlib.Path("/root/notified").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.end_headers()
http.server.HTTPServer(("127.0.0.1", 9000), Handler).handle_request()
"""


def install(cabinet):
    assert cabinet.run("ls /sys/class/net") == "lo"
    printed = cabinet.run(f"{cabinet.unpack('new')}/install.sh")
    started_s = time.monotonic()
    shown_s = cabinet.wait_picture("first-start", CARD_COLOUR)
    return f"{printed!r}; the first picture came {shown_s - started_s:.0f} s later"


def first_engineer(cabinet):
    def code_shown_to(user):
        status, page = cabinet.request("/welcome", user=user)
        assert status == 200
        return re.findall(r'name="code" type="hidden" value="(.+?)"', page)

    assert not code_shown_to("nobody")
    [code] = code_shown_to(_KIOSK)
    cabinet.ask("/welcome", {"code": code, "name": "engineer", "password": PASSWORD, "pin": "739154"})
    by_pin = {"name": "engineer", "pin": "739154"}
    assert [cabinet.request("/login/pin", by_pin, user=user)[0] for user in ("nobody", _KIOSK)] == [403, 200]
    return "the code and the PIN work for the kiosk's user, and not for another"


def overview(cabinet):
    cabinet.write_site()
    cabinet.run(f"systemctl restart simon3m {_KIOSK}")
    cabinet.wait_tank("2", quality="good", pump_permit=True)
    cabinet.wait_picture("overview")
    return "see overview.png"


def priority(cabinet):
    service, browser = (
        cabinet.run(f"cut -d/ -f2 /proc/{cabinet.unit('MainPID', unit)}/cgroup")
        for unit in ("simon3m", _KIOSK)
    )
    weights = [int(cabinet.run(f"cat /sys/fs/cgroup/{top}/cpu.weight")) for top in (service, browser)]
    assert weights == [10000, 100]
    return f"cpu.weight is {weights[0]} for /{service} and {weights[1]} for the kiosk's /{browser}"


def trip(cabinet):
    took_s = cabinet.trip("1")
    cabinet.wait_picture("trip")
    cabinet.draw_down("1")
    cabinet.assert_latched("1")
    return f"the contact opened {took_s:.2f} s after H0.95"


def replug_adapter(cabinet):
    run = cabinet.unit("InvocationID")
    cabinet.permit("2")
    cabinet.machine.unplug("adapter")
    dropped_s = _time_until(lambda: not cabinet.rig.permit("2"))
    cabinet.wait_tank("2", quality="bad", pump_permit=False)
    replies = cabinet.rig.traffic().replies
    cabinet.machine.plug_adapter()
    polled_s = _time_until(lambda: cabinet.rig.traffic().replies > replies)
    cabinet.wait_tank("2", quality="good")
    cabinet.permit("2")
    assert cabinet.unit("InvocationID") == run
    return f"the permit dropped in {dropped_s:.1f} s; polling resumed in {polled_s:.1f} s, with no restart"


def hang(cabinet):
    hung = cabinet.unit("MainPID")
    cabinet.run(f"kill -STOP {hung}")
    started_s = time.monotonic()
    dropped_s = _time_until(lambda: not cabinet.rig.permit("2"))
    restarted_s = _wait_new_process(cabinet, "simon3m", hung) - started_s
    assert "Watchdog timeout" in cabinet.run("journalctl -u simon3m")
    cabinet.assert_latched("1")
    cabinet.permit("2")
    return f"the permit dropped in {dropped_s:.1f} s; systemd restarted the service in {restarted_s:.0f} s"


def usb_stick(cabinet):
    machine, stick = cabinet.machine, cabinet.machine.folder / "stick"
    stick.write_bytes(bytes(64 * 2**20))
    as_kiosk = f"runuser -u {_KIOSK} --"

    def plug_in(until):
        machine.plug_stick(stick)
        wait_for(lambda: machine.attempt(until)[0] == 0)

    plug_in("mkfs.vfat -I /dev/disk/by-id/usb-*; sync")
    machine.unplug("stick")
    plug_in(f"{as_kiosk} test -w /media/usb/.")
    cabinet.run(
        f"{as_kiosk} curl -skf -X POST -H 'Authorization: Bearer {cabinet.log_in()}' "
        f"-o /media/usb/копия.db {cabinet.url}/backup"
    )
    written = cabinet.run("sha256sum /media/usb/копия.db")
    time.sleep(5)
    machine.unplug("stick")
    plug_in(f"{as_kiosk} test -w /media/usb/.")
    assert cabinet.run(f"{as_kiosk} sha256sum /media/usb/копия.db") == written
    machine.unplug("stick")
    return "a backup that the kiosk's user saved is whole after the stick was pulled out"


def child_processes(cabinet):
    token = cabinet.log_in()
    table = cabinet.ask("/setup/table?name=new.xlsx", _workbook(), token=token)["name"]
    cabinet.ask("/setup/edit?at=tanks.2", {"fields": {"table": table}}, token=token)
    cabinet.ask("/setup/edit?at=hosts.notify.0", {"fields": {"url": "json://127.0.0.1:9000"}}, token=token)
    _apply_draft(cabinet, token)
    cabinet.run(f"test -s /etc/simon3m/{table}")
    cabinet.run("cat > /root/receive.py; systemd-run python3 /root/receive.py", _TAKE_ONE_POST.encode())
    cabinet.ask("/api/v1/hosts/notify/test", {}, token=token)
    wait_for(lambda: cabinet.machine.attempt("sleep 1; test -s /root/notified")[0] == 0, PATIENCE_S / 3)
    return f"a workbook was read and saved as {table}, and a notification was sent"


def tls(cabinet):
    token, folder = cabinet.log_in(), cabinet.machine.folder
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=panel -keyout tls_key -out tls_certificate"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    fields = {
        key: cabinet.ask(f"/setup/key?name={key}.pem", (folder / key).read_bytes(), token=token)["name"]
        for key in ("tls_certificate", "tls_key")
    }
    cabinet.ask("/setup/edit?at=panel", {"fields": fields | {"listen": "0.0.0.0:443"}}, token=token)
    before = cabinet.unit("MainPID", _KIOSK)
    _apply_draft(cabinet, token)
    started_s = time.monotonic()
    cabinet.url = "https://127.0.0.1"
    _wait_new_process(cabinet, _KIOSK, before)
    return f"the kiosk followed the panel to port 443 in {cabinet.wait_picture('tls') - started_s:.0f} s"


def crashed_page(cabinet):
    before = cabinet.unit("MainPID", _KIOSK)
    cabinet.run("kill -KILL $(grep -ls 'type=[r]enderer' /proc/[0-9]*/cmdline | cut -d/ -f3)")
    started_s = time.monotonic()
    restarted_s = _wait_new_process(cabinet, _KIOSK, before) - started_s
    cabinet.wait_picture("after-crashed-page")
    return f"the kiosk started anew {restarted_s:.0f} s after its page was killed"


def power_cuts(cabinet):
    rng, acknowledged = random.Random(1), set()
    # The browser would double the time of each boot, so it comes back only for the last.
    cabinet.run(f"systemctl disable --now {_KIOSK}; sync")
    for number in range(1, _POWER_CUTS + 1):
        if number == _POWER_CUTS:
            cabinet.run(f"systemctl enable {_KIOSK}; sync")
        cabinet.wait_tank("2", quality="good")
        acknowledged |= _cut_while_writing(cabinet, rng.uniform(0, 3))
        started_s = time.monotonic()
        cabinet.machine.power_on()
        cabinet.assert_latched("1")
        stored = cabinet.query("SELECT kind, coalesce(body ->> 'operation', sequence) FROM records")
        assert acknowledged <= set(map(tuple, stored))
    shown_s = cabinet.wait_picture("after-power-cuts") - started_s
    assert cabinet.query("PRAGMA integrity_check") == [["ok"]]
    verified = cabinet.command(f"verify {SITE}")
    assert "Warning" not in verified, verified
    return (
        f"{len(acknowledged)} records acknowledged, none lost, and the latch held; "
        f"{verified.splitlines()[-1]}; a picture within {shown_s:.0f} s of the power's return"
    )


def _cut_while_writing(cabinet, after_s):
    """The result is the records that were acknowledged, as they were told on the guest's serial console."""
    machine = cabinet.machine

    def told():
        console = (machine.folder / "console.log").read_text(errors="replace")
        return {(kind, int(number)) for kind, number in re.findall(r"(operation_\w+) (\d+);", console)}

    writer = f"python3 /run/writer.py {cabinet.url} {cabinet.log_in()} >/dev/ttyS0"
    cabinet.run(f"cat > /run/writer.py; systemd-run -u writer sh -c '{writer}'", _WRITER.read_bytes())
    wait_for(lambda: len(told()) >= 4, 300, lambda: cabinet.run("journalctl -u writer"))
    time.sleep(after_s)
    machine.power_off()
    return told()


def _apply_draft(cabinet, token):
    _, page = cabinet.request("/setup/review", token=token)
    [confirmation] = re.findall(r'name="confirmation" type="hidden" value="(.+?)"', page)
    cabinet.ask("/setup/apply", {"confirmation": confirmation}, token=token)


def _workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        for row, cells in enumerate(
            [("level_mm", "volume_m3"), *((mm, mm / 99) for mm in range(0, 3001, 10))]
        ):
            sheet.write_row(row, 0, cells)
    return file.getvalue()


def _wait_new_process(cabinet, unit, old):
    """The result is the time at which it was seen."""

    def replaced():
        time.sleep(2)
        return cabinet.unit("MainPID", unit) not in (old, "0")

    wait_for(replaced, PATIENCE_S)
    return time.monotonic()


def _time_until(condition):
    started_s = time.monotonic()
    wait_for(condition)
    return time.monotonic() - started_s


STEPS = [
    install,
    first_engineer,
    overview,
    priority,
    trip,
    replug_adapter,
    hang,
    usb_stick,
    child_processes,
    tls,
    crashed_page,
    power_cuts,
]
