"""Job files: the readings and the instruments of one calculation, as a model for each method."""

from collections.abc import Mapping
from typing import Any

from calc.message import say
from config.document import suggest
from config.jobs.common import Job
from config.jobs.density import DensityJob
from config.jobs.fuel_oil import FuelOilTankJob
from config.jobs.pipelines import DynamicJob, MassMeterJob
from config.jobs.rail import RailGaugingJob, RailLevelCheckJob, RailWeighingJob
from config.jobs.tanks import HydrostaticJob, SimonJob, StaticJob
from config.jobs.vehicles import RoadTankerJob, WeighingJob
from config.problems import BadInputError, Problem

METHODS: dict[str, type[Job]] = {
    "density": DensityJob,
    "simon": SimonJob,
    "static": StaticJob,
    "hydrostatic": HydrostaticJob,
    "road-tanker": RoadTankerJob,
    "weighing": WeighingJob,
    "dynamic": DynamicJob,
    "mass-meter": MassMeterJob,
    "fuel-oil-tank": FuelOilTankJob,
    "rail-gauging": RailGaugingJob,
    "rail-weighing": RailWeighingJob,
    "rail-level-check": RailLevelCheckJob,
}


def job_model(raw: Mapping[str, Any], name: str) -> type[Job]:
    """The model that the job's `method` names."""
    method = raw.get("method")
    if isinstance(method, str) and method in METHODS:
        return METHODS[method]
    if method is None:
        reason = say("is missing; add one of: {names}", names=", ".join(METHODS))
    elif method in ("geometric", "volumetric"):
        reason = say("this is a calibration protocol; give it to “simon3m table build”")
    else:
        word = f"{method!s:.60}"
        reason = say("“{method}” is not a method; {cure}", method=word, cure=suggest(word, METHODS))
    raise BadInputError(Problem(name, "method", reason))
