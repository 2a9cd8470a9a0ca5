"""A job, as the driver takes it."""

import json
import math
import os
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from ..core.settings import (
    Count,
    Duration,
    Interval,
    Positive,
    Seed,
    Settings,
    Steps,
    Word,
    setting,
)
from ..methods.base import Method
from ..models.base import Model

_SHOWN_CHARACTERS = 60  # of a value in a message, for it may be a whole data set


class Stop(Settings):
    """When production ends: at whichever comes first."""

    _section = "stop"

    steps: Steps | None = setting(
        "Production steps, summed over walkers.", default=None, example=1e9
    )
    error: Positive | None = setting(
        "The largest standard error of ln_density, or under temperatures of ln_z.",
        default=None,
        example=0.01,
    )
    time: Duration | None = setting(
        "Wall time, over all the times that the run was started.", default=None, example="1h"
    )


class Samples(Settings):
    """Which states to keep.

    Pass it to `run` as `samples`, and read the states with `Result.samples` or `Result.draws`.
    Without it, models of a real vector keep states, counting models keep their solutions, and most
    others keep none. Densities, tails and averages do not depend on what is kept.

    Notes
    -----
    States are kept in production, at every temperature or window, and at most once in a cycle.
    `every` is rounded to whole cycles. Without it, each doubling of the run adds about 20,000 rows.

    Examples
    --------
    Keep only the throws of 10 coins that have at least 9 heads:

    >>> import mcmcpar as mc
    >>> model, rare = mc.models.CoinFlips(n=10), mc.Samples(range=(9, 10))
    >>> result = mc.run(model, mc.WangLandau(), steps=1e5, samples=rare, seed=1, progress=False)
    >>> sorted(set(result.samples()["statistic"].tolist()))
    [9.0, 10.0]
    """

    _section = "samples"

    every: Count | None = setting(
        "Steps of a walker between two kept states. Without it, the gap grows with the run.",
        default=None,
        example=1000,
    )
    range: Interval | None = setting(
        "Keep only states whose statistic is in this range.", default=None
    )


class Options(Settings):
    """The settings outside any section of a job file."""

    seed: Seed | None = setting(
        "Decides the result. Left out, it is drawn and stored.", default=None, example=1
    )
    checkpoint_every: Duration = setting(
        "Wall time between two checkpoints.", default=60.0, example="1m"
    )
    placement: Annotated[Literal["ladders", "rungs"], Word] | None = setting(
        "What a rank holds: whole ladders, or some rungs of them. Left out, the run chooses.",
        default=None,
        example="rungs",
    )


class _Limit(Settings):
    """No part of a job, for it pauses one start of the run and changes no result."""

    time_limit: Duration | None = setting("Wall time after which this start pauses.", default=None)


def seconds_allowed(time_limit: Any) -> float:
    """From a time limit as users write it. Infinite for None."""
    return _Limit(time_limit=time_limit).time_limit or math.inf


def _plain(value: Any) -> Any:
    """For JSON, without folders and memory addresses, which change when a run is continued."""
    if isinstance(value, os.PathLike):
        return {"file": os.path.basename(value)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if callable(value) or type(value).__repr__ is object.__repr__:
        return getattr(value, "__name__", type(value).__name__)
    return str(value)


@dataclass(frozen=True)
class Job:
    """What to run, whether it came from a job file or from `mcmcpar.run`."""

    model: Model
    method: Method
    stop: Stop
    options: Options
    samples: Samples | None = None

    def describe(self, seed: int | None) -> str:
        """JSON. Files and functions appear by name: the fingerprint stands for their content."""
        sections = {
            "seed": seed,
            "model": {"name": self.model._name} | self.model._non_defaults(),
            "method": {"name": self.method._name} | self.method._non_defaults(),
            "stop": self.stop._non_defaults(),
        }
        if self.samples is not None:
            sections["samples"] = self.samples._non_defaults()
        return json.dumps(sections, default=_plain)


def obstacle_to_continuing(stored: str, job: Job) -> str:
    """The first setting that a continued run cannot change, and that this job does."""
    seed = json.loads(stored)["seed"] if job.options.seed is None else job.options.seed
    return difference(stored, job.describe(seed), ("model", "method", "seed", "samples"))


def difference(
    stored: str, given: str, sections: tuple[str, ...], places: tuple[str, str] = ("there", "here")
) -> str:
    """The first setting of those sections in which two described jobs differ, if any."""
    old, new = json.loads(stored), json.loads(given)
    for section in sections:
        before, after = old.get(section), new.get(section)
        pairs = {section: (before, after)}
        if isinstance(before, dict) and isinstance(after, dict):
            pairs = {f"{section}.{k}": (before.get(k), after.get(k)) for k in before | after}
        for name, values in pairs.items():
            if values[0] != values[1]:
                there, here = (
                    "not set" if v is None else json.dumps(v)[:_SHOWN_CHARACTERS] for v in values
                )
                return f"{name} is {there} {places[0]}, and {here} {places[1]}"
    return ""
