"""ГОСТ Р 8.595 on product in a pipeline: by volume and density, or by a mass meter."""

from calc import gost_8595
from calc.error_limits import limit_pct
from calc.message import say
from config.jobs.pipelines import DynamicJob, MassMeterJob
from controller.jobs import density, steps
from controller.jobs.method import GENERAL, Method
from controller.jobs.methods.static import standard
from controller.jobs.worksheet import Working, Worksheet, Writer

CLAUSES = {
    "volume_m3": "4.3 б)",
    "line_density_kg_m3": "4.3 а)",
    "lab_density_kg_m3": "4.3 а)",
    "density_15_kg_m3": "5.7.1.1 (2)",
    "density_20_kg_m3": "5.7.1.1 (3)",
    "density_kg_m3": "5.7.1",
    "volume_15_m3": "5.7.1.1 (4)",
    "volume_20_m3": "5.7.1.1 (4а)",
    "mass_t": "5.7.1.1 (1)",
    "density_error_pct": "5.8.3",
    "thermal_pct": "5.8.3",
    "expansion_per_c": "А.1",
    "temperature_ratio": "5.8.3 (17)",
    "temperature_term_pct": "5.8.4 (19)",
    "mass_error_pct": "5.8.3 (16)",
    "limit_pct": "5.1.1",
}
LAB_CLAUSES = {"density_15_kg_m3": "5.7.1.2 (6)", "density_20_kg_m3": "5.7.1.2 (7)", "mass_t": "5.7.1.2 (5)"}


def work_dynamic(job: DynamicJob) -> Worksheet:
    in_lab = job.lab_density_kg_m3 is not None
    clauses = CLAUSES | LAB_CLAUSES if in_lab else CLAUSES
    if job.simplified:
        clauses = clauses | {
            "mass_t": "5.7.1.4 (8а)" if in_lab else "5.7.1.3 (8)",
            "mass_error_pct": "5.8.4 (18)",
        }
    writer = Writer(job.method, standard(2002), clauses)
    with writer.part("", say("Result")) as work:
        work.step("volume_m3", job.volume_m3)
        meter_c = work.step("temperature_c", job.volume_temperature_c)
        meter_mpa = work.step("pressure_mpa", job.volume_pressure_mpa)
        sample = density.lab_sample(work, job.group, job, job.hydrometer) or _line_sample(work, job)
        if job.simplified:
            density_kg_m3 = density.carry_simply(work, sample, clauses["mass_t"], meter_c, meter_mpa)
        else:
            density_kg_m3 = density.carry(work, sample, meter_c, meter_mpa)
        steps.weigh(work, job.volume_m3, density_kg_m3, sample)
        error_pct = limit_pct(
            work.step("volume_error_pct", job.volume_error_pct),
            *_density_terms_pct(work, job, sample, density_kg_m3),
            work.step("processing_error_pct", job.processing_error_pct),
        )
        work.judge("limit_pct", work.step("mass_error_pct", error_pct), gost_8595.DYNAMIC_LIMIT_PCT)
    return writer.sheet


def work_mass_meter(job: MassMeterJob) -> Worksheet:
    writer = Writer(job.method, standard(2002), CLAUSES)
    with writer.part("", say("Result")) as work:
        if job.start_t is None or job.end_t is None:
            work.step("mass_t", job.mass_t, "4.2")
        else:
            start_t = work.step("start_t", job.start_t)
            work.step("mass_t", work.step("end_t", job.end_t) - start_t, "4.2")
        work.judge(
            "limit_pct", work.step("mass_error_pct", job.mass_error_pct, "5.8.1"), gost_8595.DYNAMIC_LIMIT_PCT
        )
    return writer.sheet


def _line_sample(work: Working, job: DynamicJob) -> density.Sample:
    return density.reduce(
        work,
        job.group,
        work.step("line_density_kg_m3", job.density_kg_m3 or 0),
        work.step("density_temperature_c", job.density_temperature_c or 0),
        work.step("density_pressure_mpa", job.density_pressure_mpa or 0),
    )


def _density_terms_pct(
    work: Working, job: DynamicJob, sample: density.Sample, density_kg_m3: float
) -> list[float]:
    meter_c = job.volume_temperature_c
    if not job.simplified:
        return [steps.reduction_pct(work, job, sample, density_kg_m3, meter_c)]
    density_pct = steps.density_error_pct(work, job, sample)
    expansion, _ = steps.thermal_terms(work, job, sample, density_kg_m3, meter_c)
    both_pct = gost_8595.simplified_thermal_pct(
        expansion, sample.temperature_c - meter_c, job.temperature_error_c
    )
    return [density_pct, work.step("temperature_term_pct", both_pct)]


METHODS = [
    Method("dynamic", say("Mass through a volume meter"), GENERAL, 50, DynamicJob, work_dynamic),
    Method("mass-meter", say("Mass through a mass meter"), GENERAL, 60, MassMeterJob, work_mass_meter),
]
