"""What a record's flags and kinds mean, in words for the panel and the acts."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from calc.message import Message, say
from controller.custody.gauging import Gauging

KIND_TEXTS: Mapping[str, Message] = {
    "receipt": say("Receipt"),
    "issue": say("Issue"),
    "tape": say("Level against a tape"),
    "base_height": say("Base height check"),
    "table": say("Validity of the table"),
}

STATUS_TEXTS: Mapping[str, Message] = {
    "ok": say("In date"),
    "soon": say("Due soon"),
    "overdue": say("Overdue"),
    "failed": say("Not passed"),
    "unknown": say("No expiry date is set"),
}

FLAG_TEXTS: Mapping[str, Message] = {
    "starting": say("the sensors have not been read yet"),
    "pressure_lost": say("there is no pressure reading"),
    "above_range": say("the level is above the measuring range"),
    "below_range": say("the level is below the measuring range, so the mass is an estimate"),
    "density_lost": say("there is no density reading"),
    "density_low": say("the density is below the least for this product"),
    "water_lost": say("there is no water reading"),
    "water_deep": say("the water is too deep to measure"),
    "water_below_table": say("the table does not reach down to the water"),
    "outside_method": say("a value is outside the ranges of the method (clauses 5.2 and 9.1)"),
    "check_due": say("a check of the tank has failed or is overdue"),
    "not_settled": say("the level had not settled"),
    "dead_cavity": say("the level is inside the dead cavity, where the table is not valid for trade"),
    "over_limit": say("the error limit is over the ±0.65 % that the method allows"),
    "wrong_direction": say("the product moved against the stated direction"),
    "settings_changed": say("the tank's settings or table were changed during the operation"),
}


def flags_text(flags: Iterable[str]) -> Message:
    """One or more of them, in one sentence."""
    return joined(FLAG_TEXTS[flag] for flag in flags)


def joined(texts: Iterable[Message]) -> Message:
    return reduce(lambda first, rest: say("{first}; {rest}", first=first, rest=rest), texts)


def remarks(flags: Iterable[str], gaugings: Sequence[Gauging]) -> list[Message]:
    """One for each flag. Of these states, the one that had least time to settle gives its figures."""
    return [_unsettled(gaugings) if flag == "not_settled" else FLAG_TEXTS[flag] for flag in flags]


def verdict_text(explained: bool) -> Message:
    return say("within the measurement's error") if explained else say("beyond the measurement's error")


def _unsettled(gaugings: Sequence[Gauging]) -> Message:
    worst = min(gaugings, key=lambda gauging: gauging.still_s - gauging.settling_time_s)
    return say(
        "the level had not settled: still for {still:.1f} min of the {needed:.1f} min required",
        still=worst.still_s // 6 / 10,
        needed=worst.settling_time_s / 60,
    )
