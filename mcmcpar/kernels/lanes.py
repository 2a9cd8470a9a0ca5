"""The choice of vector width, and the integer thresholds that vector lanes accept moves by."""

import os

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.plan import Plan
from ..core.traits import Traits
from .native import widest_vector

WIDTHS = {"avx512": 64, "avx2": 32, "portable": 16}


def vector_path() -> str:
    """The widest path of this processor, or a narrower one named by MCMCPAR_VECTOR."""
    asked = os.environ.get("MCMCPAR_VECTOR", "").lower() or "avx512"
    if asked not in WIDTHS:
        raise InputError(f"MCMCPAR_VECTOR should be one of {', '.join(WIDTHS)} (got {asked!r})")
    limit = min(WIDTHS[asked], widest_vector())
    return next(name for name, width in WIDTHS.items() if width <= limit)


def threshold_count(plan: Plan, traits: Traits) -> int:
    """0 where lanes cannot serve. They index the thresholds with 32 bits."""
    grid, ensembles = plan.grid, plan.ensembles
    kinds = 2 * traits.reach + 1 if traits.lane_moves is None else len(traits.lane_moves)
    count = len(ensembles) * (1 if ensembles.linear else grid.count) * kinds
    serves = traits.lanes and grid.edges is None and grid.second_count == 1 and count < 2**31
    return count if serves else 0


def thresholds(plan: Plan, traits: Traits) -> Array | None:
    """A move is taken if 32 random bits are below its threshold."""
    grid, ensembles = plan.grid, plan.ensembles
    if not threshold_count(plan, traits):
        return None
    changes, ln_ratios = np.arange(-traits.reach, traits.reach + 1), np.zeros(1)
    if traits.lane_moves is not None:
        changes, ln_ratios = traits.lane_moves[:, 0].astype(int), traits.lane_moves[:, 1]
    if ensembles.linear:
        gains = -ensembles.betas[:, None] * grid.spacing * changes
        return _whole(gains + ln_ratios, traits)
    table = np.empty((len(ensembles), grid.count, len(changes)), np.uint32)
    targets = np.arange(grid.count)[:, None] + changes + traits.reach
    for k, weights in enumerate(ensembles.log_weights(grid.centres, np.arange(grid.count))):
        padded = np.pad(weights, traits.reach, constant_values=-np.inf)
        table[k] = _whole(padded[targets] - weights[:, None] + ln_ratios, traits)
    return table


def _whole(gains: Array, traits: Traits) -> Array:
    # A sweep in a fixed order that takes every move repeats itself, so some moves are let go.
    chances = (1 - traits.laziness) * np.exp(np.clip(gains, -50, 0))
    return np.minimum(np.rint(chances * 2.0**32), 2.0**32 - 1).astype(np.uint32)
