import pytest
import tomlkit

from config.problems import BadInputError
from config.site_loader import load_site, parse_site
from tests.support.bench import RELAY_PROFILE, bench_document, save_bench_site


def mistakes(folder, document):
    with pytest.raises(BadInputError) as refused:
        load_site(save_bench_site(folder, document))
    return {str(problem.where): str(problem.message) for problem in refused.value.problems}


def warnings(folder, document):
    return {str(problem.where) for problem in load_site(save_bench_site(folder, document)).warnings}


def test_every_mistake_is_reported_at_once_by_key(tmp_path):
    document = bench_document(2)
    document["site"]["gravity_m_s2"] = 981
    document["lines"][0] |= {"parity": "X", "baud": True}
    document["devices"][1] |= {"address": 1, "line": "a"}
    document["devices"][2] |= {"profile": "korund"}
    document["tanks"][0] |= {"hysterisis_mm": 5, "water": "b9", "warn_level_mm": 2400}
    document["tanks"][1] |= {"table": "lost.csv", "horn": {"device": "r", "channel": 64}}
    del document["tanks"][1]["product"]
    found = mistakes(tmp_path, document)
    assert set(found) == {
        "site.gravity_m_s2",
        "lines[1].parity",
        "lines[1].baud",
        "devices[2].address",
        "devices[3].profile",
        "tanks[1].hysterisis_mm",
        "tanks[1].water",
        "tanks[1].trip_level_mm",
        "tanks[2].product",
        "tanks[2].table",
        "tanks[2].horn",
    }
    assert "did you mean “hysteresis_mm”" in found["tanks[1].hysterisis_mm"]
    assert "did you mean “korund-mrs”" in found["devices[3].profile"]


@pytest.mark.parametrize(
    ("keys", "key", "cause"),
    [
        ({"trip_level_mm": 2240}, "trip_level_mm", "must be above warn_level_mm"),
        ({"low_level_mm": 2300}, "warn_level_mm", "must be above low_level_mm"),
        ({"trip_level_mm": 2601}, "trip_level_mm", "outside the table"),
        ({"max_density_kg_m3": 790}, "max_density_kg_m3", "must be above min_density"),
        ({"pressure": "r"}, "pressure", "has no pressure_mbar"),
        ({"pump_permit": {"device": "r", "channel": 0}}, "pump_permit", "also a horn"),
        ({"vents_freely": False}, "vapour_pressure", "needs a vapour sensor"),
        ({"mount_offset_mm": float("nan")}, "mount_offset_mm", "must be a number"),
        ({"mount_offset_mm": True}, "mount_offset_mm", "must not be true"),
        ({"id": "a/b"}, "id", "letters, digits"),
    ],
)
def test_a_tanks_mistake_names_its_cause(tmp_path, keys, key, cause):
    found = mistakes(tmp_path, bench_document(**keys))
    assert list(found) == [f"tanks[1].{key}"]
    assert cause in found[f"tanks[1].{key}"]


def test_a_trip_level_beyond_the_sensors_range(tmp_path):
    """160 mbar of 870 kg/m³ is 1874 mm above the sensor."""
    document = bench_document()
    document["devices"][0]["range_mbar"] = [0, 160]
    assert "ends at 1934 mm" in mistakes(tmp_path, document)["tanks[1].trip_level_mm"]


@pytest.mark.parametrize(
    ("unit", "mbar"), [("percent", 245.15), ("kPa", 500), ("MPa", 500_000), ("mbar", 50)]
)
def test_a_korund_must_state_its_unit(tmp_path, unit, mbar):
    document = bench_document()
    document["devices"][1]["profile"] = "korund-mrs"
    assert "must be stated" in mistakes(tmp_path, document)["devices[2].unit"]
    document["devices"][1]["unit"] = unit
    pressure = load_site(save_bench_site(tmp_path, document)).devices["v"].values["pressure_mbar"]
    assert 50 * pressure.scale + pressure.offset == pytest.approx(mbar)


@pytest.mark.parametrize(("unit", "keys"), [("kpa", set()), ("psi?", {"devices[2].unit"})])
def test_a_unit_is_checked_in_a_file_with_another_mistake(tmp_path, unit, keys):
    document = bench_document()
    document["devices"][1] |= {"profile": "korund-mrs", "unit": unit}
    document["lines"][0]["parity"] = "X"
    assert set(mistakes(tmp_path, document)) == {"lines[1].parity", *keys}


def test_a_band_wide_enough_to_overflow_is_a_warning(tmp_path):
    """At the trip the true level may be 60 + 2330·870/790 = 2626 mm, and the table ends at 2600."""
    assert warnings(tmp_path, bench_document()) == set()
    assert warnings(tmp_path, bench_document(min_density_kg_m3=790)) == {"tanks[1].min_density_kg_m3"}
    assert warnings(tmp_path, bench_document(min_density_kg_m3=790, protect_by_min_density=True)) == set()


def test_an_unverified_map_a_permit_with_no_watchdog_and_a_long_timeout_are_warnings(tmp_path):
    (tmp_path / "plain.toml").write_text(tomlkit.dumps(RELAY_PROFILE | {"setup": [], "verified": False}))
    document = bench_document()
    document["devices"][2]["profile"] = "plain.toml"
    document["lines"][0]["timeout_ms"] = 401
    assert warnings(tmp_path, document) == {
        "lines[1].timeout_ms",
        "devices[3].profile",
        "tanks[1].pump_permit",
    }


def test_a_profiles_mistake_names_that_file(tmp_path):
    (tmp_path / "mine.toml").write_text('title = "x"\n[values.pressure_mbar]\ntable = "input"\nregistr = 1\n')
    document = bench_document()
    document["devices"][0]["profile"] = "mine.toml"
    with pytest.raises(BadInputError, match=r"mine\.toml: values\.pressure_mbar\.registr: .* “register”"):
        load_site(save_bench_site(tmp_path, document))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = save_bench_site(tmp_path, bench_document(product="Топливо зимнее"))
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_site(path).tanks["1"].settings.product == "Топливо зимнее"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("g = 9,81", "write decimals with a point"),
        ("g\N{NO-BREAK SPACE}= 9.81", "no-break spaces"),
        ("a = 1\na = 2\n", r"given twice \(line 2, column 6\)"),
        ('a = "x\nb = 2', r"quote is not closed \(line 1,"),
        ("[[tanks]", r"bracket is not closed.* \(line 1,"),
        ("a = [1, 2", r"bracket is not closed.* \(at the end"),
        ('a = "C:\\depot"', "backslash in quotes must be doubled"),
        ("a 1", "key = value"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a." * 100_000 + "b = 1", "nested too deeply"),
        ("#" * 1_000_001, "over the limit"),
    ],
    ids=[
        "comma",
        "space",
        "twice",
        "quote",
        "heading",
        "list",
        "backslash",
        "equals",
        "arrays",
        "keys",
        "size",
    ],
)
def test_a_file_that_is_no_site_file(tmp_path, text, cause):
    (tmp_path / "site.toml").write_text(text)
    with pytest.raises(BadInputError, match=cause):
        load_site(tmp_path / "site.toml")


def test_a_site_is_rebuilt_from_its_own_source_with_no_disk(tmp_path):
    site = load_site(save_bench_site(tmp_path, bench_document()))
    again = parse_site(tmp_path / "gone" / "site.toml", site.text, site.files)
    assert (again.settings, again.tanks["1"].table.rows) == (site.settings, site.tanks["1"].table.rows)
