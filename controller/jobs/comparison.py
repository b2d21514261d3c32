"""A hand measurement of a gauged tank beside the gauge's own figure."""

from calc.combined_limits import Share, allowed_difference
from calc.message import say
from controller.gauging.state import TankState
from controller.jobs.worksheet import Part, Step, Worksheet


def compare(sheet: Worksheet, tank_id: str, live: TankState) -> Part:
    """The job's last state against the tank now. An estimated live figure is shown, but not judged."""
    hand = sheet.at("states")[-1]
    hand_t, hand_pct = hand.value("mass_t"), hand.value("mass_error_pct")
    difference_t = allowed_t = agrees = None
    if hand_t is not None and live.mass_t is not None:
        difference_t = hand_t - live.mass_t
        if hand_pct and live.mass_error_pct and live.quality == "good":
            allowed_t = allowed_difference(Share(hand_t, hand_pct), Share(live.mass_t, live.mass_error_pct))
            agrees = abs(difference_t) <= allowed_t
    figures = {
        "level_mm": hand.value("level_mm"),
        "live_level_mm": live.level_mm,
        "mass_t": hand_t,
        "live_mass_t": live.mass_t,
        "mass_error_pct": hand_pct,
        "live_mass_error_pct": live.mass_error_pct,
        "difference_t": difference_t,
        "allowed_difference_t": allowed_t,
    }
    return Part(
        "comparison",
        say("Beside the gauge of tank {tank}", tank=tank_id),
        {"tank": tank_id, "quality": live.quality, "agrees": agrees},
        [Step(key, value, "") for key, value in figures.items()],
    )
