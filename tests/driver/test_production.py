import math
from dataclasses import replace

import numpy as np
import pytest

from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Design, Ensembles, Layout, Plan, Rings
from mcmcpar.core.record import Record
from mcmcpar.core.report import Report
from mcmcpar.core.traits import Traits
from mcmcpar.driver import production
from mcmcpar.driver.spec import Samples

TRAITS = Traits("float64", length=2, size=64, sweep=1, nanoseconds=10)
KEEPING = replace(TRAITS, keeps=(-math.inf, math.inf))


def plan_of(ladders, team_ladders=1, **fields):
    layout = Layout(ladders, 1, team_ladders)
    return replace(Plan(layout, Grid(5), Ensembles.at([1]), 100, 1, observes=True), **fields)


def begin(plan):
    return production.begin(Design(plan, None, settled=True), TRAITS)


@pytest.mark.parametrize(
    ("ladders", "rings", "segments"),
    [(16, False, False), (15, False, True), (2, True, False), (1, True, True)],
)
def test_few_ladders_are_cut_into_segments_of_time(ladders, rings, segments):
    state = begin(plan_of(ladders, rings=Rings(np.zeros(1), 4) if rings else None))
    assert (state.segment_cycles > 0) == segments
    assert len(state.tally.occupancy) == ladders


def test_segments_merge_in_time_but_never_across_groups():
    plan = plan_of(ladders=8, team_ladders=2)
    state, per_cycle = begin(plan), np.array([1, 10, 100, 1000])
    report = Report.empty(plan, TRAITS)
    report.tally.occupancy[:, 0] = report.pairs.occupancy[:, 0] = per_cycle
    report.counts.infinite[:] = 1
    state.segment_cycles = 1
    for cycle in range(27):
        if cycle and cycle % state.segment_cycles == 0:
            production.next_segment(state)
        production.add(state, report)
    # Eight segments of 1 cycle became four of 2, and eight of those became four of 4.
    assert state.segment_cycles == 4
    for tally in state.tally, state.pairs:
        assert np.array_equal(tally.occupancy.reshape(-1, 4), np.outer([4] * 6 + [3], per_cycle))
    assert state.counts.infinite == 27


def test_a_record_counts_the_steps_of_production():
    record = Record("", "", TRAITS, {}, {})
    record.progress.production_cycles = 7
    assert record.steps == 0
    record.production = begin(plan_of(ladders=3))
    assert record.steps == 7 * 3 * 100


def checks(plan, count, traits=TRAITS):
    found = [0]
    for _ in range(count):
        found.append(production.next_error_check(plan, traits, found[-1] + 1))
    return np.array(found[1:])


def test_errors_are_checked_at_even_gaps_and_then_ever_more_rarely():
    plan = plan_of(ladders=10)  # a cycle takes 10 microseconds
    found = checks(plan, 20)
    assert found[:4] == pytest.approx([10_000, 20_000, 30_000, 40_000], rel=0.02)
    assert found[5:] / found[4:-1] == pytest.approx(1.25, rel=1e-3)
    assert production.next_error_check(plan, TRAITS, found[7]) == found[7]


def test_checks_that_cost_more_are_rarer():
    grids = Grid(5), Grid(5000), Grid(5000).as_intervals()
    first = [checks(plan_of(10, grid=grid), 1)[0] for grid in grids]
    assert first == pytest.approx([10_000, 90_000, 250_000], rel=0.02)


def test_a_slow_model_gets_some_cycles_before_its_first_check():
    assert checks(plan_of(10), 2, replace(TRAITS, nanoseconds=1e9)).tolist() == [16, 20]


def to_keep(samples, traits=TRAITS, cycles=0):
    return production.samples_to_keep(samples, plan_of(ladders=10), traits, 50, cycles)


def test_the_job_decides_what_is_kept_and_otherwise_the_model():
    solutions = replace(TRAITS, keeps=(0, 0))
    assert to_keep(None) == (None, math.inf)
    found = [to_keep(samples, solutions)[0] for samples in (None, Samples(), Samples(range=(1, 2)))]
    assert [(keep.low, keep.high) for keep in found] == [(0, 0), (-math.inf, math.inf), (1, 2)]
    assert (found[0].origin, found[0].state_bytes) == (50, 16)  # without the state's caches


@pytest.mark.parametrize(("steps", "cycles"), [(1, 1), (260, 3), (1000, 10)])
def test_a_given_gap_is_rounded_to_cycles_and_never_grows(steps, cycles):
    keep, until = to_keep(Samples(every=steps), cycles=10**9)
    assert (keep.every, until) == (cycles, math.inf)


@pytest.mark.parametrize(
    ("traits", "rows"),
    [
        (KEEPING, 20_000),
        (replace(KEEPING, length=2496), 1000),  # 20 MB
        (replace(KEEPING, keeps=(0, 0)), 1_000_000),  # of which few lie in the range
    ],
)
def test_each_doubling_of_a_run_adds_as_many_rows(traits, rows):
    cycles = to_keep(None, traits)[1]
    for _ in range(5):
        keep, until = to_keep(None, traits, cycles)
        assert until == 2 * cycles
        assert to_keep(None, traits, until - 1) == (keep, until)
        assert 10 * (until - cycles) / keep.every == rows
        cycles = until
