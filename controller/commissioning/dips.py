"""Hуст and Kдд from tape dips. A dip keeps the raw pressure, so it stays good when the constants change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from statistics import fmean, linear_regression
from threading import Lock

from pydantic import TypeAdapter

from calc import simon
from calc.message import Message, say
from config.site_edit import write_atomically
from config.tank import SiteTank
from controller.conflict import ConflictError
from controller.gauging.flags import Flag
from controller.protection.snapshot import TankView
from controller.records.database import StorageError

MAX_DIPS = 10
# Over less, a millimetre on the tape is more than 0.2 % of Kдд.
LEAST_SPAN_MM = 500

_USUAL_SLOPE_ERROR = 0.02
_USUAL_OFFSET_CHANGE_MM = 100
_GREATEST_ERROR_MM = 1.5
_UNFIT_FLAGS = {Flag.BELOW_RANGE, Flag.DENSITY_LOST, Flag.WATER_DEEP}
_DOUBTS = (Flag.LEVEL_DOUBTFUL, Flag.DENSITY_UNSTEADY)


@dataclass(frozen=True)
class Dip:
    """`head_mbar` is the liquid's own pressure, as read by the devices named in `sensors`."""

    time: datetime
    who: str
    tape_mm: float
    head_mbar: float
    density_kg_m3: float
    sensors: tuple[str | None, ...]


@dataclass(frozen=True)
class Fit:
    """`residuals_mm` is the tape less the level that the new constants give, for each dip."""

    mount: simon.SensorMount
    slope_fitted: bool
    residuals_mm: tuple[float, ...]
    cautions: tuple[Message, ...]


_DIPS = TypeAdapter(dict[str, list[Dip]])


def dip_now(view: TankView, tape_mm: float, who: str) -> Dip:
    """Pair the tape with the mean pressure of the still window, if the tank is fit to be dipped."""
    state, window = view.state, view.state.inputs.window
    pressure_mbar = state.inputs.pressure_mbar
    if not view.tank.settings.pressure:
        raise ConflictError(say("This tank is gauged by level, so it has no Hуст or Kдд to find"))
    if pressure_mbar is None or _UNFIT_FLAGS.intersection(state.flags) or state.density_kg_m3 is None:
        raise ConflictError(
            say("A dip needs live pressure and density, a level over 150 mm, and no water above the sensor")
        )
    if doubted := [flag for flag in state.flags if flag in _DOUBTS]:
        raise ConflictError(
            say("The tape does not agree with the gauge, and {doubt}", doubt=doubted[0].remark)
        )
    if window is None or window.error_mm > _GREATEST_ERROR_MM:
        raise ConflictError(say("The level is not steady yet; let it settle, then dip again"))
    head_mbar = pressure_mbar - state.inputs.vapour_mbar
    return Dip(view.time, who, tape_mm, head_mbar, state.density_kg_m3, _sensors(view.tank))


def fit_mount(dips: Sequence[Dip], mount: simon.SensorMount, tolerance_mm: float) -> Fit:
    """Formula (1), H = Kдд·x + Hуст with x = P·10⁵/(ρ·g), by least squares.

    Dips that are not far enough apart give Hуст alone, and Kдд stays as it is.
    """
    columns_mm = [simon.column_mm(d.head_mbar, d.density_kg_m3, replace(mount, slope=1)) for d in dips]
    tapes_mm = [dip.tape_mm for dip in dips]
    slope_fitted = max(columns_mm) - min(columns_mm) >= LEAST_SPAN_MM
    slope = round(linear_regression(columns_mm, tapes_mm).slope, 5) if slope_fitted else mount.slope
    offsets_mm = [tape - slope * column for tape, column in zip(tapes_mm, columns_mm, strict=True)]
    offset_mm = round(fmean(offsets_mm), 1)
    residuals_mm = tuple(round(each - offset_mm, 1) + 0.0 for each in offsets_mm)
    cautions = []
    if max(map(abs, residuals_mm)) > tolerance_mm:
        cautions.append(
            say("The dips disagree by over {limit:g} mm; clear them and dip again", limit=tolerance_mm)
        )
    if abs(slope - 1) > _USUAL_SLOPE_ERROR:
        cautions.append(say("Kдд is over 2 % from 1; check the pressure's unit, the density and the dips"))
    if abs(offset_mm - mount.offset_mm) > _USUAL_OFFSET_CHANGE_MM:
        cautions.append(say("Hуст would move by over 100 mm; check that the tape was read in millimetres"))
    return Fit(replace(mount, slope=slope, offset_mm=offset_mm), slope_fitted, residuals_mm, tuple(cautions))


class DipBook:
    """Each tank's latest dips, on disk because the second level may come days after the first."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / "commissioning-dips.json"
        self._lock = Lock()

    def of(self, tank: SiteTank) -> list[Dip]:
        """Without those that were taken with other sensors."""
        return [dip for dip in self._read().get(tank.id, []) if dip.sensors == _sensors(tank)]

    def add(self, tank: SiteTank, dip: Dip) -> None:
        with self._lock:
            self._write(tank, [*self.of(tank), dip][-MAX_DIPS:])

    def clear(self, tank: SiteTank) -> None:
        with self._lock:
            self._write(tank, [])

    def _read(self) -> dict[str, list[Dip]]:
        """A damaged file holds no dips; the audit log has each of them."""
        try:
            return _DIPS.validate_json(self._path.read_bytes())
        except (OSError, ValueError):
            return {}

    def _write(self, tank: SiteTank, dips: list[Dip]) -> None:
        try:
            write_atomically(self._path, _DIPS.dump_json(self._read() | {tank.id: dips}))
        except OSError as error:
            raise StorageError(say("The dips could not be saved: {reason}", reason=error.strerror)) from None


def _sensors(tank: SiteTank) -> tuple[str | None, ...]:
    return tank.settings.pressure, tank.settings.vapour_pressure, tank.settings.density
