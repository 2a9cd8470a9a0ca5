"""The walkers of several ranks behave as those of one engine, wherever they are placed."""

from dataclasses import replace

import numpy as np
import pytest
from coin_workers import (
    COINS,
    STEPS,
    coin_plan,
    enter_windows,
    placed,
    ring_plan,
    start,
    window_plan,
    with_workers,
)

import mcmcpar as mc
from mcmcpar.core.errors import Error
from mcmcpar.core.plan import Keep, Layout

LAYOUT = Layout(ladders=2, rungs=3)
EVERYTHING = Keep(every=1, origin=0, state_bytes=COINS)
PLANS = {
    "temperatures": coin_plan(LAYOUT, milestones=np.array([0, 2])),
    "windows": window_plan(LAYOUT),
    "a block for each window": window_plan(
        LAYOUT, blocks_by_ensemble=True, bin_of_cell=np.arange(COINS + 1)
    ),
    "copied rings": ring_plan(LAYOUT),
    "traded rings": ring_plan(LAYOUT, trade=True),
    "tempering": coin_plan(LAYOUT, exchange="temper"),
}
every_plan = pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)


def begin(workers, plan, placement):
    start(workers, LAYOUT, placement)
    if plan.spans is not None:
        enter_windows(workers, plan)
    if plan.rings is not None:  # trading never fills a ring
        workers.run(ring_plan(LAYOUT), 0, 5, None, collect=True)


def ten_cycles(ranks, plan=PLANS["temperatures"], placement="ladders"):
    def task(workers):
        begin(workers, plan, placement)
        return workers.run(plan, 0, 10, EVERYTHING, collect=True)

    return with_workers(ranks, task)


def bytes_of(reply):
    report = reply.report
    arrays = reply.kept, report.extremes, *vars(report.tally).values()
    return [array.tobytes() for array in (*arrays, *vars(report.counts).values())]


def test_a_reply_holds_the_walkers_of_all_ranks_in_order():
    reply = ten_cycles(ranks=2)
    expected = [(cycle, walker) for cycle in range(1, 11) for walker in range(6)]
    assert reply.kept[["cycle", "walker"]].tolist() == expected
    assert reply.report.tally.occupancy.tolist() == [[10, 10, 10]] * 2
    assert reply.report.tally.visits.sum() == 10 * 6 * STEPS / 3
    assert reply.lowest.statistic <= reply.kept["statistic"].min()


@every_plan
@pytest.mark.parametrize(
    ("ranks", "placement"),
    [(2, "ladders"), (5, "ladders"), (2, "rungs"), (3, "rungs"), (7, "rungs")],
)
def test_any_ranks_and_placement_give_the_same_walk_and_report(ranks, placement, plan):
    alone, together = ten_cycles(1, plan), ten_cycles(ranks, plan, placement)
    assert alone.report.counts.exchanges[:2, 1].all()
    assert bytes_of(together) == bytes_of(alone)
    assert together.lowest == alone.lowest


@every_plan
def test_walkers_can_be_moved_and_a_cycle_made_in_parts(plan):
    def task(workers):
        begin(workers, plan, "rungs")
        workers.run(plan, 0, 4, None, collect=True)
        assert not workers.step_some(plan, 4, seconds=0)
        workers.run(plan, 4, 0, None, collect=True)
        workers.move(placed(workers, LAYOUT, "ladders"))
        while not workers.step_some(plan, 4, seconds=0):
            pass
        return workers.run(plan, 4, 6, EVERYTHING, collect=True).kept

    assert with_workers(3, task).tobytes() == ten_cycles(1, plan).kept[4 * 6 :].tobytes()


def test_walkers_whose_temperatures_swapped_find_their_weights():
    def task(workers):
        start(workers, LAYOUT, "rungs")
        swapped = workers.run(coin_plan(LAYOUT), 0, 3, EVERYTHING, collect=True).kept[-6:]
        assert (swapped["ensemble"] != swapped["walker"] % 3).any()
        tables = replace(coin_plan(LAYOUT).ensembles, tables=np.zeros((3, COINS + 1)))
        return bytes_of(workers.run(coin_plan(LAYOUT, ensembles=tables), 3, 5, EVERYTHING, True))

    assert with_workers(3, task) == with_workers(1, task)


def test_by_rungs_a_rank_holds_its_own_window_alone():
    def task(workers):
        begin(workers, plan := PLANS["windows"], "rungs")
        workers.run(plan, 0, 10, None, collect=True)
        return workers.engine

    engine = with_workers(3, task)
    assert engine.walkers["ensemble"].tolist() == [0, 0]
    assert engine.collect().tally.visits.shape == (2, 3, 1)  # a block for each ladder, 3 levels


def test_a_walker_outside_its_window_is_an_error_on_all_ranks():
    def task(workers):
        start(workers, LAYOUT, "rungs")
        workers.run(coin_plan(LAYOUT, ensembles=cold), 0, 20, None, collect=True)
        workers.run(PLANS["windows"], 0, 1, None, collect=True)

    cold = replace(coin_plan(LAYOUT).ensembles, betas=np.full(3, 100.0))
    with pytest.raises(Error, match="is outside its window"):
        with_workers(3, task)


def test_the_lowest_state_travels_only_when_it_is_new():
    def task(workers):
        start(workers, LAYOUT, "rungs")
        return [workers.run(plan, at, 50, None, collect=True).lowest for at in (0, 50)]

    plan = coin_plan(LAYOUT)
    first, second = with_workers(3, task)
    assert (first.statistic, first.state.sum(), second) == (0, 0, None)


def test_tallies_wait_on_the_ranks_until_they_are_collected():
    def task(workers):
        plan = coin_plan(LAYOUT)
        start(workers, LAYOUT)
        stretches = (0, 4, False), (4, 3, True), (7, 2, True)
        return [workers.run(plan, at, count, None, end).report for at, count, end in stretches]

    held, first, second = with_workers(2, task)
    assert held is None
    assert (first.tally.occupancy[1, 0], second.tally.occupancy[1, 0]) == (7, 2)


def test_fresh_walkers_are_sent_the_plan_again():
    def task(workers):
        plan, kept = coin_plan(LAYOUT), []
        for seed in 1, 2, 1:
            start(workers, LAYOUT, seed=seed)
            kept.append(workers.run(plan, 0, 5, EVERYTHING, collect=True).kept.tobytes())
        return kept

    first, other, again = with_workers(3, task)
    assert first == again != other


def test_timing_counts_from_the_last_call():
    def task(workers):
        start(workers, LAYOUT)
        first = workers.timing()
        workers.run(coin_plan(LAYOUT), 0, 5, None, collect=False)
        return first, workers.timing(), workers.timing()

    first, running, idle = with_workers(2, task)
    assert not any(first.values())
    assert 0 == idle["kernel"] < running["kernel"] < running["total"]
    assert (idle["messages"], idle["rank0_messages"]) == (4, 2)  # a reply and a command


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_batch_of_the_priors_draws_is_made_once(ranks):
    model = mc.models.Posterior(lambda x: 0 if x[0] > 0 else -np.inf, "normal(0, 1)", dimension=1)

    def task(workers):
        start(workers, LAYOUT)
        together = workers.draw_from_prior(1, range(4))
        one, rest = (workers.draw_from_prior(1, part) for part in (range(1), range(1, 4)))
        return together, one + rest

    together, apart = with_workers(ranks, task, model)
    assert together == apart
    assert (together.draws, together.share) == (4096, pytest.approx(0.5, abs=0.04))  # 5 errors
