"""Steps that several methods take in the same way."""

from collections.abc import Callable, Sequence

from calc import gost_8595, static
from calc.combined_limits import Share, sum_limit_pct, transfer_limit_pct
from calc.error_limits import expansion_per_c, limit_pct, relative_pct
from calc.message import Message, say
from calc.table import CalibrationTable, Row
from config.jobs.common import IndirectJob
from controller.jobs.density import Sample
from controller.jobs.worksheet import Working

Tables = Callable[[str], CalibrationTable]
"""Gives the table that a job names."""


def state_titles(states: Sequence[object]) -> list[Message]:
    return (
        [say("In the tank")] if len(states) == 1 else [say("Before the transfer"), say("After the transfer")]
    )


def table_for(work: Working, table: CalibrationTable, level_mm: float) -> CalibrationTable:
    """Form Л starts at 1 cm, and a dry rod still means an empty tank. Nothing between the two is read."""
    if level_mm or table.bottom_mm <= 0:
        return table
    work.warn(say("the table has no row for level 0, so the tank was taken as empty, with no residue"))
    return CalibrationTable([Row(0, 0), *table.rows], table.stated_error_pct)


def look_up(
    work: Working, table: CalibrationTable, level_mm: float, water_level_mm: float | None = None
) -> float:
    """The table's volume of the liquid, less that of the water under it."""
    table = table_for(work, table, level_mm)
    liquid_m3 = work.step("liquid_m3", table.volume_m3(level_mm))
    if water_level_mm is None:
        return liquid_m3
    work.step("water_level_mm", water_level_mm)
    return liquid_m3 - work.step("water_m3", table.water_m3(water_level_mm, level_mm))


def weigh(work: Working, volume_m3: float, density_kg_m3: float, sample: Sample, clause: str = "") -> float:
    """The volumes at 15 and 20 °C, and the mass."""
    work.step("volume_15_m3", gost_8595.standard_volume_m3(volume_m3, density_kg_m3, sample.at_15_kg_m3))
    work.step("volume_20_m3", gost_8595.standard_volume_m3(volume_m3, density_kg_m3, sample.at_20_kg_m3))
    return work.step("mass_t", gost_8595.mass_t(volume_m3, density_kg_m3), clause)


def level_errors(
    work: Working,
    table: CalibrationTable,
    stated_pct: float | None,
    level_mm: float,
    level_error_mm: float,
    vertical: bool = False,
) -> static.LevelErrors:
    errors = static.level_errors(table, stated_pct, level_mm, level_error_mm, vertical)
    work.step("table_error_pct", errors.table_pct)
    work.step("shape_factor", errors.shape)
    work.step("level_error_mm", level_error_mm)
    work.step("level_error_pct", errors.level_pct)
    return errors


def density_error_pct(work: Working, job: IndirectJob, sample: Sample) -> float:
    work.step("density_error_kg_m3", job.density_error_kg_m3)
    return work.step("density_error_pct", relative_pct(job.density_error_kg_m3, sample.density_kg_m3))


def thermal_terms(
    work: Working, job: IndirectJob, sample: Sample, density_kg_m3: float, temperature_c: float
) -> tuple[float, float]:
    """β and β·10²·ΔT. β goes by the density where the volume was measured, as in ГОСТ Р 8.787, Д.1.9.1."""
    expansion = work.step("expansion_per_c", expansion_per_c(sample.group, density_kg_m3, temperature_c))
    work.step("temperature_error_c", job.temperature_error_c)
    return expansion, work.step("thermal_pct", gost_8595.thermal_pct(expansion, job.temperature_error_c))


def reduction_pct(
    work: Working, job: IndirectJob, sample: Sample, density_kg_m3: float, temperature_c: float
) -> float:
    """All that the density and both temperatures add to the error of a mass."""
    density_pct = density_error_pct(work, job, sample)
    expansion, thermal_pct = thermal_terms(work, job, sample, density_kg_m3, temperature_c)
    ratio = gost_8595.temperature_ratio(expansion, temperature_c, sample.temperature_c)
    return gost_8595.reduction_pct(work.step("temperature_ratio", ratio), density_pct, thermal_pct)


def mass_error_pct(
    work: Working, own_pct: float | None, processing_pct: float, clause: str = ""
) -> float | None:
    """1.1·√(own² + δN²). An empty tank has no relative error."""
    if own_pct is None:
        return work.step("mass_error_pct", None, clause)
    work.step("processing_error_pct", processing_pct)
    return work.step("mass_error_pct", limit_pct(own_pct, processing_pct), clause)


def transfer(
    work: Working, states: Sequence[Share], processing_pct: float, mass_clause: str, error_clause: str
) -> tuple[float, float | None]:
    """The mass that moved between two states, and its error limit if any did."""
    before, after = states
    moved_t = abs(work.step("change_t", round(after.amount - before.amount, 9), mass_clause))
    work.step("mass_t", moved_t, mass_clause)
    error_pct = transfer_limit_pct(moved_t, states, processing_pct) if moved_t else None
    return moved_t, work.step("mass_error_pct", error_pct, error_clause)


def total(work: Working, loads: Sequence[Share], mass_clause: str, error_clause: str) -> Share:
    """The sum of masses that were measured apart."""
    mass_t = work.step("mass_t", sum(load.amount for load in loads), mass_clause)
    return Share(mass_t, work.step("mass_error_pct", sum_limit_pct(loads), error_clause))
