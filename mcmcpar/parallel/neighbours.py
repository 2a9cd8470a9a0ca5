"""The exchange of a cycle, where a ladder spans the ranks of a column.

Ranks show each other copies of their walkers, and csrc/exchange.c decides on both sides alike.
"""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Array
from ..kernels.engine import WALKER, Engine
from .bits import trade_like
from .channel import Channel
from .placement import part


class Neighbours:
    """`column` has the ranks that hold the engine's ladders, from the lowest rungs up."""

    def __init__(self, column: Channel, engine: Engine) -> None:
        self._column, self._engine = column, engine
        self._rungs, self._ladders = engine.share.rungs, len(engine.share.ladders)
        rungs, bands = engine.layout.rungs, column.size
        self._band_sizes = [len(part(rungs, bands, band)) for band in range(bands)]
        self._places = np.arange(len(engine.walkers)).reshape(-1, len(self._rungs)).T
        # The neighbouring ranks, if any.
        self._below = [column.rank - 1] * (column.rank > 0)
        self._above = [column.rank + 1] * (column.rank + 1 < bands)

    def meeting(self) -> Callable[[int], None] | None:
        """What `Engine.advance` must call in each cycle of its plan. None if nothing."""
        plan = self._engine.plan
        if self._column.size == 1 or not self._ladders or len(plan.ensembles) == 1:
            return None
        swap = self._swap_walkers if plan.seats_walkers else self._swap_temperatures
        return {"swap": swap, "rings": self._pass_rings}.get(plan.exchange)

    def _on(self, rung: int) -> Array:
        """The place of each ladder's walker on that rung."""
        return (self._engine.walkers["ensemble"] == rung).nonzero()[0]

    def _swap_temperatures(self, cycle: int) -> None:
        """States stay. A gather of the walkers' headers shows who is on the next rung."""
        headers = np.empty((self._engine.layout.rungs, self._ladders), WALKER)
        headers[self._rungs.start : self._rungs.stop] = self._engine.visiting(self._places)
        self._column.all_gather(headers, self._band_sizes)
        self._engine.exchange(headers)

    def _swap_walkers(self, cycle: int) -> None:
        """A walker that swaps across a boundary changes ranks with its partner."""
        engine, first, last = self._engine, self._rungs[0], self._rungs[-1]
        # A rung tries the one above it in the cycles of its own parity.
        boundaries = [(rank, first) for rank in self._below if (first - 1 - cycle) % 2 == 0]
        boundaries += [(rank, last) for rank in self._above if (last - cycle) % 2 == 0]
        facing = [(rank, rung, self._on(rung)) for rank, rung in boundaries]
        visitors = np.empty((len(facing), self._ladders), WALKER)
        self._column.trade(
            sends=[(rank, engine.visiting(places)) for rank, _, places in facing],
            receives=[(rank, visitors[side]) for side, (rank, _) in enumerate(boundaries)],
        )
        engine.exchange(visitors)

        leaving = [(rank, at[engine.walkers["ensemble"][at] != rung]) for rank, rung, at in facing]
        moves = [
            (rank, array, at) for rank, at in leaving if len(at) for array in engine.rows.values()
        ]
        came = trade_like(self._column, [(rank, array[places]) for rank, array, places in moves])
        for (_, array, places), rows in zip(moves, came, strict=True):
            array[places] = rows

    def _pass_rings(self, cycle: int) -> None:
        """The coldest walkers here feed the rings of the next colder rank, and may be traded."""
        engine, coldest = self._engine, self._on(self._rungs[0])
        mine = engine.visiting(coldest), engine.states[coldest]
        theirs = np.empty_like(mine[0]), np.empty_like(mine[1])
        colder = [(rank, rows) for rank in self._below for rows in mine]
        hotter = [(rank, rows) for rank in self._above for rows in theirs]
        self._column.trade(sends=colder, receives=hotter)
        engine.exchange(theirs[0] if hotter else theirs[0][:0], theirs[1])
        if engine.plan.rings is not None and engine.plan.rings.trade:
            self._column.trade(sends=hotter, receives=colder)
            if colder and not engine.has_failed:
                engine.walkers["statistic"][coldest] = mine[0]["statistic"]
                engine.states[coldest] = mine[1]
