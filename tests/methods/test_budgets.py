import re
from dataclasses import replace

import pytest
from learning import CONTINUOUS, discrete, histogram_of

import mcmcpar as mc
from mcmcpar.methods import METHODS
from mcmcpar.methods.budgets import context_for, expected_layout, growth, thin_budgets, with_walkers
from mcmcpar.methods.learner import Learner
from mcmcpar.methods.multicanonical import BergRecursion
from mcmcpar.methods.stages.exploration import Explored
from mcmcpar.methods.wang_landau import WangLandauRecursion

LATTICE = discrete(100, sweep=1024, lanes=True, nanoseconds=2.0)
GLASS = replace(LATTICE, pair_observables=("overlap",))


@pytest.mark.parametrize("kind", METHODS.values())
@pytest.mark.parametrize("traits", [CONTINUOUS, LATTICE, GLASS])
def test_the_usual_walkers_or_fewer_change_nothing(kind, traits):
    for walkers in None, 1, expected_layout(kind(), traits).ladders:
        method = kind(walkers=walkers)
        assert context_for(method, traits) == method._context(traits)
        assert thin_budgets(method, traits, 1) == []


@pytest.mark.parametrize(
    ("method", "traits", "usual"),
    [
        (mc.WangLandau(), CONTINUOUS, 16),
        (mc.Multicanonical(threshold=3), CONTINUOUS, 16),  # its 32 share the work of 16
        (mc.WangLandau(), LATTICE, 128),
        (mc.Metropolis(temperatures=[1, 2]), LATTICE, 64),
        (mc.SimulatedTempering(), LATTICE, 16),  # the rungs may turn out to be many
        (mc.ReplicaExchange(), GLASS, 32),
        (mc.EquiEnergy(), CONTINUOUS, 16),
    ],
)
def test_each_of_many_walkers_gets_the_usual_share_of_the_default_limit(method, traits, usual):
    many = with_walkers(method, 4096)
    started = Learner.start(many, traits)
    assert growth(many, traits) == 4096 / usual
    assert started.context.limit / 4096 == pytest.approx(method._context(traits).limit / usual)
    assert Learner.resume(many, traits, 0, started.state).context == started.context


def test_a_given_limit_is_kept():
    assert context_for(mc.WangLandau(walkers=4096, learning_steps=1e6), CONTINUOUS).limit == 1e6


@pytest.mark.parametrize(
    ("kind", "recursion"),
    [(mc.WangLandau, WangLandauRecursion), (mc.Multicanonical, BergRecursion)],
)
@pytest.mark.parametrize("levels", [10, 100_000])
def test_rounds_are_as_long_for_each_of_many_walkers(kind, recursion, levels):
    cycles = []
    for walkers in 16, 4096:
        context = replace(context_for(kind(walkers=walkers), discrete(levels)), spent=walkers)
        cycles.append(recursion.begin(context, Explored(histogram_of(context))).cycles)
    assert cycles[0] == cycles[1] > 10


def test_a_thin_budget_is_named_with_a_figure_that_is_enough():
    def warnings(learning_steps, steps):
        method = mc.WangLandau(walkers=1024, learning_steps=learning_steps)
        return thin_budgets(method, CONTINUOUS, steps)

    learning, production = warnings(1e3, 1e6)
    assert "method.learning_steps = 1e+03 is thin for 1024 walkers" in learning
    assert "stop.steps = 1e+06" in production and "at most 31 cycles" in production
    advised = [float(re.search(r"Raise it to (\S+),", text)[1]) for text in (learning, production)]
    assert advised[1] == 6.4e7
    assert warnings(*advised) == warnings(None, None) == []
