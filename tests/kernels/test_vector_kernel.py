"""Draws from each kind of base measure, and what a failed call means."""

import ctypes
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mcmcpar as mc
from mcmcpar.core.errors import InputError, ModelError
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan
from mcmcpar.kernels.engine import Engine, stream
from mcmcpar.kernels.kernel import decode
from mcmcpar.methods.adaptation.moves import Moves

NEVER_LUCK = 1e-6  # a p-value


def started(model, walkers=8):
    kernel, layout = model._kernel(), Layout(walkers, 1)
    engine, moves = Engine(kernel, layout), Moves.first(kernel.traits)
    engine.start(seed=1)
    ensembles = Ensembles.at([0.0], shapes=moves.shapes)
    grid = Grid.plain(kernel.traits)
    engine.follow(Plan(layout, grid, ensembles, 110, 1, step_powers=moves.step_powers))
    return engine


def vectors(engine):
    return decode(engine.kernel.traits, engine.states)


@pytest.mark.parametrize("bounds", [(0, np.inf), (7, np.inf), (-9, -8), (-1e-4, 1e-4)])
def test_named_priors_are_drawn_within_their_bounds_however_little_is_left(bounds):
    model = mc.models.Posterior(lambda x: 0.0, "normal(0, 1)", dimension=30, bounds=bounds)
    kernel, exact = model._kernel(), stats.truncnorm(*bounds)
    draws = kernel.draw(stream(1), 100)
    assert stats.kstest(draws.ravel(), exact.cdf).pvalue > NEVER_LUCK
    np.testing.assert_allclose(kernel.vectors_at(draws)[1], exact.logpdf(draws).sum(axis=1))


@pytest.mark.parametrize(("mean", "sigma"), [(0, 1), (1e6, 1), (2e30, 1e29), (0, 1e-20)])
def test_walkers_start_from_a_log_density_wherever_it_lies(mean, sigma):
    def prior(x):
        return -(((x[0] - mean) / sigma) ** 2) / 2 - x[1] ** 2 / 2

    engine = started(mc.models.Posterior(lambda x: 0.0, prior, dimension=2), walkers=100)
    assert stats.kstest((vectors(engine)[:, 0] - mean) / sigma, "norm").pvalue > NEVER_LUCK
    assert 1 / 16 < engine.kernel.traits.widths[0] / sigma < 16


def test_an_improper_prior_and_a_given_start_keep_the_box():
    flat = mc.models.Posterior(lambda x: 0.0, lambda x: 0.0, dimension=2)
    given = mc.models.Posterior(lambda x: 0.0, lambda x: -((x[0] - 50) ** 2), start=[3])
    assert np.abs(vectors(started(flat))).max() < 1
    assert (vectors(started(given)) == 3).all()


def test_the_support_is_counted_over_the_bounds_and_not_over_the_start():
    model = mc.models.LogDensity(lambda x: 0 if x[0] < 1 else -np.inf, bounds=[0, 4], start=[0.5])
    assert sum(model._kernel().finite_draws(stream(1), 4000)) == pytest.approx(1000, abs=140)


@pytest.mark.parametrize("invalid", [-1e30, -1e100, -1e300, -math.inf])
def test_a_huge_negative_log_density_means_invalid(invalid):
    kernel = mc.models.LogDensity(lambda x: invalid if x[0] else -1e20, dimension=1)._kernel()
    assert kernel.statistics_at(np.array([[1.0], [0.0]])).tolist() == [math.inf, 1e20]


def fragile(x):
    if x[0] > 1:
        raise ValueError("no solution")
    return math.nan if x[0] < -1 else x[0]


def fragile_batch(xs):
    if xs.max() > 1:
        raise ValueError("no solution")
    return np.where(xs[:, 0] < -1, np.nan, xs[:, 0])


@pytest.mark.parametrize(
    ("function", "batch"),
    [(fragile, False), (fragile_batch, True)],
)
@pytest.mark.parametrize(
    ("keys", "meaning"),
    [
        ({"on_nan": "reject"}, math.inf),
        ({"on_nan": "failure", "tail": "below"}, -1e30),
        ({"on_nan": "failure", "tail": "above"}, 1e30),
    ],
)
def test_nan_and_exceptions_have_the_chosen_meaning_and_are_counted(function, batch, keys, meaning):
    kernel = mc.models.Statistic(function, dimension=1, batch=batch, **keys)._kernel()
    assert kernel.statistics_at(np.array([[2], [0.5], [-2]])).tolist() == [meaning, 0.5, meaning]
    assert (kernel.failed_calls, kernel.raised) == (2, [])


def test_by_default_a_failed_call_is_an_error_that_names_the_setting():
    with pytest.raises(ModelError, match=r"model\.on_nan"):
        started(mc.models.Statistic(fragile, dimension=1)).run(0, 10, None)


def test_a_value_of_the_wrong_kind_is_never_excused():
    with pytest.raises(ModelError, match="in place of one number"):
        started(mc.models.Statistic(lambda x: "text", dimension=1, on_nan="reject"))


@pytest.mark.parametrize(
    ("kind", "words"), [(mc.models.Statistic, "needs model.tail"), (mc.models.LogDensity, "reject")]
)
def test_a_failure_needs_a_side(kind, words):
    with pytest.raises(InputError, match=words):
        kind(fragile, dimension=1, on_nan="failure")._kernel()


@pytest.mark.parametrize("batch", [False, True])
def test_wide_moves_go_far_and_are_forgiven_there(batch):
    asked = []

    def function(x):
        asked.append(np.abs(x).max())
        return 1 / 0 if asked[-1] > 7 else x.sum(axis=-1)

    engine = started(mc.models.Statistic(function, dimension=2, batch=batch))
    engine.run(0, 20, None)
    assert max(asked) > 10
    assert not engine.collect().counts.infinite.any()


def test_wide_moves_leave_the_prior_as_it_is():
    model = mc.models.Statistic(lambda xs: xs[:, 0], dimension=3, batch=True)
    engine = started(model, walkers=3000)
    engine.follow(replace(engine.plan, steps=1))
    for cycle in range(30):  # every eleventh step is wide, so take just those
        engine.run(11 * cycle + 10, 1, None)
    assert stats.kstest(vectors(engine).ravel(), "norm").pvalue > NEVER_LUCK
    assert np.mean(vectors(engine) != vectors(started(model, walkers=3000))) > 0.9


def test_a_compiled_function_cannot_spoil_the_state():
    @ctypes.CFUNCTYPE(
        ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int, ctypes.c_void_p
    )
    def folding(x, n, data):
        x[0] = abs(x[0])
        return x[0]

    assert vectors(started(mc.models.Statistic(folding, dimension=1), walkers=64)).min() < 0


def test_a_noisy_likelihood_is_refused_however_large_its_constant():
    noise = np.random.default_rng(1)
    model = mc.models.Posterior(lambda x: noise.normal(-1e5), "normal(0, 1)", dimension=1)
    with pytest.raises(ModelError, match="at one point"):
        started(model).collect()
