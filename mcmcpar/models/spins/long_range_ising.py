"""The Ising ferromagnet with couplings that decay as a power of the distance."""

import functools
import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from ...core.settings import Positive, setting
from ...kernels.kernel import Kernel
from ..base import Model
from .lattice import Sides, Update, update_parameter, update_traits

# The default ladder's ends, in units of a site's total coupling: the mean-field transition.
_COLDEST, _HOTTEST = 0.4, 1.5
# The nominal cost of a step, in nanoseconds. A single flip adds 1 for each site that it reads.
_CLUSTER_COST, _FLIP_COST = 60.0, 20.0
_BYTES_PER_SITE = 84  # measured, at the peak of building the kernel
_BYTES_PER_FREQUENCY, _BYTES_PER_ANGLE = 24, 16  # of its Fourier transform


class LongRangeIsing(Model):
    """An Ising ferromagnet in which every pair is coupled, by J = distance ** -exponent.

    Notes
    -----
    The statistic is E = -sum of J s s over all pairs, and the observables are those of `Ising`.
    Clusters are built from Poisson events [1]_, at O(N) a sweep without any cut-off when the
    exponent exceeds the dimension. The energy costs one Fourier transform a sweep, which is
    quickest when the sides are powers of 2.

    References
    ----------
    .. [1] K. Fukui and S. Todo, J. Comput. Phys. 228, 2629 (2009).

    Examples
    --------
    A ring of four has four couplings of 1, and two of 1/4.

    >>> import mcmcpar as mc
    >>> model = mc.models.LongRangeIsing(shape=(4,), exponent=2)
    >>> result = mc.run(model, mc.Metropolis(temperatures=[1]), steps=1e4, seed=1, progress=False)
    >>> print(f"{result.lowest().statistic[0]:.2f}")
    -4.50
    """

    _name = "long-range-ising"

    shape: Annotated[Sides, Field(min_length=1, max_length=3)] = setting(
        "The sides of a periodic lattice. Distances are to the nearest image.", example=[64]
    )
    exponent: Positive = setting("Of the couplings' decay.", example=1.5, le=100)
    update: Update | None = setting(
        "How spins change. Default: swendsen-wang, at O(N) a sweep, where the method allows it, "
        "and otherwise metropolis, at O(N) a step.",
        default=None,
    )

    def _bytes_to_build(self) -> Iterator[float]:
        # As in the C model, a side that is no power of 2 is padded to twice the next one.
        padded = [side if side.bit_count() == 1 else 2 << side.bit_length() for side in self.shape]
        transform = _BYTES_PER_FREQUENCY * math.prod(padded) + _BYTES_PER_ANGLE * max(padded)
        yield _BYTES_PER_SITE * math.prod(self.shape) + transform

    def _kernel(self) -> Kernel:
        return self._kernel_with(self.update or "swendsen-wang")

    def _kernel_for_any_weight(self) -> Kernel:
        return self._kernel_with(self.update or "metropolis")

    def _kernel_with(self, update: str) -> Kernel:
        offsets = [
            np.minimum(np.arange(side), side - np.arange(side)) ** 2.0 for side in self.shape
        ]
        squares = functools.reduce(np.add.outer, offsets).ravel()
        couplings = np.r_[0, squares[1:] ** (-self.exponent / 2)]
        sites, total = math.prod(self.shape), float(couplings.sum())
        parameters = {
            "sides": (1, 1, *self.shape)[-3:],
            "couplings": couplings,
            "strongest": np.argsort(squares[1:], kind="stable") + 1,
            "update": update_parameter(update),
        }
        traits = update_traits(update, sites, choices=2, lanes=False)
        traits["nanoseconds"] = _CLUSTER_COST if update == "swendsen-wang" else _FLIP_COST + sites
        ends = _COLDEST * total, _HOTTEST * total
        return Kernel(
            "long_range_ising",
            parameters,
            lowest=-sites * total / 2,
            temperature_range=ends,
            **traits,
        )
