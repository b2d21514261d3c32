"""The emulated panel PC with its simulated depot, as an engineer and an operator work them."""

import json
import shlex
import time
from collections import Counter
from contextlib import suppress

from tests.boot.machine import PATIENCE_S
from tests.support.running import PASSWORD, wait_for

SITE = "/etc/simon3m/site.toml"
DATA = "/var/lib/simon3m"
ADAPTER = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_RS485-if00-port0"
# The panel's --surface and --product.
CARD_COLOUR = bytes.fromhex("f1f3f4")
_PRODUCT_COLOUR = bytes.fromhex("93abc0")


class Cabinet:
    def __init__(self, machine, rig, reports):
        self.machine, self.rig, self.reports = machine, rig, reports
        self.run = machine.run
        self.url = "http://127.0.0.1:8080"

    def unpack(self, bundle):
        """The folder of the bundle "new" or "old"."""
        folder = f"/root/{bundle}"
        self.run(f"mkdir {folder}; tar -xOf /dev/vdb {bundle}.tar.gz | tar -xz --strip=1 -C {folder}")
        return folder

    def write_site(self):
        """The simulator's site, on the adapter."""
        text = self.rig.site.text.replace('"port-a"', f'"{ADAPTER}"').replace("127.0.0.1:0", "127.0.0.1:8080")
        text = text.replace("[site]\n", f'[site]\ndata_dir = "{DATA}"\n')
        for name, content in {**self.rig.site.files, "site.toml": text.encode()}.items():
            self.run(f"runuser -u simon3m -- tee /etc/simon3m/{name} >/dev/null", content)

    def command(self, arguments, given=b""):
        return self.run(f"cd /; runuser -u simon3m -- /usr/local/bin/simon3m {arguments}", given)

    def unit(self, name, unit="simon3m"):
        return self.run(f"systemctl show --value -p {name} {unit}")

    def request(self, path, body=None, *, token=None, user="root"):
        """The status and the text of the answer. A `body`, as JSON or as bytes, makes it a POST."""
        words = ["runuser", "-u", user, "--", "curl", "-sk", "-m", "120", "-w", "\n%{http_code}"]
        if token:
            words += ["-H", f"Authorization: Bearer {token}"]
        if body is not None:
            words += ["--data-binary", "@-", "-H", "Content-Type: application/json"]
        given = body if isinstance(body, bytes) else json.dumps(body).encode()
        _, output = self.machine.attempt(
            shlex.join([*words, self.url + path]), b"" if body is None else given
        )
        text, _, status = output.rpartition("\n")
        return int(status), text

    def ask(self, path, body=None, **options):
        """The JSON of an answer that must be a success."""
        status, text = self.request(path, body, **options)
        assert 200 <= status < 300, f"{path}: {status} {text}"
        return json.loads(text or "null")

    def log_in(self):
        return self.ask("/api/v1/session", {"name": "engineer", "password": PASSWORD})["token"]

    def wait_tank(self, name, **expected):
        """The tank's state, once the service answers and it has these values."""
        state = {}

        def matching():
            time.sleep(1)
            with suppress(AssertionError):
                state.update(self.ask(f"/api/v1/tanks/{name}"))
                return expected.items() <= state.items()

        wait_for(matching, PATIENCE_S, lambda: f"wanted {expected}\nof {state}")
        return state

    def permit(self, tank):
        """Reset a trip if one stands, and wait for the relay's contact."""
        token = self.log_in()

        def permitted():
            self.request(f"/api/v1/tanks/{tank}/pump-reset", {}, token=token)
            time.sleep(1)
            return self.rig.permit(tank)

        wait_for(permitted, explain=lambda: self.ask(f"/api/v1/tanks/{tank}"))

    def trip(self, tank):
        """Fill until the pump stops. The result is the seconds from H0.95 to the contact's opening."""
        settings, depot = self.rig.site.tanks[tank].settings, self.rig.depot
        # Waves and noise would bring the trip before the mark that it is timed from.
        self.rig.set(tank, splash_mm=0)
        sensor = self.rig.device(f"p{tank}").sensors["pressure_mbar"]
        noise, sensor.noise = sensor.noise, 0
        self.permit(tank)
        self.rig.fill(tank, mm_s=5)
        wait_for(lambda: not self.rig.permit(tank), PATIENCE_S)
        self.rig.rest(tank)
        sensor.noise = noise
        self.wait_tank(tank, pump_permit=False)
        crossed = [c for c in depot.crossings if (c.tank, c.mark_mm) == (tank, settings.trip_level_mm)]
        opened = [s for s in depot.switchings if s.channel == settings.pump_permit.channel][-1]
        assert (opened.on, opened.cause) == (False, "master"), opened
        # The density's noise is worth part of a millimetre, so the pump may stop just short of the mark.
        assert self.rig.tank(tank).level_mm > settings.trip_level_mm - 2
        return opened.at_s - crossed[0].at_s if crossed else 0.0

    def draw_down(self, tank):
        """To well below H0.95, as fast as a real pump might."""
        self.rig.draw(tank, mm_s=10)
        wait_for(lambda: self.rig.tank(tank).level_mm < 2750)
        self.rig.rest(tank)

    def assert_latched(self, tank):
        """The tank is below H0.95 by now, so only the latch holds its pump."""
        state = self.wait_tank(tank, quality="good")
        assert state["level_mm"] < self.rig.site.tanks[tank].settings.trip_level_mm, state
        time.sleep(5)
        assert not self.rig.permit(tank)
        assert json.loads(self.run(f"tail -n 1 {DATA}/latches"))[tank]["trip"]["cause"] == "high_high"

    def query(self, statement, database=f"{DATA}/simon3m.db"):
        script = (
            "import json, sqlite3, sys; print(json.dumps([*sqlite3.connect(sys.argv[1]).execute(input())]))"
        )
        return json.loads(
            self.run(f"runuser -u simon3m -- python3 -c '{script}' {database}", statement.encode())
        )

    def wait_picture(self, name, colour=_PRODUCT_COLOUR):
        """Wait for a colour on the screen, and keep a screenshot. Only live data draws the product."""

        def shown():
            time.sleep(2)
            pixels = self.machine.pixels()
            sampled = Counter(pixels[at : at + 3] for at in range(0, len(pixels), 3 * 97))
            return sampled[colour] > 0.02 * sampled.total()

        try:
            wait_for(shown, PATIENCE_S)
            shown_s = time.monotonic()
            # The rest of the page may still be on its way.
            time.sleep(15)
            wait_for(shown, PATIENCE_S)
            return shown_s
        finally:
            self.machine.photograph(self.reports / f"{name}.png")
