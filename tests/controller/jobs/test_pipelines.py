import math

import pytest

from tests.controller.jobs.paper import (
    INSTRUMENTS,
    beta,
    close,
    gamma,
    limit,
    reduction,
    refusal,
    result,
    rho,
    step,
)

# Crude of 860 kg/m³ at 15 °C is 866.1 at the meter, for which table А.1 has β = 0.00079.
METER = {"volume_m3": 1000, "volume_temperature_c": 8, "volume_pressure_mpa": 2, "volume_error_pct": 0.15}
IN_LINE = {
    "density_kg_m3": rho(860, 12, 0.5, crude=True),
    "density_temperature_c": 12,
    "density_pressure_mpa": 0.5,
}
IN_LAB = {"lab_density_kg_m3": rho(860, 22, crude=True), "lab_temperature_c": 22}
SOURCES = [(IN_LINE, IN_LINE["density_kg_m3"], 12, 0.5), (IN_LAB, IN_LAB["lab_density_kg_m3"], 22, 0)]


def dynamic(density, **keys):
    return {"method": "dynamic", "group": "crude", **METER, **INSTRUMENTS, **density, **keys}


@pytest.mark.parametrize(("density", "measured", "density_c", "_mpa"), SOURCES)
def test_dynamic_with_pressure(density, measured, density_c, _mpa):
    found = result(dynamic(density))
    mass = rho(860, 8, 2, crude=True)
    assert found["mass_t"] == close(mass)
    assert found["volume_15_m3"] == close(mass / 0.860)
    assert found["mass_error_pct"] == close(limit(0.15, *reduction(0.00079, measured, 8, density_c), 0.05))
    assert found["meets_limit"] is True


@pytest.mark.parametrize(("density", "measured", "density_c", "mpa"), SOURCES)
def test_simplified_forms_8_and_8a(density, measured, density_c, mpa):
    found = result(dynamic(density, simplified=True))
    slope = beta(860, crude=True) * (1 + 1.6 * beta(860, crude=True) * ((density_c + 8) / 2 - 15))
    assert found["mass_t"] == close(measured * (1 + slope * (density_c - 8) + gamma(860, 8) * (2 - mpa)))
    assert found["mass_t"] == pytest.approx(rho(860, 8, 2, crude=True), rel=1e-4)
    thermal = 0.079 / (1 + 0.00079 * (density_c - 8)) * math.hypot(0.2, 0.2)
    assert found["mass_error_pct"] == close(limit(0.15, 50 / measured, thermal, 0.05))
    assert step(found, "mass_t")["clause"].endswith("(8)" if mpa else "(8а)")


@pytest.mark.parametrize("density", [IN_LINE, IN_LAB])
def test_simplified_forms_are_refused_beyond_15_degrees(density):
    assert "5.7.1.5" in refusal(dynamic(density, simplified=True, volume_temperature_c=-3.1))


def test_a_hydrometer_with_nothing_to_correct_is_refused():
    assert "hydrometer: corrects a laboratory" in refusal(dynamic(IN_LINE, hydrometer={"graduated_c": 20}))


@pytest.mark.parametrize("keys", [{"mass_t": 25.5}, {"start_t": 1000.25, "end_t": 1025.75}])
@pytest.mark.parametrize(("error", "meets"), [(0.25, True), (0.26, False)])
def test_a_mass_meter(keys, error, meets):
    found = result({"method": "mass-meter", "mass_error_pct": error, **keys})
    assert (found["mass_t"], found["mass_error_pct"], found["meets_limit"]) == (25.5, error, meets)
