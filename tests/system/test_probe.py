import re


def with_korund(document):
    document["devices"][1] |= {"profile": "korund-mrs", "unit": "kPa"}


def test_probe_shows_every_order_and_unit_and_switches_nothing(make_rig):
    rig = make_rig(edit=with_korund, line={"timeout_ms": 2000})
    rig.path.write_text(rig.path.read_text().replace('unit = "kPa"', ""))
    result = rig.command("probe", rig.path)
    assert result.returncode == 0, result.stderr
    # 840 is 0x44520000; 940 mm of it over the sensor is 77.46 mbar.
    assert "raw 0x4452 0x0000" in result.stdout
    assert re.search(r"ABCD +840 .*\n +CDAB .*no value\n +BADC .*outside.*\n +DCBA", result.stdout)
    assert re.search(r'unit = "kPa" .* = 77\.459\d*, a level of about 1000 mm', result.stdout)
    assert "register 8 is 0; the service will set it to 3" in result.stdout
    assert {frame.data[1] for frame in rig.traffic().frames if frame.from_master} == {1, 2, 3, 4}


def test_probe_says_what_to_try(make_rig):
    rig = make_rig(tanks=2, line={"timeout_ms": 2000})
    for device, fault in {"p1": "dead", "d1": "bad-crc", "w1": "exception", "p2": "echo"}.items():
        rig.inject(device, fault)
    result = rig.command("probe", rig.path)
    assert result.returncode == 1
    assert "Could not be read: p1, d1, w1" in result.stderr
    for advice in ("its address is 1,", "arrive damaged", "exception 4", "set echo = true"):
        assert advice in result.stdout


def test_probe_names_a_missing_port(rig):
    rig.unplug("a")
    result = rig.command("probe", rig.path)
    assert result.returncode == 1
    assert "port-a: there is no such port" in result.stderr
