import os

import pytest
from hypothesis import HealthCheck, settings

# The workers share the cores, and numpy's own threads would only spin.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

pytest_plugins = ["tests.support.rig"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI every package is installed, so a skipped test is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
