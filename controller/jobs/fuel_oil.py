"""The conditions and the net mass of fuel oil, alike in a tank and in a rail car."""

import math

from calc import ballast, fuel_oil
from config.jobs.fuel_oil import FuelOilJob
from controller.jobs.density import Sample
from controller.jobs.worksheet import Working


def check_surroundings(work: Working, job: FuelOilJob, section: int) -> None:
    """The two standards word their conditions alike, in section 6 of one and 9 of the other."""
    most = fuel_oil.REQUIREMENTS[job.grade]
    work.flag_outside("air_temperature_c", job.air_temperature_c, *fuel_oil.AIR_RANGE_C, f"{section}.1.1")
    work.flag_outside(
        "lab_pressure_kpa", job.lab_pressure_kpa, *fuel_oil.LAB_PRESSURE_RANGE_KPA, f"{section}.1.3"
    )
    work.flag_outside(
        "lab_humidity_pct", job.lab_humidity_pct, *fuel_oil.LAB_HUMIDITY_RANGE_PCT, f"{section}.1.3"
    )
    if job.ballast:
        work.flag_outside("water_pct", job.ballast.water_pct, 0, most.water_pct, f"{section}.2")
        work.flag_outside("solids_pct", job.ballast.solids_pct, 0, most.solids_pct, f"{section}.2")


def check_temperature(work: Working, job: FuelOilJob, temperature_c: float, section: int) -> None:
    low_c, high_c = fuel_oil.REQUIREMENTS[job.grade].temperature_range_c
    work.flag_outside("temperature_c", temperature_c, low_c, high_c, f"{section}.1.2")


def check_density(work: Working, job: FuelOilJob, sample: Sample, section: int) -> None:
    most_kg_m3 = fuel_oil.REQUIREMENTS[job.grade].density_20_kg_m3
    work.flag_outside("density_kg_m3", sample.density_kg_m3, *fuel_oil.DENSITY_RANGE_KG_M3, "5.1")
    work.flag_outside("density_20_kg_m3", sample.at_20_kg_m3, -math.inf, most_kg_m3, f"{section}.2")


def judge_gross_and_net(
    work: Working,
    job: FuelOilJob,
    mass_t: float,
    error_pct: float | None,
    allowed_pct: float,
    weighed: bool = False,
) -> None:
    """The verdict on a gross mass and, where the ballast is known, the net mass with its own."""
    work.judge("limit_pct", error_pct, allowed_pct)
    if (found := job.ballast) is None:
        return
    ballast_pct = work.step("water_pct", found.water_pct) + work.step("solids_pct", found.solids_pct)
    work.step("net_mass_t", ballast.net_mass_t(mass_t, ballast_pct))
    water_pct = ballast.fraction_error_pct(
        found.water_reproducibility_pct, found.water_repeatability_pct, found.tests
    )
    solids_pct = ballast.fraction_error_pct(
        found.solids_reproducibility_pct, found.solids_repeatability_pct, found.tests
    )
    work.step("water_error_pct", water_pct)
    work.step("solids_error_pct", solids_pct)
    net_pct = None
    if error_pct is not None:
        net_pct = ballast.net_limit_pct(
            error_pct if weighed else error_pct / 1.1, ballast_pct, water_pct, solids_pct
        )
    work.judge(
        "net_limit_pct",
        work.step("net_mass_error_pct", net_pct),
        round(allowed_pct + fuel_oil.NET_ALLOWANCE_PCT, 2),
    )
