"""`simon3m demo` and `simon3m simulate`, as a newcomer and an engineer use them."""

import json
import os
import shlex
import subprocess

import pytest

from controller.access.users import add_user
from tests.support.running import PASSWORD, Running, Service, command, wait_for
from tests.support.sites import write_site

ANY_PORT = ("--listen", "127.0.0.1:0")


def password(demo, role):
    return demo.wait_output(rf"^User: {role} +Password: (\S+)$")[1]


def printed_run_command(simulator):
    program, *arguments = shlex.split(simulator.wait_output(r"^  (.+ run .+)$")[1])
    assert os.access(program, os.X_OK)
    return arguments


def test_the_demo_shows_a_rising_mass_and_runs_again_on_its_data(tmp_path):
    with Service("demo", *ANY_PORT, "--data", tmp_path / "demo") as demo:
        first_t = demo.wait_tank("1", quality="good", pump_permit=True)["mass_t"]
        wait_for(lambda: demo.tank("1")["mass_t"] > first_t + 0.005)
        for name in "234":
            demo.wait_tank(name, quality="good", flags=[], pump_permit=True)
        assert demo.alarms() == set()
        assert "SIMULATION" in demo.output
        old_password = password(demo, "engineer")
        assert demo.headers("engineer", old_password)
        assert demo.terminate() == 0
        assert "Traceback" not in demo.output

        memory = tmp_path / "demo/farm.json"
        left = json.loads(memory.read_text())
        assert left["1"][0] > 1050, "the level that the first demo starts with"
        # A wave is higher than the rise of so short a run, so add 400 mm, which is over 3 t in this tank.
        left["1"][0] += 400
        memory.write_text(json.dumps(left))

        demo.start()
        assert demo.wait_tank("1", quality="good", pump_permit=True)["mass_t"] > first_t + 3
        assert password(demo, "engineer") != old_password
        assert demo.headers("operator", password(demo, "operator"))


def test_a_demo_without_a_folder_leaves_nothing_behind(tmp_path):
    with Service("demo", *ANY_PORT, env={"TMPDIR": str(tmp_path)}) as demo:
        assert len(list(tmp_path.glob("*/site.toml"))) == 1
        assert demo.terminate() == 0
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("options", "said"), [(["--listen", "8080"], "HOST:PORT"), ([], "not the demo's")])
def test_the_demo_refuses_a_bad_address_and_a_real_sites_folder(tmp_path, options, said):
    write_site(tmp_path)
    refused = command("demo", "--data", tmp_path, *options)
    assert refused.returncode == 2
    assert said in refused.stderr


def test_simulate_plays_a_site_in_place_and_its_pump_obeys_the_service(tmp_path):
    path = write_site(tmp_path / "my depot")
    with Running("simulate", path) as simulator:
        assert printed_run_command(simulator) == ["run", str(path)]
        with Service("run", path) as service:
            service.wait_tank("1", quality="good", pump_permit=True)
            simulator.type("set 1 level 2830")
            simulator.type("fill 1 720")
            service.wait_tank("1", pump_permit=False, horn=True)

            def pump_has_stopped():
                simulator.type("status")
                return "permit off, horn, tanker waiting" in simulator.output

            wait_for(pump_has_stopped)
        simulator.type("quit")
        assert simulator.wait() == 0
    assert not path.with_name("port-a").is_symlink()


def test_simulate_copies_a_site_with_real_ports_and_outlives_its_input(tmp_path):
    def real_ports(site):
        site["lines"][0].update(port="/dev/ttyUSB-none", parity="E")
        site["lines"][1].update(port="tcp://gateway.invalid:502")
        site["lines"][2].update(port="rtu+tcp://gateway.invalid:4001")

    path = write_site(tmp_path, tanks=3, lines=3, edit=real_ports)
    add_user(tmp_path / "data", "operator", "operator", PASSWORD)
    with Running("simulate", path, stdin=subprocess.DEVNULL) as simulator:
        with Service(*printed_run_command(simulator)) as service:
            for name in "123":
                service.wait_tank(name, quality="good", level_mm=pytest.approx(1350, abs=2), pump_permit=True)
            assert service.headers("operator")
        assert simulator.terminate() == 0
    assert {file.stem for file in (tmp_path / "data").iterdir()} == {"users"}


def test_sigterm_drops_the_outputs_and_exits_cleanly(rig):
    service = rig.run(users=False)
    wait_for(lambda: rig.permit("1"))
    assert service.terminate() == 0
    dropped = rig.depot.switchings[-1]
    assert (dropped.channel, dropped.on, dropped.cause) == (1, False, "master")
    assert "Traceback" not in service.output
    service.start()
    service.wait_tank("1", mass_t=8.4, pump_permit=True)
