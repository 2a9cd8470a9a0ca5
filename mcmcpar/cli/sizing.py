"""Fitting a job's walkers and budgets to an allocation, or to the file that it continues."""

import json
import math
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from ..api import load
from ..core.errors import Error
from ..core.plan import LANES
from ..core.record import Record
from ..core.traits import Traits
from ..driver.spec import Job
from ..methods.budgets import expected_layout, growth, with_walkers
from ..results.result import Result, analysis_of

WALKERS, LEARNING_STEPS, STEPS = "method.walkers", "method.learning_steps", "stop.steps"
Sizes = dict[str, int | None]  # by those keys; None removes one from the job


def resized(job: Job, sizes: Sizes) -> Job:
    for key, value in sizes.items():
        name, field = key.split(".")
        section = getattr(job, name)
        job = replace(job, **{name: type(section)(**vars(section) | {field: value})})
    return job


def described(sizes: Sizes) -> str:
    return ", ".join(
        f"the default {key}" if value is None else f"{key} = {value:.12g}"
        for key, value in sizes.items()
    )


def walkers_to_fill(job: Job, traits: Traits, ranks: int) -> int:
    """Whole teams on each rank, and enough of them to fill its SIMD lanes."""
    usual = expected_layout(with_walkers(job.method, None), traits)
    teams = math.ceil(LANES / usual.team_size) if traits.lanes else 1
    return ranks * teams * usual.team_ladders


def sizes_for(job: Job, traits: Traits, walkers: int | None, fixed: Collection[str] = ()) -> Sizes:
    """Other walkers, and the budgets that leave each as many steps. Keys in `fixed` stay."""
    factor = growth(with_walkers(job.method, walkers), traits) / growth(job.method, traits)
    budgets = {LEARNING_STEPS: job.method.learning_steps, STEPS: job.stop.steps}
    return {WALKERS: walkers} | {
        key: max(1, round(factor * steps))
        for key, steps in budgets.items()
        if steps and factor != 1 and key not in fixed
    }


def earlier_run(path: Path) -> Record | None:
    """None too if the file cannot be continued, for the run itself then says why."""
    try:
        result = load(path)
    except Error:
        return None
    return analysis_of(result).record if isinstance(result, Result) else None


def stored_sizes(record: Record) -> Sizes:
    job = json.loads(record.job)
    keys = (key.split(".") for key in (WALKERS, LEARNING_STEPS, STEPS))
    return {f"{name}.{field}": job.get(name, {}).get(field) for name, field in keys}


def sizes_to_continue(job: Job, path: Path, keep_steps: bool) -> Sizes:
    """What must change for the job to continue a file that was begun with other walkers."""
    record = earlier_run(path)
    if record is None or (stored := stored_sizes(record))[WALKERS] == job.method.walkers:
        return {}
    sizes = sizes_for(job, record.traits, stored[WALKERS])
    if job.method.learning_steps and stored[LEARNING_STEPS]:
        sizes[LEARNING_STEPS] = stored[LEARNING_STEPS]
    if keep_steps:
        sizes.pop(STEPS, None)
    elif job.stop.steps:
        sizes[STEPS] = max(sizes.get(STEPS) or job.stop.steps, stored[STEPS] or 0)
    return sizes
