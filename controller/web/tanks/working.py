"""“How was this computed?”: each formula of the method, with one reading's numbers in it."""

from dataclasses import dataclass

from calc import simon
from calc.error_limits import PROCESSING_ERROR_PCT, expansion_per_c, shape_factor
from calc.expansion import STEEL_PER_C
from calc.message import Message, say
from config.tank import SiteTank
from controller.gauging.state import Inputs


@dataclass(frozen=True)
class Step:
    """`numbers` is the formula's right-hand side with the values in place."""

    title: Message
    source: Message
    formula: Message | str
    numbers: Message
    result: Message


@dataclass(frozen=True)
class Term:
    """One bar of the error budget."""

    title: Message
    formula: Message
    limit_pct: float


def steps(tank: SiteTank, inputs: Inputs, stock: simon.Stock) -> list[Step]:
    head_mbar = max((inputs.pressure_mbar or 0) - inputs.vapour_mbar, 0)
    found = [
        Step(
            say("Level"),
            _formula(1),
            "H = P·Kдд·10⁵ / (ρ·g) + Hуст",
            _figures(
                "{p:.3f} · {k:g} · 10⁵ / ({rho:.2f} · {g:g}) + {offset:g}",
                p=head_mbar,
                k=tank.mount.slope,
                rho=stock.density_kg_m3,
                g=tank.mount.gravity_m_s2,
                offset=tank.mount.offset_mm,
            ),
            say("{value:.1f} mm", value=stock.level_mm),
        ),
        _looked_up(say("Liquid, by the table"), "V₀(H)", stock.level_mm, stock.liquid_m3),
        _looked_up(say("Bottom water, by the table"), "V₀(Hв)", stock.water_level_mm, stock.water_m3),
        Step(
            say("Volume"),
            _formula(2),
            "V = (V₀(H) − V₀(Hв))·(1 + 2·α·(T − 20))",
            _figures(
                "({liquid:.4f} − {water:.4f}) · (1 + 2 · {alpha:g}·10⁻⁶ · ({t:.2f} − 20))",
                liquid=stock.liquid_m3,
                water=stock.water_m3,
                alpha=STEEL_PER_C * 1e6,
                t=stock.temperature_c,
            ),
            say("{value:.3f} m³", value=stock.volume_m3),
        ),
        Step(
            say("Mass"),
            _formula(3),
            "m = V·ρ·10⁻³",
            _figures("{v:.3f} · {rho:.2f} · 10⁻³", v=stock.volume_m3, rho=stock.density_kg_m3),
            say("{value:.3f} t", value=stock.mass_t),
        ),
    ]
    return [*found, _limit(stock.budget)] if stock.budget else found


def terms(tank: SiteTank, stock: simon.Stock) -> list[Term]:
    """None for an empty tank, which has no relative error."""
    if not (budget := stock.budget):
        return []
    density, temperature = stock.density_kg_m3, stock.temperature_c
    level = _figures(
        "Kф·δH = {shape:.3f} · {error:g} / {level:.1f} · 100",
        shape=shape_factor(tank.table, stock.level_mm),
        error=simon.LEVEL_ERROR_MM,
        level=stock.level_mm,
    )
    density_error = simon.density_error_kg_m3(temperature, tank.settings.viscous)
    thermal = _figures(
        "B = √2·β·10²·ΔT = √2 · {beta:.5f} · 10² · {error:g}",
        beta=expansion_per_c(tank.settings.group, density, temperature),
        error=simon.TEMPERATURE_ERROR_C,
    )
    return [
        Term(say("Calibration table"), _figures("δK"), budget.table_pct),
        Term(say("Level"), level, budget.level_pct),
        Term(
            say("Density"),
            _figures("δρ = {error:g} / {rho:.2f} · 100", error=density_error, rho=density),
            budget.density_pct,
        ),
        Term(say("Temperature"), thermal, budget.temperature_pct),
        Term(say("Arithmetic"), _figures("δN"), PROCESSING_ERROR_PCT),
    ]


def _limit(budget: simon.ErrorBudget) -> Step:
    return Step(
        say("Error limit"),
        _formula(5),
        _figures("δm = {k:g}·√(δK² + (Kф·δH)² + δρ² + B² + δN²)", k=1.1),
        _figures(
            "{k:g} · √({table_pct:.3f}² + {level_pct:.3f}² + "
            "{density_pct:.3f}² + {temperature_pct:.3f}² + {n:g}²)",
            k=1.1,
            n=PROCESSING_ERROR_PCT,
            **vars(budget),
        ),
        _figures("±{value:.2f} %", value=budget.limit_pct),
    )


def _looked_up(title: Message, formula: str, level_mm: float, volume_m3: float) -> Step:
    numbers = _figures("V₀({level:.1f})", level=level_mm) if level_mm else say("no water counted")
    return Step(title, say("clause 8.3"), formula, numbers, say("{value:.4f} m³", value=volume_m3))


def _formula(number: int) -> Message:
    return say("formula ({number})", number=number)


def _figures(template: str, **values: float) -> Message:
    """Has no words to translate, but takes the language's decimal mark."""
    return Message(template, values)
