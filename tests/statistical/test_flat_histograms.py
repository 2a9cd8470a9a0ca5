"""Wang-Landau and multicanonical sampling against exact densities of states."""

import math

import numba
import numpy as np
import pytest
from bounds import assert_at_least, assert_at_most
from exact import (
    all_spins,
    assert_agrees,
    assert_density,
    assert_errors_are_true,
    canonical,
    ising_energies,
    levels,
    reference,
)
from scipy import special, stats
from seeded import independent_runs, run

import mcmcpar as mc
from mcmcpar.models import CoinFlips, Ising, Statistic

pytestmark = pytest.mark.mpi


def binomial(n):
    heads = np.arange(n + 1)
    return heads, stats.binom.logpmf(heads, n, 0.5) + n * math.log(2)


@pytest.mark.parametrize("windows", [1, 4])
@pytest.mark.parametrize(
    ("side", "steps", "error"), [(4, 7e7, 0.01), (8, 4e8, 0.02), (16, 2e9, 0.04), (32, 7e9, 0.1)]
)
def test_ising(side, steps, error, windows):
    exact = reference(f"ising2d_L{side}")
    result = run(Ising(shape=(side, side)), mc.WangLandau(windows=windows), steps=steps)
    assert_density(result, exact["energy"], exact["ln_g"], error)
    thermo = result.thermo([1.5, 2.269, 4])
    for name, truth in canonical(exact["energy"], exact["ln_g"], thermo["temperature"]).items():
        assert_agrees(thermo[name], thermo[f"{name}_error"], truth, 0.02 * np.abs(truth))
    assert result.warnings == []


@pytest.mark.parametrize("windows", [1, 4])
@pytest.mark.parametrize("shape", [(3, 5), (2, 3, 3)])
def test_odd_and_three_dimensional_lattices(shape, windows):
    energies = ising_energies(shape)
    result = run(Ising(shape=shape), mc.WangLandau(windows=windows), steps=5e7)
    assert_density(result, *levels(energies), 0.02)
    weights = np.exp(-(energies - energies.min()) / 3)
    truth = np.average(np.abs(all_spins(math.prod(shape)).mean(axis=1)), weights=weights)
    row = result.averages(3)[0]
    assert row["observable"] == "magnetisation"
    assert_agrees(row["mean"], row["error"], truth, 0.003)


@pytest.mark.parametrize(
    "method",
    [
        mc.WangLandau(),
        mc.WangLandau(schedule="halving", windows=3),
        mc.WangLandau(ln_f_final=1e-5, balance=False, walkers=3),
        mc.Multicanonical(),
        mc.Multicanonical(recursion="entropic", windows=2),
        mc.Multicanonical(recursion="transition-matrix"),
    ],
)
def test_a_hundred_coins_give_the_binomial_law(method):
    result = run(CoinFlips(n=100), method, steps=5e7)
    assert_density(result, *binomial(100), 0.12)
    tail = result.tail()
    above = stats.binom.logsf(tail["threshold"] - 1, 100, 0.5) / math.log(10)
    assert_agrees(tail["log10_above"][50:], tail["error_above"][50:], above[50:], 0.06)
    assert_agrees(tail["log10_below"][1:51], tail["error_below"][1:51], above[:50:-1], 0.06)
    assert tail["log10_below"][0] == -np.inf


@pytest.mark.parametrize(
    "method", [mc.WangLandau(), mc.WangLandau(windows=4), mc.WangLandau(walkers=2, windows=2)]
)
def test_error_bars_are_true(method):
    exact = reference("ising2d_L8")
    steps = 2e7 if method.walkers is None else 4e6
    tables = [r.density() for r in independent_runs(Ising(shape=(8, 8)), method, steps, count=20)]
    z = [(table["ln_density"] - exact["ln_g"]) / table["error"] for table in tables]
    assert_errors_are_true(z)


def test_a_range_far_from_the_bulk_is_still_absolute():
    heads, ln_g = binomial(60)
    result = run(CoinFlips(n=60), mc.WangLandau(range=(50, 56)), steps=1e7)
    assert_density(result, heads[50:57], ln_g[50:57], 0.1)
    beyond = result.probability(above=57)
    assert_agrees(beyond.log10, beyond.log10_error, math.log10(stats.binom.sf(56, 60, 0.5)), 0.05)


def test_a_range_grows_to_a_probability():
    result = run(CoinFlips(n=200), mc.Multicanonical(probability=1e-12), steps=1e7)
    tail = result.tail()
    assert tail["log10_above"][-1] < -12
    assert_at_most(-tail["log10_above"][-1] - 12, 8, "the overshoot, in decades")
    truth = math.log10(stats.binom.sf(tail["threshold"][-1] - 1, 200, 0.5))
    assert_agrees(tail["log10_above"][-1], tail["error_above"][-1], truth, 0.1)


def test_coarse_bins_of_a_discrete_statistic():
    _, ln_g = binomial(59)
    result = run(CoinFlips(n=59), mc.WangLandau(range=(0, 59), bins=12), steps=1e7)
    assert_density(
        result, np.arange(2, 60, 5), special.logsumexp(ln_g.reshape(12, 5), axis=1), 0.12
    )


def test_stopping_by_error_and_by_time():
    result = run(Ising(shape=(8, 8)), mc.WangLandau(), error=0.005)
    largest_error = result.density()["error"].max()
    assert largest_error <= 0.005
    assert_at_least(largest_error, 0.0025, "the error at which the run stopped")
    assert_at_least(result.summary()["round_trips"], 1000, "the number of round trips")
    timed = run(CoinFlips(n=4), mc.WangLandau(), time=1)
    assert timed.done
    assert timed.summary()["reason"] == "stop.time was reached"


def test_two_statistics_match_enumeration():
    pairs = np.c_[ising_energies((4, 4)), all_spins(16).sum(axis=1)]
    cells, counts = np.unique(pairs, axis=0, return_counts=True)
    result = run(Ising(shape=(4, 4)), mc.Multicanonical(joint=True), steps=2e7)
    joint = result.table("joint")
    np.testing.assert_array_equal(np.c_[joint["value"], joint["second"]], cells)
    assert_agrees(joint["ln_density"], joint["error"], np.log(counts), 0.05)
    assert_density(result, *levels(pairs[:, 0]), 0.05)


def total(xs):
    return xs.sum(axis=1)


@pytest.mark.parametrize(
    "settings",
    [
        {"range": (2, 12), "bins": 5},
        {"range": (2, 12), "bins": 5, "bin_scale": "log", "interpolate": False},
        {"bins": [2, 3, 7.5, 12], "windows": 2, "recursion": "transition-matrix"},
    ],
)
def test_bins_of_a_continuous_statistic(settings):
    result = run(
        Statistic(total, dimension=4, batch=True), mc.Multicanonical(**settings), steps=2e6
    )
    edges = (
        (np.geomspace if "bin_scale" in settings else np.linspace)(2, 12, 6)
        if "range" in settings
        else np.array(settings["bins"])
    )
    tails = stats.norm.sf(edges / 2)
    assert_density(result, (edges[1:] + edges[:-1]) / 2, np.log(-np.diff(tails)), 0.15)
    tail = result.tail()
    assert_agrees(tail["log10_above"], tail["error_above"], np.log10(tails), 0.07)


def test_a_tail_of_1e_minus_200_with_its_averages_and_states():
    """With a quarter of this learning, some seeds do not get to the threshold."""
    model = Statistic(numba.njit(lambda x: x[0]), dimension=1)
    result = run(
        model,
        mc.WangLandau(threshold=30.5, learning_steps=4e7),
        steps=2e7,
        samples=mc.Samples(range=(30.5, math.inf)),
    )
    found = result.probability()
    assert_agrees(found.log10, found.log10_error, stats.norm.logsf(30.5) / math.log(10), 0.4)
    given = result.conditional(above=30.5)
    assert_agrees(given["mean"], given["error"], stats.truncnorm.mean(30.5, np.inf), 0.01)
    assert_at_least(len(result.samples()), 100, "the number of samples")
    assert result.samples()["state"].min() >= 30.5


def test_a_hundred_normals_from_a_plain_function():
    result = run(
        Statistic(lambda x: x.sum(), dimension=100), mc.Multicanonical(threshold=100), steps=1.5e6
    )
    found = result.probability(above=100)
    assert_agrees(found.log10, found.log10_error, math.log10(7.6199e-24), 0.15)


def test_an_unreached_event_is_not_zero():
    model = Statistic(lambda xs: np.tanh(xs[:, 0]), dimension=1, batch=True)
    result = run(model, mc.Multicanonical(threshold=2, learning_steps=3e5), steps=1e5)
    assert math.isnan(result.probability(above=2).log10)
    assert str(result.probability(above=2)) == "not reached"
    assert any("unknown, not zero" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("model", "settings", "truth", "saving", "steps"),
    [
        (CoinFlips(n=80), {"threshold": 80}, -80 * math.log10(2), 20, 2e7),
        (
            Statistic(total, dimension=4, batch=True),
            {"threshold": 16},
            math.log10(stats.norm.sf(8)),
            8,  # step sizes are not inherited, and need their share
            5e6,
        ),
    ],
)
def test_weights_from_an_earlier_run(model, settings, truth, saving, steps, shared_tmp_path):
    first = run(
        model,
        mc.Multicanonical(**settings),
        steps=1e6,
        output=shared_tmp_path / "first.h5",
        overwrite=True,
    )
    # Far too little to learn from nothing.
    budget = first.summary()["learning_steps"] // saving
    method = mc.Multicanonical(weights_from=first._path, learning_steps=budget, **settings)
    found = run(model, method, seed=2, steps=steps).probability()
    assert_agrees(found.log10, found.log10_error, truth, 0.12)
