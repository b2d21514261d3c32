"""An analysis of losses, as the API gives it."""

from pydantic import Field

from calc.losses.result import TableVerdict, Verdict
from controller.web.shell.models import Answer, Time


class UnexplainedStep(Answer):
    start: Time
    end: Time
    change_l: float = Field(description="A fall is negative.")


class DifferenceAtTime(Answer):
    time: Time
    difference_l: float = Field(description="Gauged less metered since the start, without the deliveries.")
    steady_l: float = Field(description="What the steady loss alone would make of it.")
    uncertainty_l: float = Field(description="The standard uncertainty of `steady_l`.")


class CorrectionAtLevel(Answer):
    level_mm: float
    correction_l: float = Field(description="What the meters add to the table, from the lowest known level.")
    uncertainty_l: float = Field(description="Its standard uncertainty.")
    limit_l: float = Field(description="What the limits of the table and of the meters allow.")


class Losses(Answer):
    """The result of `simon3m losses`. What the history is too short to give is `null`."""

    loss_l_h: float | None = Field(description="The steady loss. A gain is negative.", examples=[0.04])
    uncertainty_l_h: float | None = Field(description="Its standard uncertainty, u.", examples=[0.07])
    detectable_l_h: float | None = Field(description="max(0.38, 3u) + 1.645u.", examples=[0.5])
    verdict: Verdict
    hours: float = Field(description="The time that could be used.")
    more_hours: float | None = Field(description="What an inconclusive test still needs, if time will do.")
    unmetered_sales: bool = Field(description="The loss cannot be told from sales that no meter reported.")
    table_verdict: TableVerdict
    known_levels_mm: list[tuple[float, float]] = Field(description="The spans that `table_verdict` covers.")
    row_rms_l: float | None = Field(description="Gauged change less metered change, by the table.")
    corrected_row_rms_l: float | None = Field(description="The same, by the corrected table.")
    steps: list[UnexplainedStep] = Field(description="Changes that are no part of the steady loss.")
    over_time: list[DifferenceAtTime]
    by_level: list[CorrectionAtLevel]
