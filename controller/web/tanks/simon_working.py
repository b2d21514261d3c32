"""“How was this computed?”: each formula of the SIMON-3M method, with one reading's numbers in it."""

from calc import simon
from calc.error_limits import PROCESSING_ERROR_PCT, expansion_per_c, shape_factor
from calc.message import say
from config.tank import SiteTank
from controller.gauging.inputs import Inputs
from controller.gauging.methods import method_of
from controller.web.tanks.steps import (
    Step,
    Term,
    figures,
    limit_step,
    looked_up,
    mass_step,
    numbered,
    volume_step,
)

LIMIT_SOURCE = say("clause 5.2")


def steps(tank: SiteTank, inputs: Inputs, stock: simon.Stock) -> list[Step]:
    head_mbar = max((inputs.pressure_mbar or 0) - inputs.vapour_mbar, 0)
    found = [
        Step(
            say("Level"),
            numbered(1),
            "H = P·Kдд·10⁵ / (ρ·g) + Hуст",
            figures(
                "{p:.3f} · {k:g} · 10⁵ / ({rho:.2f} · {g:g}) + {offset:g}",
                p=head_mbar,
                k=tank.mount.slope,
                rho=stock.density_kg_m3,
                g=tank.mount.gravity_m_s2,
                offset=tank.mount.offset_mm,
            ),
            say("{value:.1f} mm", value=stock.level_mm),
        ),
        looked_up(say("Liquid, by the table"), say("clause 8.3"), "V₀(H)", stock.level_mm, stock.liquid_m3),
        looked_up(
            say("Bottom water, by the table"),
            say("clause 8.3"),
            "V₀(Hв)",
            stock.water_level_mm,
            stock.water_m3,
        ),
        volume_step(stock, numbered(2)),
        mass_step(stock, numbered(3)),
    ]
    return [*found, limit_step(stock.budget, numbered(5))] if stock.budget else found


def terms(tank: SiteTank, stock: simon.Stock) -> list[Term]:
    """None for an empty tank, which has no relative error."""
    if not (budget := stock.budget):
        return []
    density, temperature = stock.density_kg_m3, stock.temperature_c
    error_mm, density_error, error_c = method_of(tank).errors(tank, density, temperature)
    level = figures(
        "Kф·δH = {shape:.3f} · {error:.3g} / {level:.1f} · 100",
        shape=shape_factor(tank.table, stock.level_mm),
        error=error_mm,
        level=stock.level_mm,
    )
    thermal = figures(
        "B = √2·β·10²·ΔT = √2 · {beta:.5f} · 10² · {error:.3g}",
        beta=expansion_per_c(tank.settings.group, density, temperature),
        error=error_c,
    )
    return [
        Term(say("Calibration table"), figures("δK"), budget.table_pct),
        Term(say("Level"), level, budget.level_pct),
        Term(
            say("Density"),
            figures("δρ = {error:.3g} / {rho:.2f} · 100", error=density_error, rho=density),
            budget.density_pct,
        ),
        Term(say("Temperature"), thermal, budget.temperature_pct),
        Term(say("Arithmetic"), figures("δN"), PROCESSING_ERROR_PCT),
    ]
