"""Jobs to start from, and the sums as they would be done on paper, using nothing from the product."""

import math

import pytest

from config.problems import BadInputError
from controller.i18n import Translator
from controller.jobs.run import load_job, run
from controller.jobs.views import as_json

FILES = {
    # 0.008 m³/mm up to 1 m, 0.012 up to 2 m, then 0.010. At 1500 mm: V₀ = 14 m³ and Kф = 9/7.
    "tank.csv": b"level_mm,volume_m3\n0,0\n1000,8\n2000,20\n3000,30\n",
    "large.csv": b"level_mm,volume_m3\n0,0\n4000,200\n",
    # Prisms of 0.025 and 0.030 m³/mm, so Kф = 1.
    "62.csv": b"level_mm,volume_m3\n0,0\n3000,75\n",
    "66.csv": b"level_mm,volume_m3\n0,0\n3000,90\n",
}
INSTRUMENTS = {"density_error_kg_m3": 0.5, "temperature_error_c": 0.2}
TANK = {"table": "tank.csv", "table_error_pct": 0.25, "level_error_mm": 2}
BALLAST = {
    "water_pct": 0.8,
    "water_repeatability_pct": 0.1,
    "water_reproducibility_pct": 0.2,
    "solids_pct": 0.2,
    "solids_repeatability_pct": 0.01,
    "solids_reproducibility_pct": 0.02,
}
BALLAST_TERM = math.sqrt((0.04 - 0.005) / 2 + (0.0004 - 0.00005) / 2) / 0.99


def work(job, files=FILES):
    return run(load_job(job, "job.toml", files.__getitem__))


def result(job, files=FILES):
    return as_json(work(job, files), Translator("en"))


def refusal(job, files=FILES):
    with pytest.raises(BadInputError) as caught:
        work(job, files)
    return str(caught.value)


def step(part, key):
    return next(step for step in part["steps"] if step["key"] == key)


def close(value):
    return pytest.approx(value, rel=1e-7)


def limit(*terms):
    return 1.1 * math.sqrt(sum(term**2 for term in terms))


def beta(at_15, crude=False):
    """For crude oil, or for a product of over 838.7 kg/m³."""
    return 613.9723 / at_15**2 if crude else 186.9696 / at_15**2 + 0.48618 / at_15


def gamma(at_15, t):
    return math.exp(-1.6208 + 0.00021592 * t + 870960 / at_15**2 + 4209.2 * t / at_15**2) / 1000


def rho(at_15, t, mpa=0, crude=False):
    """The tests go forward from a chosen ρ₁₅, so they never need the root that the product has to find."""
    b = beta(at_15, crude)
    return at_15 * math.exp(-b * (t - 15) * (1 + 0.8 * b * (t - 15))) / (1 - gamma(at_15, t) * mpa)


def lab(at_15, t):
    return {"lab_density_kg_m3": rho(at_15, t), "lab_temperature_c": t}


def reduction(table_beta, measured, volume_c, density_c):
    """The terms G·δρ, G·β·10²·ΔT and β·10²·ΔT, for `INSTRUMENTS`."""
    g = (1 + 2 * table_beta * volume_c) / (1 + 2 * table_beta * density_c)
    return g * 50 / measured, g * table_beta * 20, table_beta * 20
