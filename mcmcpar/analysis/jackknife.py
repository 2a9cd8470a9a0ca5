"""Errors from leaving out one block at a time. Blocks may differ in size."""

import numpy as np

from ..core.arrays import Array


class Jackknife:
    def __init__(self, sizes: Array) -> None:
        self.blocks = len(sizes)
        self._weights = 1 - sizes / sizes.sum()

    def replicates(self, sums: Array) -> Array:
        """From sums by block: the total, and then the total without each block."""
        total = sums.sum(axis=0, keepdims=True, dtype=float)
        return np.concatenate([total, total - sums]) if self.blocks > 1 else total

    def error(self, estimates: Array) -> Array:
        """Infinite where an estimate rests on a single block."""
        if self.blocks < 2:
            return np.full(estimates.shape[1:], np.inf)
        with np.errstate(invalid="ignore", over="ignore"):
            changes = np.where(estimates[1:] == estimates[0], 0, estimates[1:] - estimates[0])
            variance = np.einsum("b,b...->...", self._weights, changes**2)
        return np.sqrt(np.where(np.isnan(variance), np.inf, variance))
