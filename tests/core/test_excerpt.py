"""A rank's part of a plan, and the sheet on which it counts."""

from dataclasses import replace

import numpy as np
from learning import discrete

from mcmcpar.core import exact_sum
from mcmcpar.core.excerpt import Excerpt, Extent
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan
from mcmcpar.core.report import Report
from mcmcpar.core.sheet import Sheet

TRAITS = discrete(20, reach=1, observables=("a",))
TABLES = 100.0 * np.arange(4)[:, None] + np.arange(20)
SPANS = np.array([[0, 6], [4, 12], [10, 17], [15, 20]])
WINDOWS = Plan(Layout(8, 4), Grid(20), Ensembles.at(np.zeros(4), tables=TABLES), 1, 1, spans=SPANS)
LEARNING = replace(WINDOWS, bin_of_cell=np.arange(20) // 2, blocks_by_ensemble=True)
ONE = 40, 1, 0, 0  # as an exact sum


def test_windows_need_only_their_own_cells():
    extent = Extent.of(WINDOWS, range(1, 3), reach=1)
    assert (extent.ensembles, extent.cells, extent.bins) == (range(1, 3), range(4, 17), range(0))


def test_transitions_need_a_margin_that_ends_with_the_grid():
    middle, first = (Extent.of(LEARNING, rungs, reach=1) for rungs in (range(1, 2), range(1)))
    assert (middle.cells, middle.bins) == (range(1, 15), range(8))
    assert (first.cells, first.bins) == (range(9), range(5))


def test_walkers_under_temperatures_may_be_on_any_rung():
    plan = replace(WINDOWS, ensembles=Ensembles.at([4, 2, 1, 0]), spans=None)
    extent = Extent.of(plan, range(1, 2), reach=1)
    assert (extent.ensembles, extent.cells) == (range(4), range(20))


def test_an_excerpt_has_the_weights_of_its_windows_and_their_neighbours():
    excerpt = Excerpt.of(LEARNING, Extent.of(LEARNING, range(3, 4), reach=1))
    assert list(excerpt.tables) == [2, 3]
    assert excerpt.log_weights(2).tolist() == list(range(210, 217))
    assert excerpt.plan.ensembles.tables.size == 0
    assert excerpt.plan.bin_of_cell.tolist() == [0, 1, 1, 2, 2, 3, 3, 4, 4]  # cells 11 to 19


def filled(plan, rungs, groups):
    """The report of a sheet that has counted 1 of everything."""
    sheet, report = (
        Sheet(plan, TRAITS, Extent.of(plan, rungs, 1), groups),
        Report.empty(plan, TRAITS),
    )
    sheet.open(np.ones(sheet.size, np.int64))
    for sums in sheet.exact_sums:
        sums[:] = ONE
    sheet.add_to(report)
    return report


def places(counts):
    return [np.flatnonzero(row).tolist() for row in counts]


def test_a_sheet_goes_to_its_groups_and_windows():
    tally = filled(replace(WINDOWS, observes=True), range(1, 2), groups=range(6, 8)).tally
    expected = [[]] * 6 + [list(range(4, 12))] * 2
    assert places(tally.visits) == places(exact_sum.value(tally.sums)[..., 0, 0]) == expected
    assert places(tally.occupancy) == [[]] * 6 + [[1]] * 2


def test_in_learning_each_window_has_a_block_of_its_own_cells():
    report = filled(LEARNING, range(2, 4), groups=range(8))
    # The last is as wide as the other, and so begins early.
    assert places(report.tally.visits) == [[], [], list(range(10, 17)), list(range(13, 20))]
    assert np.flatnonzero(report.counts.transitions[:, 0]).tolist() == list(range(3, 10))
