"""A metrologist follows docs/standards.md from a clause to the code, so its names must lead somewhere."""

import doctest
import re
from pathlib import Path
from pkgutil import resolve_name

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/standards.md").read_text("utf-8")
RETRACING, NEW_METHOD = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_every_function_and_test_that_the_page_names_exists():
    tests = {
        (file.name, name)
        for file in ROOT.glob("tests/**/test_*.py")
        for name in ["", *re.findall(r"def (test_\w+)", file.read_text("utf-8"))]
    }
    functions = re.findall(r"\| `([a-z][\w.]+)`[^|]* \| `test_", PAGE)
    assert len(functions) > 100
    for name in functions:
        first = name.partition(".")[0]
        package = (
            "" if first in ("calc", "config", "controller") else "controller." if first == "jobs" else "calc."
        )
        assert resolve_name(package + name), name
    assert set(re.findall(r"`(test_\w+\.py)(?:::(\w+))?`", PAGE)) - tests == set()


def test_the_pages_python_runs():
    example = doctest.DocTestParser().get_doctest(RETRACING, {}, "standards.md", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 3)
    module = {}
    exec(NEW_METHOD, module)
    (method,) = module["METHODS"]
    sheet = method.work(method.model(method=method.name, volume_m3=10, density_kg_m3=800))
    assert sheet.outcome.value("mass_t") == 8
