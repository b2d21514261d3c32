import os
import socket

import pytest

from config.line import LineSettings
from config.site_loader import load_site
from simulator.depot import SimulatedDepot
from simulator.player import Player
from simulator.ports import can_link
from simulator.stand_in import StandIn, obstacle
from tests.support.sites import write_site


def test_a_link_replaces_nothing_but_a_dead_simulators_link(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "adapter").symlink_to("/dev/ttyUSB-unplugged")
    (tmp_path / "dead").symlink_to("/dev/pts/999999")
    (tmp_path / "devices").symlink_to("/dev")
    names = ("free", "dead", "file", "adapter", "devices/ttyUSB0", "no-folder/port", "/dev/shm/port", ".")
    assert [name for name in names if can_link(tmp_path / name)] == ["free", "dead"]


def test_a_playing_simulators_link_is_kept_and_one_older_than_its_terminal_is_not(rig):
    port = rig.path.with_name("port-a")
    assert not can_link(port)
    with pytest.raises(FileExistsError, match="port-a"), Player(SimulatedDepot(rig.site)):
        pass
    os.utime(port, (0, 0), follow_symlinks=False)
    assert can_link(port)


def test_only_a_free_port_on_loopback_is_played_in_place():
    def blocked(port):
        return obstacle(LineSettings(id="a", port=port)) is not None

    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert blocked(f"tcp://127.0.0.1:{port}")
    assert not blocked(f"tcp://127.0.0.1:{port}")
    assert not blocked(f"rtu+tcp://localhost:{port}")
    assert blocked("tcp://127.0.0.1:0")
    assert blocked("tcp://gateway.invalid:502")


def test_the_copy_stands_alone_and_leaves_the_site_as_it_was(tmp_path):
    def edit(site):
        site["lines"][0].update(port="/dev/ttyUSB0", parity="E")
        site["lines"][1].update(port="tcp://gateway.invalid:502")
        site["devices"][0].update(profile="wb-mr6c")

    site = load_site(write_site(tmp_path, tanks=2, lines=2, site={"data_dir": "/var/lib/simon3m"}, edit=edit))
    stand_in = StandIn(site)
    with Player(SimulatedDepot(site), ports=stand_in.ports) as player:
        stand_in.write(player.ports)
        copy = load_site(stand_in.path)
        assert os.path.realpath(copy.lines["a"].port).startswith("/dev/pts/")
    assert copy.settings.site.name == "SIMULATION · Test depot"
    assert copy.data_dir == tmp_path / "site.simulated" / "data"
    assert (copy.lines["a"].parity, copy.lines["a"].stop_bits) == ("N", 2)
    assert copy.lines["b"].port == player.ports["b"] != "tcp://127.0.0.1:0"
    assert sorted(copy.files.values()) == sorted(site.files.values())
    assert site.path.read_text(encoding="utf-8") == site.text
    assert StandIn(site).path == stand_in.path


def test_changes_to_the_copy_are_set_aside_and_not_lost(tmp_path):
    stand_in = StandIn(load_site(write_site(tmp_path)))
    stand_in.write(stand_in.ports)
    changed = stand_in.path.read_text(encoding="utf-8").replace("2850", "2800")
    stand_in.path.write_text(changed, encoding="utf-8")
    for _ in range(2):
        stand_in.write(stand_in.ports)
    assert stand_in.path.with_name("site.previous.toml").read_text(encoding="utf-8") == changed


def test_somebody_elses_folder_of_that_name_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    theirs = write_site(tmp_path / "site.simulated")
    assert StandIn(load_site(write_site(tmp_path))).path.parent not in (theirs.parent, tmp_path)
