"""One rank's walkers: starting, measuring, keeping samples, and failing."""

import math
from dataclasses import replace

import numpy as np
import pytest
from engines import COINS, LEVELS, coin_engine

from mcmcpar.core import exact_sum
from mcmcpar.core.errors import ModelError
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Keep, Layout, Plan, Share
from mcmcpar.kernels import native
from mcmcpar.kernels.callbacks import Function
from mcmcpar.kernels.engine import WALKER, Engine, stream
from mcmcpar.kernels.kernel import Kernel
from mcmcpar.kernels.vector import Rules, VectorKernel

TWO = Ensembles.at([1.0, 0.5])
LAYOUT = Layout(ladders=3, rungs=2)


def started(ladders=range(3), layout=LAYOUT, seed=1):
    engine = Engine(Kernel("coin_flips", {"n": COINS}), layout, Share(ladders, range(2)))
    engine.start(seed)
    engine.follow(Plan(layout, LEVELS, TWO, steps=10, stride=5, exchange="swap"))
    return engine


def engine_of(function):
    """One walker on (0, 1), whose statistic is a Python function."""
    raised = []
    entry = Function(function, raised)
    parameters = dict.fromkeys(["move", "leaps", "shape", "coordinates", "observables"], 0)
    parameters |= {"lower": 0, "upper": 1, "start_low": 0, "start_high": 1, "sign": 1}
    addresses = {"function": entry.scalar, "function_data": entry.data}
    kernel = VectorKernel(
        parameters, addresses, Rules(), nanoseconds=1e5, held=entry, raised=raised
    )
    return Engine(kernel, Layout(1, 1))


def test_a_walker_has_the_layout_that_checkpoints_hold():
    assert WALKER.itemsize == native.WALKER_BYTES == 56
    assert [WALKER.fields[name][1] for name in WALKER.names] == [0, 32, 40, 44, 48, 52]


def test_walkers_start_on_their_rungs_with_their_own_statistics():
    engine = started()
    assert engine.walkers["ensemble"].tolist() == [0, 1] * 3
    assert (engine.walkers["statistic"] == engine.states.sum(axis=1)).all()


def test_every_seed_generation_and_walker_has_a_stream_of_its_own():
    engines = started(), started(seed=2), started(layout=replace(LAYOUT, generation=1))
    assert len(np.unique([engine.walkers["stream"] for engine in engines])) == 3 * 6 * 4


def test_a_path_depends_neither_on_the_rank_nor_on_how_cycles_are_cut():
    whole, part = started(), started(range(2, 3))
    whole.run(0, 7, None)
    part.run(0, 3, None)
    part.advance(3, 4, None, meet=lambda cycle: part.exchange(part.walkers[:0]))
    assert whole.walkers[4:].tobytes() == part.walkers.tobytes()
    assert (whole.states[4:] == part.states).all()


def test_walkers_can_be_started_and_stepped_a_few_at_a_time():
    whole, cut = started(), Engine(Kernel("coin_flips", {"n": COINS}), LAYOUT)
    assert [cut.start(1, seconds=0) for _ in range(6)] == [False] * 5 + [True]
    cut.follow(whole.plan)
    assert [cut.step_some(0, seconds=0) for _ in range(6)] == [False] * 5 + [True]
    assert cut.is_within_cycle
    for engine in whole, cut:
        engine.run(0, 3, None)
    assert not cut.is_within_cycle
    assert whole.walkers.tobytes() == cut.walkers.tobytes()
    assert np.array_equal(whole.collect().numbers, cut.collect().numbers)


def test_walkers_are_taken_in_any_order():
    source, engine = started(), started(seed=2)
    engine.take({name: rows[[3, 0, 5, 1, 2, 4]] for name, rows in source.rows.items()})
    assert all(engine.rows[name].tobytes() == rows.tobytes() for name, rows in source.rows.items())


def test_a_report_holds_what_was_measured_since_the_last():
    engine = coin_engine(TWO, [3, 5], ladders=1)
    engine.run(0, 4, None)
    report = engine.collect()
    assert report.tally.occupancy.tolist() == [[4, 4]]
    assert exact_sum.value(report.tally.moments)[0, :, 0].tolist() == [[12, 36], [20, 100]]
    assert engine.extremes().tolist() == [[3, 3], [5, 5]]
    assert not engine.collect().tally.occupancy.any()


def test_samples_are_kept_every_so_many_cycles_from_their_origin_and_in_their_range():
    engine = coin_engine(TWO, [3, 5], ladders=2)
    rows = engine.run(10, 7, Keep(every=3, origin=10, state_bytes=COINS, low=4, walkers=3))
    assert rows[["cycle", "walker", "ensemble", "statistic"]].tolist() == [
        (3, 1, 1, 5),
        (6, 1, 1, 5),
    ]
    assert (rows["state"] == engine.states[1]).all()


def test_the_lowest_state_is_the_first_of_its_equals():
    engine = coin_engine(TWO, [5, 3], ladders=2)
    assert engine.lowest() is None
    engine.run(4, 2, None)
    lowest = engine.lowest()
    assert (lowest.statistic, lowest.cycle, lowest.walker, lowest.state.sum()) == (3, 4, 1, 3)


def test_a_forced_move_is_kept_or_undone_as_told():
    engine = coin_engine(Ensembles.at([1000.0]), [0], ladders=1)
    for keep in False, True:
        while math.isnan(proposed := engine.force(0, 0, keep)):
            pass
        assert (proposed, engine.states.sum(), engine.walkers["statistic"][0]) == (1, keep, keep)


def test_a_running_statistic_that_has_drifted_is_an_error():
    engine = coin_engine(TWO, [3, 5], ladders=1)
    engine.states[1] = 0
    with pytest.raises(ModelError, match=r"running statistic is 5\.0, but a fresh one is 0\.0"):
        engine.collect()


def test_a_statistic_beyond_the_levels_is_an_error_that_shows_the_state():
    engine = coin_engine(Ensembles.at([1.0, 0.5], tables=np.zeros((2, 5))), [3, 5], ladders=1)
    engine.follow(replace(engine.plan, grid=Grid(5)))
    with pytest.raises(
        ModelError, match=r"is 5, but .* walker 1, step 0, state \[1, 1, 1, 1, 1, 0"
    ):
        engine.run(0, 1, None)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x: math.nan, "returned NaN"),
        (lambda x: math.inf, "at every starting state"),
        (lambda x: 1 / 0, r"raised ZeroDivisionError: .*test_engine\.py, line"),
        (lambda x: "one", "returned 'one' in place of one number"),
    ],
)
def test_a_start_that_fails_says_why(function, words):
    with pytest.raises(ModelError, match=words):
        engine_of(function).start(1)


def test_starts_are_drawn_again_until_they_are_finite_and_their_share_is_counted():
    engine = engine_of(lambda x: x[0] if x[0] < 0.1 else math.inf)
    engine.start(1)
    assert engine.walkers["statistic"][0] < 0.1
    assert engine.count_finite(stream(1), 10_000) == pytest.approx((500, 500), abs=110)  # 5 errors
