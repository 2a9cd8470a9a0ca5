"""What one rank counts: its part of a report, in one buffer that MPI can add up."""

import math

import numpy as np

from . import exact_sum
from .arrays import Array
from .excerpt import Extent
from .plan import Plan
from .report import Counts, Report, Tally
from .traits import Traits


class Sheet:
    """Of the walkers of some groups of ladders, within an extent.

    It knows its `size` at once, and has tallies and counts after `open`.
    """

    numbers: Array  # the buffer
    tally: Tally
    counts: Counts
    pairs: Tally | None

    def __init__(self, plan: Plan, traits: Traits, extent: Extent, groups: range) -> None:
        self.ensembles, self._bins = extent.ensembles, extent.bins
        self.blocks = extent.ensembles if plan.blocks_by_ensemble else groups
        spans = extent.spans[extent.ensembles.start : extent.ensembles.stop]
        if not plan.blocks_by_ensemble:
            spans = np.full((len(groups), 2), [spans[:, 0].min(), spans[:, 1].max()])
        # Blocks are equally wide, and none reaches beyond the grid.
        width = int(np.diff(spans).max(initial=0))
        self.first_cells = np.minimum(spans[:, 0], plan.grid.cells - width).astype(np.int32)
        sizes = len(self.blocks), width, len(self.ensembles), len(self._bins)
        self._shapes = Report.shapes(plan, traits, *sizes)
        self.size = sum(math.prod(shape) for shapes in self._shapes for shape in shapes)
        self.is_whole = sizes == Report.sizes(plan)

    def open(self, numbers: Array | None = None) -> "Sheet":
        """On a buffer that holds what was counted, or on a blank one."""
        self.numbers = np.zeros(self.size, np.int64) if numbers is None else numbers
        start = 0
        parts: list[list[Array]] = []
        for shapes in self._shapes:
            parts.append([])
            for shape in shapes:
                stop = start + math.prod(shape)
                parts[-1].append(self.numbers[start:stop].reshape(shape))
                start = stop
        self.tally, self.counts = Tally(*parts[0]), Counts(*parts[1])
        self.pairs = Tally(*parts[2]) if parts[2] else None
        return self

    @property
    def exact_sums(self) -> list[Array]:
        """All other numbers add up as they are."""
        tallies = [self.tally] if self.pairs is None else [self.tally, self.pairs]
        return [sums for tally in tallies for sums in (tally.sums, tally.moments)]

    def add_to(self, report: Report) -> None:
        self._add_tally(report.tally, self.tally)
        if report.pairs is not None and self.pairs is not None:
            self._add_tally(report.pairs, self.pairs)
        for name, counts in vars(self.counts).items():
            first = self._bins.start if name == "transitions" else 0
            getattr(report.counts, name)[first : first + len(counts)] += counts

    def _add_tally(self, whole: Tally, part: Tally) -> None:
        place = (
            slice(self.blocks.start, self.blocks.stop),
            slice(self.ensembles.start, self.ensembles.stop),
        )
        whole.occupancy[place] += part.occupancy
        exact_sum.add(whole.moments[place], part.moments)
        for index, (block, first) in enumerate(zip(self.blocks, self.first_cells, strict=True)):
            cells = slice(first, first + part.visits.shape[1])
            whole.visits[block, cells] += part.visits[index]
            if part.sums.size:
                exact_sum.add(whole.sums[block, cells], part.sums[index])
