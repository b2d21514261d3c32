"""The public names of `calc`, with their parameters. At a release, print them to `surfaces/VERSION.txt`."""

import ast
import inspect
import re
from importlib import import_module
from pkgutil import walk_packages

import calc


def surface():
    found = {}
    names = (each.name for each in walk_packages(calc.__path__, "calc."))
    for module in (import_module(name) for name in names if "._" not in name):
        for name in _defined(ast.parse(inspect.getsource(module)).body):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _parameters(value)
            if inspect.isclass(value) and value.__module__ == module.__name__:
                for member in _defined(ast.parse(inspect.getsource(value)).body[0].body):
                    found[f"{path}.{member}"] = _parameters(getattr(value, member, None))
    return found


def _defined(statements):
    for node in statements:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [getattr(node, "name", ""), *(getattr(target, "id", "") for target in targets)]
        yield from (name for name in names if name and not name.startswith("_"))


def _parameters(value):
    """As they are written, without their types: `x`, `x=1`, `*x`, and the marks `/` and `*`."""
    if not (inspect.isfunction(inspect.unwrap(value)) or inspect.isclass(value)):
        return []
    signature = inspect.signature(value)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return re.findall(r"[^ ,][^,]*", str(inspect.Signature(bare))[1:-1])


if __name__ == "__main__":
    for path, parameters in surface().items():
        print(path, *parameters)
