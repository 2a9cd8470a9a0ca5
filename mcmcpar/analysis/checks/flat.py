"""Checks of flat-histogram runs."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.plan import MOST_GROUPS
from ..diagnostics import Diagnostics
from ..estimates import Estimates
from .warning import (
    LEAST_ROUND_TRIPS,
    MORE_LEARNING,
    MORE_STEPS,
    Check,
    RunWarning,
)

# A bin with less than this share of the visits aimed at has a weight that is off by about 6 nats.
LEAST_FLATNESS = 0.003


def crossings_needed(estimates: Estimates) -> int:
    """Every window needs a round trip, which is two crossings, for each of its walkers. The 32
    ladders of a tail run share the work of 16, and their errors are true with the same total."""
    ladders = estimates.plan.layout.ladders
    if ladders == MOST_GROUPS and not estimates.traits.lanes:
        ladders //= 2
    return 2 * max(LEAST_ROUND_TRIPS, ladders)


def few_crossings(run: Diagnostics) -> Iterator[RunWarning]:
    if run.plan.milestones is None:
        return
    needed = crossings_needed(run.estimates)
    slowest = int(run.window_crossings.argmin())
    name, count = run.ensemble_name(slowest), run.window_crossings[slowest]
    if count < needed:
        yield RunWarning(
            "few-round-trips",
            f"Walkers crossed {name} {count} times, and true errors need about {needed}."
            if count
            else f"No walker crossed {name}.",
            MORE_STEPS if run.design.settled else MORE_LEARNING,
        )


def not_flat(run: Diagnostics) -> Iterator[RunWarning]:
    if any(few_crossings(run)):
        return  # then an uneven histogram says nothing about the weights
    if empty := int(np.sum(run.flatness == 0)):
        message = f"{empty} bins that were reached while learning were never visited afterwards."
        yield RunWarning("not-flat", message, MORE_LEARNING)
    elif np.nanmin(run.flatness) < LEAST_FLATNESS:
        message = "Some bins were hardly visited, so the weights are far from right."
        yield RunWarning("not-flat", message, MORE_LEARNING)


def range_not_reached(run: Diagnostics) -> Iterator[RunWarning]:
    """At the low end and at the high one, as far as the model's own bounds allow."""
    values, traits = run.estimates.wham.values, run.estimates.traits
    for side, wanted in zip((-1, 1), run.design.wanted, strict=True):
        if math.isinf(wanted):
            continue
        reached = side * float((side * values).max())
        if traits.spacing or wanted == run.design.threshold:
            margin = traits.spacing / 2
        else:
            # The last bin of a continuous range counts as reached when any of it is.
            edges = run.design.binning.thresholds[::-side]
            margin = abs(edges[1] - edges[0])
        if side * (np.clip(wanted, traits.lowest, traits.highest) - reached) > margin:
            yield RunWarning(
                "range-not-reached",
                f"The statistic never got beyond {reached:.6g}, short of {wanted:.6g}. What "
                "lies further is unknown, not zero.",
                "If it can be reached, raise method.learning_steps, or let the statistic say how "
                "far a state is from it. If not, change method.range or method.threshold.",
            )


def states_left_out(run: Diagnostics) -> Iterator[RunWarning]:
    """Only where the tables are meant to begin with the lowest state."""
    wham, binning = run.estimates.wham, run.design.binning
    if run.design.wanted[0] == -math.inf and wham.nodes.visited[0] < binning.starts[0]:
        yield RunWarning(
            "states-left-out",
            f"The tables begin at {binning.thresholds[0]:.6g}, but the run met states down to "
            f"{wham.values[0]:.6g}.",
            "Raise method.learning_steps, or give a method.range that holds them.",
        )


def probability_not_reached(run: Diagnostics) -> Iterator[RunWarning]:
    wanted = run.design.probability
    if math.isnan(wanted):
        return
    tail = run.estimates.tail()
    logs = np.r_[tail["log10_above"], tail["log10_below"]]
    rarest = float(logs[np.isfinite(logs)].min(initial=0))
    if rarest > math.log10(wanted):
        yield RunWarning(
            "range-not-reached",
            f"The range ends where log10 of the tail is {rarest:.1f}, short of {wanted:g}.",
            "If the statistic goes further, lower method.probability or raise "
            "method.learning_steps.",
        )


def temperature_not_covered(run: Diagnostics) -> Iterator[RunWarning]:
    """A model with a temperature of its own, such as a posterior, needs answers there."""
    temperature = run.estimates.traits.temperature
    if math.isfinite(temperature) and not run.estimates.coverage.supports(1 / temperature):
        yield RunWarning(
            "range-not-reached",
            f"The range does not cover the bulk at T = {temperature:g}.",
            "Widen method.range, or raise method.learning_steps.",
        )


# Warnings are shown in this order.
CHECKS: list[Check] = [
    few_crossings,
    not_flat,
    range_not_reached,
    states_left_out,
    probability_not_reached,
    temperature_not_covered,
]
