"""A job with the files that it names. The caller says where they come from: a folder, or an upload."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from calc.message import Message, RefusedError, say
from calc.table import CalibrationTable
from config.document import validate
from config.jobs.car_list import CarList, parse_car_list
from config.jobs.common import Job
from config.jobs.rail import GaugedCar, RailGaugingJob, RailWeighingJob, WeighedCar
from config.jobs.tanks import TableJob
from config.problems import BadInputError, Problem
from config.tables import parse_table

Files = Callable[[str], bytes]
"""The content of a file that a job names, or a `BadInputError`."""

_CAR_MODELS: dict[type[Job], type[GaugedCar | WeighedCar]] = {
    RailGaugingJob: GaugedCar,
    RailWeighingJob: WeighedCar,
}
_CAR_KEY = re.compile(r"cars\[(\d+)\]\.?(.*)")


@dataclass
class LoadedJob:
    """`tables` holds those that have been read so far, with their files' `hashes` and `warnings`."""

    name: str
    job: Job
    files: Files
    cars: CarList | None = None
    tables: dict[str, CalibrationTable] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def table(self, name: str) -> CalibrationTable:
        if name not in self.tables:
            assert isinstance(self.job, TableJob)
            content = self.files(name)
            found = parse_table(
                content,
                name,
                level_unit=self.job.table_level_unit,
                volume_unit=self.job.table_volume_unit,
            )
            self.keep(name, found.table, hashlib.sha256(content).hexdigest())
            self.warnings += found.warnings
        return self.tables[name]

    def keep(self, name: str, table: CalibrationTable, sha256: str) -> None:
        """From now on this name means these rows, and no file is read for it."""
        self.tables[name], self.hashes[name] = table, sha256

    def locate(self, error: BadInputError) -> BadInputError:
        """The same problems, in the job's file or at the spreadsheet's row."""
        return _located(error, self.name, getattr(self.job, "cars_file", None), self.cars)


def load_as(model: type[Job], raw: Mapping[str, Any], name: str, files: Files) -> LoadedJob:
    cars_file, cars = raw.get("cars_file"), None
    if cars_file and isinstance(cars_file, str) and model in _CAR_MODELS:
        if "cars" in raw:
            raise BadInputError(
                Problem(name, "cars_file", say("the job lists its cars too; keep one of the two"))
            )
        cars = list_cars(model, files(cars_file), cars_file)
        raw = {**raw, "cars": cars.cars}
    try:
        job = validate(model, raw, name)
    except BadInputError as error:
        raise _located(error, name, cars_file, cars) from None
    return LoadedJob(name, job, files, cars, warnings=list(cars.warnings) if cars else [])


def list_cars(model: type[Job], data: bytes, name: str) -> CarList:
    """The columns that this method has a use for."""
    if model not in _CAR_MODELS:
        raise RefusedError(say("only a train's job takes a list of cars"))
    return parse_car_list(data, name, set(_CAR_MODELS[model].model_fields))


def _located(error: BadInputError, name: str, cars_file: str | None, cars: CarList | None) -> BadInputError:
    def locate(problem: Problem) -> Problem:
        if cars and cars_file and (car := _CAR_KEY.fullmatch(str(problem.where))):
            row = cars.places[int(car[1]) - 1]
            where: Message = say("{place}, {detail}", place=row, detail=car[2]) if car[2] else row
            return Problem(cars_file, where, problem.message)
        return Problem(problem.file or name, problem.where, problem.message)

    return BadInputError(*map(locate, error.problems))
