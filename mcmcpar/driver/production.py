"""The bookkeeping of production: jackknife blocks, checks of the errors, and kept samples.

All seconds here are nominal: steps times the cost that the model declares. No clock is read, so the
job alone decides on which cycle anything happens. The schedules are our own.
"""

import math
from dataclasses import replace

import numpy as np

from ..core.plan import Design, Keep, Plan
from ..core.record import Production
from ..core.report import Report, Tally
from ..core.trace import MOST_SNAPSHOTS, Snapshots
from ..core.traits import Traits
from .spec import Samples

AIMED_BLOCKS = 16  # they fix an error bar to 18%
_FEWEST_BLOCKS = 2  # that give an error bar at all
_FIRST_SEGMENT_SECONDS = 5e-5  # so short that even a tiny run has enough blocks

# Between two checks of the errors. A check takes about a fiftieth of this, so that little time is
# spent outside the kernels.
_CHECK_SECONDS = 0.1
_CHECK_SECONDS_PER_CELL_AND_BLOCK = 1e-5
_INTERVAL_COST = 3  # in levels, for the estimator has several nodes in an interval
_FIRST_CHECK_CYCLES = 16  # fewer measurements of a walker say nothing about the errors
_CHECK_GROWTH_DIVISOR = 4  # checks grow rarer, but a run overshoots its goal by a quarter at most

# What each doubling of a run adds to its samples by default: enough for histograms and quantiles,
# in a file that stays small.
_ROWS_PER_DOUBLING = 20_000
_BYTES_PER_DOUBLING = 2e7
_RANGE_OVERSAMPLING = 50  # most states lie outside a range, so more of them are considered
_FEWEST_UNTHINNED_CYCLES = 16  # however many walkers there are, each gets a short series

# The trace is for R-hat, which asks for 4 chains at least and gains little beyond 16.
_FEWEST_TRACED_LADDERS, _MOST_TRACED_LADDERS = 4, 16
_MOST_TRACED_OBSERVABLES = 32
_TRACED_NUMBERS = 500_000  # 4 MB, in every checkpoint


def _nominal_cycles(plan: Plan, traits: Traits, seconds: float) -> int:
    return math.ceil(seconds * 1e9 / traits.nanoseconds / plan.cycle_steps)


def _has_enough_groups(plan: Plan) -> bool:
    """With few groups, segments of time serve as blocks too. Equi-energy rings carry states from
    one segment into the next, so with them that is a last resort."""
    return plan.layout.groups >= (_FEWEST_BLOCKS if plan.rings else AIMED_BLOCKS)


def most_blocks(plan: Plan) -> int:
    """That its tallies come to have."""
    groups = plan.layout.groups
    return groups if _has_enough_groups(plan) else 2 * math.ceil(AIMED_BLOCKS / groups) * groups


def begin(design: Design, traits: Traits) -> Production:
    """Empty tallies, with a block for each group of ladders."""
    plan = design.plan
    empty = Report.empty(plan, traits)
    segment = _nominal_cycles(plan, traits, _FIRST_SEGMENT_SECONDS) * (not _has_enough_groups(plan))
    return Production(design, empty.tally, empty.counts, empty.pairs, segment)


def add(production: Production, report: Report) -> None:
    """To the blocks of the current segment, in place."""
    production.tally.add_to_last(report.tally)
    production.counts += report.counts
    if production.pairs is not None and report.pairs is not None:
        production.pairs.add_to_last(report.pairs)


def next_segment(production: Production) -> None:
    """Opens an empty block for each group.

    At twice the blocks that are needed, neighbours in time merge, and segments double in length.
    """
    groups = production.design.plan.layout.groups
    merges = len(production.tally.occupancy) >= most_blocks(production.design.plan)

    def extended(tally: Tally) -> Tally:
        if merges:
            even, odd = np.arange(len(tally.occupancy)).reshape(-1, 2, groups).transpose(1, 0, 2)
            tally = tally[even.ravel()] + tally[odd.ravel()]
        return Tally.stack([tally, Tally(*map(np.zeros_like, vars(tally[:groups]).values()))])

    production.tally = extended(production.tally)
    production.pairs = production.pairs and extended(production.pairs)
    production.segment_cycles *= 1 + merges


def next_error_check(plan: Plan, traits: Traits, cycles: int) -> int:
    """The first cycle, from `cycles` on, at which the errors are computed."""
    cells = plan.grid.cells * (1 if plan.grid.edges is None else _INTERVAL_COST)
    blocks = max(plan.layout.groups, AIMED_BLOCKS)
    seconds = _CHECK_SECONDS + _CHECK_SECONDS_PER_CELL_AND_BLOCK * cells * blocks
    gap = _nominal_cycles(plan, traits, seconds)
    check = max(_FIRST_CHECK_CYCLES, gap)
    while check < cycles:
        check += max(gap, check // _CHECK_GROWTH_DIVISOR)
    return check


def snapshots(design: Design, traits: Traits, origin: int) -> Snapshots | None:
    """What to trace on a ladder, if production began at the run's cycle `origin`."""
    if design.windows is not None:
        return None
    layout, observables = design.plan.layout, min(len(traits.observables), _MOST_TRACED_OBSERVABLES)
    affordable = _TRACED_NUMBERS // (MOST_SNAPSHOTS * layout.rungs * (1 + observables))
    ladders = min(layout.ladders, _MOST_TRACED_LADDERS, max(affordable, _FEWEST_TRACED_LADDERS))
    return Snapshots(origin, ladders * layout.rungs, observables)


def samples_to_keep(
    samples: Samples | None, plan: Plan, traits: Traits, origin: int, cycles: int
) -> tuple[Keep | None, float]:
    """What to keep after so many cycles of production, and up to how many that holds.

    Production began at the run's cycle `origin`. Without `samples`, the model decides.
    """
    if samples is None and not traits.keeps:
        return None, math.inf
    everything = -math.inf, math.inf
    low, high = traits.keeps if samples is None else samples.range or everything
    keep = Keep(1, origin, traits.length * np.dtype(traits.dtype).itemsize, low, high)
    if samples and samples.every:
        return replace(keep, every=max(1, round(samples.every / plan.steps))), math.inf
    # The gap doubles whenever the run does, so the rows grow as the logarithm of its length.
    rows = min(_ROWS_PER_DOUBLING, _BYTES_PER_DOUBLING / keep.row.itemsize)
    rows *= 1 if (low, high) == everything else _RANGE_OVERSAMPLING
    first = max(_FEWEST_UNTHINNED_CYCLES, round(2 * rows / plan.layout.walkers))
    doublings = (cycles // first).bit_length()
    return replace(keep, every=2**doublings), first * 2**doublings
