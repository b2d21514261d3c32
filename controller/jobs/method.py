"""What a module of `methods/` declares about each of its calculation methods."""

from collections.abc import Callable
from dataclasses import dataclass

from calc.message import Message, say
from config.jobs.common import Job
from controller.jobs.worksheet import Worksheet

GENERAL = say("ГОСТ Р 8.595")
FUEL_OIL = say("Fuel oil: ГОСТ Р 8.786 and 8.787")
OTHER = say("Р 50.2.076 and the SIMON-3M method")

_MASSES = ("volume_m3", "change_t", "mass_t", "mass_error_pct", "net_mass_t", "net_mass_error_pct")


@dataclass(frozen=True)
class Method:
    """`name` is a job's `method`. The panel lists it under `heading`, in the sequence of `order`.

    `work` takes the job, and after it `steps.Tables` if the model is a `TableJob`. `headline` names the few
    figures of the result that the job was done for.
    """

    name: str
    title: Message
    heading: Message
    order: int
    model: type[Job]
    work: Callable[..., Worksheet]
    headline: tuple[str, ...] = _MASSES
