"""On an act: how each state was measured and worked out, and with what."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from calc.error_limits import PROCESSING_ERROR_PCT
from calc.expansion import STEEL_PER_C
from calc.message import Message, say
from controller.custody.forms.letterhead import Letterhead
from controller.custody.gauging import Gauging
from controller.custody.wording import joined
from controller.documents.model import Block, Cell, Notes, Number, Table


class _Step(NamedTuple):
    """`simon` and `static` are its formulas in each method. A step that no state has is left out."""

    quantity: Message
    figure: Callable[[Gauging], float | None]
    decimals: int
    simon: str = ""
    static: str = ""
    sign: str = ""
    optional: bool = False


def _term(name: str) -> Callable[[Gauging], float | None]:
    return lambda state: getattr(state.budget, name) if state.budget else None


def _mount(name: str) -> Callable[[Gauging], float | None]:
    return lambda state: getattr(state.mount, name) if state.mount and not state.recollection else None


def _head_mbar(state: Gauging) -> float | None:
    pressure_mbar = state.inputs.pressure_mbar
    return None if pressure_mbar is None or state.dip else pressure_mbar - state.inputs.vapour_mbar


def _sample(state: Gauging) -> tuple[float | None, float | None]:
    """The laboratory's density and temperature, where one was used."""
    if dip := state.dip:
        return (None, None) if dip.lab_temperature_c is None else (dip.density_kg_m3, dip.lab_temperature_c)
    lab = state.inputs.lab
    return (lab.density_kg_m3, lab.temperature_c) if lab else (None, None)


_STEPS = (
    _Step(say("Hydrostatic pressure P, mbar"), _head_mbar, 3, optional=True),
    _Step(say("Density of the sample, kg/m³"), lambda s: _sample(s)[0], 2, optional=True),
    _Step(say("Temperature of the sample, °C"), lambda s: _sample(s)[1], 1, optional=True),
    _Step(say("Product density ρ, kg/m³"), lambda s: s.density_kg_m3, 2),
    _Step(say("Product temperature T, °C"), lambda s: s.temperature_c, 1),
    _Step(say("Bottom water level Hв, mm"), lambda s: s.water_level_mm, 1),
    _Step(say("Sensor slope Kдд"), _mount("slope"), 5, optional=True),
    _Step(say("Sensor height Hуст, mm"), _mount("offset_mm"), 1, optional=True),
    _Step(say("Gravity g, m/s²"), _mount("gravity_m_s2"), 4, optional=True),
    _Step(say("Liquid level H, mm"), lambda s: s.level_mm, 1, "(1)"),
    _Step(say("Liquid by the table V₀(H), m³"), lambda s: s.liquid_m3, 3),
    _Step(say("Water by the table V₀(Hв), m³"), lambda s: s.water_m3, 3),
    _Step(say("Product volume V, m³"), lambda s: s.volume_m3, 3, "(2)", "(12)"),
    _Step(say("Product mass m, t"), lambda s: s.mass_t, 3, "(3)", "(9)"),
    _Step(say("Error of the table δK, %"), _term("table_pct"), 3),
    _Step(say("Error from the level Kф·δH, %"), _term("level_pct"), 3, "(6), (8)", "(22)"),
    _Step(say("Error of the density δρ, %"), _term("density_pct"), 3, "(7)", "(17)"),
    _Step(say("Error from the temperature B, %"), _term("temperature_pct"), 3, "(11)", "(20)"),
    _Step(say("Error limit of the mass δm, %"), lambda s: s.mass_error_pct, 2, "(5)", "(20)", "±"),
)
_HEADINGS = (
    say("Measured quantity"),
    say("By formula"),
    say("Before the operation"),
    say("After the operation"),
)


def working_table(
    letterhead: Letterhead, states: Sequence[Gauging], recorded_by: Sequence[str | None]
) -> Table:
    """With a state of each method, the formulas are those of the first and of the second."""
    rows: list[list[Cell]] = [
        [say("Time of measurement"), "", *(letterhead.local(state.time) for state in states)],
        [say("Recorded by"), "", *recorded_by],
    ]
    if any(sources := [_source(state) for state in states]):
        rows.append([say("Taken from"), "", *(source or say("one reading") for source in sources)])
    for step in _STEPS:
        figures = [step.figure(state) for state in states]
        if not step.optional or any(figure is not None for figure in figures):
            formulas = " / ".join(getattr(step, m) or "–" for m in dict.fromkeys(s.method for s in states))
            numbers = (Number(figure, step.decimals, step.sign) for figure in figures)
            rows.append([step.quantity, formulas if formulas.strip("– /") else "", *numbers])
    return Table(_HEADINGS[: 2 + len(states)], rows)


def equipment_section(letterhead: Letterhead, states: Sequence[Gauging]) -> list[Block]:
    """From the settings that the last state was sealed with. What the site has not entered is left out."""
    last = states[-1]
    if not (site := letterhead.site_of(last)):
        return []
    tank, books = site.tanks[last.tank], site.settings.books
    lines = [
        say(
            "Expansion of the wall α = {alpha:.1f}·10⁻⁶ 1/°C; error of the calculation δN = {error:.2f} %",
            alpha=STEEL_PER_C * 1e6,
            error=PROCESSING_ERROR_PCT,
        )
    ]
    number, day = tank.settings.table_number, tank.settings.table_date
    if number or day:
        dated = f"{day:%d.%m.%Y}" if day else "—"
        lines.append(say("Calibration table No. {number} of {day}", number=number or "—", day=dated))
    devices = (site.devices[name] for name in dict.fromkeys(tank.sensors))
    serials = [
        say("{device} No. {serial}", device=device.profile.title, serial=serial)
        for device in devices
        if (serial := device.settings.serial)
    ]
    if serials and not all(state.dip for state in states):
        lines.append(say("Sensors: {sensors}", sensors=joined(serials)))
    if books.method_attestation and any(state.method == "simon" for state in states):
        lines.append(say("Attestation of the method: {number}", number=books.method_attestation))
    for lab in dict.fromkeys(state.inputs.lab for state in states if not state.dip):
        if lab:
            entered = f"{letterhead.local(lab.time):%d.%m.%Y %H:%M}"
            lines.append(
                say("The laboratory density was entered by {who} on {time}", who=lab.who, time=entered)
            )
    return [Notes(lines)]


def _source(state: Gauging) -> Message | None:
    if state.dip:
        return say("a tape and a sample")
    if found := state.recollection:
        if found.is_coarse:
            return say("a stored mean of {minutes} min", minutes=found.period_s // 60)
        return say("stored samples: {count}, every {period} s", count=found.count, period=found.period_s)
    if window := state.inputs.window:
        return say(
            "mean of {length:.0f} s, spread {spread:.1f} mm", length=window.length_s, spread=window.spread_mm
        )
    return None
