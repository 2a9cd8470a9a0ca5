"""The chain loop of csrc/include/mcmcpar/chain.h: its decisions, and what it counts."""

import math
from dataclasses import replace

import numpy as np
import pytest
from engines import COINS, COPIES, assert_share, coin_engine, seeded_engine, show_heads
from scipy import stats

from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan
from mcmcpar.kernels.engine import Engine
from mcmcpar.kernels.kernel import Kernel, address_of, built_in, decode
from mcmcpar.kernels.vector import Rules, VectorKernel

TURNS = 15 / 16  # the share of coin_flips.c's moves that are possible
FREE = Ensembles.at([0.0])
ONE_INTERVAL = Grid.of_intervals(np.array([0.0, 1.0]))


@pytest.mark.parametrize(
    ("ensembles", "up", "down"),
    [
        (Ensembles.at([0.7]), math.exp(-0.7), 1),
        (Ensembles.at([-2.0]), 1, math.exp(-2)),
        (Ensembles.at([-2.0], energy_levels=np.array([2.5])), 1, 1),
        (Ensembles.at([1.0], energy_levels=np.array([2.5])), math.exp(-0.5), 1),
        (Ensembles.at([0.0], tables=np.log([[1, 1, 4, 2, 1, 1, 1, 1, 1]])), 1 / 2, 1 / 4),
        (Ensembles.at([0.0], tables=np.array([[0.0] * 3 + [-np.inf] * 6])), 0, 1),
    ],
)
def test_a_move_is_taken_by_the_ratio_of_the_weights(ensembles, up, down):
    engine = coin_engine(ensembles, [2], steps=1)
    engine.run(0, 1, None)
    heads = engine.walkers["statistic"]
    assert_share(heads == 3, TURNS * 6 / COINS * up)
    assert_share(heads == 1, TURNS * 2 / COINS * down)
    assert (engine.states.sum(axis=1) == heads).all()


def test_many_steps_reach_the_boltzmann_distribution():
    engine = coin_engine(Ensembles.at([1.0]), [COINS], 5000, steps=100)
    engine.run(0, 1, None)
    for heads in range(5):
        chance = stats.binom.pmf(heads, COINS, 1 / (1 + math.e))
        assert_share(engine.walkers["statistic"] == heads, chance)


def test_the_models_log_ratio_enters_the_decision():
    margins = {"rows": [4, 4], "columns": [4, 4]}
    kernel = Kernel("exact_test", margins | {"fisher": 1, "pearson": 1, "quantum": 2.0**-20})
    engine = seeded_engine(kernel, Layout(4000, 1))
    engine.states.view(np.int32)[:] = 2  # the expected table, whose chi-squared is 0
    engine.follow(Plan(engine.layout, ONE_INTERVAL, FREE, steps=100, stride=100))
    engine.run(0, 1, None)
    corner = decode(kernel.traits, engine.states)[:, 0]
    for count in range(5):
        assert_share(corner == count, stats.hypergeom.pmf(count, 8, 4, 4))


def uniform_walk(powers, steps):
    """x is uniform on (-2, 2), with the statistic x^2 / 2. The regions meet at |x| = 1."""
    standard_normal = np.array([1.0, 0.0, 0.0, 1.0])
    parameters = dict.fromkeys(["move", "leaps", "shape", "coordinates", "observables"], 0)
    parameters |= {"lower": -2, "upper": 2, "start_low": -2, "start_high": 2, "sign": -1}
    addresses = {
        "function": address_of(built_in("targets").gaussian_mixture),
        "function_data": standard_normal.ctypes.data,
    }
    layout = Layout(2000, 1)
    kernel = VectorKernel(parameters, addresses, Rules(), held=standard_normal)
    engine = Engine(kernel, layout)
    engine.start(seed=1)
    grid, flat = (
        Grid.of_intervals(np.array([0, 0.5, 2])),
        Ensembles.at([0], tables=np.zeros((1, 2))),
    )
    sizes = {"step_powers": np.array(powers)[:, None], "region_of_cell": np.arange(2)}
    engine.follow(Plan(layout, grid, flat, steps, steps, **sizes))
    engine.run(0, 1, None)
    return engine


@pytest.mark.parametrize("powers", [[-6, 0], [1, -4]])
def test_regions_with_unlike_step_sizes_keep_their_shares(powers):
    """Without the proposal ratio, walkers would gather where the steps are short."""
    assert_share(uniform_walk(powers, steps=300).walkers["statistic"] < 0.5, 1 / 2)


def test_only_moves_near_the_tuned_size_are_counted_for_tuning():
    tried, accepted = uniform_walk([-80, -80], steps=50).collect().counts.moves.sum(axis=(0, 1))
    near = 7 / 8 * (1 / 6 + 1 / 3 + 1 / 6) + 1 / 8 * 3 / 24  # the offsets -1, 0 and 1 of step.h
    assert_share(np.arange(2000 * 50) < tried, near)
    assert accepted == tried  # such short steps never leave the interval


def test_a_visit_is_counted_once_a_stride_even_if_every_move_is_rejected():
    engine = coin_engine(Ensembles.at([1000.0]), [0], 3, steps=14, stride=4)
    engine.run(0, 5, None)
    assert engine.collect().tally.visits.sum(axis=(0, 2)).tolist() == [3 * 5 * 3] + [0] * COINS


def test_transitions_count_proposals_whether_or_not_the_table_lets_them_pass():
    walled = Ensembles.at([0.0], tables=np.where(np.arange(COINS + 1) == 2, 0, -np.inf)[None])
    engine = coin_engine(walled, [2], steps=1, bin_of_cell=np.arange(COINS + 1))
    engine.run(0, 1, None)
    row, reach = engine.collect().counts.transitions[2] / 2**16, engine.kernel.traits.reach
    assert row[-1] == COPIES
    assert_share(np.arange(COPIES) < row[reach + 1], TURNS * 6 / COINS)
    assert_share(np.arange(COPIES) < row[reach - 1], TURNS * 2 / COINS)


def test_a_span_is_crossed_only_by_touching_both_of_its_milestones():
    plan = {"milestones": np.array([1, 4, 7]), "milestones_are_cells": True}
    engine = coin_engine(FREE, [0], 1, steps=1, **plan)
    crossings = []
    for heads in 2, 1, 3, 1, 4, 3, 5, 4, 8, 5, 7, 0:
        only_here = np.where(np.arange(COINS + 1) == heads, 0, -np.inf)[None]
        engine.follow(replace(engine.plan, ensembles=Ensembles.at([0], tables=only_here)))
        show_heads(engine, [heads])
        engine.run(0, 1, None)
        crossings.append(engine.collect().counts.crossings.tolist())
    counted = {visit: counts for visit, counts in enumerate(crossings) if any(counts)}
    assert counted == {4: [1, 0, 0], 8: [0, 1, 1], 11: [1, 1, 1]}
