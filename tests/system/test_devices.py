"""The shipped profiles on a running line."""

import pytest

from drivers.line import Line
from tests.drivers.conftest import KeepingListener
from tests.support.running import wait_for

LOOP = {"profile": "wb-mai6", "address": 50, "measures": "level_mm", "span": [0, 3200]}
GAUGES = {
    "loop0": LOOP | {"channel": 0},
    "loop5": LOOP | {"channel": 5},
    "struna0": {"profile": "struna-plus", "address": 80, "channel": 0},
    "struna1": {"profile": "struna-plus", "address": 80, "channel": 1},
    "pmp": {"profile": "sens-pmp-201", "address": 51},
    "vega": {"profile": "vega-distance", "address": 246, "reference_height_mm": 3200},
}


def test_each_channel_gives_its_own_level_and_a_cut_wire_its_reason(make_rig):
    listed = [{"id": name, "line": "a"} | keys for name, keys in GAUGES.items()]
    rig = make_rig(edit=lambda site: site["devices"].extend(listed), line={"timeout_ms": 2000})
    truth = {name: 500.0 * place for place, name in enumerate(GAUGES, 1)}
    for name, level_mm in truth.items():
        rig.lie(name, level_mm=level_mm)
    rig.restart_module("loop5", forget_settings=True)
    line = Line(rig.site.lines["a"], [rig.site.devices[name] for name in GAUGES], KeepingListener({}))

    def level(name):
        return line.status().devices[name].readings.get("level_mm")

    line.start()
    try:
        wait_for(lambda: all(level(name) and level(name).value for name in GAUGES))
        assert {name: level(name).value for name in GAUGES} == pytest.approx(truth)
        rig.device("loop0").cut = True
        assert "cut wire" in str(wait_for(lambda: level("loop0").fault))
        assert level("loop5").value == 1000
    finally:
        line.stop()


def test_a_korund_with_damping_on_is_an_alarm_and_no_permit(make_rig):
    def shipped(site):
        site["devices"][0].update(profile="wb-mr6c")
        site["devices"][1].update(profile="korund-mrs", unit="kPa")

    rig = make_rig(tanks=2, edit=shipped)
    rig.device("ra").use_old_firmware()
    rig.device("p1").write_registers(11, [255])
    service = rig.run(users=False)
    wait_for(lambda: "setup_failed" in str(service.alarms()))
    service.wait_tank("1", pump_permit=False, quality="good")
    assert rig.relays("p1").settings[11] == 255
    wait_for(lambda: rig.permit("2") and not rig.permit("1"))
