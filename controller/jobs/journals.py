"""The journals of ГОСТ Р 8.787 (annexes А, В, Е and Ж) and a batch's passport, filled from a worksheet."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from calc.message import Message, say
from controller.documents.model import Cell, Number, Table
from controller.jobs.quantities import QUANTITIES
from controller.jobs.worksheet import Part, Worksheet

Annex = Literal["a", "v", "e", "zh", "passport"]


class Journal(NamedTuple):
    name: Message
    title: Message
    subtitle: Message
    table: Callable[[Worksheet], Table]


def annexes(sheet: Worksheet) -> list[Annex]:
    """The journals that this result belongs in."""
    found: list[Annex] = []
    if sheet.method == "rail-gauging":
        found = ["a", "v"]
    if sheet.method == "rail-weighing":
        found = ["e"] if sheet.at("cars") else ["zh"]
    return [*found, "passport"] if sheet.parts[0].labels.get("passport") else found


def _headings(*keys: str) -> list[Message]:
    return [QUANTITIES[key].title for key in keys]


def _figures(part: Part, *keys: str) -> list[Cell]:
    """A density has one decimal (11.6.1.4), as has a temperature (11.4.1); a level has none (11.1.8)."""
    cells: list[Cell] = []
    for key in keys:
        decimals = (
            1 if key.endswith(("_kg_m3", "_c")) else 0 if key.endswith("_mm") else QUANTITIES[key].decimals
        )
        cells.append(Number(part.value(key), decimals))
    return cells


def _names(part: Part) -> list[Cell]:
    return [str(part.labels["type"]), str(part.labels["number"])]


def _readings(sheet: Worksheet) -> Table:
    before = ("level_mm", "water_level_mm", "liquid_m3", "water_m3")
    after = ("lab_temperature_c", "temperature_c", "water_pct", "solids_pct")

    def row(car: Part) -> list[Cell]:
        measured = next(
            key for key in ("lab_density_kg_m3", "sounded_density_kg_m3", "density_kg_m3") if car.value(key)
        )
        mark = "+" if car.labels["sampled"] else None
        return [*_names(car), *_figures(car, *before, measured), mark, *_figures(car, *after)]

    headings = [
        *_CAR,
        *_headings(*before),
        say("Measured density, kg/m³"),
        say("Spot sample"),
        *_headings(*after),
    ]
    return Table(headings, [row(car) for car in sheet.at("cars")], numbered=True)


def _results(sheet: Worksheet) -> Table:
    densities = ("density_15_kg_m3", "density_20_kg_m3", "density_kg_m3")
    sums = ("volume_m3", "mass_t", "mass_error_pct", "net_mass_t", "net_mass_error_pct")
    return Table(
        [*_CAR, *_headings(*densities, *sums)],
        [[*_names(car), *_figures(car, *densities, *sums)] for car in sheet.at("cars")],
        [[sheet.outcome.title, None, *[None] * len(densities), *_figures(sheet.outcome, *sums)]],
        numbered=True,
    )


def _weighings(sheet: Worksheet) -> Table:
    """Е has a row for each car, and Ж one for the train; the columns are the same."""
    weights, masses = ("empty_t", "loaded_t", "water_pct", "solids_pct"), ("mass_t", "net_mass_t")
    cars, at_20 = sheet.at("cars"), _figures(sheet.parts[0], "density_20_kg_m3")
    total = [sheet.outcome.title, None, *[None] * len(weights), *_figures(sheet.outcome, *masses), None]
    return Table(
        [*_CAR, *_headings(*weights, *masses, "density_20_kg_m3")],
        [[*_names(part), *_figures(part, *weights, *masses), *at_20] for part in cars or [sheet.outcome]],
        [total] if cars else [],
        numbered=True,
    )


def _batch(sheet: Worksheet) -> Table:
    """10.4.6 asks for the cars' numbers, with a mark on those that gave to the pooled sample."""
    quality = ("water_pct", "solids_pct")

    def row(part: Part) -> list[Cell]:
        tested = part if part.value("density_20_kg_m3") else sheet.parts[0]
        mark = "+" if part.labels.get("sampled") else None
        return [*_names(part), mark, *_figures(tested, "density_20_kg_m3"), *_figures(part, *quality)]

    headings = [*_CAR, say("Spot sample"), *_headings("density_20_kg_m3", *quality)]
    return Table(headings, list(map(row, sheet.at("cars") or [sheet.outcome])))


_CAR = (say("Car type"), say("Car number"))
JOURNALS: dict[Annex, Journal] = {
    "a": Journal(
        say("Journal А"),
        say("Journal of readings"),
        say("Indirect static method. ГОСТ Р 8.787-2012, annex А"),
        _readings,
    ),
    "v": Journal(
        say("Journal В"),
        say("Journal of results"),
        say("Indirect static method. ГОСТ Р 8.787-2012, annex В"),
        _results,
    ),
    "e": Journal(
        say("Journal Е"),
        say("Journal of readings and results"),
        say("Weighing of single cars. ГОСТ Р 8.787-2012, annex Е"),
        _weighings,
    ),
    "zh": Journal(
        say("Journal Ж"),
        say("Journal of readings and results"),
        say("Weighing of a group of cars. ГОСТ Р 8.787-2012, annex Ж"),
        _weighings,
    ),
    "passport": Journal(
        say("Passport"), say("Passport of a batch of fuel oil"), say("ГОСТ Р 8.787-2012, 10.4.6"), _batch
    ),
}
