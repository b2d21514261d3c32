"""Mass by weighing a vehicle loaded and empty: ГОСТ Р 8.787, 5.2 and section 12; ГОСТ Р 8.595, 4.4."""

import math
from typing import Literal

from calc.error_limits import relative_pct
from calc.message import RefusedError, say

ScaleKind = Literal["static", "moving"]

LIMIT_PCT: dict[ScaleKind, float] = {"static": 0.40, "moving": 0.50}
ACCURACY_CLASSES = (0.2, 0.5, 1.0, 2.0)
WEIGHTS_DENSITY_KG_M3 = 8000.0

# Table 3: up to so many divisions, the error at verification is so many divisions.
_STATIC_STEPS = ((500, 0.5), (2000, 1.0), (10_000, 1.5))
_IN_SERVICE = 2


def air_density_kg_m3(pressure_mmhg: float, temperature_c: float) -> float:
    """ρвозд = 0.4648·P/(273.15 + T): 8.787, (34).

    >>> round(air_density_kg_m3(755, 10), 2)
    1.24
    """
    return 0.4648 * pressure_mmhg / (273.15 + temperature_c)


def buoyancy_factor(density_15_kg_m3: float, air_kg_m3: float) -> float:
    """(ρгири − ρвозд)·ρ₁₅/(ρгири·(ρ₁₅ − ρвозд)): in 8.787, (32) and (33).

    >>> round((63.5 - 24.23) * buoyancy_factor(963.2, 1.24), 3)
    39.315
    """
    return (1 - air_kg_m3 / WEIGHTS_DENSITY_KG_M3) / (1 - air_kg_m3 / density_15_kg_m3)


def allowed_pct(kind: ScaleKind, uncoupled: bool) -> float:
    """0.50 % is only for coupled cars in motion. 8.787, table 2; 8.595, 5.1.1.

    >>> allowed_pct("moving", uncoupled=False), allowed_pct("moving", uncoupled=True)
    (0.5, 0.4)
    """
    return LIMIT_PCT["static" if uncoupled else kind]


def static_error_t(load_t: float, division_kg: float) -> float:
    """A class III scale in service, twice its error at verification: 8.787, table 3 and 5.2.1.1.

    >>> static_error_t(24.23, 20), static_error_t(63.5, 20)
    (0.04, 0.06)
    """
    divisions = round(load_t * 1000 / division_kg, 6)
    for most, error in _STATIC_STEPS:
        if divisions <= most:
            return _IN_SERVICE * error * division_kg / 1000
    raise RefusedError(
        say(
            "{load:g} t is over 10 000 divisions of {division:g} kg (ГОСТ Р 8.787, table 3); "
            "check the load and the division",
            load=load_t,
            division=division_kg,
        )
    )


def moving_error_t(load_t: float, accuracy_class: float, max_load_t: float) -> float:
    """In service, the class as a per cent of the load, or of 35 % of the greatest load: 8.787, table 4.

    >>> round(moving_error_t(63.5, 0.2, 100), 3), round(moving_error_t(24.23, 0.2, 100), 3)
    (0.127, 0.07)
    """
    if load_t > max_load_t:
        raise RefusedError(
            say(
                "{load:g} t is over the scale's greatest load of {most:g} t (ГОСТ Р 8.787, 3.10); check both",
                load=load_t,
                most=max_load_t,
            )
        )
    return accuracy_class / 100 * max(load_t, 0.35 * max_load_t)


def weighing_limit_pct(mass_t: float, loaded_error_t: float, empty_error_t: float) -> float:
    """δm = 100/m·√(Δmг² + Δmп²): 8.787, (35)–(37).

    >>> round(weighing_limit_pct(39.315, 0.06, 0.04), 2)
    0.18
    """
    return relative_pct(math.hypot(loaded_error_t, empty_error_t), mass_t)
