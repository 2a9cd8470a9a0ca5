"""A mixture of normal densities: the usual test of a sampler on several modes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.settings import Finite, Positive, setting
from ...kernels.kernel import Kernel
from .vector import Entry, Space, VectorModel, box

_MOST_DIMENSIONS = 1000  # each component holds an n x n matrix
_CALL_COST, _COMPONENT_COST = 40.0, 4  # nominal nanoseconds, beside 1 for each entry of a matrix
_BYTES_PER_ENTRY = 28  # of those matrices: measured, at the peak of building the kernel

Matrix = tuple[tuple[Finite, ...], ...]


class GaussianMixture(VectorModel):
    """A mixture of normal densities. The energy is minus the log of the density.

    Notes
    -----
    T = 1 is the mixture itself. Without `sigmas` or `covariances`, every component has unit
    variance. The coordinates `x0`, `x1`, ... are observables, up to 16 dimensions.

    References
    ----------
    .. [1] S. C. Kou, Q. Zhou and W. H. Wong, Ann. Stat. 34, 1581 (2006), for a test with 20 modes.

    Examples
    --------
    A third of the mass is at -3 and two thirds at 3, so the mean is 1.

    >>> import mcmcpar as mc
    >>> model = mc.models.GaussianMixture(means=[[-3], [3]], sigmas=0.3, weights=[1, 2])
    >>> result = mc.run(model, mc.ReplicaExchange(), steps=1e6, seed=1, progress=False)
    >>> round(result.mean("x0").value)
    1
    """

    _name = "gaussian-mixture"

    means: Matrix = setting("One row for each component.", example=[[-3, 0], [3, 0]], min_length=1)
    sigmas: Positive | tuple[Positive, ...] | None = setting(
        "One for all components, or one for each.", default=None, example=0.5
    )
    covariances: tuple[Matrix, ...] | None = setting(
        "Instead: a matrix for each component.", default=None
    )
    weights: tuple[Positive, ...] | None = setting(
        "Of the components. They are normalised.", default=None
    )
    start: Any = setting(
        "Where walkers start: [[low, high]]. Default: around the means.",
        default=None,
        takes="array_like",
    )

    def _bytes_to_build(self) -> Iterator[float]:
        if (n := len(self.means[0])) <= _MOST_DIMENSIONS:  # or else `_kernel` refuses it
            yield _BYTES_PER_ENTRY * len(self.means) * n * n

    def _kernel(self) -> Kernel:
        count, n = len(self.means), len(self.means[0])
        if not 1 <= n <= _MOST_DIMENSIONS or any(len(mean) != n for mean in self.means):
            raise InputError(
                f"model.means should be rows of one length, from 1 to {_MOST_DIMENSIONS}"
            )
        means, weights = np.array(self.means), np.array(self.weights or [1.0] * count)
        if self.weights is not None and len(self.weights) != count:
            raise InputError(f"model.weights should have {count} items, one for each mean")
        factors = self._cholesky_factors(count, n)
        ln_scales = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)
        heights = np.log(weights / weights.sum()) - ln_scales - n / 2 * math.log(2 * math.pi)
        # What targets.c reads of each component: its log-height, mean and whitening matrix.
        rows = np.c_[heights, means, np.linalg.inv(factors).reshape(count, -1)]
        constants = np.r_[count, rows.ravel()]
        reach = np.abs(factors).max()
        around = np.stack([means.min(axis=0) - reach, means.max(axis=0) + reach], axis=1)
        start = around if self.start is None else box(self.start, n, "model.start", points=True)
        entries = {
            "function": Entry.built_in("targets", "gaussian_mixture", constants),
            "gradient": Entry.built_in("targets", "gaussian_mixture_gradient", constants),
        }
        cost = _CALL_COST + count * (_COMPONENT_COST + n * n)
        return self._vector_kernel(
            Space(n, start=start), entries, constants=constants, nanoseconds=cost
        )

    def _cholesky_factors(self, count: int, n: int) -> Array:
        if self.covariances is None:
            sigmas = np.atleast_1d(1.0 if self.sigmas is None else self.sigmas)
            if len(sigmas) not in (1, count):
                raise InputError(f"model.sigmas should be one number, or {count}")
            return np.broadcast_to(sigmas[:, None, None] * np.eye(n), (count, n, n))
        if self.sigmas is not None:
            raise InputError("give model.sigmas or model.covariances, not both")
        try:
            matrices = np.array(self.covariances)
            if matrices.shape == (count, n, n) and np.allclose(
                matrices, matrices.transpose(0, 2, 1)
            ):
                return np.linalg.cholesky(matrices)
        except (ValueError, np.linalg.LinAlgError):
            pass
        raise InputError(
            f"model.covariances should be {count} symmetric, positive definite {n} x {n} matrices"
        )
