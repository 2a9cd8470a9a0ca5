"""Noticing that a model has changed since a checkpoint, by evaluating it on the stored states.

A fingerprint of its code cannot see global numbers, other modules or data files.
"""

import numpy as np

from ..core.arrays import Array
from .engine import peak_of
from .kernel import Kernel

_TOLERANCE = 1e-6  # relative. Another machine's libraries may give other last digits
_ROUNDING_OF_PEAK = 1e-4  # MC_LARGEST_ROUNDING: what a running sum may be off between repairs
# A checkpoint observes this many of its walkers again, at most, and stores so many numbers.
_MOST_OBSERVED_WALKERS, _MOST_OBSERVED_NUMBERS = 1024, 100_000


def _differ(stored: Array, fresh: Array, allowed: Array | float = 0.0) -> Array:
    """Along the first axis are values of one quantity, whose usual size gives the scale near 0."""
    if not len(stored):
        return np.zeros(stored.shape, bool)
    usual = np.minimum(np.median(np.abs(stored), axis=0), 1)
    allowed = allowed + _TOLERANCE * (np.abs(stored) + np.where(usual > 0, usual, 1))
    return ~(np.abs(fresh - stored) <= allowed)


def changed_walkers(kernel: Kernel, headers: Array, states: Array) -> int:
    """How many have another statistic or prior density than was stored."""
    fresh = np.array([kernel.statistic(state) for state in states])
    changed = _differ(headers["statistic"], fresh, _ROUNDING_OF_PEAK * peak_of(headers))
    return int(np.sum(changed | _differ(*kernel.caches(states))))


def walkers_to_observe(kernel: Kernel) -> int:
    """The observables of the first so many are stored with them."""
    width = len(kernel.traits.observables)
    return width and min(max(_MOST_OBSERVED_NUMBERS // width, 1), _MOST_OBSERVED_WALKERS)


def observed(kernel: Kernel, states: Array) -> Array:
    values = kernel.observe(states)
    kernel.raised.clear()  # if an observable fails, it is for a measurement to say so
    return values


def changed_observables(kernel: Kernel, states: Array, stored: Array) -> list[str]:
    """Their names. One that is random, and so differs from itself, cannot be checked."""
    names = kernel.traits.observables
    if stored.shape[1] != len(names):
        return list(names)
    fresh, again = kernel.observe(states), kernel.observe(states)
    repeatable = np.all((fresh == again) | np.isnan(fresh), axis=0)
    known = np.isfinite(stored)
    changed = _differ(np.where(known, stored, 0), np.where(known, fresh, 0)).any(axis=0)
    return [
        name for name, is_changed in zip(names, changed & repeatable, strict=True) if is_changed
    ]
