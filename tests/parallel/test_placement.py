import numpy as np
import pytest

from mcmcpar.core.plan import Layout, Share
from mcmcpar.parallel.placement import Placement, part, part_holding

LAYOUTS = [Layout(1, 1), Layout(5, 3), Layout(2, 11), Layout(6, 4, team_ladders=2)]
both = pytest.mark.parametrize("place", [Placement.by_ladders, Placement.by_rungs])


def shares(placement):
    return [placement.share(rank) for rank in range(placement.ranks)]


@pytest.mark.parametrize(("total", "parts"), [(10, 3), (3, 7), (6, 6)])
def test_each_item_is_in_the_part_that_holds_it(total, parts):
    holders = [index for index in range(parts) for _ in part(total, parts, index)]
    assert part_holding(total, parts, np.arange(total)).tolist() == holders


@both
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_walker_is_on_one_rank_with_its_partner(layout, place):
    for ranks in range(1, 30):
        placement = place(layout, ranks)
        held = [share.numbers(layout) for share in shares(placement)]
        assert sorted(np.concatenate(held)) == list(range(layout.walkers))
        assert all((placement.rank_of(numbers) == rank).all() for rank, numbers in enumerate(held))
        assert all(len(share.ladders) % layout.team_ladders == 0 for share in shares(placement))
        counts = [len(numbers) for numbers in held]
        assert (placement.load, placement.idle) == (max(counts), counts.count(0))


def test_ladders_stay_whole_while_there_are_enough():
    placement = Placement.by_ladders(Layout(ladders=5, rungs=3), ranks=2)
    assert shares(placement) == [Share(range(2), range(3)), Share(range(2, 5), range(3))]
    assert placement.name == "ladders"


def test_more_ranks_than_ladders_cut_them():
    placement = Placement.by_ladders(Layout(ladders=2, rungs=6), ranks=6)
    assert [share.walkers for share in shares(placement)] == [2] * 6


def test_by_rungs_a_rank_has_all_ladders_of_its_own_rungs():
    placement = Placement.by_rungs(Layout(ladders=5, rungs=4), ranks=2)
    assert shares(placement) == [Share(range(5), range(2)), Share(range(5), range(2, 4))]
    assert placement.name == "rungs"


def test_more_ranks_than_rungs_share_them():
    placement = Placement.by_rungs(Layout(ladders=8, rungs=2), ranks=4)
    assert (placement.band_of_rank, placement.column_of_rank) == ((0, 1, 0, 1), (0, 0, 1, 1))
    assert placement.share(3) == Share(range(4, 8), range(1, 2))


def test_fewer_bands_are_taken_where_they_are_more_even():
    assert Placement.by_rungs(Layout(ladders=60, rungs=8), ranks=15).load == 40  # not 60


def test_a_walker_that_changes_rung_stays_in_its_column():
    placement = Placement.by_rungs(Layout(ladders=8, rungs=2), ranks=4)
    assert placement.rank_of(np.array([0, 15]), rungs=np.array([1, 0])).tolist() == [1, 2]


def test_idle_ranks_get_the_advice_that_helps():
    assert Placement.by_rungs(Layout(2, 3), 7).advice == "Raise method.walkers."
    assert Placement.by_rungs(Layout(64, 3), 7).advice == "Start a multiple of 3."
