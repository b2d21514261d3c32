import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.controller.jobs.paper import close, refusal, result, rho

EDGES = (770.9, 788.0, 838.7)


def job(density, temperature, group="product", **keys):
    return {
        "method": "density",
        "group": group,
        "density_kg_m3": density,
        "temperature_c": temperature,
        **keys,
    }


def test_annex_b_of_8787():
    assert round(result(job(933, 50.3))["density_15_kg_m3"], 1) == 957.2


@pytest.mark.parametrize(
    ("group", "density", "temperature", "pressure", "at_15"),
    [
        ("crude", 823.7, 26.8, 0, 832.43),
        ("product", 865.6, 20, 1.125, 868.43),
        ("product", 779.6, 5.47, 1.71, 769.97),
        ("lubricating", 734.3, 150, 0.1, 820.98),
    ],
)
def test_examples_of_api_mpms_11_1(group, density, temperature, pressure, at_15):
    found = result(job(density, temperature, group, pressure_mpa=pressure))
    assert found["density_15_kg_m3"] == pytest.approx(at_15, abs=0.02)


def test_to_another_temperature_and_pressure():
    found = result(job(rho(860, 35, 2), 35, pressure_mpa=2, to_temperature_c=-10, to_pressure_mpa=5))
    assert found["density_20_kg_m3"] == close(rho(860, 20))
    assert found["to_density_kg_m3"] == close(rho(860, -10, 5))


@pytest.mark.parametrize(("graduated", "glass"), [(20, 1 - 25e-6 * 40), (15, 1 - 23e-6 * 45 - 2e-8 * 45**2)])
def test_hydrometer_glass_and_meniscus(graduated, glass):
    reading = rho(960, 60) / glass - 0.7
    found = result(job(reading, 60, hydrometer={"graduated_c": graduated, "meniscus_kg_m3": 0.7}))
    assert found["density_15_kg_m3"] == close(960)


def test_a_density_outside_its_group_is_refused():
    assert "outside the group “lubricating”" in refusal(job(700, 15, "lubricating"))


@given(
    st.sampled_from(["crude", "product", "lubricating"]),
    st.floats(680, 1160) | st.builds(float.__add__, st.sampled_from(EDGES), st.floats(-0.15, 0.15)),
    st.floats(-50, 150),
    st.floats(0, 10),
)
def test_density_converts_there_and_back(group, at_15, temperature, pressure):
    assume(group != "lubricating" or at_15 > 802)
    there = result(job(at_15, 15, group, to_temperature_c=temperature, to_pressure_mpa=pressure))
    back = result(job(there["to_density_kg_m3"], temperature, group, pressure_mpa=pressure))
    at_edge = group == "product" and min(abs(at_15 - edge) for edge in EDGES) < 0.1
    assert back["density_15_kg_m3"] == pytest.approx(at_15, abs=0.1 if at_edge else 0.01)
