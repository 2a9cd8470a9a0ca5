"""Choosing among weights, for people with a chain of their own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.plan import RULES
from .native import alias_table, rule_matrix


def _checked(weights: ArrayLike) -> Array:
    try:
        array = np.array(weights, float)
    except (TypeError, ValueError):
        raise InputError("weights should be numbers") from None
    if array.ndim != 1 or not np.isfinite(array).all() or (array < 0).any() or not array.any():
        raise InputError("weights should be a 1-D array: finite, not negative, and not all zero")
    return array / array.max()


def transition_matrix(rule: str, weights: ArrayLike) -> Array:
    return rule_matrix(RULES.index(rule), _checked(weights))


def suwa_todo_matrix(weights: ArrayLike) -> Array:
    """P[i, j]: the probability of i -> j, with the least rejection that keeps the weights."""
    return transition_matrix("suwa-todo", weights)


class AliasTable:
    """Draws indices in proportion to weights, in constant time each (Walker's method).

    A draw picks a slot i evenly, and yields i with probability cutoff[i] and otherwise alias[i].
    """

    def __init__(self, weights: ArrayLike) -> None:
        self.cutoff, self.alias = alias_table(_checked(weights))

    def sample(self, size: int | tuple[int, ...] | None = None, rng: Any = None) -> Array:
        """`rng` is a NumPy generator, or a seed."""
        rng = np.random.default_rng(rng)
        slots = rng.integers(len(self.alias), size=size)
        return np.where(rng.random(size) < self.cutoff[slots], slots, self.alias[slots])[()]
