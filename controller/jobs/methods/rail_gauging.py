"""ГОСТ Р 8.787, section 11: fuel oil in rail cars by dipping."""

import math
from typing import NamedTuple

from calc import fuel_oil, gost_8595, gost_8786, gost_8787
from calc.combined_limits import Share, sum_limit_pct
from calc.error_limits import relative_pct, shape_factor
from calc.message import RefusedError, say
from calc.table import CalibrationTable
from config.jobs.rail import GaugedCar, RailGaugingJob, type_key
from controller.jobs import density, steps, train
from controller.jobs.fuel_oil import check_density, check_surroundings, check_temperature, judge_gross_and_net
from controller.jobs.method import FUEL_OIL, Method
from controller.jobs.quantities import QUANTITIES
from controller.jobs.worksheet import Working, Worksheet, Writer

CLAUSES = train.CLAUSES | {
    "level_mm": "11.1.6",
    "water_level_mm": "11.1.6",
    "temperature_c": "11.4",
    "liquid_m3": "11.2.3 (2)",
    "water_m3": "11.2.3 (2)",
    "capacity_factor": "11.6.2.1 (9)",
    "volume_m3": "11.6.2.1 (1), (9)",
    "sounded_density_kg_m3": "11.3.3.1",
    "volume_15_m3": "8.595, (12)",
    "volume_20_m3": "8.595, (4а)",
    "density_kg_m3": "11.6.3.1 (13), (14)",
    "shape_factor": "11.6.4.1",
    "water_shape_factor": "11.6.4.1",
    "liquid_term_pct": "11.6.4.1",
    "water_term_pct": "11.6.4.1",
    "water_share": "11.6.4.1",
    "level_error_pct": "11.6.4.1",
    "thermal_pct": "11.6.4.1",
    "expansion_per_c": "Г.1",
    "volume_error_pct": "11.6.4.1 (20)",
    "density_error_pct": "11.6.4 (24), (27)",
    "temperature_ratio": "11.6.4.2 (22)",
    "sample_term_pct": "11.6.4.2 (23)",
    "net_mass_error_pct": "11.6.4.5 (29), (30)",
}


class _Dipped(NamedTuple):
    """A car whose volume is known, and whose mass may wait for the density of the group."""

    car: GaugedCar
    work: Working
    table: CalibrationTable
    level_mm: float
    water_level_mm: float
    volume_m3: float


def work_rail_gauging(job: RailGaugingJob, tables: steps.Tables) -> Worksheet:
    writer = Writer(job.method, train.STANDARD, CLAUSES)
    with writer.part("", say("Train and conditions"), **train.batch_labels(job)) as whole:
        _check_train(whole, job)
    dipped = []
    for place, car in enumerate(job.cars, 1):
        sampled = car.sampled or not (car.lab_density_kg_m3 is None and car.density_kg_m3 is None)
        with writer.part(
            "cars", train.car_title(place, car), number=car.number, type=car.type, sampled=sampled
        ) as work:
            work.part.labels["table"] = table_name = _table_name(job, car)
            dipped.append(_dip(work, job, car, tables(table_name)))
    with whole:
        sounded = _group_density(whole, job, dipped)
    loads = []
    for each in dipped:
        with each.work:
            loads.append(_load(job, each, sounded))
    with writer.part("total", say("Whole train")) as work:
        work.step("volume_m3", sum(each.volume_m3 for each in dipped), "11.6.2.2 (10)")
        load = steps.total(work, loads, "11.6.3.3 (17)", "11.6.4.4 (28)")
        judge_gross_and_net(work, job, *load, gost_8787.GAUGING_LIMIT_PCT)
    return writer.sheet


def _check_train(work: Working, job: RailGaugingJob) -> None:
    train.check_numbers(work, [car.number for car in job.cars])
    check_surroundings(work, job, train.CONDITIONS)
    work.flag_outside("level_error_mm", job.level_error_mm, 0, gost_8787.LEVEL_ERROR_MM, "4.1")
    work.flag_outside("temperature_error_c", job.temperature_error_c, 0, fuel_oil.TEMPERATURE_ERROR_C, "4.1")
    if any(car.density_kg_m3 for car in job.cars):
        work.flag_outside(
            "density_error_kg_m3", job.density_error_kg_m3, 0, gost_8787.PORTABLE_ERROR_KG_M3, "4.1"
        )
    in_lab = any(each.lab_density_kg_m3 for each in (job, *job.cars))
    if in_lab and not job.hydrometer and job.density_error_kg_m3 > gost_8787.LAB_ERROR_KG_M3:
        work.warn(
            say(
                "the density's error of {error:g} kg/m³ is over the 1 kg/m³ allowed to a laboratory "
                "densitometer; only a hydrometer with an attested method may have it (ГОСТ Р 8.787, 4.1)",
                error=job.density_error_kg_m3,
            )
        )
    types = {car.type for car in job.cars if car.type and not car.table and not job.table_of_type(car.type)}
    if len(set(map(type_key, types))) > 1:
        work.warn(
            say(
                "cars of the types {types} share one table; give each type its own",
                types=", ".join(sorted(types)),
            )
        )
    # An unmarked train says nothing of where its pooled sample came from.
    if marked := sum(car.sampled for car in job.cars):
        _check_sampling(work, marked, len(job.cars), "10.4.5")


def _check_sampling(work: Working, sampled: int, cars: int, clause: str) -> None:
    if sampled < (least := gost_8787.cars_to_sample(cars)):
        work.warn(
            say(
                "cars sampled for density: {sampled} of {cars}, and at least {least} are needed "
                "(ГОСТ Р 8.787, {clause})",
                sampled=sampled,
                cars=cars,
                least=least,
                clause=clause,
            )
        )


def _table_name(job: RailGaugingJob, car: GaugedCar) -> str:
    if name := job.table_of(car):
        return name
    if car.type:
        raise RefusedError(say("has no calibration table; give one for the type {type}", type=car.type))
    raise RefusedError(say("has no calibration table; give one for the car, for its type or for the train"))


def _at_hatch_mm(work: Working, key: str, first_mm: float, opposite_mm: float | None) -> float:
    """11.1.6 sets no tolerance, as a car on a slope reads two levels. Table 1's error stands in for one."""
    if opposite_mm is None:
        return first_mm
    work.step("repeat_mm", first_mm, "11.1.1")
    work.step("repeat_mm", opposite_mm, "11.1.1")
    if round(abs(first_mm - opposite_mm), 6) > gost_8787.LEVEL_ERROR_MM:
        work.warn(
            say(
                "{quantity}: the dips at the two points of the hatch, {first:g} and {second:g} mm, are over "
                "5 mm apart; their mean was used, so check both (ГОСТ Р 8.787, 11.1.6 and table 1)",
                quantity=QUANTITIES[key].title,
                first=first_mm,
                second=opposite_mm,
            )
        )
    return gost_8787.hatch_level_mm(first_mm, opposite_mm)


def _dip(work: Working, job: RailGaugingJob, car: GaugedCar, table: CalibrationTable) -> _Dipped:
    level_mm = _at_hatch_mm(work, "level_mm", car.level_mm, car.opposite_level_mm)
    water_level_mm = _at_hatch_mm(work, "water_level_mm", car.water_level_mm, car.opposite_water_level_mm)
    work.step("level_mm", level_mm)
    work.step("temperature_c", car.temperature_c)
    table_m3 = steps.look_up(work, table, level_mm, water_level_mm)
    if not (level_mm and table_m3):
        raise RefusedError(say("holds no fuel oil; check its levels, or take it off the list"))
    factor = work.step("capacity_factor", gost_8786.capacity_factor(job.rod, car.temperature_c))
    return _Dipped(car, work, table, level_mm, water_level_mm, work.step("volume_m3", table_m3 * factor))


def _group_density(work: Working, job: RailGaugingJob, dipped: list[_Dipped]) -> Share | None:
    """ρц and δρц, where some cars were sounded and others have no density at all."""
    sounded = [(each.car.density_kg_m3, each.volume_m3) for each in dipped if each.car.density_kg_m3]
    if (
        not sounded
        or job.lab_density_kg_m3
        or all(car.density_kg_m3 or car.lab_density_kg_m3 for car in job.cars)
    ):
        return None
    _check_sampling(work, len(sounded), len(dipped), "11.3.3.3")
    densities_kg_m3, volumes_m3 = zip(*sounded, strict=True)
    error_pct = sum_limit_pct(
        Share(volume, relative_pct(job.density_error_kg_m3, rho)) for rho, volume in sounded
    )
    return Share(
        work.step(
            "density_kg_m3", gost_8787.group_density_kg_m3(densities_kg_m3, volumes_m3), "11.3.3.3 (3), (4)"
        ),
        work.step("density_error_pct", error_pct, "11.6.4.3 (26)"),
    )


def _load(job: RailGaugingJob, dipped: _Dipped, group: Share | None) -> Share:
    work, car = dipped.work, dipped.car
    lab = car if car.lab_density_kg_m3 or car.density_kg_m3 else job
    if in_lab := density.lab_sample(work, "product", lab, job.hydrometer):
        sample, density_kg_m3 = in_lab, density.carry(work, in_lab, car.temperature_c)
        clause = "11.6.3.1 (11)" if lab is car else "11.6.3.1 (12)"
    else:
        density_kg_m3 = _portable_kg_m3(work, car, group)
        sample = density.reduce(work, "product", density_kg_m3, car.temperature_c)
        clause = "11.6.3.2 (16)" if group else "11.6.3.2 (15)"
    mass_t = steps.weigh(work, dipped.volume_m3, density_kg_m3, sample, clause)

    expansion, thermal_pct = steps.thermal_terms(work, job, sample, density_kg_m3, car.temperature_c)
    water_share, volume_pct = _volume_error(job, dipped, thermal_pct)
    if in_lab:
        sample_pct = gost_8787.sample_pct(
            water_share, steps.density_error_pct(work, job, sample), thermal_pct
        )
        ratio = gost_8595.temperature_ratio(expansion, car.temperature_c, sample.temperature_c)
        density_pct = work.step("sample_term_pct", sample_pct) * work.step("temperature_ratio", ratio)
    elif group:
        density_pct = work.step("density_error_pct", group.error_pct, "11.6.4.3 (26)")
    else:
        density_pct = steps.density_error_pct(work, job, sample)
    error_pct = gost_8787.mass_limit_pct(volume_pct, density_pct)
    work.step("mass_error_pct", error_pct, "11.6.4.2 (21)" if in_lab else "11.6.4.3 (25)")

    judge_gross_and_net(work, job, mass_t, error_pct, gost_8787.GAUGING_LIMIT_PCT)
    check_temperature(work, job, car.temperature_c, train.CONDITIONS)
    check_density(work, job, sample, train.CONDITIONS)
    work.flag_outside("mass_t", mass_t, 0, gost_8787.CAR_LOAD_T, "5.1.1")
    return Share(mass_t, error_pct)


def _portable_kg_m3(work: Working, car: GaugedCar, group: Share | None) -> float:
    if group:
        if car.density_kg_m3:
            work.step("sounded_density_kg_m3", car.density_kg_m3)
        return work.step("density_kg_m3", group.amount, "11.3.3.3 (3)")
    if car.density_kg_m3 is None:
        raise RefusedError(
            say("has no density; give lab_density_kg_m3 or density_kg_m3, or the train's pooled sample")
        )
    return work.step("density_kg_m3", car.density_kg_m3, "11.3.3.1")


def _volume_error(job: RailGaugingJob, dipped: _Dipped, thermal_pct: float) -> tuple[float, float]:
    """φ and δV."""
    work, table, water_mm = dipped.work, dipped.table, dipped.water_level_mm
    level = steps.level_errors(work, table, job.table_error_pct, dipped.level_mm, job.level_error_mm)
    work.flag_outside("table_error_pct", level.table_pct, 0, gost_8787.TABLE_ERROR_PCT, "4.1")
    liquid_pct = work.step("liquid_term_pct", math.hypot(*level.terms_pct))
    water_share = water_pct = 0.0
    if water_mm and (water_m3 := table.volume_m3(water_mm)):
        water_share = work.step("water_share", water_m3 / table.volume_m3(dipped.level_mm))
        shape = work.step("water_shape_factor", shape_factor(table, water_mm))
        water_pct = math.hypot(level.table_pct, shape * relative_pct(job.level_error_mm, water_mm))
        work.step("water_term_pct", water_pct)
    processing_pct = work.step("processing_error_pct", job.processing_error_pct)
    volume_pct = gost_8787.volume_limit_pct(water_share, liquid_pct, thermal_pct, water_pct, processing_pct)
    return water_share, work.step("volume_error_pct", volume_pct)


METHODS = [
    Method(
        "rail-gauging",
        say("Mass of fuel oil in rail cars, by gauging"),
        FUEL_OIL,
        80,
        RailGaugingJob,
        work_rail_gauging,
    ),
]
