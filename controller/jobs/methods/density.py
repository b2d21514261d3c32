"""Р 50.2.076: a density at another temperature and pressure."""

from calc.density import density_at
from calc.message import say
from config.jobs.density import DensityJob
from controller.jobs.density import RECOMMENDATION, corrected, reduce
from controller.jobs.method import OTHER, Method
from controller.jobs.worksheet import Worksheet, Writer


def work_density(job: DensityJob) -> Worksheet:
    writer = Writer(job.method, say("Р 50.2.076-2010"), {})
    with writer.part("", say("Result")) as work:
        density_kg_m3 = corrected(work, job.density_kg_m3, job.temperature_c, job.hydrometer)
        work.step("density_kg_m3", density_kg_m3)
        work.step("temperature_c", job.temperature_c)
        work.step("pressure_mpa", job.pressure_mpa)
        sample = reduce(work, job.group, density_kg_m3, job.temperature_c, job.pressure_mpa)
        if job.to_temperature_c is not None:
            work.step("to_temperature_c", job.to_temperature_c)
            pressure_mpa = work.step("to_pressure_mpa", job.to_pressure_mpa or 0)
            wanted_kg_m3 = density_at(job.group, sample.at_15_kg_m3, job.to_temperature_c, pressure_mpa)
            work.step("to_density_kg_m3", wanted_kg_m3, RECOMMENDATION)
    return writer.sheet


METHODS = [
    Method(
        "density",
        say("Density at another temperature"),
        OTHER,
        110,
        DensityJob,
        work_density,
        headline=("density_15_kg_m3", "density_20_kg_m3", "to_density_kg_m3"),
    ),
]
