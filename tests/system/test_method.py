"""From registers on the pseudo-terminal to the mass that the service shows."""

import re
import subprocess

import pytest

from tests.support.needs import program

HEADING = "level_mm,volume_m3,capacity_m3_mm,error_pct\n"


def test_annex_b_an_inventory(make_rig):
    """SIMON-3M method, annex Б. The rows above 340 mm only make room for the thresholds."""
    rig = make_rig(
        tank={
            "min_density_kg_m3": 720,
            "max_density_kg_m3": 780,
            "warn_level_mm": 1300,
            "trip_level_mm": 1400,
        },
        files={"table.csv": HEADING + "0,0,,\n330,0.988,0.0044,0.33\n340,1.032,,0.33\n1600,8,,0.33\n"},
    )
    rig.set("1", level_mm=330, density_kg_m3=746.5, temperature_c=-32)
    state = rig.run(users=False).wait_tank("1", quality="good")
    assert (state["level_mm"], state["volume_m3"], state["mass_t"]) == (330, 0.987, 0.737)
    assert round(state["mass_error_pct"], 2) == 0.63


def test_annex_v_a_receipt(make_rig):
    """SIMON-3M method, annex В. The top row only makes room for the thresholds."""
    rows = "0,0,,\n40,0.404,0.011,\n700,16.482,0.033,0.20\n2210,74.206,0.037,0.12\n3000,100,,0.12\n"
    rig = make_rig(site={"gravity_m_s2": 9.8155}, files={"table.csv": HEADING + rows})
    rig.set("1", level_mm=700, water_mm=40, density_kg_m3=826.5, temperature_c=15.2)
    service = rig.run()
    service.wait_tank("1", quality="good", volume_m3=16.076, mass_t=13.287)
    opened = service.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator")
    rig.set("1", level_mm=2210, density_kg_m3=824.5, temperature_c=22.2)
    service.wait_tank("1", quality="good", volume_m3=73.806, mass_t=60.853)
    closed = service.post(
        f"/api/v1/operations/{opened.raise_for_status().json()['id']}/close", role="operator"
    )
    receipt = closed.raise_for_status().json()
    assert (receipt["mass_t"], round(receipt["mass_error_pct"], 2)) == (47.566, 0.23)


def test_profiles_with_other_word_orders_and_scales_give_the_same_mass(make_rig):
    """V = (15 − 0.3)·(1 − 30·25e-6) = 14.689 m³, and m = 14.689·0.8513 = 12.505 t."""
    rig = make_rig(
        files={
            "pressure.toml": """
                title = "Tenths of a pascal, low word first"
                values.pressure_mbar = {table="holding", register=768, type="int32", order="CDAB", scale=1e-3}
            """,
            "density.toml": """
                title = "Grams per millilitre, and tenths of a kelvin"
                values.density_kg_m3 = {table="input", register=4, type="float32", order="DCBA", scale=1000}
                values.temperature_c = {table="holding", register=1, type="uint16", scale=0.1, offset=-273.2}
            """,
            "water.toml": """
                title = "Centimetres"
                values.water_level_mm = {table="input", register=7, type="float32", order="BADC", scale=10}
            """,
        }
    )
    rig.set("1", level_mm=1500, water_mm=30, density_kg_m3=851.3, temperature_c=-10)
    state = rig.run(users=False).wait_tank("1", quality="good")
    assert (state["level_mm"], state["volume_m3"], state["mass_t"]) == (1500, 14.689, 12.505)


def test_mbpoll_sees_in_the_simulator_what_the_service_sees(make_rig):
    mbpoll = program("mbpoll")
    rig = make_rig(edit=lambda site: site["devices"][1].update(profile="korund-mrs", unit="kPa"))
    rig.set("1", level_mm=2060, water_mm=25, density_kg_m3=835.5, temperature_c=7.5)

    def floats(options):
        arguments = [
            mbpoll,
            *f"-m rtu -b 9600 -P none -0 -B -1 -o 10 {options}".split(),
            rig.site.lines["a"].port,
        ]
        printed = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
        return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", printed, re.MULTILINE)]

    [pressure_kpa] = floats("-a 1 -r 8 -t 4:float")
    density_kg_m3, temperature_c = floats("-a 2 -r 0 -c 2 -t 3:float")
    [water_mm] = floats("-a 3 -r 0 -t 3:float")
    assert pressure_kpa == pytest.approx(2 * 835.5 * 9.81 / 1000, abs=1e-4)

    state = rig.run(users=False).wait_tank("1", quality="good")
    assert state["level_mm"] == pytest.approx(pressure_kpa * 1e6 / (density_kg_m3 * 9.81) + 60, abs=0.05)
    assert state["density_kg_m3"] == density_kg_m3 == 835.5
    assert state["temperature_c"] == temperature_c == 7.5
    assert state["water_level_mm"] == water_mm == 25
