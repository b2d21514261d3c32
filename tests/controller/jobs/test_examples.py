"""The example jobs, and the jobs that the manual prints."""

import re
import tomllib
from pathlib import Path

import pytest

from controller.i18n import Translator
from controller.jobs.catalogue import METHODS
from controller.jobs.run import load_job, read_job, run
from controller.jobs.views import as_text

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples/jobs"


@pytest.mark.parametrize("method", METHODS)
def test_each_method_has_an_example_that_runs_clean(method):
    sheet = run(read_job(EXAMPLES / f"{method}.toml"))
    assert (sheet.method, sheet.warnings) == (method, [])
    assert sheet.meets_limit is not False


def test_the_manuals_jobs_run_and_print_what_it_says():
    page = (ROOT / "docs/calculations.md").read_text("utf-8")
    jobs = [
        job
        for job in map(tomllib.loads, re.findall(r"```toml\n(.*?)```", page, re.DOTALL))
        if "method" in job
    ]
    assert jobs
    for job in jobs:
        sheet = run(load_job(job, "", lambda name: (EXAMPLES / name).read_bytes()))
        assert as_text(sheet, Translator("en")).split("\n\n")[-1] in page
