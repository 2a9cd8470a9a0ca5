import numpy as np
import pytest
from learning import context_of, discrete, histogram_of, ln_binomial, report_of

import mcmcpar as mc
from mcmcpar.methods.learner import Learner

LN_G = ln_binomial(8)


def windowed(**settings):
    context = context_of(mc.WangLandau(**settings), discrete(9))
    histogram = histogram_of(context, LN_G)
    histogram.cut_windows(context)
    return histogram, context


def test_exact_weights_are_flat_within_each_window_and_zero_outside():
    histogram, context = windowed(windows=2)
    plan = histogram.plan(context)
    np.testing.assert_allclose(np.exp(plan.ensembles.tables + LN_G), histogram.weights.inside)
    assert plan.exchange == "swap"
    assert list(plan.milestones) == [0, 3, 6, 8]


def test_a_push_adds_to_the_weights():
    histogram, context = windowed()
    plan = histogram.plan(context, push=np.arange(9.0))
    np.testing.assert_allclose(plan.ensembles.tables[0] + LN_G, np.arange(9), atol=1e-12)
    assert plan.exchange == "none"


def test_quiet_steps_count_from_the_last_new_bin():
    context = context_of(mc.WangLandau(), discrete(3), spent=4096)
    histogram = histogram_of(context)
    planned = histogram.round_of(context, histogram.plan(context), 1, "")
    quiet = []
    for visits in [0, 1, 1], [0, 1, 1], [0, 5, 0], [1, 0, 0]:
        last = histogram.observe(context, planned, report_of(planned, context.traits, visits))
        quiet.append((histogram.quiet_steps, histogram.is_quiet(context)))
    assert quiet == [(0, False), (512, False), (1024, True), (0, False)]
    assert last.moved_milestones


def test_the_design_says_what_each_window_aims_at():
    histogram, context = windowed(windows=2, threshold=8)
    histogram.median = 4.0
    design = histogram.design(context, settled=True)
    assert design.windows.tolist() == [[0, 6], [3, 8]]
    assert design.aims == pytest.approx(histogram.weights.inside / [[7], [6]])
    assert (design.threshold, design.threshold_side, design.wanted[1]) == (8, "above", 8)
    assert not design.plan.blocks_by_ensemble


def test_windows_whose_weights_cannot_fit_are_refused_before_any_sampling(monkeypatch):
    monkeypatch.setattr("mcmcpar.core.memory.available", lambda: 1e9)
    Learner.start(mc.WangLandau(windows=100), discrete(100_000))
    with pytest.raises(mc.InputError, match=r"1000 windows over 100,000 bins would need 4\.8 GB"):
        Learner.start(mc.WangLandau(windows=1000), discrete(100_000))
