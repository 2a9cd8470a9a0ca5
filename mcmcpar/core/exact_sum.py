"""Sums that do not depend on the order of their terms. csrc/exact_sum.h has the layout."""

import numpy as np

from .arrays import Array

SIZE = 4
_LIMB_BITS = 24
_BIAS = 960


def merge(first: Array, second: Array) -> Array:
    total = first + second
    total[..., 0] = np.maximum(first[..., 0], second[..., 0])
    apart = (first[..., 0] != second[..., 0]) & (first[..., 0] > 0) & (second[..., 0] > 0)
    top = total[apart][:, 0]
    limbs = np.zeros((len(top), SIZE - 1), np.int64)
    for part in first[apart], second[apart]:
        for shift in range(SIZE - 1):
            lower = top - part[:, 0] == shift
            limbs[lower, shift:] += part[lower, 1 : SIZE - shift]
    total[apart, 1:] = limbs
    return total


def value(sums: Array) -> Array:
    limb = 2.0**-_LIMB_BITS
    mantissa = sums[..., 1] + limb * (sums[..., 2] + limb * sums[..., 3])
    return np.ldexp(mantissa, (_LIMB_BITS * sums[..., 0] - _BIAS).astype(np.int32))
