import tomllib
from datetime import date
from importlib.resources import files

import pytest

from config.site_edit import edited, write_atomically

EXAMPLE = files("config").joinpath("example/site.toml").read_text(encoding="utf-8")


def test_only_the_changed_lines_differ():
    keys = {
        "warn_level_mm": 2300.0,
        "pressure_slope": 1.0,
        "table_expires": date(2031, 5, 1),
        "viscous": True,
    }
    text = edited(EXAMPLE, "1", keys, {"gravity_m_s2": 9.8191})
    (old_warn,) = (line for line in EXAMPLE.splitlines() if line.startswith("warn_level_mm"))
    added = [line.partition("  ")[0] for line in text.splitlines() if line not in EXAMPLE.splitlines()]
    assert added == [
        "gravity_m_s2 = 9.8191",
        "table_expires = 2031-05-01",
        "viscous = true",
        "warn_level_mm = 2300",
    ]
    assert old_warn.partition("#")[2] in text
    assert text.count("#") == EXAMPLE.count("#")


def test_a_new_key_stays_with_its_tank_when_the_next_table_is_uncommented():
    text = edited(EXAMPLE, "1", {"low_level_mm": 200.0}, {}).replace("# [hosts.modbus]", "[hosts.modbus]")
    assert tomllib.loads(text)["tanks"][0]["low_level_mm"] == 200


@pytest.mark.parametrize(
    "text",
    [
        'tanks = [{id = "1"}, {id = 2, water = "w"}]',
        '[[tanks]]\nid = "1"\n[[devices]]\nid = "2"\n[[tanks]]\nwater = "w"\nid = 2 # the last line',
        '[[tanks]]\nid = "1"\n[[tanks]]\n  id = "2"\n  water = "w"\n  [tanks.horn]\n  channel = 0\n',
    ],
)
def test_any_way_of_writing_the_tanks(text):
    product = 'ДТ "Л"\\ # [site]'
    first, second = tomllib.loads(edited(text, "2", {"product": product, "water": None}, {}))["tanks"]
    assert first == {"id": "1"}
    assert (second["product"], "water" in second) == (product, False)


def test_a_link_and_its_permissions_survive(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "site.toml"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)
    assert sorted(tmp_path.iterdir()) == [real, link]
