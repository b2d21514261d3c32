from pathlib import Path

import pytest

from simulator.console import HELP, Console


@pytest.fixture
def obey(rig):
    return Console(rig.player).obey


def test_the_status_shows_what_the_commands_did(rig, obey):
    commands = [
        "speed 0",
        "set 1 level 2000,5",
        "set 1 density 800",
        "SET 1 water 20  # a remark",
        "fill 1 30 5",
        "draw 1",
        "break d1 bad-crc",
        "lie p1 pressure_mbar -20",
        "freeze w1",
        "stick ra 0 on",
    ]
    assert {obey(command) for command in commands} == {"ok"}
    assert obey("status").splitlines() == [
        "tank 1: 2000.5 mm, water 20.0 mm, 800.0 kg/m3, 20.0 C, 15.844 t, "
        "permit off, horn, tanker waiting, drawing",
        "device ra: channel 0 stuck",
        "device p1: pressure_mbar held at -20",
        "device d1: bad-crc",
        "device w1: water_level_mm held at 20",
        "line a: 0 requests, 0 replies",
    ]
    assert (rig.tank("1").tanker.rate_m3_h, rig.tank("1").tanker.left_m3) == (30, 5)


def test_a_level_sensor_can_be_scaled_spiked_blocked_and_mended(rig, obey):
    sensor, per_mm = rig.depot.gauge("1")
    columns_mm = []
    for command in ("scale 1 0.4", "mend p1", "spike 1 30", "block 1", "set 1 level 2000", "mend"):
        assert obey(command) == "ok"
        columns_mm.append(sensor.read() / per_mm)
    assert columns_mm == pytest.approx([376, 940, 970, 940, 940, 1940])


def test_mend_and_stop_undo_everything(obey):
    obey("speed 0")
    sound = obey("status")
    for command in ("weld 1", "fill 1", "random 5 1", "break p1 dead 3", "restart ra"):
        assert obey(command) == "ok"
    assert "filling, pump welded" in obey("status")
    assert "device p1: dead, 5 % at random" in obey("status")
    obey("mend")
    obey("stop 1")
    assert obey("status") == sound


def test_unplugging_twice_is_harmless(rig, obey):
    port = Path(rig.site.lines["a"].port)
    assert (obey("unplug a"), obey("unplug a"), port.exists()) == ("ok", "ok", False)
    assert (obey("plug a"), obey("plug a"), port.exists()) == ("ok", "ok", True)


def test_an_id_with_spaces_goes_in_quotes(make_rig):
    rig = make_rig(tank={"id": "РГС 1"})
    assert Console(rig.player).obey('set "РГС 1" level 500') == "ok"
    assert rig.tank("РГС 1").level_mm == 500


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("fil 1", "fill"),
        ("fill", "write it as: fill TANK [M3_PER_H [M3]]"),
        ("plug", "plug LINE"),
        ("help me", "write it as: help"),
        ("fill 9", "no tank '9'"),
        ("fill 1 -3", "not a number from 0.001"),
        ("set 1 level nan", "not a number from 0 to 50000"),
        ("set 1 levle 5", "level"),
        ("set 1 water 1500", "raise it first"),
        ("break p1 badcrc", "bad-crc"),
        ("break p1 dead 1.5", "not a whole number"),
        ("lie p1 density_kg_m3 5", "pressure_mbar"),
        ("stick p1 0 on", "no relay module 'p1'"),
        ("stick ra 8 on", "from 0 to 7"),
        ("freeze ra", "no sensor 'ra'"),
        ("unplug b", "no line 'b'"),
        ('fill "1', "quote is not closed"),
    ],
)
def test_a_wrong_command_says_why_and_changes_nothing(obey, command, said):
    before = obey("status")
    answer = obey(command)
    assert answer.startswith("error: ")
    assert said in answer
    assert obey("status") == before


def test_help_and_an_empty_line(obey):
    assert (obey("help"), obey("  ")) == (HELP, "")
