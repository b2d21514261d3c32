"""From a job's keys to its worksheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calc.message import say
from config.document import read_toml
from config.jobs.loader import Files, LoadedJob, load_as
from config.jobs.tanks import TableJob
from config.problems import BadInputError, Problem
from config.tables import MAX_TABLE_BYTES
from config.text import read_bytes
from controller.jobs.catalogue import METHODS, method_of
from controller.jobs.worksheet import Worksheet


def read_job(path: Path) -> LoadedJob:
    """A path in a job file is relative to that file."""
    return load_job(read_toml(path), str(path), lambda name: read_bytes(path.parent / name, MAX_TABLE_BYTES))


def load_job(raw: Mapping[str, Any], name: str, files: Files) -> LoadedJob:
    return load_as(method_of(raw, name).model, raw, name, files)


def run(loaded: LoadedJob) -> Worksheet:
    """The worksheet, or a `BadInputError` that names the file and the key or row."""
    job = loaded.job
    work = METHODS[job.method].work
    try:
        sheet = work(job, loaded.table) if isinstance(job, TableJob) else work(job)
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
