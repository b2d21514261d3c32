import pytest

from tests.controller.jobs.paper import refusal, result, step

TABLES = {
    "8.csv": b"level_mm,volume_m3,capacity_m3_mm,error_pct\n0,0,,\n330,0.988,0.0044,0.33\n350,1.076,,\n",
    "100.csv": b"level_mm,volume_m3,capacity_m3_mm,error_pct\n"
    b"40,0.404,,\n700,16.482,0.033,0.2\n2210,74.206,0.037,0.12\n2230,74.946,,\n",
}
BEFORE = {"level_mm": 700, "water_level_mm": 40, "density_kg_m3": 826.5, "temperature_c": 15.2}
AFTER = {"water_level_mm": 40, "density_kg_m3": 824.5, "temperature_c": 22.2}
MOUNT = {"mount_offset_mm": 60, "gravity_m_s2": 9.8155}


def job(*states, table="100.csv", **keys):
    return {"method": "simon", "table": table, "states": list(states), **keys}


def test_annex_b():
    found = result(
        job({"level_mm": 330, "density_kg_m3": 746.5, "temperature_c": -32}, table="8.csv"), TABLES
    )
    (state,) = found["states"]
    assert (state["volume_m3"], state["mass_t"], round(state["mass_error_pct"], 2)) == (0.987, 0.737, 0.63)
    assert found["meets_limit"] is True


@pytest.mark.parametrize(
    ("reading", "keys"),
    [
        ({"level_mm": 2210}, {}),
        # 2150 mm of 824.5 kg/m³ over the sensor press with 173.997 mbar.
        ({"pressure_mbar": 173.997}, MOUNT),
        ({"pressure_mbar": 173.997 / 1.02}, MOUNT | {"pressure_slope": 1.02}),
        ({"pressure_mbar": 183.997, "vapour_pressure_mbar": 10}, MOUNT),
    ],
)
def test_annex_v(reading, keys):
    found = result(job(BEFORE, AFTER | reading, **keys), TABLES)
    assert [state["mass_t"] for state in found["states"]] == [13.287, 60.853]
    moved = found["transfer"]
    assert (moved["change_t"], moved["mass_t"], round(moved["mass_error_pct"], 2)) == (47.566, 47.566, 0.23)
    assert step(moved, "mass_error_pct")["clause"] == "12.4.2 (9)"


def test_a_pressure_needs_the_constants_of_the_mount():
    assert "states[1]: a pressure needs mount_offset_mm" in refusal(
        job(AFTER | {"pressure_mbar": 99}), TABLES
    )


def test_a_state_outside_the_method_is_flagged():
    found = result(job(BEFORE | {"temperature_c": 55}), TABLES)
    assert "55 is outside -40 to 50 (SIMON-3M method, 9.1)" in found["warnings"][0]


def test_a_receipt_into_an_empty_tank_whose_table_starts_higher():
    found = result(job(BEFORE | {"level_mm": 0, "water_level_mm": 0}, BEFORE), TABLES)
    assert found["transfer"]["mass_t"] == 13.287
    assert "taken as empty" in found["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "keys", "warned"),
    [
        ("0,0,\n2000,7.9,", {}, []),
        ("0,0,\n3200,204,", {"table_error_pct": 0.25}, []),
        ("0,0,\n1500,5,", {}, ["holds 5 m³"]),
        ("0,0,\n6000,400,", {}, ["holds 400 m³"]),
        ("0,0,\n2000,25,", {"table_error_pct": 0.3}, ["±0.3 %"]),
        # Table 1 lets a geometric table have a larger error low down.
        ("0,0,\n300,3,0.6\n2000,25,0.2", {}, []),
        ("0,0,\n300,3,0.6\n2000,25,0.4", {}, ["±0.4 %"]),
        # An excerpt of a lying tank, as annex Б quotes it, tells nothing of the full tank.
        ("0,0,\n690,3,0.33\n710,3.12,0.33", {}, []),
    ],
)
def test_a_tank_outside_the_scope_of_the_method_is_flagged(rows, keys, warned):
    tables = {"100.csv": f"level_mm,volume_m3,error_pct\n{rows}\n".encode()}
    found = result(job(BEFORE | {"water_level_mm": 0}, **keys), tables)
    scope = [warning for warning in found["warnings"] if warning.endswith(("1.1)", "4.1)"))]
    assert len(scope) == len(warned)
    assert all(words in warning for words, warning in zip(warned, scope, strict=True))
    assert found["states"][0]["mass_t"] > 0
