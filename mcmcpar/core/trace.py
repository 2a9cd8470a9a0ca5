"""Snapshots of the first ladders' walkers, at equal gaps over the whole of production."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array

MOST_SNAPSHOTS = 64  # then every other one is dropped, so a run of some length has 32 at least


@dataclass(frozen=True)
class Trace:
    """Walkers are numbered ladder by ladder. A swap changes a walker's ensemble, not its state."""

    cycles: Array  # [snapshot]: of production, when it was taken
    ensembles: Array  # [snapshot, walker]
    values: Array  # [snapshot, walker, the statistic and then the first observables]

    @classmethod
    def of(cls, rows: Array) -> "Trace":
        """From rows of `Snapshots.row`, by cycle and then by walker."""
        cycles = np.unique(rows["cycle"])
        rows = rows.reshape(len(cycles), -1)
        return cls(cycles, rows["ensemble"].copy(), rows["values"].copy())

    def then(self, later: "Trace") -> "Trace":
        """With later snapshots, and without those that the run's length no longer asks for."""
        columns = zip(vars(self).values(), vars(later).values(), strict=True)
        cycles, ensembles, values = map(np.concatenate, columns)
        wanted = cycles % snapshot_gap(int(cycles[-1])) == 0
        return Trace(cycles[wanted], ensembles[wanted], values[wanted])


@dataclass(frozen=True)
class Snapshots:
    """Which to take during some cycles."""

    origin: int  # the run's cycle at which production began
    walkers: int  # only the first so many
    observables: int  # and the first so many of these

    @property
    def row(self) -> np.dtype:
        """The type of one walker's part of a snapshot."""
        head = [("cycle", "<i8"), ("walker", "<i8"), ("ensemble", "<i4")]
        return np.dtype([*head, ("values", "<f8", (1 + self.observables,))])

    def due(self, cycle: int, count: int) -> range:
        """The cycles of production, among the run's next `count`, after which one is taken."""
        first, last = cycle - self.origin, cycle - self.origin + count
        gap = snapshot_gap(last)
        return range(first - first % gap + gap, last + 1, gap)


def snapshot_gap(cycles: int) -> int:
    """The least power of 2 that leaves fewer than MOST_SNAPSHOTS in so many cycles.

    It doubles at a cycle that has a snapshot, so the last snapshot alone says which are kept.
    """
    return 1 << (cycles // MOST_SNAPSHOTS).bit_length()
