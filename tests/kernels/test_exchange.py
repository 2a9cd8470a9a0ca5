"""The rules of csrc/exchange.c. No coin is turned, so each exchange has an exact chance."""

import math
from dataclasses import replace

import numpy as np
import pytest
from engines import COINS, COPIES, assert_share, by_ladder, coin_engine, show_heads

from mcmcpar.core.plan import Ensembles, Rings, Share

# Replica exchange.


@pytest.mark.parametrize(("heads", "chance"), [([2, 4], math.exp(-0.6 * 2)), ([4, 2], 1)])
def test_temperatures_swap_by_the_change_of_beta_times_that_of_energy(heads, chance):
    engine = coin_engine(Ensembles.at([1.0, 0.4]), heads, exchange="swap")
    engine.run(0, 1, None)
    rungs = by_ladder(engine, "ensemble")
    assert_share(rungs[:, 0] == 1, chance)
    assert (rungs.sum(axis=1) == 1).all()
    assert (by_ladder(engine, "statistic") == heads).all()  # labels move, and states stay
    assert engine.collect().counts.exchanges.tolist() == [[COPIES, rungs[:, 0].sum()], [0, 0]]


@pytest.mark.parametrize(
    ("heads", "chance"), [([3, 5], math.exp(-1 - 0.5)), ([5, 3], 1), ([2, 4], 0), ([4, 6], 0)]
)
def test_windows_swap_by_their_weights_and_only_in_their_overlap(heads, chance):
    levels = np.arange(COINS + 1)
    tables = np.where([levels <= 5, levels >= 3], [-0.5 * levels, 0.25 * levels], -np.inf)
    engine = coin_engine(Ensembles.at([0, 0], tables=tables), heads, exchange="swap")
    engine.run(0, 1, None)
    assert_share(by_ladder(engine, "ensemble")[:, 0] == 1, chance)


def sure_swaps(rungs, **plan):
    return coin_engine(Ensembles.at([1.0] * rungs), [0] * rungs, 1, exchange="swap", **plan)


@pytest.mark.parametrize(("cycle", "rungs"), [(0, [1, 0, 3, 2, 4]), (7, [0, 2, 1, 4, 3])])
def test_even_pairs_swap_on_even_cycles_and_odd_pairs_on_odd(cycle, rungs):
    engine = sure_swaps(5)
    engine.run(cycle, 1, None)
    assert engine.walkers["ensemble"].tolist() == rungs


def test_walkers_that_always_swap_cross_the_ladder_in_as_many_cycles_as_it_has_rungs():
    engine = sure_swaps(6, milestones=np.array([0, 5]))
    engine.run(0, 12, None)  # by then, each has touched an end
    engine.collect()
    engine.run(12, 60, None)
    assert engine.collect().counts.crossings.tolist() == [60, 60]


@pytest.mark.parametrize(
    ("own", "rungs", "tried"),
    [(range(1), [1], [1, 0, 0, 0]), (range(1, 4), [0, 3, 2], [0, 0, 1, 0])],
)
def test_ranks_that_share_a_ladder_both_swap_and_the_lower_counts(own, rungs, tried):
    engine = sure_swaps(4, share=Share(range(1), own))
    engine.advance(0, 1, None, meet=lambda cycle: engine.exchange(sure_swaps(4).walkers[:, None]))
    assert engine.walkers["ensemble"].tolist() == rungs
    assert engine.collect().counts.exchanges[:, 0].tolist() == tried


# Simulated tempering. With two heads, the temperatures have these weights.

WEIGHTS = np.array([4.0, 3, 2, 1])
BETAS = np.array([1.0, 0.7, 0.3, 0.0])


@pytest.mark.parametrize(
    ("rule", "rung", "chances"),
    [
        ("metropolis", 0, [5 / 8, 3 / 8, 0, 0]),
        ("metropolis", 1, [1 / 2, 1 / 6, 1 / 3, 0]),
        ("metropolis", 3, [0, 0, 1 / 2, 1 / 2]),
        ("heat-bath", 1, [0.4, 0.3, 0.2, 0.1]),
        ("metropolized-gibbs", 1, [4 / 7, 1 - 4 / 7 - 2 / 8 - 1 / 9, 2 / 8, 1 / 9]),
        ("iterated-gibbs", 1, [40 / 63, 0, 8 / 9 * 2 / 7, 1 / 9]),
        ("suwa-todo", 1, [1 / 3, 0, 1 / 3, 1 / 3]),
    ],
)
def test_tempering_chooses_a_temperature_by_its_rule(rule, rung, chances):
    ensembles = Ensembles.at(BETAS, offsets=np.log(WEIGHTS) + 2 * BETAS)
    engine = coin_engine(ensembles, [2], exchange="temper", update=rule)
    engine.walkers["ensemble"] = rung
    engine.run(0, 1, None)
    for other, chance in enumerate(chances):
        assert_share(engine.walkers["ensemble"] == other, chance)
    moved = (engine.walkers["ensemble"] != rung).sum()
    assert engine.collect().counts.exchanges[rung].tolist() == [COPIES, moved]


# The equi-energy sampler. The first ring holds 0 to 3 heads, and the second 4 to 8.

FLOORED = Ensembles.at([1.0, 0.5], energy_levels=np.array([-np.inf, 2.0]))
JUMP_FROM_1_TO_3 = math.exp(-1.0 * (3 - 1) + 0.5 * (3 - max(1, 2)))


def ring_engine(ring_size, ladders=COPIES):
    """The hot rung fills the rings, and the cold one does not jump yet."""
    rings = Rings(np.array([3.5]), ring_size, running_from=1)
    return coin_engine(FLOORED, [0, 0], ladders, exchange="rings", rings=rings)


def offer(engine, *all_heads):
    for heads in all_heads:
        show_heads(engine, [0, heads])
        engine.run(0, 1, None)


def run_with(engine, heads, **changes):
    engine.follow(replace(engine.plan, rings=replace(engine.plan.rings, **changes)))
    show_heads(engine, heads)
    engine.run(0, 1, None)
    assert (engine.states.sum(axis=1) == engine.walkers["statistic"]).all()
    return by_ladder(engine, "statistic").T


def stored(engine):
    """[ladder, ring, entry]: the statistics in the cold walkers' rings."""
    entry = [("statistic", "<f8"), ("state", "u1", COINS)]
    row = [("offered", "<i8", 2), ("entries", entry, (2, engine.plan.rings.ring_size))]
    entries = engine.rings.view(row)[::2, 0]["entries"]
    assert (entries["state"].sum(axis=-1) == entries["statistic"]).all()
    return entries["statistic"]


def test_states_fill_the_ring_of_their_own_energy():
    engine = ring_engine(3, ladders=1)
    offer(engine, 3, 4, 1, 8, 2)
    assert stored(engine).tolist() == [[[3, 1, 2], [4, 8, 0]]]
    counts = engine.collect().counts
    assert counts.ring_offers.tolist() == [[5, 0], [3, 2]]
    assert not counts.exchanges.any()


def test_a_full_ring_keeps_a_uniform_sample_of_what_it_was_offered():
    engine = ring_engine(2)
    offer(engine, 4, 5, 6, 7, 8)
    for heads in range(4, 9):
        assert_share((stored(engine)[:, 1] == heads).any(axis=1), 2 / 5)


def test_a_new_epoch_empties_the_rings_and_an_empty_ring_refuses_the_jump():
    engine = ring_engine(1, ladders=10)
    offer(engine, 1)
    cold, _ = run_with(engine, [3, 8], running_from=0, epoch=1)
    assert (cold == 3).all()
    assert engine.collect().counts.exchanges[0].tolist() == [10, 0]


def test_a_jump_draws_evenly_from_its_own_ring():
    engine = ring_engine(4)
    offer(engine, 1, 2, 4)
    cold, _ = run_with(engine, [3, 8], running_from=0)  # downhill, and so certain
    assert_share(cold == 1, 1 / 2)
    assert_share(cold == 2, 1 / 2)


def test_a_jump_by_copy_has_the_odds_of_a_swap_and_leaves_the_ring_alone():
    engine = ring_engine(1)
    offer(engine, 3)
    cold, hot = run_with(engine, [1, 8], running_from=0)
    assert_share(cold == 3, JUMP_FROM_1_TO_3)
    assert (hot == 8).all()
    assert (stored(engine)[:, 0] == 3).all()
    assert engine.collect().counts.exchanges[0].tolist() == [COPIES, (cold == 3).sum()]


def test_a_jump_by_trade_has_the_same_odds_and_leaves_its_state_in_the_ring():
    engine = ring_engine(1)
    offer(engine, 3)
    cold, _ = run_with(engine, [1, 8], running_from=0, trade=True)
    assert_share(cold == 3, JUMP_FROM_1_TO_3)
    assert (stored(engine)[:, 0, 0] == np.where(cold == 3, 1, 3)).all()


def test_the_hot_walker_trades_with_any_entry_of_its_ring():
    engine = ring_engine(2)
    offer(engine, 4, 5)
    _, hot = run_with(engine, [0, 8], trade=True)
    assert_share(hot == 4, 1 / 2)
    assert (stored(engine)[:, 1] == np.where(hot[:, None] == 4, [8, 5], [4, 8])).all()
