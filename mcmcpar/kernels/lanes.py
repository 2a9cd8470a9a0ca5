"""The choice of SIMD width, and the integer thresholds that SIMD lanes accept moves by.

A lane is one byte of a vector, and holds one walker's spin. See csrc/models/spins/lanes.h.
"""

import os

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.excerpt import Excerpt, Extent
from ..core.plan import Plan
from ..core.traits import Traits
from .native import widest_vector

WIDTHS = {"avx512": 64, "avx2": 32, "portable": 16}  # in bytes, and so in lanes

_DRAWS = 2.0**32  # a lane compares 32 random bits with its threshold
_MOST_THRESHOLDS = 2**31  # the processor gathers them by signed 32-bit indices
_LEAST_GAIN = -50  # any lower gain gives a threshold of 0 too, and exp could underflow


def vector_path() -> str:
    """The widest path of this processor, or a narrower one named by MCMCPAR_VECTOR."""
    asked = os.environ.get("MCMCPAR_VECTOR", "").lower() or "avx512"
    if asked not in WIDTHS:
        raise InputError(f"MCMCPAR_VECTOR should be one of {', '.join(WIDTHS)} (got {asked!r})")
    limit = min(WIDTHS[asked], widest_vector())
    return next(name for name, width in WIDTHS.items() if width <= limit)


def _kinds(traits: Traits) -> int:
    return 2 * traits.reach + 1 if traits.lane_moves is None else len(traits.lane_moves)


def threshold_count(plan: Plan, extent: Extent, traits: Traits) -> int:
    """0 where lanes cannot serve. That does not depend on the extent, so ranks agree on it."""
    grid, own, linear = plan.grid, extent.ensembles, plan.ensembles.linear
    most = len(plan.ensembles) * (1 if linear else grid.count) * _kinds(traits)
    serves = traits.lanes and grid.edges is None and grid.second_count == 1
    if not serves or most >= _MOST_THRESHOLDS:
        return 0
    levels = len(own) if linear else int(np.diff(extent.spans[own.start : own.stop]).sum())
    return levels * _kinds(traits)


def thresholds(excerpt: Excerpt, traits: Traits) -> tuple[Array, Array] | None:
    """[ensemble, level of its span, kind of move], flat, and without levels under temperatures.

    A move is taken if 32 random bits are below its threshold. The second array says where each
    ensemble's thresholds of level 0 are, or would be. None where lanes cannot serve.
    """
    plan, extent, kinds = excerpt.plan, excerpt.extent, _kinds(traits)
    grid, ensembles, own = plan.grid, plan.ensembles, extent.ensembles
    if not (count := threshold_count(plan, extent, traits)):
        return None
    changes, ln_ratios = np.arange(-traits.reach, traits.reach + 1), np.zeros(1)
    if traits.lane_moves is not None:
        changes, ln_ratios = traits.lane_moves[:, 0].astype(int), traits.lane_moves[:, 1]
    rows = kinds * (np.arange(len(ensembles)) - own.start)
    if ensembles.linear:
        gains = -ensembles.betas[own.start : own.stop, None] * grid.spacing * changes
        return _threshold_of(gains + ln_ratios, traits).ravel(), rows
    table, filled = np.empty(count, np.uint32), 0
    for k in own:
        weights, first = excerpt.log_weights(k), extent.span(k).start
        padded = np.pad(weights, traits.reach, constant_values=-np.inf)
        gains = padded[np.arange(len(weights))[:, None] + changes + traits.reach] - weights[:, None]
        table[filled : filled + gains.size] = _threshold_of(gains + ln_ratios, traits).ravel()
        rows[k], filled = filled - first * kinds, filled + gains.size
    return table, rows


def _threshold_of(gains: Array, traits: Traits) -> Array:
    """The Metropolis-Hastings chance of a move with these log-odds, as a whole number."""
    # A sweep in a fixed order that takes every move repeats itself, so some moves are let go.
    chances = (1 - traits.laziness) * np.exp(np.clip(gains, _LEAST_GAIN, 0))
    return np.minimum(np.rint(chances * _DRAWS), _DRAWS - 1).astype(np.uint32)
