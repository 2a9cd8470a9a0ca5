"""Sums that do not depend on the order of their terms. csrc/exact_sum.h has the layout."""

import numpy as np

from .arrays import Array

SIZE = 4
_LIMB_BITS = 24
_BIAS = 960


def add(total: Array, terms: Array) -> None:
    """In place."""
    mine, theirs = total[..., 0].copy(), terms[..., 0]
    tops = np.maximum(mine, theirs)
    apart = np.nonzero((mine != theirs) & (np.minimum(mine, theirs) > 0))
    limbs = np.zeros((len(apart[0]), SIZE - 1), np.int64)
    for part in total[apart], terms[apart]:
        for shift in range(SIZE - 1):
            lower = tops[apart] - part[:, 0] == shift
            limbs[lower, shift:] += part[lower, 1 : SIZE - shift]
    total += terms
    total[..., 0] = tops
    total[..., 1:][apart] = limbs


def value(sums: Array) -> Array:
    limb = 2.0**-_LIMB_BITS
    mantissa = sums[..., 1] + limb * (sums[..., 2] + limb * sums[..., 3])
    return np.ldexp(mantissa, (_LIMB_BITS * sums[..., 0] - _BIAS).astype(np.int32))
