"""`mcmcpar new`: a commented job, from the definitions that validate it."""

import argparse
import json
import math
import textwrap
from collections.abc import Iterator
from typing import Any

from .. import models
from ..core.errors import InputError
from ..core.settings import Settings, suggestion
from ..core.traits import Traits
from ..driver.spec import Options, Samples, Stop
from ..methods import METHODS
from ..models.base import Model

_SECONDS = 5  # of production, at the model's nominal cost


def new(options: argparse.Namespace) -> None:
    print("\n".join(job_lines(options.model, options.method) if options.model else _catalogue()))


def headline(kind: type) -> str:
    return " ".join((kind.__doc__ or "").split("\n\n")[0].split())


def _catalogue() -> Iterator[str]:
    listed: dict[str, dict[str, Any]] = {
        "Models": {n: models.built_in(n) for n in models.BUILT_IN},
        "Methods": METHODS,
    }
    for title, kinds in listed.items():
        yield f"{title}:"
        for name, kind in kinds.items():
            yield from textwrap.wrap(
                f"  {name:<21}{headline(kind)}", 100, subsequent_indent=" " * 23
            )
        yield ""
    yield "For a job: mcmcpar new MODEL [METHOD]."
    yield 'For your own model, set its name to "file.py:object" or "file.c".'


def toml(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}".replace("e+0", "e").replace("e+", "e")
    return json.dumps(value)


def _keys(kind: type[Settings], chosen: dict[str, Any]) -> Iterator[str]:
    for name, field in sorted(kind.model_fields.items(), key=lambda item: item[0] not in chosen):
        shown = chosen.get(name, field.examples[0] if field.examples else field.default)
        yield from (f"# {line}" for line in textwrap.wrap(field.description or "", 98))
        yield f"{'' if name in chosen else '# '}{name} = {'...' if shown is None else toml(shown)}"
        yield ""


def starter_keys(model: type[Model]) -> dict[str, Any]:
    return {
        name: (field.examples or [None])[0]
        for name, field in model.model_fields.items()
        if field.is_required() or name in model._starter
    }


def _usual_method(traits: Traits) -> str:
    if math.isfinite(traits.temperature) or traits.pair_observables:
        return "replica-exchange"
    return (
        "wang-landau" if traits.tail == "both" or traits.statistic == "energy" else "multicanonical"
    )


def job_lines(model_name: str, method_name: str | None) -> Iterator[str]:
    if model_name not in models.BUILT_IN:
        raise InputError(f"unknown model {model_name!r}. {suggestion(model_name, models.BUILT_IN)}")
    model = models.built_in(model_name)
    keys = starter_keys(model)
    traits = model(**keys)._kernel_for_any_weight().traits
    method_name = method_name or _usual_method(traits)
    if method_name not in METHODS:
        raise InputError(f"unknown method {method_name!r}. {suggestion(method_name, METHODS)}")
    method, steps_per_second = METHODS[method_name], 1e9 / traits.nanoseconds
    budget = float(f"{_SECONDS * steps_per_second:.0e}")
    yield from _keys(Options, {"seed": 1})
    yield from ("[model]", f"# {headline(model)}", f'name = "{model_name}"', "")
    yield from _keys(model, keys)
    yield from ("[method]", f"# {headline(method)}", f'name = "{method_name}"', "")
    yield from _keys(method, {"learning_steps": 2 * budget})
    yield from ("[stop]", "# Whichever comes first.", "")
    yield from _keys(Stop, {"steps": budget, "error": 0.02})
    yield from ("# [samples]", "")
    yield from list(_keys(Samples, {}))[:-1]
