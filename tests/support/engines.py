"""Engines whose walkers are placed by hand, to try one rule at a time on many copies."""

import math

import numpy as np

from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Layout, Plan
from mcmcpar.kernels.engine import Engine
from mcmcpar.kernels.kernel import Kernel

COINS = 8
LEVELS = Grid(COINS + 1)
COPIES = 20_000  # a share of them has a standard error of 0.0035 at most


def seeded_engine(kernel, layout, share=None):
    """As after `Engine.start`, which is slow for many walkers, but with every state zeroed."""
    engine = Engine(kernel, layout, share)
    streams = np.random.default_rng(1).integers(2**63, size=(layout.walkers, 4))
    engine.walkers["stream"] = streams[engine.numbers]
    engine.walkers["ensemble"] = engine.numbers % layout.rungs
    engine.walkers["last_milestone"] = -1
    return engine


def coin_engine(ensembles, heads, ladders=COPIES, share=None, **plan):
    """Ladders with so many heads on each rung. Unless `steps` is given, no coin is turned."""
    layout = Layout(ladders, len(heads))
    engine = seeded_engine(Kernel("coin_flips", {"n": COINS}), layout, share)
    show_heads(engine, heads)
    engine.follow(Plan(layout, LEVELS, ensembles, **({"steps": 0, "stride": 1} | plan)))
    return engine


def show_heads(engine, heads):
    """Gives the walkers of every ladder these statistics, and states to match."""
    engine.walkers["statistic"] = np.array(heads)[engine.numbers % len(heads)]
    engine.states[:] = np.arange(COINS) < engine.walkers["statistic"][:, None]


def by_ladder(engine, field):
    return engine.walkers[field].reshape(engine.layout.ladders, -1)


def assert_share(happened, chance):
    """Independent events, within 5 standard errors. A chance of 0 or 1 must hold exactly."""
    error = math.sqrt(chance * (1 - chance) / len(happened))
    assert abs(np.mean(happened) - chance) <= 5 * error, (np.mean(happened), chance)
