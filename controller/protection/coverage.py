"""Which failures a tank's wiring lets protection catch. docs/protection.md has the same table."""

from typing import NamedTuple

from calc.message import Message, say
from config.tank import PLAIN_RISE_MM, SiteTank
from controller.gauging.methods import method_of

_ANY = say("any wiring")
_NOT_CAUGHT = say("NOT CAUGHT")
_BY_SWITCH = say("trips when the switch is wet")


class Coverage(NamedTuple):
    """`wiring` is the key that catches the failure, or says which would."""

    failure: Message
    wiring: Message | str
    outcome: Message


def coverage(tank: SiteTank) -> list[Coverage]:
    settings = tank.settings

    def row(failure: Message, *ways: tuple[str, Message]) -> Coverage:
        for key, outcome in (*ways, ("high_level_switch", _BY_SWITCH)):
            if getattr(settings, key):
                return Coverage(failure, key, outcome)
        keys = ", ".join([*(key for key, _ in ways), "high_level_switch"])
        return Coverage(failure, say("needs one of: {keys}", keys=keys), _NOT_CAUGHT)

    at_once = say("trips within two readings")
    rows = [
        Coverage(say("The sensor is silent, faulty or drops to zero"), _ANY, say("trips after 3 s")),
        row(
            say("The sensor freezes during a fill"),
            ("pump_running", say("trips when the last flow would reach H0.95")),
        ),
        row(
            say("The sensor is blocked before the fill"),
            ("pump_running", say("goes unseen for {wait:.0f} s, then trips", wait=tank.stuck_wait_s)),
        ),
        row(say("The reading falls by a step"), ("max_rate_mm_min", at_once), ("pump_running", at_once)),
        row(say("The reading drifts low")),
    ]
    if method_of(tank).needs_density:
        on_time = say("trips at H0.95 or under it")
        rows += [
            Coverage(say("The densitometer fails, or steps heavier"), _ANY, on_time),
            row(say("Light product lies over a heavy heel"), ("protect_by_min_density", on_time)),
        ]
    return rows


def least_flow_m3_h(tank: SiteTank) -> float:
    """A slower pump may not raise the level plainly in time, and then trips as if the sensor were stuck."""
    return PLAIN_RISE_MM / 1000 * tank.widest_m2 / tank.stuck_wait_s * 3600
