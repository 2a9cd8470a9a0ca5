"""The part of a plan that one rank needs. Cells and ensembles keep their numbers in it."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array
from .plan import Plan


@dataclass(frozen=True)
class Extent:
    """Where the walkers on some rungs can be, under one plan."""

    ensembles: range
    cells: range  # with a margin, for the transitions that they propose
    bins: range  # of those cells, if transitions are counted
    spans: Array  # as in the plan, but never None

    @classmethod
    def of(cls, plan: Plan, rungs: range, reach: int) -> "Extent":
        """`reach` is the largest change of bin that transition counts follow."""
        count, bin_of_cell = len(plan.ensembles), plan.bin_of_cell
        ensembles = rungs if plan.seats_walkers else range(count)
        spans = np.full((count, 2), [0, plan.grid.cells]) if plan.spans is None else plan.spans
        own = spans[ensembles.start : ensembles.stop]
        first, stop = own[:, 0].min(), own[:, 1].max()
        if bin_of_cell is None:
            return cls(ensembles, range(first, stop), range(0), spans)
        # One cell beyond the reach on each side stands for all that lie further out.
        first = max(np.searchsorted(bin_of_cell, bin_of_cell[first] - reach) - 1, 0)
        stop = np.searchsorted(bin_of_cell, bin_of_cell[stop - 1] + reach, "right") + 1
        cells = range(first, min(stop, len(bin_of_cell)))
        return cls(ensembles, cells, range(bin_of_cell[first], bin_of_cell[cells[-1]] + 1), spans)

    def span(self, ensemble: int) -> range:
        return range(*self.spans[ensemble])

    @property
    def with_neighbours(self) -> range:
        """The ensembles whose weights decide these walkers' swaps."""
        return range(
            max(self.ensembles.start - 1, 0), min(self.ensembles.stop + 1, len(self.spans))
        )


@dataclass(frozen=True)
class Excerpt:
    """Its `plan` has arrays by cell only for the cells of `extent`, and tables for no cell."""

    plan: Plan
    extent: Extent
    tables: dict[int, Array]  # by ensemble, each over its span

    @classmethod
    def of(cls, plan: Plan, extent: Extent) -> "Excerpt":
        def cut(by_cell: Array | None, dtype: type, origin: int = 0) -> Array | None:
            if by_cell is None:
                return None
            return np.subtract(by_cell[extent.cells.start : extent.cells.stop], origin, dtype=dtype)

        ensembles, tables = plan.ensembles, {}
        if (whole := ensembles.tables) is not None:
            tables = {k: whole[k, slice(*extent.spans[k])] for k in extent.with_neighbours}
            ensembles = replace(ensembles, tables=whole[:, :0], slopes=cut(ensembles.slopes, float))
        outline = replace(
            plan,
            ensembles=ensembles,
            region_of_cell=cut(plan.region_of_cell, np.int32),
            bin_of_cell=cut(plan.bin_of_cell, np.int32, extent.bins.start),
        )
        return cls(outline, extent, tables)

    @classmethod
    def whole(cls, plan: Plan, reach: int) -> "Excerpt":
        return cls.of(plan, Extent.of(plan, range(plan.layout.rungs), reach))

    def log_weights(self, ensemble: int) -> Array:
        """At each level of its span."""
        grid, ensembles = self.plan.grid, self.plan.ensembles
        values = grid.origin + grid.spacing * np.arange(*self.extent.spans[ensemble])
        floored = np.maximum(values, ensembles.energy_levels[ensemble])
        linear = ensembles.offsets[ensemble] - ensembles.betas[ensemble] * floored
        return linear + self.tables.get(ensemble, 0)
