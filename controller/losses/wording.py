"""An analysis of losses in words, and as JSON."""

from dataclasses import asdict
from datetime import UTC, datetime, tzinfo
from typing import Any

from calc.losses.result import Analysis
from calc.message import Message, say

CAVEAT = say("This is an estimate from the tank's own records. It is not a certified leak test.")


def verdict_sentence(found: Analysis) -> Message:
    if found.loss_l_h is None or found.uncertainty_l_h is None:
        return say("Inconclusive: there are too few still or metered hours to judge by.")
    rate = say("{loss:z.2f} ± {u:.2f} l/h", loss=found.loss_l_h, u=found.uncertainty_l_h)
    if found.verdict == "pass":
        return say("Pass: the loss is {rate}, and a leak of 0.76 l/h would have shown.", rate=rate)
    if found.verdict == "inconclusive":
        return say("Inconclusive: the loss is {rate}, and {cure}.", rate=rate, cure=_cure(found))
    if found.loss_l_h > 0:
        return say("Fail: the tank steadily loses {rate}; look for a leak.", rate=rate)
    rate = say("{loss:z.2f} ± {u:.2f} l/h", loss=-found.loss_l_h, u=found.uncertainty_l_h)
    return say("Fail: the tank steadily gains {rate}; look for water or a passing valve.", rate=rate)


def _cure(found: Analysis) -> Message:
    if found.unmetered_sales:
        return say("it cannot be told from unmetered sales; meter them, or keep the tank still for a week")
    if found.more_hours is None:
        return say("more time alone will not settle it with this gauge and this tank")
    if found.more_hours <= 48:
        return say("the test needs about {hours:.0f} h more", hours=found.more_hours)
    return say("the test needs about {days:.0f} more days", days=found.more_hours / 24)


def table_sentence(found: Analysis) -> Message:
    if found.table_verdict == "unknown":
        return say("The table cannot be judged: metered sales have not covered enough of its levels.")
    spans = [say("{low:.0f} to {high:.0f} mm", low=low, high=high) for low, high in found.known_levels_mm]
    levels = spans[0]
    for span in spans[1:]:
        levels = say("{some} and {last}", some=levels, last=span)
    if found.table_verdict == "agrees":
        return say("The table agrees with the meters at {levels}.", levels=levels)
    corrections_l = [point.correction_l for point in found.by_level]
    return say(
        "The table disagrees with the meters by up to {litres:.0f} l at {levels}; have both verified.",
        litres=max(corrections_l) - min(corrections_l),
        levels=levels,
    )


def steps_sentence(found: Analysis) -> Message | None:
    if not found.steps:
        return None
    return say(
        "Apart from the steady loss, {fell:.0f} l left and {rose:.0f} l came in steps that no meter explains "
        "(steps: {count}).",
        fell=-sum(step.change_l for step in found.steps if step.change_l < 0),
        rose=sum(step.change_l for step in found.steps if step.change_l > 0),
        count=len(found.steps),
    )


def as_json(found: Analysis, zone: tzinfo | None) -> dict[str, Any]:
    """With times in ISO 8601. With no zone they have none, as in the log that they came from."""

    def fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return dict(
            (key.removesuffix("_s"), moment(value, zone).isoformat()) if key.endswith("_s") else (key, value)
            for key, value in pairs
        )

    return asdict(found, dict_factory=fields)


def moment(time_s: float, zone: tzinfo | None) -> datetime:
    return datetime.fromtimestamp(round(time_s), zone or UTC).replace(tzinfo=zone)
