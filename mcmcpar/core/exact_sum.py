"""Sums of floats that do not depend on the order of their terms.

The kernels make them (csrc/exact_sum.h), and this module adds and reads them. A sum is the last
axis of an integer array: the index of its top limb, which is 0 while it is empty, and then three
limbs. Limb i counts units of 2^(24 i - 960).
"""

import numpy as np

from .arrays import Array

SIZE = 4
_LIMB_BITS = 24  # which leaves a 64-bit limb room for 2^39 terms without carrying
_BIAS = 960  # keeps the index of a limb positive


def add(total: Array, terms: Array) -> None:
    """Adds sums to sums, in place."""
    mine, theirs = total[..., 0].copy(), terms[..., 0]
    tops = np.maximum(mine, theirs)
    # Where the top limbs differ, the smaller sum is shifted down and loses its lowest limbs.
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
    """The sums as floats."""
    limb = 2.0**-_LIMB_BITS
    mantissa = sums[..., 1] + limb * (sums[..., 2] + limb * sums[..., 3])
    return np.ldexp(mantissa, (_LIMB_BITS * sums[..., 0] - _BIAS).astype(np.int32))


def align(sums: Array, tops: Array) -> None:
    """Raises the top limbs to `tops`, in place. Sums with equal tops add up limb by limb."""
    lower = np.nonzero((sums[..., 0] < tops) & (sums[..., 0] > 0))
    shifts, old = tops[lower] - sums[..., 0][lower], sums[..., 1:][lower]
    limbs = np.zeros_like(old)
    for shift in range(1, SIZE - 1):  # a sum that is shifted further loses all its limbs
        limbs[shifts == shift, shift:] = old[shifts == shift, :-shift]
    sums[..., 0] = tops
    sums[..., 1:][lower] = limbs
