import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from mcmcpar.core import exact_sum


def sum_of(term):
    """A sum of one term, by the layout that csrc/exact_sum.h describes."""
    top = (math.frexp(term)[1] - 1 + 960) // 24 if term else 0
    rest, limbs = Fraction(term) / Fraction(2) ** (24 * top - 960), []
    for _ in range(3):
        limbs.append(int(rest))
        rest = (rest - limbs[-1]) * 2**24
    return np.array([[top, *limbs]])


def total(terms):
    found = np.zeros((1, exact_sum.SIZE), np.int64)
    for term in terms:
        exact_sum.add(found, sum_of(term))
    return found


@pytest.mark.parametrize("term", [0.0, 1.0, -0.375, 3 * 2.0**400, 5 * 2.0**-400])
def test_one_term_is_read_back(term):
    assert exact_sum.value(total([term])) == term


def test_every_order_gives_the_same_limbs():
    terms = [0.1, -3e9, 7e-9, 2.5e16, 0.0]
    found = {total(order).tobytes() for order in itertools.permutations(terms)}
    assert len(found) == 1
    assert exact_sum.value(total(terms)) == pytest.approx(math.fsum(terms), rel=2.0**-47)


def test_a_small_term_survives_cancellation():
    assert exact_sum.value(total([2.0**30, 2.0**-24, -(2.0**30)])) == 2.0**-24


def test_sums_of_an_array_are_added_apart():
    sums = np.concatenate([sum_of(term) for term in (1.0, 2.0**30, 0.0)])
    exact_sum.add(sums, np.concatenate([sum_of(term) for term in (2.0**30, 2.0, -4.0)]))
    assert exact_sum.value(sums).tolist() == [2**30 + 1, 2**30 + 2, -4]


def test_aligned_sums_add_up_limb_by_limb_to_the_same_bits():
    terms = [0.0, 0.1, -7e-9, 3e9, 2.5e16, -1e40]
    for three in itertools.product(terms, repeat=3):
        sums = np.concatenate([sum_of(term) for term in three])
        exact_sum.align(sums, np.full(3, sums[:, 0].max()))
        assert [sums[0, 0], *sums[:, 1:].sum(axis=0)] == total(three)[0].tolist()
