"""What gauging and weighing a train have in common: its cars' numbers, and the clauses of ГОСТ Р 8.787."""

import re
from collections import Counter
from collections.abc import Sequence

from calc.gost_8787 import check_digit
from calc.message import Message, say
from config.jobs.rail import Car, TrainJob
from controller.jobs.worksheet import Working

STANDARD = say("ГОСТ Р 8.787-2012")
CONDITIONS = 9
BATCH = {"source_tanks": say("Filled from the tanks No."), "passport": say("Passport of the batch No.")}
CLAUSES = {
    "lab_density_kg_m3": "11.3.1",
    "density_15_kg_m3": "11.6.1.1",
    "expansion_15_per_c": "11.6.1.2 (7)",
    "density_20_kg_m3": "11.6.1.2 (5)",
    "water_pct": "11.5.2",
    "solids_pct": "11.5.3",
    "net_mass_t": "11.6.3 (18), (19)",
    "water_error_pct": "11.6.4.5 (31)",
    "solids_error_pct": "11.6.4.5 (31)",
    "limit_pct": "4.2",
    "net_limit_pct": "4.2",
}


def batch_labels(job: TrainJob) -> dict[str, str | None]:
    return {key: getattr(job, key) for key in BATCH}


def car_title(place: int, car: Car) -> Message:
    if car.number:
        return say("Car {place}, no. {number}", place=place, number=car.number)
    return say("Car {place}", place=place)


def check_numbers(work: Working, numbers: Sequence[str]) -> None:
    """A wrong number changes no figure, so it is only a warning."""
    for number, count in Counter(re.sub(r"[\s-]", "", number) for number in numbers if number).items():
        if not re.fullmatch("[0-9]{8}", number):
            work.warn(say("the car number {number} does not have eight digits; check it", number=number))
        elif int(number[7]) != check_digit(number[:7]):
            work.warn(
                say("the car number {number} fails its check digit; check it against the car", number=number)
            )
        if count > 1:
            work.warn(say("the car number {number} is given more than once; check it", number=number))
