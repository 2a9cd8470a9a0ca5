from dataclasses import replace

import numpy as np

from mcmcpar.core import exact_sum
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan, Rings
from mcmcpar.core.report import Lowest, Report, Tally
from mcmcpar.core.traits import Traits

TRAITS = Traits("int8", 1, 1, 1, observables=("a", "b"), pair_observables=("overlap",), reach=1)
PLAN = Plan(Layout(4, 2), Grid(5), Ensembles.at([1, 0]), steps=1, stride=1)
UNITS = 40  # the limb of an exact sum that counts ones


def tally_of(*blocks):
    """Every count and sum of a block is that block's number."""
    tally = Tally.empty(len(blocks), Grid(5), ensembles=2, observables=1)
    for block, number in enumerate(blocks):
        tally.visits[block] = tally.occupancy[block] = number
        tally.sums[block] = tally.moments[block] = UNITS, number, 0, 0
    return tally


def numbers_in(tally):
    arrays = tally.visits, tally.occupancy, *map(exact_sum.value, (tally.sums, tally.moments))
    numbers = np.concatenate([array.reshape(len(array), -1) for array in arrays], axis=1)
    assert np.all(numbers == numbers[:, :1])
    return numbers[:, 0].tolist()


def test_adding_to_the_last_blocks():
    tally = tally_of(1, 2, 3)
    tally.add_to_last(tally_of(10, 20))
    assert numbers_in(tally) == [1, 12, 23]


def test_a_sum_changes_neither_tally():
    first, second = tally_of(1, 2), tally_of(10, 20)
    assert numbers_in(first + second) == [11, 22]
    assert (numbers_in(first), numbers_in(second)) == ([1, 2], [10, 20])


def test_a_report_has_room_only_for_what_its_plan_counts():
    report = Report.empty(PLAN, TRAITS)
    assert (report.tally.visits.shape, report.pairs) == ((4, 5, 1), None)
    assert report.tally.sums.size == report.counts.transitions.size == 0
    assert len(Report.empty(replace(PLAN, blocks_by_ensemble=True), TRAITS).tally.visits) == 2


def test_a_report_has_the_shapes_that_the_kernels_write_to():
    plan = replace(
        PLAN,
        layout=Layout(2, 2, team_ladders=2),
        grid=Grid(5).as_intervals(),
        rings=Rings(np.zeros(6), 1),
        step_powers=np.zeros((9, 3)),
        milestones=np.arange(4),
        bin_of_cell=np.array([0, 0, 1, 2, 2]),
        observes=True,
    )
    report = Report.empty(plan, TRAITS)
    tallies = [array.shape for array in vars(report.tally).values()]
    assert tallies == [(1, 5, 4), (1, 5, 3, 2, 4), (1, 2), (1, 2, 3, 2, 4)]
    counts = [array.shape for array in vars(report.counts).values()]
    assert counts == [(2, 2), (9, 3, 2), (4,), (3, 4), (2, 7), (1,)]
    assert report.pairs.sums.shape == (1, 5, 2, 2, 4)


def report_of(number, extremes):
    counts, tally = Report.empty(PLAN, TRAITS).counts, tally_of(number)
    counts.infinite[:] = number
    return Report(tally, counts, np.array([extremes]), pairs=tally)


def test_a_later_report_adds_its_counts_and_says_where_the_walkers_ended():
    joined = report_of(1, [-5, 0]).then(report_of(10, [-1, 7]))
    assert numbers_in(joined.tally) == numbers_in(joined.pairs) == [11]
    assert (joined.counts.infinite, joined.extremes.tolist()) == (11, [[-1, 7]])


def test_ties_for_the_lowest_go_to_the_earliest_cycle_and_then_the_first_walker():
    found = [Lowest(*place, np.zeros(2)) for place in [(1, 0, 0), (0, 5, 0), (0, 4, 3), (0, 4, 2)]]
    assert min(found) is found[3]
