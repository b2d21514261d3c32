"""ГОСТ Р 8.787, section 14: the yearly check of a rail car's dip against a tape."""

from collections.abc import Sequence
from statistics import fmean

from calc import gost_8787
from calc.message import say
from config.jobs.rail import RailLevelCheckJob
from controller.jobs import train
from controller.jobs.method import FUEL_OIL, Method
from controller.jobs.worksheet import Working, Worksheet, Writer


def work_level_check(job: RailLevelCheckJob) -> Worksheet:
    writer = Writer(job.method, train.STANDARD, {"limit_mm": "14.1.6"})
    with writer.part("", say("Result"), number=job.number) as work:
        train.check_numbers(work, [job.number])
        work.step("level_mm", job.level_mm, "11.1.6")
        _check_spread(work, job.tape_readings_mm)
        tape_mm = work.step("tape_level_mm", fmean(job.tape_readings_mm), "14.1.4 (41)")
        work.step("tape_error_mm", gost_8787.tape_error_mm(tape_mm), "14.1.1 (40)")
        difference_mm = work.step("difference_mm", round(job.level_mm - tape_mm, 9), "14.1.5 (42)")
        work.judge("limit_mm", difference_mm, gost_8787.LEVEL_CHECK_LIMIT_MM)
    return writer.sheet


def _check_spread(work: Working, readings_mm: Sequence[float]) -> None:
    if round(max(readings_mm) - min(readings_mm), 6) > gost_8787.LEVEL_ERROR_MM:
        work.warn(
            say(
                "the tape's readings run from {least:g} to {most:g} mm; their mean was used, so check them",
                least=min(readings_mm),
                most=max(readings_mm),
            )
        )


METHODS = [
    Method(
        "rail-level-check",
        say("Check of a rail car's dip"),
        FUEL_OIL,
        100,
        RailLevelCheckJob,
        work_level_check,
        headline=("difference_mm",),
    ),
]
