"""Density from where it was measured to where it is wanted, as steps of any method."""

from typing import NamedTuple

from calc import gost_8595, hydrometer
from calc.density import Group, compressibility_per_mpa, density_15, density_at, expansion_15_per_c
from config.jobs.common import Hydrometer, LabSample
from controller.jobs.worksheet import Working

RECOMMENDATION = "Р 50.2.076"


class Sample(NamedTuple):
    """A density as it was measured, and at the two standard temperatures."""

    group: Group
    density_kg_m3: float
    temperature_c: float
    pressure_mpa: float
    at_15_kg_m3: float
    at_20_kg_m3: float


def reduce(
    work: Working, group: Group, density_kg_m3: float, temperature_c: float, pressure_mpa: float = 0
) -> Sample:
    """To 15 and 20 °C."""
    at_15 = density_15(group, density_kg_m3, temperature_c, pressure_mpa)
    work.step("density_15_kg_m3", at_15, otherwise=RECOMMENDATION)
    work.step("expansion_15_per_c", expansion_15_per_c(group, at_15), otherwise=RECOMMENDATION)
    if pressure_mpa:
        work.step("compressibility_per_mpa", compressibility_per_mpa(at_15, temperature_c), RECOMMENDATION)
    at_20 = work.step("density_20_kg_m3", density_at(group, at_15, 20), otherwise=RECOMMENDATION)
    return Sample(group, density_kg_m3, temperature_c, pressure_mpa, at_15, at_20)


def lab_sample(work: Working, group: Group, lab: LabSample, glass: Hydrometer | None) -> Sample | None:
    """The laboratory's density, corrected and reduced, if there is one."""
    if lab.lab_density_kg_m3 is None or lab.lab_temperature_c is None:
        return None
    density_kg_m3 = corrected(work, lab.lab_density_kg_m3, lab.lab_temperature_c, glass)
    work.step("lab_density_kg_m3", density_kg_m3)
    work.step("lab_temperature_c", lab.lab_temperature_c)
    return reduce(work, group, density_kg_m3, lab.lab_temperature_c)


def carry(work: Working, sample: Sample, temperature_c: float, pressure_mpa: float = 0) -> float:
    """The density where the volume was measured. One that was measured there stays as it is."""
    if (temperature_c, pressure_mpa) == (sample.temperature_c, sample.pressure_mpa):
        return work.step("density_kg_m3", sample.density_kg_m3)
    return work.step(
        "density_kg_m3", density_at(sample.group, sample.at_15_kg_m3, temperature_c, pressure_mpa)
    )


def carry_simply(
    work: Working, sample: Sample, clause: str, temperature_c: float, pressure_mpa: float = 0
) -> float:
    """As `carry`, by the linear forms of ГОСТ Р 8.595."""
    expansion = gost_8595.mean_expansion_per_c(
        sample.group, sample.at_15_kg_m3, sample.temperature_c, temperature_c
    )
    work.step("mean_expansion_per_c", expansion, clause)
    compression = 0.0
    if rise_mpa := pressure_mpa - sample.pressure_mpa:
        compressibility = compressibility_per_mpa(sample.at_15_kg_m3, temperature_c)
        compression = work.step("compressibility_per_mpa", compressibility, clause) * rise_mpa
    factor = gost_8595.simplified_factor(expansion, sample.temperature_c - temperature_c, compression)
    return work.step(
        "density_kg_m3", sample.density_kg_m3 * work.step("simplified_factor", factor, clause), clause
    )


def corrected(work: Working, reading_kg_m3: float, temperature_c: float, glass: Hydrometer | None) -> float:
    if glass is None:
        return reading_kg_m3
    work.step("reading_kg_m3", reading_kg_m3)
    work.step("meniscus_kg_m3", glass.meniscus_kg_m3, "8.787, 11.3.2.7")
    work.step("glass_factor", hydrometer.glass_factor(glass.graduated_c, temperature_c), RECOMMENDATION)
    return hydrometer.density_kg_m3(reading_kg_m3, temperature_c, glass.graduated_c, glass.meniscus_kg_m3)
