"""Tests that a model keeps its side of the contract."""

import math
from collections.abc import Callable

import numpy as np

from ..core.errors import ModelError
from ..core.grid import Grid
from ..core.plan import Ensembles, Layout, Plan
from ..kernels.engine import Engine
from ..kernels.kernel import Kernel
from ..methods.adaptation.moves import Moves

_WALKERS = 4  # several, for a fault may lie in what walkers share
_TOLERANCE = 1e-7  # far above the rounding that a few thousand moves add to a running statistic
# Each tested move is followed by a fresh statistic, which costs about a sweep. The moves take this
# long at the model's nominal cost, within bounds on their number.
_TEST_NANOSECONDS = 2e8
_FEWEST_MOVES, _MOST_MOVES = 40, 4000
_CYCLES = 4  # of ordinary running, before and after the checkpoint
_CYCLE_STEPS = 32  # or one sweep, if that is more
_HOTTEST_IMPROPER = 100  # at infinite temperature, such walkers would drift away without end
_LARGEST_RISE = 20  # in temperatures. No run would keep such a move, and it costs digits


def check_model(build: Callable[[], Kernel]) -> list[str]:
    """Returns a line for each test passed, or raises ModelError at the first that fails.

    `build` makes the model afresh at each call.
    """
    engine = _engine(build())
    traits = engine.kernel.traits
    affordable = _TEST_NANOSECONDS / (traits.nanoseconds * traits.sweep)
    moves = int(np.clip(affordable, _FEWEST_MOVES, _MOST_MOVES))
    possible = _check_moves(engine, moves)
    engine.run(0, _CYCLES, None)
    engine.check_statistics(range(_WALKERS), _TOLERANCE, " after whole sweeps")
    _check_checkpoint(engine, _engine(build()))
    return [
        f"ok: the running statistic equals a fresh one ({possible} of {moves} moves were possible)",
        "ok: a rejected move leaves the state as it was",
        "ok: the state survives a checkpoint",
    ]


def _engine(kernel: Kernel) -> Engine:
    """A few walkers, at a temperature that suits the model."""
    traits, layout = kernel.traits, Layout(_WALKERS, 1)
    engine, moves = Engine(kernel, layout), Moves.first(traits)
    engine.start(seed=1)
    hottest = _HOTTEST_IMPROPER if traits.improper else math.inf
    temperature = min((traits.temperature, *traits.temperature_range[1:], hottest))
    ensembles = Ensembles.at(np.array([1 / temperature]), shapes=moves.shapes)
    steps = traits.sweep * max(1, _CYCLE_STEPS // traits.sweep)
    plan = Plan(
        layout,
        Grid.plain(traits),
        ensembles,
        steps,
        traits.sweep,
        step_powers=moves.step_powers,
        observes=True,
    )
    engine.follow(plan)
    return engine


def _check_moves(engine: Engine, moves: int) -> int:
    """Rejects each move, and then makes it again and keeps it. Returns how many were possible."""
    possible, temperature = 0, engine.kernel.traits.temperature
    for move in range(moves):
        walker = move % _WALKERS
        before, header = engine.states[walker].copy(), engine.walkers[walker].copy()
        value = engine.force(walker, move // _WALKERS, keep=False)
        if not np.array_equal(before, engine.states[walker]):
            byte = np.flatnonzero(before != engine.states[walker])[0]
            raise ModelError(
                f"rejected move {move + 1} changed byte {byte} of the state: "
                "`reject` must undo `propose`"
            )
        possible += not math.isnan(value)
        if value - header["statistic"] < _LARGEST_RISE * temperature:
            engine.walkers[walker] = header  # the same stream, and so the same move
            engine.force(walker, move // _WALKERS, keep=True)
            engine.check_statistics([walker], _TOLERANCE, f" after move {move + 1}")
    if not possible:
        raise ModelError(f"none of {moves} proposed moves was possible")
    return possible


def _check_checkpoint(first: Engine, second: Engine) -> None:
    """A model built afresh, and given only the walkers' bytes, must go on exactly as the first."""
    second.walkers[:], second.states[:] = first.walkers, first.states
    for engine in first, second:
        engine.run(_CYCLES, _CYCLES, None)
    if first.walkers.tobytes() != second.walkers.tobytes() or not np.array_equal(
        first.states, second.states
    ):
        raise ModelError(
            "a restored state goes on differently. The model keeps something outside the state, "
            "or draws random numbers from a generator other than the one that it is given"
        )
