import pytest

from config.problems import BadInputError
from config.profile import parse_profile, shipped_profiles
from config.site_loader import load_site
from tests.support.sites import write_site

LOOP = {"profile": "wb-mai6", "channel": 0, "measures": "pressure_mbar", "span": [0, 400]}
VALUE = '[values.level_mm]\ntable = "input"\nregister = 40\ntype = "float32"\n'


def test_a_profile_with_no_title_is_called_after_its_file():
    assert parse_profile(VALUE, "profiles/our-gauge.toml").title == "our-gauge"


def site_with(folder, *devices, files=None):
    """They follow the four devices of the usual site, all at address 50."""
    listed = [{"id": f"x{n}", "line": "a", "address": 50} | keys for n, keys in enumerate(devices)]
    listed = [{key: value for key, value in keys.items() if value is not None} for keys in listed]
    return load_site(write_site(folder, edit=lambda site: site["devices"].extend(listed), files=files))


@pytest.mark.parametrize(
    ("keys", "key", "cure"),
    [
        (LOOP | {"channel": 6}, "channel", "0 to 5"),
        (LOOP | {"span": None}, "span", "at 4 and at 20 mA"),
        (LOOP | {"span": [5, 5]}, "span", "two different values"),
        (LOOP | {"measures": None}, "measures", "such as pressure_mbar"),
        (LOOP | {"measures": None, "span": None}, "measures", "such as pressure_mbar"),
        (LOOP | {"measures": "total_l"}, "measures", "such as pressure_mbar"),
        (LOOP | {"measures": "pressure"}, "measures", "must be one of"),
        (LOOP | {"range_mbar": [0, 400]}, "range_mbar", "the span is the range"),
        (LOOP | {"unit": "kPa"}, "unit", "fixes its own unit"),
        (LOOP | {"profile": "keller-30"}, "span", "no 4–20 mA input"),
        ({"profile": "keller-30", "channel": 1}, "channel", "no channels"),
        ({"profile": "keller-30", "measures": "level_mm"}, "measures", "has no level_mm"),
        ({"profile": "keller-30", "module_error_pct": 0.1}, "module_error_pct", "only for a 4–20 mA"),
        ({"profile": "vega-distance"}, "reference_height_mm", "state the height"),
        ({"profile": "vega-level", "reference_height_mm": 3000}, "reference_height_mm", "no distance"),
    ],
)
def test_a_wrong_key_of_a_device(tmp_path, keys, key, cure):
    with pytest.raises(BadInputError) as caught:
        site_with(tmp_path, keys)
    assert cure in str(next(p.message for p in caught.value.problems if p.where == f"devices[5].{key}"))


def test_the_parts_of_one_device_share_its_address(tmp_path):
    site_with(tmp_path, LOOP, LOOP | {"channel": 1, "measures": "temperature_c", "span": None})
    site_with(tmp_path, {"profile": "sens-pmp-201"}, {"profile": "sens-pmp-201-point", "channel": 0})


@pytest.mark.parametrize(
    ("other", "cure"),
    [(LOOP, "“x0” reads this channel"), (LOOP | {"profile": "wb-mai11", "channel": 1}, "another device")],
)
def test_nothing_else_does(tmp_path, other, cure):
    with pytest.raises(BadInputError, match=rf"devices\[6\].address: {cure}"):
        site_with(tmp_path, LOOP, other)


def test_a_modules_error_is_the_sites_or_the_profiles_or_assumed_with_a_caution(tmp_path):
    mine = shipped_profiles()["waveshare-ai8"].decode() + "error_pct = 1\n"
    site = site_with(
        tmp_path,
        LOOP,
        LOOP | {"channel": 1, "module_error_pct": 0.05},
        LOOP | {"profile": "mine.toml", "address": 51, "channel": None},
        files={"mine.toml": mine},
    )
    assert [site.devices[name].error("pressure_mbar") for name in ("x0", "x1", "x2", "p1")] == [1, 0.2, 4, 0]
    cautioned = {warning.where for warning in site.warnings}
    assert {"devices[5].module_error_pct", "devices[7].channel"} <= cautioned
    assert not cautioned & {"devices[6].module_error_pct", "devices[7].module_error_pct"}


def test_what_is_only_compared_or_shown_leaves_a_released_fingerprint_as_it_was(tmp_path):
    device = site_with(tmp_path, {"profile": "korund-mrs", "unit": "kPa", "serial": "0815"}).devices["x0"]
    # As release 1.0.0 gives it.
    assert device.fingerprint == (
        '{"id":"x0","line":"a","address":50,"profile":"korund-mrs","unit":"kPa"}'
        '{"title":"КОРУНД-Дх-001MRS pressure sensor","verified":true,"values":{"pressure_mbar":'
        '{"table":"holding","address":8,"type":"float32","range":[0.0,490.3],"needs_unit":true}}}'
    )


@pytest.mark.parametrize(
    ("head", "tail", "cure"),
    [
        ("channels = 2", "", "add a stride"),
        ("channels = 3\nstride = 0x8000", "", "last channel runs past"),
        ("max_registers = 1", "", "too few for one value"),
        ("", "status = { register = 42, mask = 0xFF, good = [256] }", "mask does not fit"),
        ("", "status = { register = 42, mask = 0x10000 }", "mask does not fit"),
        ("", "status = { register = 42, good = [] }", "at least 1"),
        ("", "status = { regster = 42 }", "did you mean “register”"),
        ("", 'status = { register = 42, meanings = { open = "x" } }', "code such as"),
        ("", "factor = { register = 1, decimals = true, codes = { 1 = 1 } }", "either codes or decimals"),
        ("", "error_pct = 0.1", "only current_ma"),
        ("setup = [{ register = 8, value = 3, watchdog = true, optional = true }]", "", "cannot be optional"),
    ],
)
def test_a_wrong_profile(head, tail, cure):
    with pytest.raises(BadInputError, match=cure):
        parse_profile(f'title = "x"\n{head}\n{VALUE}{tail}', "mine.toml")
