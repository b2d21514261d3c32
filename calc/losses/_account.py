"""A log as one running account: the gauged stock plus all that the meters let out.

The account is kept in mass, and counted in litres of the log's usual density. In a tight tank with a right
table it stands still from one delivery to the next, whatever the temperature does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.expansion import STEEL_PER_C
from calc.geometry.cylinder import Array
from calc.losses.log import Log
from calc.table import CalibrationTable

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Between petrol's and diesel fuel's. The fit corrects it.
EXPANSION_PER_C = 0.001
_AREA_STEP_MM = 10
_LEAST_AREA_L_MM = 0.01


class Curve:
    """A calibration table in litres, for whole arrays of levels."""

    def __init__(self, table: CalibrationTable) -> None:
        self.levels_mm = np.array([row.level_mm for row in table.rows], dtype=float)
        self.volumes_l = np.array([row.volume_m3 for row in table.rows]) * 1000.0

    def volume_l(self, level_mm: Array) -> Array:
        return np.asarray(np.interp(level_mm, self.levels_mm, self.volumes_l))

    def level_mm(self, volume_l: Array) -> Array:
        return np.asarray(np.interp(volume_l, self.volumes_l, self.levels_mm))

    def area_l_mm(self, level_mm: Array) -> Array:
        low = np.maximum(level_mm - _AREA_STEP_MM, self.levels_mm[0])
        high = np.minimum(level_mm + _AREA_STEP_MM, self.levels_mm[-1])
        area: Array = (self.volume_l(high) - self.volume_l(low)) / (high - low)
        return area.clip(min=_LEAST_AREA_L_MM)


@dataclass(frozen=True)
class Account:
    """The rows that have a level. Flows are those since the row before.

    `weight` turns a litre of the table into a litre of the account. `odd_density` is the part of the
    density, as a fraction, that the temperature does not explain. `delivered` marks a delivery, or a flow of
    unknown size. `compensated` says that the fuel's expansion is known, and `metered` that its sales are.
    """

    hours: Array
    level_mm: Array
    area_l_mm: Array
    stock_l: Array
    sold_l: Array
    delivered: Mask
    weight: Array
    temperature_c: Array | None
    odd_density: Array
    compensated: bool
    metered: bool

    @property
    def total_l(self) -> Array:
        return self.stock_l + np.cumsum(self.sold_l)


def open_account(log: Log, curve: Curve) -> Account:
    """A row whose level is unknown or outside the table hands its flows on to the next."""
    kept = np.flatnonzero((log.level_mm >= curve.levels_mm[0]) & (log.level_mm <= curve.levels_mm[-1]))
    none = np.zeros(len(log.time_s))
    flow_in, flow_out = (none if flow is None else flow for flow in (log.metered_in_l, log.metered_out_l))
    deliveries = np.cumsum((flow_in != 0) | np.isnan(flow_out))
    temperature_c = _filled(log.time_s, log.temperature_c)
    density = _filled(log.time_s, log.density_kg_m3)
    relative, odd = _relative_density(density, temperature_c, deliveries)
    weight = relative if temperature_c is None else relative * (1 + 2 * STEEL_PER_C * (temperature_c - 20))
    water_mm = _filled(log.time_s, log.water_level_mm)
    water_l = none if water_mm is None else curve.volume_l(water_mm) - curve.volumes_l[0]
    level_mm = log.level_mm[kept]
    sold_l = np.cumsum(np.nan_to_num(flow_out) * relative)[kept]
    return Account(
        hours=log.time_s[kept] / 3600,
        level_mm=level_mm,
        area_l_mm=curve.area_l_mm(level_mm),
        stock_l=(curve.volume_l(level_mm) - water_l[kept]) * weight[kept],
        sold_l=np.diff(sold_l, prepend=sold_l[:1]),
        delivered=np.diff(deliveries[kept], prepend=deliveries[kept][:1]) > 0,
        weight=weight[kept],
        temperature_c=None if temperature_c is None else temperature_c[kept],
        odd_density=odd[kept],
        compensated=any(column is not None and np.ptp(column) > 0 for column in (temperature_c, density)),
        metered=log.metered_out_l is not None,
    )


def means(values: Array, groups: Indices) -> Array:
    """The mean of each group, for groups numbered from 0."""
    return np.bincount(groups, values) / np.maximum(np.bincount(groups), 1)


def centred(values: Array, groups: Indices) -> Array:
    return values - means(values, groups)[groups]


def _filled(time_s: Array, column: Array | None) -> Array | None:
    if column is None or not (known := np.isfinite(column)).any():
        return None
    return np.interp(time_s, time_s[known], column[known])


def _relative_density(
    density: Array | None, temperature_c: Array | None, batch: Indices
) -> tuple[Array, Array]:
    """Against the usual density, and the part of it that the temperature does not explain."""
    none = np.zeros(len(batch))
    if temperature_c is None:
        return (none + 1 if density is None else density / np.median(density)), none
    by_temperature = np.exp(-EXPANSION_PER_C * (temperature_c - np.median(temperature_c)))
    if density is None:
        return by_temperature, none
    warming, thinning = centred(temperature_c, batch), -centred(np.log(density), batch)
    if np.ptp(warming) < 0.1:
        return density / np.median(density), -thinning
    expansion_per_c = warming @ thinning / (warming @ warming)
    # A laboratory's density, or one reduced to 15 °C, does not follow the tank's temperature.
    if abs(expansion_per_c) < EXPANSION_PER_C / 4:
        return by_temperature, none
    return density / np.median(density), expansion_per_c * warming - thinning
