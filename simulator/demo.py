"""The demo's depot: its files, how its tanks start, and the controls that the panel offers."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from config.document import MAX_DOCUMENT_BYTES, parse_toml
from config.text import decode, read_bytes
from simulator.depot import SimulatedDepot
from simulator.device import SimulatedDevice
from simulator.faults import Fault
from simulator.ports import can_link
from simulator.shapes import box, horizontal_cylinder, vertical_cylinder
from simulator.tank import Flow

FlowName = Literal["tanker", "draw", "none"]

_STATE = ("level_mm", "water_mm", "density_kg_m3", "temperature_c")
_STARTS = {
    "1": (1050.0, 22.0, 838.4, 12.5),
    "2": (1720.0, 0.0, 748.2, 11.0),
    "3": (3310.0, 18.0, 789.6, 9.5),
    "4": (640.0, 0.0, 874.1, 18.0),
    "5": (2900.0, 0.0, 836.0, 10.0),
    "6": (850.0, 0.0, 742.5, 11.5),
}
_FIRST_TANKER_M3_H = 20.0
_TO_TRIP_S = 80.0
_SLOWEST_FILL_S = 600.0
_TO_EMPTY_S = 300.0


class OccupiedError(Exception):
    """The folder is not the demo's to use."""


def write_demo_site(folder: Path, listen: str) -> Path:
    """The site file. One that an earlier demo left keeps whatever was changed in it, but for `listen`."""
    import tomlkit

    path = folder / "site.toml"
    text = files("simulator").joinpath("demo.toml").read_text(encoding="utf-8")
    heading = text.splitlines()[0]
    if path.exists():
        text = decode(read_bytes(path, MAX_DOCUMENT_BYTES), str(path))
        parse_toml(text, str(path))
        foreign = not text.startswith(heading)
    else:
        foreign = folder.is_file() or any(
            (folder / name).exists() for name in ("data", "tables", "farm.json")
        )
    if foreign:
        raise OccupiedError(f"{folder}: holds files that are not the demo's; name a folder of its own")
    folder.mkdir(parents=True, exist_ok=True)
    if not can_link(folder / "port"):
        raise OccupiedError(f"{folder}: is read-only, or in use by another demo; name another folder")
    document: Any = tomlkit.parse(text)
    document.setdefault("panel", {})["listen"] = listen
    path.write_text(tomlkit.dumps(document), encoding="utf-8")
    _write_missing_tables(folder / "tables")
    return path


def _write_missing_tables(folder: Path) -> None:
    shapes = {
        "1.csv": horizontal_cylinder(2760, 3700, head_mm=400),
        "2.csv": horizontal_cylinder(2760, 8400),
        "3.csv": vertical_cylinder(5200, 4700),
        "4.csv": box(3000, 2000, 1700),
        "5.csv": vertical_cylinder(6630, 5960),
        "6.csv": horizontal_cylinder(2220, 2700),
    }
    folder.mkdir(exist_ok=True)
    for name, shape in shapes.items():
        if not (folder / name).exists():
            (folder / name).write_text(shape.table_csv(), encoding="utf-8")


@contextmanager
def stocked(depot: SimulatedDepot) -> Iterator[None]:
    """Fill the tanks as the last demo in this folder left them, and bring a slow tanker to the first."""
    memory = depot.site.resolve("farm.json")
    states = dict(_STARTS)
    with suppress(OSError, ValueError, TypeError, AttributeError):
        for name, (level, water, density, temperature) in json.loads(memory.read_bytes()).items():
            states[name] = (float(level), float(water), float(density), float(temperature))
    with depot.held():
        for name in depot.tanks.keys() & states.keys():
            for attribute, value in zip(_STATE, states[name], strict=True):
                setattr(depot.tanks[name], attribute, value)
        next(iter(depot.tanks.values())).tanker = Flow(_FIRST_TANKER_M3_H)
    yield
    with depot.held(), suppress(OSError):
        left = {
            name: [getattr(tank, attribute) for attribute in _STATE] for name, tank in depot.tanks.items()
        }
        memory.write_text(json.dumps(left), encoding="utf-8")


class Controls:
    """A tanker that is started here brings any tank to H0.95 in 80 s or less."""

    def __init__(self, depot: SimulatedDepot) -> None:
        self._depot = depot

    def flow(self, tank: str) -> FlowName:
        found = self._depot.tanks[tank]
        return "tanker" if found.tanker else "draw" if found.draw else "none"

    def set_flow(self, tank: str, flow: FlowName) -> None:
        with self._depot.held():
            found = self._depot.tanks[tank]
            shape = found.shape
            trip_mm = self._depot.site.tanks[tank].settings.trip_level_mm
            room_m3 = shape.volume_m3(trip_mm) - shape.volume_m3(found.level_mm)
            filling_m3_s = max(room_m3 / _TO_TRIP_S, shape.full_m3 / _SLOWEST_FILL_S)
            found.tanker = Flow(filling_m3_s * 3600) if flow == "tanker" else None
            found.draw = Flow(shape.full_m3 / _TO_EMPTY_S * 3600) if flow == "draw" else None

    def sensor_broken(self, tank: str) -> bool:
        with self._depot.held():
            return bool(self._level_sensor(tank).troubles)

    def set_sensor_broken(self, tank: str, broken: bool) -> None:
        with self._depot.held():
            if broken:
                self._level_sensor(tank).faults.inject(Fault.DEAD)
            else:
                self._level_sensor(tank).mend()

    def _level_sensor(self, tank: str) -> SimulatedDevice:
        return self._depot.devices[self._depot.site.tanks[tank].sensors[0]]
