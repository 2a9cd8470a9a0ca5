"""Imports point one way, and the public interface stays as it is."""

import ast
import inspect
import re

from exact import ROOT

import mcmcpar as mc
from mcmcpar.cli import parser
from mcmcpar.core.settings import Settings
from mcmcpar.methods import METHODS
from mcmcpar.results.combined import Combined

PACKAGE = ROOT / "mcmcpar"
# What each part may import, beside itself and `core`.
ALLOWED = {
    "core": "",
    "kernels": "",
    "analysis": "",
    "storage": "",
    "parallel": "kernels",
    "models": "kernels analysis",
    "priors": "models",
    "methods": "analysis",
    "driver": "methods models parallel kernels storage analysis",
    "results": "models kernels storage analysis",
    "progress": "driver",
    "job": "driver methods models",
    "api": "driver results progress methods models parallel storage",
    "cli": "api job driver results progress methods models parallel kernels",
    "__main__": "cli",
}
ONLY_IN = {"mpi4py": "parallel", "h5py": "storage", "rich": "progress", "scipy": None}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(PACKAGE).parts[: -node.level] if node.level else ()
            for alias in node.names:
                yield [*base, *(node.module or alias.name).split(".")][0]


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path) if part in ALLOWED else ():
            assert name not in ALLOWED or name in (part, "core", *ALLOWED[part].split()), (
                path,
                name,
            )
            assert ONLY_IN.get(name, part) == part, (path, name)
        assert part in ALLOWED or part in ("__init__", "_version")


def test_no_method_names_a_model_and_no_model_a_method():
    for folder, names in (
        ("methods", mc.models.BUILT_IN),
        ("driver", mc.models.BUILT_IN),
        ("models", METHODS),
    ):
        # Metropolis is also the name of an update.
        pattern = "|".join(rf"\b{name}\b" for name in names if name != "metropolis")
        for path in (PACKAGE / folder).rglob("*.py"):
            assert not re.search(pattern, path.read_text()), path


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def described(name, thing):
    if not inspect.isclass(thing):
        yield f"{name}{signature(thing)}" if callable(thing) else name
    elif issubclass(thing, Settings):
        for key, field in thing.model_fields.items():
            yield f"{name}({key}{'' if field.is_required() else f'={field.default!r}'})"
    elif issubclass(thing, Exception):
        yield name
    else:
        if thing not in (mc.Result, Combined):
            yield f"{name}{signature(thing)}"
        for member in (member for member in dir(thing) if not member.startswith("_")):
            yield from described(f"{name}.{member}", getattr(thing, member))


def interface():
    lines = list(described("Combined", Combined))
    for module in mc, mc.models, mc.priors:
        for name in module.__all__:
            lines += described(f"{module.__name__}.{name}", getattr(module, name))
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        lines += [
            f"mcmcpar {name} {flag}"
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        ]
    return sorted(lines)


def test_the_public_interface_is_pinned():
    """A released line may never leave tests/public_interface.txt. New ones are added to it."""
    assert interface() == (ROOT / "tests" / "public_interface.txt").read_text().splitlines()
