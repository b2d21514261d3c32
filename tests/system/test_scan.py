import json
import re

from config.site_loader import load_site
from drivers.preview import preview

UNKNOWN = """
title = "A densitometer whose map scan is not given"
[values.density_kg_m3]
table = "holding"
register = 37
type = "float32"
order = "CDAB"
scale = 1000
[values.temperature_c]
table = "holding"
register = 44
type = "int16"
scale = 0.01
"""


def five_devices(site):
    site["devices"][0] |= {"profile": "wb-mr6c", "address": 9}
    site["devices"][1] |= {"profile": "korund-mrs", "unit": "kPa"}
    loop = {"profile": "wb-mai6", "channel": 3, "measures": "pressure_mbar", "span": [0, 400]}
    site["devices"].append({"id": "loop", "line": "a", "address": 6} | loop)


def test_scan_finds_five_devices_at_19200_baud_and_drafts_a_working_profile(make_rig):
    rig = make_rig(
        edit=five_devices, files={"density.toml": UNKNOWN}, line={"baud": 19_200, "timeout_ms": 2000}
    )
    rig.lie("d1", density_kg_m3=831.4, temperature_c=-3.27)
    port = load_site(rig.path).lines["a"].port

    listed = rig.command("scan", port, "--addresses", "1-10", "--baud", "9600", "--baud", "19200")
    assert listed.returncode == 0, listed.stderr
    found = re.findall(r"Address (\d+): 19200 baud, parity N\n +(?:Its readings fit (\S+)|No)", listed.stdout)
    assert found == [("1", "korund-mrs"), ("2", ""), ("3", ""), ("6", "wb-mai6"), ("9", "wb-mr6c")]

    draft = rig.path.with_name("draft.toml")
    shown = ["--value", "density_kg_m3=831.4", "--value", "temperature_c=-3.3", "--registers", "32-47"]
    drafted = rig.command("scan", port, "--addresses", "2", "--baud", "19200", *shown, "-o", draft, "--json")
    assert json.loads(drafted.stdout) == {
        "devices": [{"address": 2, "baud": 19_200, "parity": "N"}],
        "draft": draft.read_text(encoding="utf-8"),
    }
    assert {frame.data[1] for frame in rig.traffic().frames if frame.from_master} <= {1, 2, 3, 4}

    rig.path.write_text(rig.path.read_text().replace("density.toml", "draft.toml"))
    site = load_site(rig.path)
    rig.lie("d1", density_kg_m3=845.2, temperature_c=21.5)
    assert [round(entry.value, 3) for entry in preview(site.lines["a"], site.devices["d1"])] == [845.2, 21.5]
