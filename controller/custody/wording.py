"""What a record's flags and kinds mean, in words for the panel and the acts."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from calc.message import Message, say
from controller.custody.gauging import Gauging, allowed_error_pct
from controller.gauging.flags import Flag

KIND_TEXTS: Mapping[str, Message] = {
    "receipt": say("Receipt"),
    "issue": say("Issue"),
    "transfer": say("Transfer between tanks"),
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
    **{flag: flag.remark for flag in Flag},
    "not_settled": say("the level had not settled"),
    "dead_cavity": say("the level is inside the dead cavity, where the table is not valid for trade"),
    "over_limit": say("the error limit is over what the method allows"),
    "wrong_direction": say("the product moved against the stated direction"),
    "settings_changed": say("the tank's settings or table were changed during the operation"),
    "manual": say("measured by hand with a tape and a sample, by ГОСТ Р 8.595"),
    "odd_sample": say("the sample's density is outside this tank's band; check the figure and the product"),
    "after_the_fact": say("sealed after the fact, from stored samples, which are coarser than live readings"),
    "coarse_samples": say("only means of 15 minutes are kept of that time, so the states are less certain"),
    "clock_doubtful": say("the clock was in doubt, so the times may be wrong"),
    "left_open": say("the operation was left open, so its change may hold more than the operation"),
}


def flags_text(flags: Iterable[str]) -> Message:
    """One or more of them, in one sentence."""
    return joined(FLAG_TEXTS[flag] for flag in flags)


def joined(texts: Iterable[Message]) -> Message:
    return reduce(lambda first, rest: say("{first}; {rest}", first=first, rest=rest), texts)


def remarks(flags: Iterable[str], gaugings: Sequence[Gauging]) -> list[Message]:
    """One for each flag. Of these states, the one that had least time to settle gives its figures."""
    with_figures = {"not_settled": _unsettled, "over_limit": _over_limit}
    return [with_figures[flag](gaugings) if flag in with_figures else FLAG_TEXTS[flag] for flag in flags]


def verdict_text(explained: bool) -> Message:
    return say("within the measurement's error") if explained else say("beyond the measurement's error")


def _over_limit(gaugings: Sequence[Gauging]) -> Message:
    return say(
        "the error limit is over the ±{limit:g} % that the method allows", limit=allowed_error_pct(*gaugings)
    )


def _unsettled(gaugings: Sequence[Gauging]) -> Message:
    worst = min(gaugings, key=lambda g: ("not_settled" not in g.cautions, g.still_s - g.settling_time_s))
    return say(
        "the level had not settled: still for {still:.1f} min of the {needed:.1f} min required",
        still=worst.still_s // 6 / 10,
        needed=worst.settling_time_s / 60,
    )
