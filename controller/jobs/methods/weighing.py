"""Mass by weighing: rail cars by ГОСТ Р 8.787, section 12, and any vehicle by ГОСТ Р 8.595."""

from collections.abc import Sequence

from calc import gost_8787, weighing
from calc.combined_limits import Share
from calc.message import say
from config.jobs.rail import RailWeighingJob, Train
from config.jobs.vehicles import Scale, Weighed, WeighingJob
from controller.jobs import density, steps, train
from controller.jobs.fuel_oil import check_density, check_surroundings, judge_gross_and_net
from controller.jobs.method import FUEL_OIL, GENERAL, Method
from controller.jobs.methods.static import standard
from controller.jobs.worksheet import Working, Worksheet, Writer

VEHICLE_CLAUSES = {
    "air_density_kg_m3": "8.787, (34)",
    "buoyancy_factor": "8.787, (32)",
    "mass_t": "4.4",
    "loaded_error_t": "8.787, 5.2",
    "empty_error_t": "8.787, 5.2",
    "mass_error_pct": "5.8.2; 8.787, (35), (36)",
    "limit_pct": "5.1.1",
}
RAIL_CLAUSES = train.CLAUSES | {
    "air_density_kg_m3": "12.1.6 (34)",
    "buoyancy_factor": "12.1.6 (32)",
    "loaded_t": "12.1.5",
    "empty_t": "12.1.5",
    "net_mass_t": "12.3 (18), (19)",
    "net_mass_error_pct": "12.4.1 (38), (39)",
}
# Of the mass, of the scale's error, and of the mass error.
_WAYS = {
    "static": ("12.1.6 (32)", "5.2.1", "12.2.1 (35)"),
    "moving": ("12.1.6 (32)", "5.2.3", "12.2.2 (36)"),
    "train": ("12.1.6 (33)", "5.2.4", "12.2.3 (37)"),
}


def work_weighing(job: WeighingJob) -> Worksheet:
    writer = Writer(job.method, standard(2002), VEHICLE_CLAUSES)
    with writer.part("", say("Result")) as work:
        buoyancy = 1.0
        if job.density_15_kg_m3 and job.air_pressure_mmhg and job.air_temperature_c is not None:
            work.step("density_15_kg_m3", job.density_15_kg_m3)
            buoyancy = _buoyancy(work, job.density_15_kg_m3, job.air_pressure_mmhg, job.air_temperature_c)
        load = _load(work, job, buoyancy, _scale_errors_t(job.scale, job))
        work.judge("limit_pct", load.error_pct, _allowed_pct(job.scale))
        _check_coupling(work, job.scale, [load])
    return writer.sheet


def work_rail_weighing(job: RailWeighingJob) -> Worksheet:
    mass_clause, scale_clause, error_clause = _WAYS[job.scale.kind if job.cars and job.scale else "train"]
    clauses = RAIL_CLAUSES | {
        "mass_t": mass_clause,
        "loaded_error_t": scale_clause,
        "empty_error_t": scale_clause,
        "mass_error_pct": error_clause,
    }
    writer = Writer(job.method, train.STANDARD, clauses)
    with writer.part("", say("Train and conditions"), **train.batch_labels(job)) as work:
        train.check_numbers(work, [car.number for car in (job.train.cars if job.train else job.cars or ())])
        check_surroundings(work, job, train.CONDITIONS)
        sample = density.lab_sample(work, "product", job, job.hydrometer) or density.reduce(
            work, "product", job.density_15_kg_m3 or 0, 15
        )
        check_density(work, job, sample, train.CONDITIONS)
        buoyancy = _buoyancy(work, sample.at_15_kg_m3, job.air_pressure_mmhg, job.air_temperature_c)
        if job.scale and job.scale.kind == "moving":
            work.flag_outside(
                "accuracy_class", job.scale.accuracy_class, 0, min(weighing.ACCURACY_CLASSES), "5.2.3"
            )
    if job.train:
        _whole_train(writer, job, job.train, buoyancy)
    elif job.scale:
        _car_by_car(writer, job, job.scale, buoyancy)
    return writer.sheet


def _car_by_car(writer: Writer, job: RailWeighingJob, scale: Scale, buoyancy: float) -> None:
    allowed_pct = _allowed_pct(scale)
    loads = []
    for place, car in enumerate(job.cars or (), 1):
        with writer.part("cars", train.car_title(place, car), number=car.number, type=car.type) as work:
            loads.append(_load(work, car, buoyancy, _scale_errors_t(scale, car)))
            judge_gross_and_net(work, job, *loads[-1], allowed_pct, weighed=True)
            work.flag_outside("mass_t", loads[-1].amount, 0, gost_8787.CAR_LOAD_T, "5.1.1")
    with writer.part("total", say("Whole train")) as work:
        load = steps.total(work, loads, "11.6.3.3 (17)", "11.6.4.4 (28)")
        judge_gross_and_net(work, job, *load, allowed_pct, weighed=True)
        _check_coupling(work, scale, loads)


def _allowed_pct(scale: Scale) -> float:
    return weighing.allowed_pct(scale.kind, bool(scale.uncoupled))


def _check_coupling(work: Working, scale: Scale, loads: Sequence[Share]) -> None:
    """A verdict must not rest in silence on a coupling that nobody has stated."""
    strict_pct, allowed_pct = weighing.allowed_pct(scale.kind, uncoupled=True), _allowed_pct(scale)
    if scale.uncoupled is None and any(strict_pct < load.error_pct <= allowed_pct for load in loads):
        work.warn(
            say(
                "the limit of 0.50 % is for coupled cars, and an uncoupled one is allowed only 0.40 %; "
                "say which with scale.uncoupled (ГОСТ Р 8.595, 5.1.1)"
            )
        )


def _whole_train(writer: Writer, job: RailWeighingJob, whole: Train, buoyancy: float) -> None:
    numbers = ", ".join(car.number for car in whole.cars if car.number)
    types = ", ".join(dict.fromkeys(car.type for car in whole.cars if car.type))
    with writer.part("total", say("Whole train"), number=numbers, type=types) as work:
        load = _load(work, whole, buoyancy, (whole.loaded_error_t, whole.empty_error_t))
        judge_gross_and_net(work, job, *load, weighing.LIMIT_PCT["moving"], weighed=True)


def _buoyancy(work: Working, density_15_kg_m3: float, pressure_mmhg: float, temperature_c: float) -> float:
    work.step("air_pressure_mmhg", pressure_mmhg)
    work.step("air_temperature_c", temperature_c)
    air_kg_m3 = work.step("air_density_kg_m3", weighing.air_density_kg_m3(pressure_mmhg, temperature_c))
    return work.step("buoyancy_factor", weighing.buoyancy_factor(density_15_kg_m3, air_kg_m3))


def _scale_errors_t(scale: Scale, weighed: Weighed) -> tuple[float, float]:
    def error_t(load_t: float) -> float:
        if scale.kind == "static":
            return weighing.static_error_t(load_t, scale.division_kg or 0)
        return weighing.moving_error_t(load_t, scale.accuracy_class or 0, scale.max_load_t or 0)

    return error_t(weighed.loaded_t), error_t(weighed.empty_t)


def _load(work: Working, weighed: Weighed, buoyancy: float, errors_t: tuple[float, float]) -> Share:
    indicated_t = work.step("loaded_t", weighed.loaded_t) - work.step("empty_t", weighed.empty_t)
    mass_t = work.step("mass_t", indicated_t * buoyancy)
    work.step("loaded_error_t", errors_t[0])
    work.step("empty_error_t", errors_t[1])
    return Share(mass_t, work.step("mass_error_pct", weighing.weighing_limit_pct(mass_t, *errors_t)))


METHODS = [
    Method("weighing", say("Mass by weighing a vehicle"), GENERAL, 40, WeighingJob, work_weighing),
    Method(
        "rail-weighing",
        say("Mass of fuel oil in rail cars, by weighing"),
        FUEL_OIL,
        90,
        RailWeighingJob,
        work_rail_weighing,
    ),
]
