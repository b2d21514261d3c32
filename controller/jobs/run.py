"""From a loaded job to its worksheet."""

from collections.abc import Callable
from typing import Any

from calc.message import say
from config.jobs.loader import LoadedJob
from config.problems import BadInputError, Problem
from controller.jobs import density, fuel_oil_tank, pipelines, rail_gauging, simon, static, weighing
from controller.jobs.steps import Tables
from controller.jobs.worksheet import Worksheet

_WITH_TABLES: dict[str, Callable[[Any, Tables], Worksheet]] = {
    "simon": simon.work_simon,
    "static": static.work_tank,
    "hydrostatic": static.work_tank,
    "fuel-oil-tank": fuel_oil_tank.work_fuel_oil_tank,
    "rail-gauging": rail_gauging.work_rail_gauging,
}
_WITHOUT_TABLES: dict[str, Callable[[Any], Worksheet]] = {
    "density": density.work_density,
    "road-tanker": static.work_road_tanker,
    "weighing": weighing.work_weighing,
    "dynamic": pipelines.work_dynamic,
    "mass-meter": pipelines.work_mass_meter,
    "rail-weighing": weighing.work_rail_weighing,
    "rail-level-check": rail_gauging.work_level_check,
}


def run(loaded: LoadedJob) -> Worksheet:
    """The worksheet, or a `BadInputError` that names the file and the key or row."""
    job = loaded.job
    try:
        if job.method in _WITH_TABLES:
            sheet = _WITH_TABLES[job.method](job, loaded.table)
        else:
            sheet = _WITHOUT_TABLES[job.method](job)
    except BadInputError as error:
        raise loaded.locate(error) from None
    if getattr(job, "hydrometer", None) and not any(part.value("glass_factor") for part in sheet.parts):
        reason = say(
            "corrects a laboratory density, and the job has none; give the reading as lab_density_kg_m3"
        )
        raise BadInputError(Problem(loaded.name, "hydrometer", reason))
    for warning in loaded.warnings:
        place = (
            say("{place}, {detail}", place=warning.file, detail=warning.where)
            if warning.where
            else warning.file
        )
        sheet.warnings.append(say("{part}: {message}", part=place, message=warning.message))
    return sheet
