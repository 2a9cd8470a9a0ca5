"""How fast the chains forget, from the scatter between blocks."""

from dataclasses import dataclass

import numpy as np

from ..core import exact_sum
from ..core.arrays import Array, ratio
from ..core.report import Tally
from .jackknife import Jackknife


@dataclass(frozen=True)
class Mixing:
    """Each array is [ensemble, the statistic and then each observable]."""

    mean: Array
    error: Array
    variance: Array
    measurements: Array
    blocks: int

    @classmethod
    def of(cls, tally: Tally) -> "Mixing":
        used = tally.occupancy.any(axis=1)
        jackknife = Jackknife(tally.occupancy[used].sum(axis=1))
        counts = jackknife.replicates(tally.occupancy[used])[:, :, None, None]
        means = ratio(jackknife.replicates(exact_sum.value(tally.moments[used])), counts)
        mean, square = means[0, ..., 0], means[0, ..., 1]
        variance = np.where(square - mean**2 > 1e-12 * square, square - mean**2, 0)
        error = jackknife.error(means[..., 0])
        return cls(mean, error, variance, counts[0, :, :, 0], jackknife.blocks)

    @property
    def effective_samples(self) -> Array:
        """A quantity that never changed counts as many as were taken."""
        varied = (self.variance > 0) & (self.error > 0)
        return np.where(varied, ratio(self.variance, self.error**2), self.measurements)

    @property
    def autocorrelation_time(self) -> Array:
        """The sum of the autocorrelations at lags of 1 and more, in cycles."""
        return ((ratio(self.measurements, self.effective_samples, np.inf) - 1) / 2).clip(0)

    @property
    def autocorrelation_time_error(self) -> Array:
        return (self.autocorrelation_time + 0.5) * np.sqrt(2 / max(self.blocks - 1, 1))


def unsettled(series: Array) -> float:
    """For [time, chain]: how much of the variance lies between half-chains, and between halves.

    It is near 2 tau / (half the length) for settled chains, and near 1 for stuck or drifting ones.
    """
    _, inverse, counts = np.unique(series, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[inverse].reshape(series.shape)
    half = len(ranks) // 2
    if not half or len(counts) == 1:
        return float(not half)
    means = np.stack([ranks[:half].mean(axis=0), ranks[-half:].mean(axis=0)])
    drift = np.diff(means.mean(axis=1))[0] ** 2 * min(series.shape[1], 8) / 8
    return float((means.var(ddof=1) + drift) / ranks.var())
