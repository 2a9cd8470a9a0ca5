"""Workers that flip coins, on ranks that are threads."""

from dataclasses import replace

import numpy as np
from thread_ranks import on_ranks

import mcmcpar as mc
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Plan, Rings
from mcmcpar.parallel.placement import Placement
from mcmcpar.parallel.workers import Workers

COINS = 6
STEPS = 12  # in a cycle, of which every third is counted


def coin_plan(layout, **fields):
    ensembles = Ensembles.at(np.linspace(1, 0, layout.rungs))
    return replace(Plan(layout, Grid(COINS + 1), ensembles, STEPS, 3, exchange="swap"), **fields)


def window_plan(layout, **fields):
    """Windows of equal width, which each share a level with the next. All levels are alike."""
    edges = np.linspace(0, COINS, layout.rungs + 1).astype(int)
    spans, levels = np.stack([edges[:-1], edges[1:] + 1], axis=1), np.arange(COINS + 1)
    inside = (spans[:, :1] <= levels) & (levels < spans[:, 1:])
    windows = Ensembles.at(np.zeros(layout.rungs), tables=np.where(inside, 0, -np.inf))
    return coin_plan(layout, ensembles=windows, spans=spans, **fields)


def ring_plan(layout, **rings):
    return coin_plan(layout, exchange="rings", rings=Rings(np.array([2.5]), ring_size=2, **rings))


def placed(workers, layout, placement="ladders"):
    return getattr(Placement, f"by_{placement}")(layout, workers.channel.size)


def start(workers, layout, placement="ladders", seed=1):
    workers.place(placed(workers, layout, placement))
    assert workers.start(seed)


def enter_windows(workers, plan):
    """Draws each walker into its window, in cycles before cycle 0."""
    levels, spans = np.arange(COINS + 1), plan.spans
    distances = np.maximum(spans[:, :1] - levels, levels + 1 - spans[:, 1:]).clip(0)
    pulling = replace(plan.ensembles, tables=-100.0 * distances)
    workers.run(replace(plan, ensembles=pulling, spans=None, exchange="none"), 0, 20, None, True)


def with_workers(ranks, task, model=None):
    """What `task(workers)` returns on rank 0, while the other ranks serve."""

    def main(channel):
        workers = Workers(channel, (model or mc.models.CoinFlips(n=COINS))._kernel(), lambda: 0)
        if channel.rank:
            return workers.serve()
        try:
            return task(workers)
        finally:
            workers.finish("finished")

    outcome, *others = on_ranks(ranks, main)
    assert others == ["finished"] * (ranks - 1)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
