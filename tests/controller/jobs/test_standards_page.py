"""A metrologist follows docs/standards.md from a clause to the code, so its names must lead somewhere."""

import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[3]
ROWS = re.findall(
    r"\| `([\w.]+)\.(\w+)` \| `(\w+\.py)::(\w+)` \|", (ROOT / "docs/standards.md").read_text("utf-8")
)


def test_every_function_and_test_that_the_page_names_exists():
    tests = {
        (file.name, name)
        for file in ROOT.glob("tests/**/test_*.py")
        for name in re.findall(r"def (test_\w+)", file.read_text("utf-8"))
    }
    assert len(ROWS) > 60
    for module, function, file, test in ROWS:
        package = "controller" if module.startswith("jobs.") else "calc"
        assert hasattr(import_module(f"{package}.{module}"), function), function
        assert (file, test) in tests
