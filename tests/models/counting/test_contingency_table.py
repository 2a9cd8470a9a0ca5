"""Counting tables, and the exact test."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hand_made import kept_states, outcome, statistic
from scipy import stats

import mcmcpar as mc
from mcmcpar.core.plan import Layout
from mcmcpar.kernels.engine import Engine
from mcmcpar.kernels.kernel import decode
from mcmcpar.models import ContingencyTable

TEA = [[3, 1], [1, 3]]


def test_violations_are_the_items_in_a_wrong_column():
    model = ContingencyTable(rows=[3, 4], columns=[2, 2, 3])
    assert statistic(model, [[2, 1, 0], [0, 1, 3]]) == 0
    assert statistic(model, [[3, 0, 0], [4, 0, 0]]) == 5
    assert math.exp(model._kernel().traits.ln_states) == pytest.approx(10 * 15)


def test_the_threshold_is_just_below_the_observed_surprisal():
    threshold = ContingencyTable(data=TEA)._kernel().traits.threshold
    assert 1e-8 < -math.log(16 / 70) - threshold < 1e-6


def ln_factorial(n):
    """To 28 digits, where a double has 16."""
    if n < 100:
        return Decimal(math.factorial(n)).ln()
    n = Decimal(n)
    return n * n.ln() - n + (Decimal(math.tau) * n).ln() / 2 + 1 / (12 * n) - 1 / (360 * n**3)


@pytest.mark.parametrize(
    "data",
    [
        [[25_010_000, 24_990_000], [24_990_001, 25_009_999]],
        [[0, 49_999_988], [41, 49_999_959]],
        [[1023, 0, 600_000], [1024, 0, 700_000], [5, 0, 1]],
    ],
)
def test_a_huge_table_keeps_its_digits(data):
    margins = [*map(sum, data), *map(sum, zip(*data, strict=True))]
    cells = [count for row in data for count in row]
    exact = sum(map(ln_factorial, [*cells, sum(cells)])) - sum(map(ln_factorial, margins))
    model = ContingencyTable(data=data)
    assert statistic(model, data) == pytest.approx(float(exact), abs=1e-7)
    assert 0 < float(exact) - model._kernel().traits.threshold < 4e-7


@pytest.mark.parametrize("settings", [{"null": "uniform"}, {"statistic": "chi-squared"}])
def test_chi_squared_is_pearsons(settings):
    data = [[5, 1, 2], [2, 6, 1], [1, 1, 7]]
    threshold = ContingencyTable(data=data, **settings)._kernel().traits.threshold
    assert threshold == pytest.approx(stats.chi2_contingency(data).statistic)


def test_a_test_reports_its_upper_tail_and_the_tables_in_it():
    tables, surprisal = [[2, 2, 2, 2], [1, 3, 3, 1], [4, 0, 0, 4]], math.log(70 / 16)
    kept = kept_states(tables, [math.log(70 / 36), surprisal, math.log(70)])
    made = outcome(ContingencyTable(data=TEA), kept, tails={(round(surprisal, 4), True): 34 / 70})
    found = ContingencyTable._findings(made)
    assert found["table"] == "2 x 2, of 8 items"
    assert found["observed surprisal"] == round(surprisal, 5)
    assert found["p-value"].value == pytest.approx(34 / 70)
    assert ContingencyTable._export("solutions", made).r1c1.tolist() == [1, 4]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rows": [1, 1]}, "give either"),
        ({"rows": [1, 1], "data": TEA}, "give either"),
        ({"rows": [1, 1], "columns": [1, 2]}, "add up to 2, but model.columns to 3"),
        ({"rows": [1, 1], "columns": [1, 1], "null": "uniform"}, "belong to a test"),
        ({"data": [[1, 2], [3]]}, "rows of equal length"),
        ({"data": [[1, 2], [0, 0]]}, "at least two rows and two columns"),
        ({"data": [[10**9, 1], [1, 1]]}, "at most 10000 cells and 1000000000 items"),
        ({"rows": [10**6, 1], "columns": [10**6, 1]}, "and 1000000 items"),
    ],
)
def test_wrong_settings(settings, words):
    with pytest.raises(mc.InputError, match=words):
        ContingencyTable(**settings)._kernel()


@pytest.mark.parametrize("scale", [1, 10**6])
def test_walkers_start_from_fishers_distribution(scale):
    data = scale * np.array([[9, 0, 3], [1, 7, 2], [4, 4, 30]])
    walkers = range(1000)
    kernel = ContingencyTable(data=data)._kernel()
    engine = Engine(kernel, Layout(len(walkers), 1))
    engine.start(seed=1)
    tables = decode(kernel.traits, engine.states).reshape(-1, 3, 3)
    assert (tables.sum(axis=1) == data.sum(axis=0)).all()
    assert (tables.sum(axis=2) == data.sum(axis=1)).all()
    rows, columns, total = data.sum(axis=1)[:, None], data.sum(axis=0), data.sum()
    mean = rows * columns / total
    z = (tables - mean) / np.sqrt(mean * (1 - rows / total) * (total - columns) / (total - 1))
    assert np.abs(z.mean(axis=0)).max() < 0.16
    assert np.abs(z.std(axis=0) - 1).max() < 0.12
