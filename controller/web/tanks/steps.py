"""The parts of “How was this computed?” that every method shares."""

from dataclasses import dataclass

from calc import simon
from calc.error_limits import PROCESSING_ERROR_PCT
from calc.expansion import STEEL_PER_C
from calc.message import Message, say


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


def volume_step(stock: simon.Stock, source: Message) -> Step:
    return Step(
        say("Volume"),
        source,
        "V = (V₀(H) − V₀(Hв))·(1 + 2·α·(T − 20))",
        figures(
            "({liquid:.4f} − {water:.4f}) · (1 + 2 · {alpha:g}·10⁻⁶ · ({t:.2f} − 20))",
            liquid=stock.liquid_m3,
            water=stock.water_m3,
            alpha=STEEL_PER_C * 1e6,
            t=stock.temperature_c,
        ),
        say("{value:.3f} m³", value=stock.volume_m3),
    )


def mass_step(stock: simon.Stock, source: Message) -> Step:
    numbers = figures("{v:.3f} · {rho:.2f} · 10⁻³", v=stock.volume_m3, rho=stock.density_kg_m3)
    return Step(say("Mass"), source, "m = V·ρ·10⁻³", numbers, say("{value:.3f} t", value=stock.mass_t))


def limit_step(budget: simon.ErrorBudget, source: Message) -> Step:
    return Step(
        say("Error limit"),
        source,
        figures("δm = {k:g}·√(δK² + (Kф·δH)² + δρ² + B² + δN²)", k=1.1),
        figures(
            "{k:g} · √({table_pct:.3f}² + {level_pct:.3f}² + "
            "{density_pct:.3f}² + {temperature_pct:.3f}² + {n:g}²)",
            k=1.1,
            n=PROCESSING_ERROR_PCT,
            **vars(budget),
        ),
        figures("±{value:.2f} %", value=budget.limit_pct),
    )


def looked_up(title: Message, source: Message, formula: str, level_mm: float, volume_m3: float) -> Step:
    numbers = figures("V₀({level:.1f})", level=level_mm) if level_mm else say("no water counted")
    return Step(title, source, formula, numbers, say("{value:.4f} m³", value=volume_m3))


def numbered(number: int) -> Message:
    return say("formula ({number})", number=number)


def figures(template: str, **values: float) -> Message:
    """Has no words to translate, but takes the language's decimal mark."""
    return Message(template, values)
