"""Every shipped profile, played by the simulator and read by the service's own decoding."""

import pytest

from config.profile import shipped_profiles
from config.site_loader import load_site
from drivers.fetch import plan
from drivers.requests import Function
from simulator.depot import SimulatedDepot
from simulator.device import TooLongError
from tests.support.sites import write_site

TRUTH = {
    "pressure_mbar": 125,
    "level_mm": 1500,
    "temperature_c": -12.5,
    "density_kg_m3": 840,
    "water_level_mm": 40,
}
LOOP = {"channel": 2, "measures": "pressure_mbar", "span": [0, 400]}
KEYS = {
    "korund-mrs": {"unit": "percent"},
    "vegabar": {"unit": "bar"},
    "vega-distance": {"reference_height_mm": 3200},
    "sens-pmp-201-point": {"channel": 7},
    "struna-plus": {"channel": 3},
} | dict.fromkeys(("wb-mai6", "wb-mai11", "owen-mv110-8a", "waveshare-ai8"), LOOP)
SENSORS = [name for name, text in sorted(shipped_profiles().items()) if b"[values." in text]


def played(folder, *devices):
    listed = [{"id": f"x{n}", "line": "a", "address": 50} | keys for n, keys in enumerate(devices)]
    depot = SimulatedDepot(load_site(write_site(folder, edit=lambda site: site["devices"].extend(listed))))
    found = [depot.devices[keys["id"]] for keys in listed]
    for quantity, sensor in (entry for device in found for entry in device.sensors.items()):
        sensor.lie = TRUTH[quantity]
    return found


def read(device):
    def exchange(request):
        if request.values:
            return device.write_registers(request.start, request.values)
        table = "input" if request.function == Function.READ_INPUT else "holding"
        return device.read_registers(table, request.start, request.count, ())

    fetches = [part for fetch in plan(device.described, set()) for part in fetch.split()]
    decoded = (found for fetch in fetches for found in fetch.decode([*map(exchange, fetch.requests)]))
    return {found.quantity: found.value for found in decoded}


@pytest.mark.parametrize("profile", SENSORS)
def test_a_sensor_shows_the_truth_and_nothing_on_a_cut_wire(tmp_path, profile):
    (device,) = played(tmp_path, {"profile": profile} | KEYS.get(profile, {}))
    assert read(device) == pytest.approx({quantity: TRUTH[quantity] for quantity in device.sensors})
    device.cut = True
    assert set(read(device).values()) == {None}
    device.mend()
    assert not device.troubles


def test_the_owen_module_keeps_its_last_value_on_a_cut_wire(tmp_path):
    (device,) = played(tmp_path, {"profile": "owen-mv110-8a"} | LOOP)
    # 125 of 400 mbar is 9 mA, 0x41100000.
    assert device.read_registers("holding", 14, 4, ()) == [0, 0, 0x4110, 0]
    device.cut, device.sensors["pressure_mbar"].lie = True, 300
    assert device.read_registers("holding", 14, 4, ()) == [0xF00D, 0, 0x4110, 0]


def test_a_modules_channels_answer_together_and_only_in_their_mode(tmp_path):
    first, second = played(tmp_path, *({"profile": "wb-mai6"} | LOOP | {"channel": n} for n in (0, 1)))
    second.sensors["pressure_mbar"].lie = 1000
    # 9 000 000 nA, a saturated 20 500 000 nA, and an unused channel.
    assert first.read_registers("input", 1792, 6, ()) == [0x89, 0x5440, 0x138, 0xCE20, 0x7FFF, 0xFFFF]
    second.write_registers(0x2400, [0])
    assert (read(first), read(second)) == ({"pressure_mbar": 125}, {"pressure_mbar": None})


def test_a_chosen_channel_shows_its_own_tank(tmp_path):
    first, second = played(tmp_path, *({"profile": "struna-plus", "channel": n} for n in (0, 1)))
    second.sensors["level_mm"].lie = 700
    assert [read(device)["level_mm"] for device in (second, first, second)] == [700, 1500, 700]


def test_a_limit_on_a_read_is_kept(tmp_path):
    (device,) = played(tmp_path, {"profile": "keller-30"})
    with pytest.raises(TooLongError):
        device.read_registers("holding", 2, 8, ())


def test_a_welded_relay_shows_in_its_state_and_not_in_its_coil(tmp_path):
    (module,) = played(tmp_path, {"profile": "wb-mr6c"})
    module.relays.stick(1, True)
    assert (module.read_bits("coils", 0, 2), module.read_bits("discrete", 96, 2)) == ([0, 0], [0, 1])
