"""The shipped profiles and the profile's keys, on bytes worked out by hand from the devices' maps."""

import tomllib

import pytest

from config.device import Device, DeviceSettings
from config.profile import Profile, shipped_profiles
from drivers.fetch import plan
from drivers.vocabulary import in_words

LOOP = {"measures": "pressure_mbar", "span": [0, 400]}


def device(profile, **keys):
    if isinstance(profile, str):
        profile = tomllib.loads(shipped_profiles()[profile].decode())
    settings = DeviceSettings(id="d", line="a", address=1, profile="any", **keys)
    return Device(settings, Profile.model_validate({"title": "Test"} | profile))


def read(described, dialogue):
    """`dialogue` gives the reply to each request that must be sent: function and data, in hex."""
    left = {bytes.fromhex(request): bytes.fromhex(reply) for request, reply in dialogue.items()}
    values = {}
    for fetch in plan(described, set()):
        replies = [request.data_of(left.pop(request.pdu)) for request in fetch.requests]
        for found in fetch.decode(replies):
            values[found.quantity] = str(found.fault) if found.value is None else found.value
    assert not left
    return values


def vega(status="0000 0000", value="3FC0 0000", unit="002D"):
    """1.5 is 0x3FC00000, and unit 45 is metres."""
    return {"04 0068 0001": f"04 02 {unit}", "04 07D0 0004": f"04 08 {status} {value}"}


def pmp(level="0000 3FC0", error="0000"):
    """1.5 m, 12.5 °C, 840 kg/m³ and 0.03125 m of water, each with its low word first."""
    return {
        "04 03E8 0010": f"04 20 {level} 0000 4148 {'0000' * 6} 0000 4452 0000 0000 0000 3D00",
        "04 0870 0009": f"04 12 0009 0000 0018 {'0000' * 5} 0049",
        "04 0970 0001": f"04 02 {error}",
    }


def struna(channel="0002", level_status="FF00"):
    """1500 mm, 0.84375 g/cm³, 12.5 °C and 32 mm of water; the mass and the volume are left out."""
    groups = f"8000 44BB {level_status} {'0000' * 6} 0000 3F58 0000 0000 4148 0000 0000 4200 0000"
    return {"06 0000 0002": "06 0000 0002", "04 0000 0015": f"04 2A {channel} 0000 0000 {groups}"}


def mv110(status):
    """Channel 2 has its status at 14 and its float at 16: 12 mA."""
    return {"03 000E 0004": f"03 08 {status} 0000 4140 0000"}


BLOCK = {"level_mm": 1500, "temperature_c": 12.5}
GOOD = [
    ("korund-mrs", {"unit": "kPa"}, {"03 0008 0002": "03 04 4148 0000"}, {"pressure_mbar": 125}),
    ("vega-level", {}, vega(), {"level_mm": 1500}),
    ("vega-level", {}, vega(unit="0030"), {"level_mm": 15}),
    ("vega-distance", {"reference_height_mm": 3200}, vega(), {"level_mm": 1700}),
    ("vegabar", {"unit": "kPa"}, {"04 07D0 0004": "04 08 0000 0000 4148 0000"}, {"pressure_mbar": 125}),
    ("sens-pmp-201", {}, pmp(), BLOCK | {"density_kg_m3": 840, "water_level_mm": 31.25}),
    (
        "sens-pmp-201-point",
        {"channel": 7},
        {
            "04 0872 0001": "04 02 0018",
            "04 0970 0002": "04 04 0000 0000",
            "04 0A36 0003": "04 06 0000 4148 0000",
        },
        {"temperature_c": 12.5},
    ),
    ("struna-plus", {"channel": 2}, struna(), BLOCK | {"density_kg_m3": 843.75, "water_level_mm": 32}),
    (
        "keller-30",
        {},
        # The pressure's reply is the maker's own example.
        {"03 0002 0002": "03 04 3F75 F07B", "03 0008 0004": "03 08 4148 0000 0000 0000"},
        {"pressure_mbar": pytest.approx(960.701, abs=0.001), "temperature_c": 12.5},
    ),
    # 12 000 000 nA is 0xB71B00.
    ("wb-mai6", LOOP | {"channel": 3}, {"04 0706 0002": "04 04 00B7 1B00"}, {"pressure_mbar": 200}),
    (
        "wb-mai6",
        {"measures": "temperature_c", "channel": 1},
        {"04 071A 0002": "04 04 FFFF FB1E"},
        {"temperature_c": -12.5},
    ),
    ("wb-mai11", LOOP | {"channel": 10}, {"04 B500 0002": "04 04 00B7 1B00"}, {"pressure_mbar": 200}),
    (
        "wb-mai11",
        {"measures": "temperature_c", "channel": 1},
        {"04 2504 0001": "04 02 FF83"},
        {"temperature_c": -12.5},
    ),
    ("owen-mv110-8a", LOOP | {"channel": 2}, mv110("0000"), {"pressure_mbar": 200}),
    ("owen-mv110-8a", {"measures": "temperature_c", "channel": 2}, mv110("0000"), {"temperature_c": 12}),
    ("waveshare-ai8", LOOP | {"channel": 7}, {"04 0007 0001": "04 02 1F40"}, {"pressure_mbar": 100}),
]


@pytest.mark.parametrize(("profile", "keys", "dialogue", "values"), GOOD)
def test_a_shipped_profile_reads_its_device(profile, keys, dialogue, values):
    assert read(device(profile, **keys), dialogue) == values


@pytest.mark.parametrize(
    ("profile", "keys", "dialogue", "reason"),
    [
        ("vega-level", {}, vega(status="0000 0001"), "status 0x0001: the variable is invalid"),
        ("vega-level", {}, vega(status="0001 0000"), "status 0x10000"),
        ("vega-level", {}, vega(unit="002C"), "register 104 holds 44"),
        ("sens-pmp-201", {}, pmp(level="FFFF FFFF"), "no reading"),
        ("sens-pmp-201", {}, pmp(error="0003"), "status 0x0003"),
        ("struna-plus", {"channel": 2}, struna(channel="0001"), "channel 1 in place of 2"),
        ("struna-plus", {"channel": 2}, struna(level_status="0040"), "status 0x0040"),
        ("keller-30", {"measures": "pressure_mbar"}, {"03 0002 0002": "03 04 7F80 0000"}, "out of its range"),
        ("wb-mai6", LOOP, {"04 0700 0002": "04 04 7FFF FFFF"}, "no reading"),
        ("wb-mai6", LOOP, {"04 0700 0002": "04 04 0000 0000"}, "cut wire"),
        ("owen-mv110-8a", LOOP | {"channel": 2}, mv110("F00D"), "status 0xF00D: open circuit"),
    ],
)
def test_what_is_no_reading_and_why(profile, keys, dialogue, reason):
    values = read(device(profile, **keys), dialogue)
    assert reason in values.get("level_mm", values.get("pressure_mbar"))


@pytest.mark.parametrize(
    ("microamperes", "span", "expected"),
    [
        (3600, [0, 400], "cut wire"),
        (3601, [0, 400], -9.975),
        (4000, [0, 400], 0),
        (20_500, [0, 400], 412.5),
        (20_999, [0, 400], 424.975),
        (21_000, [0, 400], "short circuit"),
        (3800, [3000, 200], 3035),
        (0, [3000, 200], "cut wire"),
    ],
)
def test_a_loop_at_namurs_limits(microamperes, span, expected):
    loop = device("waveshare-ai8", measures="level_mm", span=span)
    level_mm = read(loop, {"04 0000 0001": f"04 02 {microamperes:04X}"})["level_mm"]
    assert expected in level_mm if isinstance(expected, str) else level_mm == expected
    assert loop.range("level_mm") == (min(span), max(span))


@pytest.mark.parametrize(
    ("keys", "data", "expected"),
    [
        ({"type": "float64"}, "4089 FB33 3333 3333", 831.4),
        ({"type": "float64", "order": "CDAB"}, "3333 3333 FB33 4089", 831.4),
        ({"type": "bcd32", "scale": 0.1}, "1234 5678", 1_234_567.8),
        ({"type": "bcd32", "order": "CDAB"}, "5678 1234", 12_345_678),
        ({"type": "bcd16"}, "12A4", "no decimal digits"),
        ({"type": "uint16", "factor": {"register": 1, "decimals": True}}, "207A 0001", 831.4),
        ({"type": "uint16", "factor": {"register": 1, "decimals": True}}, "207A FFFF", "does not know"),
        ({"type": "uint16", "offset": 1, "factor": {"register": 1}}, "0007 0064", 701),
        ({"type": "uint16", "factor": {"register": 1}}, "0007 0000", "does not know"),
        ({"type": "uint16", "status": {"register": 1, "mask": 0xFF, "good": [1, 2]}}, "0007 AB02", 7),
        ({"type": "uint16", "status": {"register": 1, "meanings": {"5": "{лёд}"}}}, "0007 0005", "{лёд}"),
    ],
)
def test_types_factors_and_statuses(keys, data, expected):
    count = len(data.split())
    meter = device({"values": {"total_l": {"table": "holding", "register": 0} | keys}})
    total_l = read(meter, {f"03 0000 {count:04X}": f"03 {2 * count:02X} {data}"})["total_l"]
    assert expected in total_l if isinstance(expected, str) else total_l == expected


def test_no_read_is_longer_than_the_limit_or_cuts_a_value():
    names = ("pressure_mbar", "density_kg_m3", "temperature_c")
    values = {name: {"table": "input", "register": 2 * n, "type": "float32"} for n, name in enumerate(names)}
    fetches = plan(device({"max_registers": 5, "values": values}), set())
    assert [(r.start, r.count) for fetch in fetches for r in fetch.requests] == [(0, 4), (4, 2)]


def test_the_channels_of_one_module_get_replies_of_different_lengths_until_it_refuses():
    taken = set()
    fetches = [plan(device("wb-mai6", channel=channel, **LOOP), taken)[0] for channel in range(3)]
    assert [(fetch.requests[0].count, fetch.can_split) for fetch in fetches] == [
        (2, False),
        (3, True),
        (4, True),
    ]
    assert [(part.requests[0].start, part.requests[0].count) for part in fetches[2].split()] == [(1796, 2)]


@pytest.mark.parametrize(
    ("profile", "keys", "setting"),
    [
        ("wb-mai6", LOOP | {"channel": 2}, (0x3400, 4866)),
        ("wb-mai11", {"measures": "temperature_c", "channel": 10}, (0xB400, 4609)),
        ("waveshare-ai8", LOOP | {"channel": 7}, (0x1007, 3)),
    ],
)
def test_a_channel_is_given_the_mode_for_what_it_measures(profile, keys, setting):
    assert [(entry.address, entry.value) for entry in device(profile, **keys).setup] == [setting]


def test_the_words_of_the_shipped_profiles_are_marked_for_translation():
    for name in shipped_profiles():
        profile = device(name).profile
        words = [entry.label for entry in (*profile.setup, *profile.show) if entry.label]
        words += [
            text for found in profile.maps.values() if found.status for text in found.status.meanings.values()
        ]
        assert [text for text in words if in_words(text) is text] == [], "add them to drivers/vocabulary.py"


def test_only_a_makers_document_verifies_a_map():
    unverified = {name for name in shipped_profiles() if not device(name).profile.verified}
    others_programs = {"sens-pmp-201", "sens-pmp-201-point", "struna-plus", "owen-mv110-8a", "waveshare-ai8"}
    assert unverified == others_programs | {"plot-3b", "dv-2", "simon-ki"}
