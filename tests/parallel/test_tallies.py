import numpy as np
import pytest
from coin_workers import coin_plan, window_plan
from thread_ranks import on_ranks

from mcmcpar.core.plan import Layout
from mcmcpar.core.report import Lowest
from mcmcpar.parallel import tallies
from mcmcpar.parallel.placement import Placement

LAYOUT = Layout(ladders=64, rungs=2)


@pytest.mark.parametrize(
    ("place", "plan", "leaders"),
    [
        (Placement.by_rungs, window_plan(LAYOUT, blocks_by_ensemble=True), (0, 1, 0, 1)),
        (Placement.by_ladders, window_plan(LAYOUT, blocks_by_ensemble=True), (0, 0, 0, 0)),
        (Placement.by_rungs, window_plan(LAYOUT), (0, 1, 2, 3)),
        (Placement.by_rungs, coin_plan(LAYOUT), (0, 0, 2, 2)),
    ],
    ids=["a window's ranks", "whole ladders", "groups of their own", "a ladder's temperatures"],
)
def test_ranks_that_count_the_same_things_add_them_up(place, plan, leaders):
    assert tallies.Sharers.under(place(LAYOUT, 4), plan).leader_of_rank == leaders


def test_extremes_are_the_widest_of_all_ranks():
    own = [[[-5, 0]], [[np.inf, -np.inf]], [[-1, 7]]]
    found = on_ranks(3, lambda c: tallies.widest(c, np.array(own[c.rank], float)).tolist())
    assert found == [[[-5, 7]]] * 3


@pytest.mark.parametrize(("known", "winner"), [(None, 3), ((0, 4, 3), 3), ((0, 4, 2), None)])
def test_ties_for_the_lowest_are_broken_as_on_one_rank(known, winner):
    own = [(1, 0, 0), (0, 5, 0), (0, 4, 3), (0, 4, 2), None]

    def rank_of_lowest(channel):
        mine = own[channel.rank] and Lowest(*own[channel.rank], np.array([channel.rank]))
        found = tallies.new_lowest(channel, mine, known and Lowest(*known, None))
        return found and found.state[0]

    assert on_ranks(5, rank_of_lowest) == [winner] * 5
