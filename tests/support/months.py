"""Months of a filling station's tank, for the analysis of losses. Shares no code or model with it.

Customers come one by one, the fuel is kept as a mass and warms towards its surroundings, the tank is summed
slice by slice, and the gauge has its own faults.
"""

from dataclasses import dataclass

import numpy as np

from calc.losses.log import Log
from calc.table import CalibrationTable, Row

SHAPES = ("flat ends", "domed ends", "small", "upright", "elliptic")
START_S = 1_780_272_000


@dataclass(frozen=True)
class Month:
    days: float = 30
    row_s: int = 600
    leak_l_h: float = 0
    shape: str | None = None
    table_scale: float = 1
    tilt: float = 0
    dent: float = 0
    trade: str = "days"  # or "always", "even", "bulk", "none"
    above_ground: bool = False
    hydrostatic: bool = False
    noise_mm: float = 1
    lasting_mm: float = 0
    wander_mm: float = 0  # in an hour
    mm_per_c: float = 0
    dead_band_mm: float = 0
    backlash_mm: float = 0
    resolution_mm: float = 0.01
    spikes: int = 0
    sale_error: float = 0.001
    booking: str = "spread"  # or "late", "never"
    theft_l: float = 0
    silent_days: float = 0  # at the start, in which the meter reports nothing
    without: tuple[str, ...] = ()


def volumes_l(shape, level_mm, tilt=0.0):
    if shape == "upright":
        return level_mm * np.pi * 2.2**2
    across, high, long, dome = {
        "flat ends": (2760, 2760, 8400, 0),
        "domed ends": (3000, 3000, 7000, 700),
        "small": (2000, 2000, 4500, 300),
        "elliptic": (2800, 2000, 6000, 0),
    }[shape]
    along = np.linspace(-0.3, 0.7, 41)[:, None] * long
    depth = np.clip(level_mm + tilt * along, 0, high) / high
    angle = 2 * np.arccos(1 - 2 * depth)
    shell = (across * high / 8 * (angle - np.sin(angle))).mean(axis=0) * long
    share = level_mm / high
    return (shell + np.pi * dome * across * high / 3 * share**2 * (3 - 2 * share)) / 1e6


def simulate(month, seed):
    """The log, and the table that the site has."""
    random = np.random.default_rng(seed)
    shape = month.shape or SHAPES[seed % len(SHAPES)]
    height_mm = {"flat ends": 2760, "domed ends": 3000, "upright": 4000}.get(shape, 2000)
    marks_mm = np.arange(0.0, height_mm + 1, 10)
    stated_l = volumes_l(shape, marks_mm) * month.table_scale
    table = CalibrationTable(Row(h, round(v / 1000, 3)) for h, v in zip(marks_mm, stated_l, strict=True))
    fine_mm = np.arange(0.0, height_mm + 1, 2)
    true_l = volumes_l(shape, fine_mm, month.tilt)
    true_l -= month.dent * true_l[-1] * np.clip((fine_mm / height_mm - 0.4) / 0.15, 0, 1)

    hours = np.arange(int(month.days * 86400 / month.row_s) + 1) * month.row_s / 3600
    sold_l = _sales(month, hours, true_l[-1], random)
    litres, celsius, density, received_l = _run(month, hours, sold_l, true_l[-1], random)
    level_mm = np.interp(litres / (1 + 25e-6 * (celsius - 20)), true_l, fine_mm)
    read_density = (density + random.normal(0, 0.05, len(hours)) + random.uniform(-0.3, 0.3)).round(2)
    if month.hydrostatic:
        level_mm *= density / read_density
    meter = 1 + random.uniform(-0.002, 0.002) + random.normal(0, month.sale_error, len(hours))
    columns = {
        "temperature_c": (celsius + random.normal(0, 0.03, len(hours))).round(2),
        "density_kg_m3": read_density,
        "metered_in_l": _booked(month, received_l),
        "metered_out_l": (sold_l * meter * (hours >= month.silent_days * 24)).round(2),
    }
    columns = {name: column for name, column in columns.items() if name not in month.without}
    return Log(START_S + hours * 3600, _gauged(month, level_mm, celsius, random), **columns), table


def _sales(month, hours, full_l, random):
    clock, day = hours % 24, (hours // 24).astype(int)
    rush = 1 + 0.7 * np.exp(-(((clock - 8.5) / 1.5) ** 2)) + np.exp(-(((clock - 18) / 2) ** 2))
    pattern = {
        "days": rush * ((clock > random.integers(6, 9)) & (clock <= random.integers(20, 24))),
        "always": rush * (0.6 - 0.45 * np.cos((clock - 3) * np.pi / 12)),
        "even": np.ones(len(hours)),
        "bulk": 1.0 * ((clock > 8) & (clock < 17) & (day % 7 < 5)),
        "none": np.zeros(len(hours)),
    }[month.trade]
    if month.trade != "even":
        pattern = pattern * random.lognormal(0, 0.2, day[-1] + 1)[day]
    sale_l = full_l / 20 if month.trade == "bulk" else 30
    in_row_l = full_l * random.uniform(0.06, 0.18) * month.row_s / 86400
    customers = random.poisson(pattern / max(pattern.mean(), 1e-9) * in_row_l / sale_l)
    return random.gamma(customers * 5, sale_l / 5)


def _run(month, hours, sold_l, full_l, random):
    step_h = month.row_s / 3600
    expansion, density_15 = ((0.00122, 742.0), (0.00084, 838.0))[random.integers(2)]
    swing, lag_h = (8, 14) if month.above_ground else (1.5, 40)
    weather = np.cumsum(random.normal(0, 0.08 * swing * np.sqrt(step_h / 8), len(hours)))
    season = 8 * np.sin(hours * 2 * np.pi / 8760 + random.uniform(0, 7))
    around = 10 + season + np.tanh(weather / 10) * 10 + swing * np.sin((hours - 9) * np.pi / 12)
    celsius, coming_l, arriving_c, waybill = around[0], 0.0, 0.0, 1.0
    mass_kg = full_l * random.uniform(0.45, 0.85) * density_15 / 1000
    theft_row = int(len(hours) * 0.4)
    rows = []
    for row, (sale_l, outside_c) in enumerate(zip(sold_l.tolist(), around.tolist(), strict=True)):
        celsius += (outside_c - celsius) * min(step_h / lag_h, 1)
        kg_l = density_15 / 1000 * (1 - expansion * (celsius - 15))
        if not coming_l and mass_kg / kg_l < full_l * 0.25:
            coming_l, arriving_c = full_l * random.uniform(0.4, 0.62), celsius + random.normal(0, 4)
            waybill = 1 + random.uniform(-0.004, 0.004)
        part_l = min(coming_l, full_l * 0.8 * step_h)
        coming_l -= part_l
        celsius += (arriving_c - celsius) * part_l / (mass_kg / kg_l + part_l)
        kg_l = density_15 / 1000 * (1 - expansion * (celsius - 15))
        mass_kg += (part_l - sale_l - month.leak_l_h * step_h - month.theft_l * (row == theft_row)) * kg_l
        rows.append((mass_kg / kg_l, celsius, kg_l * 1000, part_l * waybill))
    return np.array(rows).T


def _booked(month, received_l):
    if month.booking == "spread":
        return received_l
    booked_l = np.zeros(len(received_l))
    if month.booking == "late":
        rows = np.flatnonzero(np.diff(1 * (received_l > 0))[:-12] < 0)
        booked_l[rows + 9] = np.diff(np.cumsum(received_l)[rows], prepend=0)
    return booked_l


def _gauged(month, level_mm, celsius, random):
    count, step_h = len(level_mm), month.row_s / 3600
    fading = np.exp(-np.arange(200) * step_h / random.uniform(0.5, 5))
    lasting = np.convolve(random.normal(size=count + 199), fading / np.linalg.norm(fading), "valid")
    wander = np.cumsum(random.normal(0, month.wander_mm * np.sqrt(step_h), count))
    felt_mm = level_mm + month.lasting_mm * lasting + wander + month.mm_per_c * (celsius - 10)
    if month.backlash_mm:
        for row in range(1, count):
            play = month.backlash_mm / 2
            felt_mm[row] = min(max(felt_mm[row - 1], felt_mm[row] - play), felt_mm[row] + play)
    read_mm = felt_mm + random.normal(0, month.noise_mm, count)
    if month.dead_band_mm:
        for row in range(1, count):
            if abs(read_mm[row] - read_mm[row - 1]) < month.dead_band_mm:
                read_mm[row] = read_mm[row - 1]
    read_mm[random.integers(count, size=month.spikes)] += random.normal(0, 80, month.spikes)
    return (read_mm / month.resolution_mm).round() * month.resolution_mm
