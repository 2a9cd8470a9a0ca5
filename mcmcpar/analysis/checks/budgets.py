"""Checks of runs with more than the usual walkers, among whom a budget is spread thin."""

from collections.abc import Iterator

import numpy as np

from ...core.plan import LANES, MOST_GROUPS
from ..diagnostics import Diagnostics
from . import flat, ladder
from .warning import RunWarning

FEW_LADDERS = 16  # the advice gives each walker the steps that it would have among so many
SPARE_STEPS = 3  # times those that the pace so far asks for, since walkers are slow to set out
# A start out of equilibrium moves all L ladders the same way, which the jackknife cannot see. If
# each then makes n independent samples, the bias is about sqrt(L / 4n) standard errors.
SAMPLES_TO_OUTLAST_THE_START = 0.25  # n / L, at which that is one


def _has_many_ladders(run: Diagnostics) -> bool:
    """More than any run has by default."""
    most = 2 * LANES if run.estimates.traits.lanes else MOST_GROUPS
    return run.plan.layout.teams > most


def _samples(run: Diagnostics) -> float:
    """Independent ones, of all ladders together."""
    if not run.flat:
        return float(np.nan_to_num(run.mixing.effective_samples).min())
    return np.inf if run.plan.milestones is None else float(run.window_crossings.min())


def _share_of_round_trips(run: Diagnostics) -> float:
    """Of those that are needed."""
    if run.flat:
        return _samples(run) / flat.crossings_needed(run.estimates)
    trips = run.round_trips
    return np.inf if trips is None else trips / ladder.round_trips_needed(run.plan.layout)


def thin_budget(run: Diagnostics, learning_steps: int, steps: int) -> Iterator[RunWarning]:
    if not _has_many_ladders(run):
        return
    ladders, cycle = run.plan.layout.ladders, run.plan.cycle_steps
    factor = ladders / FEW_LADDERS
    if not run.design.settled and _samples(run) < SAMPLES_TO_OUTLAST_THE_START * ladders**2:
        yield RunWarning(
            "thin-budget",
            f"Learning ended before the {ladders} walkers had settled, after about "
            f"{learning_steps / cycle:.0f} cycles each, and their start may bias the result.",
            f"Start afresh with method.learning_steps = {factor * learning_steps:.2g}, or with "
            "fewer method.walkers.",
        )
    if (share := _share_of_round_trips(run)) < 1:
        wanted = steps * SPARE_STEPS / max(share, 1 / factor)
        yield RunWarning(
            "thin-budget",
            f"Production gave each of the {ladders} walkers only {steps // cycle} cycles.",
            f"Raise stop.steps to {wanted:.2g} or more, and run the same command again.",
        )
