"""Which rank holds which walkers.

The ranks form a grid. Those of a column hold the same ladders, and those of a band the same rungs.
With one band, ladders are whole, and no exchange needs a message.
"""

import functools
from dataclasses import dataclass

from ..core.arrays import Array
from ..core.plan import Layout, Share


def part(total: int, parts: int, index: int) -> range:
    """One of `parts` consecutive ranges that cover `total` items as evenly as can be."""
    return range(total * index // parts, total * (index + 1) // parts)


def part_holding(total: int, parts: int, items: Array) -> Array:
    """The index of the `part` that each item is in."""
    return ((items + 1) * parts - 1) // total


@dataclass(frozen=True)
class Placement:
    """A column's ranks are consecutive, and so mostly on one host. Any left over hold nothing."""

    layout: Layout
    ranks: int
    bands: int

    @classmethod
    def by_ladders(cls, layout: Layout, ranks: int) -> "Placement":
        """Ladders are cut only where there are several ranks for each team."""
        return cls(layout, ranks, min(max(ranks // max(layout.teams, 1), 1), layout.rungs))

    @classmethod
    @functools.lru_cache(maxsize=16)
    def by_rungs(cls, layout: Layout, ranks: int) -> "Placement":
        """As many bands as there can be, or down to half as many if the work is then more even."""
        most = min(ranks, layout.rungs)
        grids = [cls(layout, ranks, bands) for bands in range(most, most // 2, -1)]
        return min(grids, key=lambda grid: grid.load)

    @property
    def name(self) -> str:
        return "ladders" if self == self.by_ladders(self.layout, self.ranks) else "rungs"

    @property
    def columns(self) -> int:
        return max(min(self.ranks // self.bands, self.layout.teams), 1)

    @property
    def idle(self) -> int:
        """How many ranks have no walker."""
        return self.ranks - self.bands * self.columns

    @property
    def advice(self) -> str:
        """What would give the idle ranks work."""
        if self.columns < self.layout.teams:
            return f"Start a multiple of {self.bands}."
        return "Raise method.walkers."

    @property
    def load(self) -> int:
        """The most walkers on one rank, which is the last that has any."""
        return self.share(self.bands * self.columns - 1).walkers

    def share(self, rank: int) -> Share:
        layout, (column, band) = self.layout, divmod(rank, self.bands)
        teams = part(layout.teams, self.columns, column) if column < self.columns else range(0)
        ladders = range(teams.start * layout.team_ladders, teams.stop * layout.team_ladders)
        return Share(ladders, part(layout.rungs, self.bands, band))

    def rank_of(self, numbers: Array, rungs: Array | None = None) -> Array:
        """Of these walkers, if they are to be with these rungs. By default, where they started."""
        layout = self.layout
        rungs = numbers % layout.rungs if rungs is None else rungs
        columns = part_holding(layout.teams, self.columns, numbers // layout.team_size)
        return columns * self.bands + part_holding(layout.rungs, self.bands, rungs)

    @functools.cached_property
    def band_of_rank(self) -> tuple[int, ...]:
        return tuple(rank % self.bands for rank in range(self.ranks))

    @functools.cached_property
    def column_of_rank(self) -> tuple[int, ...]:
        return tuple(rank // self.bands for rank in range(self.ranks))
