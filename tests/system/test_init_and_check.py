import re

from config.site_loader import load_site
from controller.cli.check import check
from controller.cli.init import init
from tests.support.running import command
from tests.support.yard import CONTACT, site_of


def test_init_writes_a_site_that_checks_and_never_overwrites(tmp_path):
    site = tmp_path / "new" / "site.toml"
    assert command("init", site.parent).returncode == 0
    checked = command("check", site)
    assert checked.returncode == 0
    # A level cylinder holds 90 % at 0.844 of its height, which is 2760 mm.
    assert "90 % is at 2328 mm" in checked.stdout
    assert checked.stdout.count("is not verified") == 2

    site.write_text(site.read_text().replace("trip_level_mm", "trip_levl_mm").replace("9600", '"fast"'))
    again = command("init", site.parent)
    assert (again.returncode, "exists already" in again.stderr) == (2, True)
    refused = command("check", site)
    assert refused.returncode == 2
    assert refused.stderr.splitlines() == [
        f"{site}: lines[1].baud: must be a whole number, not 'fast'",
        f"{site}: tanks[1].trip_level_mm: is missing; add it",
        f"{site}: tanks[1].trip_levl_mm: is not a known key; did you mean “trip_level_mm”?",
    ]


def test_a_blank_site_has_no_tanks(tmp_path):
    init(tmp_path, blank=True)
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]
    assert load_site(tmp_path / "site.toml").tanks == {}


def test_check_says_what_is_caught_and_how_long_a_stuck_sensor_goes_unseen(tmp_path, capsys):
    """20 m³/h takes 882 s to raise 408.3 m² by 12 mm."""
    check(site_of(tmp_path, "РВС-5000", pump_running=CONTACT).path)
    printed = capsys.readouterr().out
    assert re.search(r"blocked before the fill +pump_running +goes unseen for 882 s", printed)
    assert re.search(r"drifts low +needs one of: high_level_switch +NOT CAUGHT", printed)


def test_help_lists_every_command():
    assert {"demo", "run", "calc", "table", "user", "verify"} <= set(command("--help").stdout.split())
