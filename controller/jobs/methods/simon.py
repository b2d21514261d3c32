"""The SIMON-3M method from typed readings, through the same functions as live gauging."""

from contextlib import suppress

from calc import simon
from calc.error_limits import PROCESSING_ERROR_PCT
from calc.message import RefusedError, say
from config.jobs.tanks import SimonJob, SimonState
from controller.jobs.density import RECOMMENDATION
from controller.jobs.method import OTHER, Method
from controller.jobs.steps import Tables, state_titles, table_for
from controller.jobs.worksheet import Working, Worksheet, Writer

CLAUSES = {
    "water_level_mm": "11.2",
    "density_kg_m3": "11.3.1",
    "temperature_c": "11.3.2",
    "liquid_m3": "8.3",
    "water_m3": "8.3",
    "capacity_factor": "12.2 (2)",
    "volume_m3": "12.2 (2)",
    "mass_t": "12.3.1 (3)",
    "table_error_pct": "5.1",
    "level_term_pct": "12.4.1 (6), (8)",
    "density_error_pct": "12.4.1 (7)",
    "temperature_term_pct": "12.4.2 (11)",
    "processing_error_pct": "12.4.1",
    "mass_error_pct": "12.4.1 (5)",
    "limit_pct": "5.2",
}


def work_simon(job: SimonJob, tables: Tables) -> Worksheet:
    writer = Writer(job.method, say("SIMON-3M method"), CLAUSES)
    table = tables(job.table)
    stocks = []
    for state, title in zip(job.states, state_titles(job.states), strict=True):
        with writer.part("states", title) as work:
            level_mm = _level_mm(work, job, state)
            vessel = simon.Vessel(
                table_for(work, table, level_mm), job.table_error_pct, job.group, job.viscous
            )
            stock = simon.measure(
                vessel, level_mm, state.water_level_mm, state.density_kg_m3, state.temperature_c
            )
            _write(work, stock, job)
            stocks.append(stock)
    writer.sheet.warnings += simon.scope_departures(simon.Vessel(table, job.table_error_pct))
    if len(stocks) == 2:
        with writer.part("transfer", say("Transfer")) as work:
            moved = simon.transfer(*stocks)
            work.step("change_t", moved.change_t, "12.3.2 (4)")
            work.step("mass_t", moved.mass_t, "12.3.2 (4)")
            work.step("mass_error_pct", moved.mass_error_pct, "12.4.2 (9)")
            work.judge("limit_pct", moved.mass_error_pct, simon.MASS_ERROR_LIMIT_PCT)
            work.flag_outside("mass_t", moved.mass_t, *simon.MASS_RANGE_T, "5.2")
    return writer.sheet


def _level_mm(work: Working, job: SimonJob, state: SimonState) -> float:
    if state.pressure_mbar is None:
        return work.step("level_mm", state.level_mm or 0, "11.1")
    if job.mount_offset_mm is None or job.gravity_m_s2 is None:
        raise RefusedError(
            say("a pressure needs mount_offset_mm and gravity_m_s2 at the top of the job; add them")
        )
    pressure_mbar = work.step("pressure_mbar", state.pressure_mbar, "11.1")
    if state.vapour_pressure_mbar is not None:
        pressure_mbar -= work.step("vapour_pressure_mbar", state.vapour_pressure_mbar)
    if pressure_mbar < 0:
        raise RefusedError(say("the pressure above the liquid is over the pressure under it; check both"))
    mount = simon.SensorMount(
        work.step("pressure_slope", job.pressure_slope, "10.2"),
        work.step("mount_offset_mm", job.mount_offset_mm, "10.2"),
        work.step("gravity_m_s2", job.gravity_m_s2, "10.2"),
    )
    if state.water_level_mm > mount.offset_mm:
        work.warn(say("water stands above the pressure sensor, so formula (1) overstates the level"))
    return work.step("level_mm", simon.level_mm(pressure_mbar, state.density_kg_m3, mount), "12.1 (1)")


def _write(work: Working, stock: simon.Stock, job: SimonJob) -> None:
    for key in ("water_level_mm", "density_kg_m3", "temperature_c", "liquid_m3", "water_m3"):
        work.step(key, getattr(stock, key))
    work.step("capacity_factor", simon.wall_factor(stock.temperature_c))
    work.step("volume_m3", stock.volume_m3)
    work.step("mass_t", stock.mass_t)
    # The mass stands even where the density is outside its group.
    with suppress(RefusedError):
        for key, value in vars(simon.standardise(stock, job.group)).items():
            work.step(key, value, RECOMMENDATION)
    if budget := stock.budget:
        work.step("table_error_pct", budget.table_pct)
        work.step("level_term_pct", budget.level_pct)
        work.step("density_error_pct", budget.density_pct)
        work.step("temperature_term_pct", budget.temperature_pct)
        work.step("processing_error_pct", PROCESSING_ERROR_PCT)
    work.judge("limit_pct", work.step("mass_error_pct", stock.mass_error_pct), simon.MASS_ERROR_LIMIT_PCT)
    for departure in simon.departures(stock, job.group):
        work.warn(departure)


METHODS = [
    Method("simon", say("Mass from the gauge's readings"), OTHER, 120, SimonJob, work_simon),
]
