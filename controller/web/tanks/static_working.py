"""“How was this computed?”: each formula of the static method of ГОСТ Р 8.595, with the tank's numbers."""

from calc import simon
from calc.error_limits import PROCESSING_ERROR_PCT
from calc.message import say
from config.tank import SiteTank
from controller.gauging.by_level import sample_of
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

LIMIT_SOURCE = say("clause 5.1.1")
_BY_TABLE = say("clause 5.7.2.1")


def steps(tank: SiteTank, inputs: Inputs, stock: simon.Stock) -> list[Step]:
    sample_kg_m3, sample_c = sample_of(inputs) or (stock.density_kg_m3, stock.temperature_c)
    found = [
        looked_up(say("Liquid, by the table"), _BY_TABLE, "V₀(H)", stock.level_mm, stock.liquid_m3),
        looked_up(
            say("Bottom water, by the table"), _BY_TABLE, "V₀(Hв)", stock.water_level_mm, stock.water_m3
        ),
        volume_step(stock, numbered(12)),
        Step(
            say("Density at the tank's temperature"),
            figures("Р 50.2.076-2010"),
            "ρ = ρ(Tρ → T)",
            figures(
                "{rho:.2f} ({at:.2f} → {t:.2f} °C)", rho=sample_kg_m3, at=sample_c, t=stock.temperature_c
            ),
            say("{value:.2f} kg/m³", value=stock.density_kg_m3),
        ),
        mass_step(stock, numbered(9)),
    ]
    return [*found, limit_step(stock.budget, numbered(20))] if stock.budget else found


def terms(tank: SiteTank, stock: simon.Stock) -> list[Term]:
    if not (budget := stock.budget):
        return []
    error_mm, error_kg_m3, error_c = method_of(tank).errors(tank, stock.density_kg_m3, stock.temperature_c)
    return [
        Term(say("Calibration table"), figures("δK"), budget.table_pct),
        Term(say("Level"), figures("Kф·δH; ΔH = {error:.3g}", error=error_mm), budget.level_pct),
        Term(say("Density"), figures("G·δρ; Δρ = {error:.3g}", error=error_kg_m3), budget.density_pct),
        Term(
            say("Temperature"),
            figures("B = √(G² + 1)·β·10²·ΔT; ΔT = {error:.3g}", error=error_c),
            budget.temperature_pct,
        ),
        Term(say("Arithmetic"), figures("δN"), PROCESSING_ERROR_PCT),
    ]
