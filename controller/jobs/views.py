"""A worksheet as JSON for programs, and as text for a terminal."""

from typing import Any

from calc.message import Message, say
from calc.rounding import round_half_up
from controller.i18n import Translator
from controller.jobs.catalogue import METHODS
from controller.jobs.quantities import QUANTITIES, RESULTS
from controller.jobs.train import BATCH
from controller.jobs.worksheet import LISTS, Part, Step, Worksheet


def as_json(sheet: Worksheet, _: Translator) -> dict[str, Any]:
    """Figures keep ten significant digits; only what is shown to people is rounded."""
    result: dict[str, Any] = {"method": sheet.method, "standard": _(sheet.standard)}
    for part in sheet.parts:
        if part.place in LISTS:
            result.setdefault(part.place, []).append(_part_json(part, _))
        elif part.place:
            result[part.place] = _part_json(part, _)
        else:
            result |= _part_json(part, _)
    return result | {"meets_limit": sheet.meets_limit, "warnings": list(map(_, sheet.warnings))}


def as_text(sheet: Worksheet, _: Translator) -> str:
    steps = [step for part in sheet.parts for step in part.steps]
    width = max(len(_(QUANTITIES[step.key].title)) for step in steps)

    def line(step: Step) -> str:
        return f"  {_(QUANTITIES[step.key].title):<{width}}  {shown(step, _):>12}  {step.clause}".rstrip()

    blocks = [[_(title(sheet)), _(sheet.standard)]]
    labels = sheet.parts[0].labels
    blocks[0] += [f"{_(words)} {labels[key]}" for key, words in BATCH.items() if labels.get(key)]
    for part in sheet.parts:
        if part.steps:
            blocks.append([_(part.title), *map(line, part.steps)])
            if found := conclusion(part):
                blocks[-1].append(f"  {_(found)}")
    if sheet.warnings:
        blocks.append([_(warning(message)) for message in sheet.warnings])
    summary = "; ".join(f"{_(QUANTITIES[step.key].title)} = {shown(step, _)}" for step in headline(sheet))
    blocks.append([summary] if sheet.meets_limit is None else [summary, _(verdict(sheet.meets_limit))])
    return "\n\n".join("\n".join(block) for block in blocks).replace("\N{NO-BREAK SPACE}", " ")


def title(sheet: Worksheet) -> Message:
    return METHODS[sheet.method].title


def headline(sheet: Worksheet) -> list[Step]:
    """The few figures that the job was done for."""
    return [step for step in sheet.outcome.steps if step.key in METHODS[sheet.method].headline]


def shown(step: Step, _: Translator) -> str:
    decimals = QUANTITIES[step.key].decimals
    return _.number(None if step.value is None else round_half_up(step.value, decimals), decimals)


def warning(message: Message) -> Message:
    return say("Warning: {message}", message=message)


def verdict(meets_limit: bool) -> Message:
    return say("Within the standard's limit") if meets_limit else say("Over the standard's limit")


def conclusion(part: Part) -> Message | None:
    if part.place != "comparison":
        return None if part.meets_limit is None else verdict(part.meets_limit)
    if (agrees := part.labels["agrees"]) is None:
        return say("Not compared: that needs a good live reading, and product in the tank")
    return (
        say("The two agree within their limits")
        if agrees
        else say("The two differ by more than their limits")
    )


def step_json(step: Step, _: Translator) -> dict[str, Any]:
    return {
        "key": step.key,
        "title": _(QUANTITIES[step.key].title),
        "value": None if step.value is None else float(f"{step.value:.10g}"),
        "shown": shown(step, _),
        "clause": step.clause,
    }


def _part_json(part: Part, _: Translator) -> dict[str, Any]:
    steps = [step_json(step, _) for step in part.steps]
    found = conclusion(part)
    return {
        "title": _(part.title),
        **part.labels,
        **{step["key"]: step["value"] for step in steps if step["key"] in RESULTS},
        "meets_limit": part.meets_limit,
        "conclusion": found and _(found),
        "steps": steps,
    }
