import numpy as np
import pytest

from mcmcpar.core.trace import MOST_SNAPSHOTS, Snapshots, Trace


def taken(cycles, walkers=2):
    cycles = np.array(cycles, int)
    ensembles = np.tile(np.arange(walkers), (len(cycles), 1))
    return Trace(cycles, ensembles, (cycles[:, None] + 0.5 * ensembles)[..., None])


def traced(stretches, origin=7):
    wanted, trace, cycle = Snapshots(origin, 2, 0), None, origin
    for count in stretches:
        if due := wanted.due(cycle, count):
            trace = taken(due) if trace is None else trace.then(taken(due))
        cycle += count
    return trace


@pytest.mark.parametrize("stretches", [[1000], [1] * 1000, [3, 500, 1, 496]])
def test_the_snapshots_do_not_depend_on_how_the_run_was_cut(stretches):
    trace = traced(stretches)
    assert trace.cycles.tolist() == list(range(16, 1001, 16))
    assert trace.values[:, 0, 0].tolist() == trace.cycles.tolist()


def test_nor_do_they_in_a_run_that_ends_just_after_the_gap_has_doubled():
    for end in range(505, 535):
        assert traced([200, end - 200]).cycles.tolist() == traced([end]).cycles.tolist()


@pytest.mark.parametrize("cycles", [64, 65, 129, 130, 10**9])
def test_a_long_run_keeps_between_half_the_limit_and_the_limit(cycles):
    assert MOST_SNAPSHOTS // 2 <= len(traced([cycles]).cycles) <= MOST_SNAPSHOTS


def test_rows_become_a_snapshot_for_each_cycle():
    rows = [
        (cycle, walker, 2 - walker, [cycle + walker]) for cycle in (4, 8) for walker in range(3)
    ]
    trace = Trace.of(np.array(rows, Snapshots(0, 3, 0).row))
    assert (trace.cycles.tolist(), trace.ensembles.tolist()) == ([4, 8], [[2, 1, 0]] * 2)
    assert trace.values[..., 0].tolist() == [[4, 5, 6], [8, 9, 10]]
