import math
from dataclasses import replace

import numpy as np

from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Design, Ensembles, Keep, Layout, Plan, Rings, Share

PAIRED = Layout(ladders=6, rungs=4, team_ladders=2)
PLAN = Plan(PAIRED, Grid(3), Ensembles.at([4, 2, 1, 0]), steps=10, stride=1)


def test_a_layout_counts_walkers_and_teams():
    assert (PAIRED.walkers, PAIRED.teams, PAIRED.team_size, PAIRED.groups) == (24, 3, 8, 3)
    assert PAIRED.group_of(np.arange(24)).tolist() == [0] * 8 + [1] * 8 + [2] * 8


def test_many_ladders_make_32_groups_of_whole_ladders():
    groups = Layout(ladders=100, rungs=3).group_of(np.arange(300)).reshape(100, 3)
    assert np.all(groups == groups[:, :1])
    sizes = np.bincount(groups[:, 0])
    assert (len(sizes), set(sizes)) == (32, {3, 4})


def test_a_share_names_its_walkers_and_their_groups():
    share = Share(ladders=range(2, 6), rungs=range(1, 3))
    assert share.numbers(PAIRED).tolist() == [9, 10, 13, 14, 17, 18, 21, 22]
    assert (share.walkers, share.groups(PAIRED)) == (8, range(1, 3))
    assert not Share(range(0), range(4)).groups(PAIRED)


def test_walkers_follow_their_rungs_only_where_a_rung_has_more_than_a_temperature():
    windows = replace(PLAN, ensembles=Ensembles.at(np.zeros(4), tables=np.zeros((4, 3))))
    rings, pairs = replace(PLAN, rings=Rings(np.zeros(1), 1)), replace(PLAN, observes=True)
    assert all(plan.seats_walkers for plan in (windows, rings, pairs))
    assert not any(plan.seats_walkers for plan in (PLAN, replace(windows, exchange="temper")))


def test_log_weights_have_all_three_terms():
    ensembles = Ensembles.at(
        [2, 0.5],
        energy_levels=np.array([-np.inf, 4]),
        offsets=np.array([0, 100]),
        tables=np.array([[0, 10], [20, 30]]),
    )
    found = ensembles.log_weights(values=np.array([1, 6]), cells=np.array([1, 0]))
    assert found.tolist() == [[-2 + 10, -12], [100 - 2 + 30, 100 - 3 + 20]]


def test_tables_and_energy_levels_are_not_linear():
    assert Ensembles.at([1], offsets=np.ones(1)).linear
    assert not Ensembles.at([1], tables=np.zeros((1, 3))).linear
    assert not Ensembles.at([1, 2], energy_levels=np.array([-np.inf, 0])).linear


def test_the_bytes_of_rings():
    assert Rings(edges=np.array([1, 2]), ring_size=5).row_size(state_size=16) == 3 * (8 + 5 * 24)


def test_a_kept_row_is_four_numbers_and_the_state_without_padding():
    assert Keep(1, 0, state_bytes=5).row.itemsize == 37
    assert Keep(1, 0, state_bytes=0).row.names == ("cycle", "walker", "ensemble", "statistic")


def test_a_cycle_counts_the_steps_of_all_walkers():
    assert PLAN.cycle_steps == 240


def test_pairs_are_measured_only_with_observables_and_teams_of_two():
    assert replace(PLAN, observes=True).pairs
    assert not PLAN.pairs
    assert not replace(PLAN, observes=True, layout=Layout(6, 4)).pairs


def test_temperatures_reach_infinity():
    assert Design(PLAN, None, settled=True).temperatures.tolist() == [0.25, 0.5, 1, math.inf]
