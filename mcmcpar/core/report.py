"""What the walkers report. Tallies are integers, so they add up to the same bits in any order.

Comments in square brackets name an array's axes.
"""

import math
from dataclasses import dataclass, field, fields

import numpy as np

from . import exact_sum
from .arrays import Array
from .grid import Grid
from .plan import Plan
from .traits import Traits

_POWERS_OF_POSITION = 4  # 0 to 3, which give two Gauss nodes in each cell
Shape = tuple[int, ...]


def _zeros(shapes: list[Shape]) -> list[Array]:
    return [np.zeros(shape, np.int64) for shape in shapes]


@dataclass(frozen=True)
class Tally:
    """Histograms and sums, apart for each block of the jackknife. In C it is `mc_tally`.

    Visits are counted every `Plan.stride` steps, and the rest at the measurement that ends a cycle.
    Where cells are intervals, u is the statistic's position in its cell, from 0 to 1. It lets the
    estimator reweight within a cell.
    """

    # [block, cell, power of u]: the number of visits and, for intervals, the sums of u, u^2 and
    # u^3 in fixed point
    visits: Array
    # [block, cell, 1 and then each observable, times 1 or for intervals u, exact sum]; without
    # observables it has no cells
    sums: Array
    occupancy: Array  # [block, ensemble]: the number of measurements
    # [block, ensemble, the statistic and then each observable, value or square, exact sum]
    moments: Array

    @staticmethod
    def shapes(
        blocks: int, cells: int, intervals: bool, ensembles: int, observables: int
    ) -> list[Shape]:
        width = 1 + observables
        return [
            (blocks, cells, _POWERS_OF_POSITION if intervals else 1),
            (blocks, cells if observables else 0, width, 1 + intervals, exact_sum.SIZE),
            (blocks, ensembles),
            (blocks, ensembles, width, 2, exact_sum.SIZE),
        ]

    @classmethod
    def empty(cls, blocks: int, grid: Grid, ensembles: int, observables: int) -> "Tally":
        shapes = cls.shapes(blocks, grid.cells, grid.edges is not None, ensembles, observables)
        return cls(*_zeros(shapes))

    @classmethod
    def stack(cls, tallies: list["Tally"]) -> "Tally":
        """The blocks of all, one after another."""
        return cls(*map(np.concatenate, zip(*(vars(t).values() for t in tallies), strict=True)))

    def add_to_last(self, other: "Tally") -> None:
        """Adds the other's blocks to as many of the last ones here, in place."""
        last = self[len(self.occupancy) - len(other.occupancy) :]
        np.add(last.visits, other.visits, out=last.visits)
        np.add(last.occupancy, other.occupancy, out=last.occupancy)
        exact_sum.add(last.sums, other.sums)
        exact_sum.add(last.moments, other.moments)

    def __add__(self, other: "Tally") -> "Tally":
        """Block by block."""
        total = Tally(*map(np.copy, vars(self).values()))
        total.add_to_last(other)
        return total

    def __getitem__(self, blocks: Array | slice) -> "Tally":
        return Tally(*(array[blocks] for array in vars(self).values()))


@dataclass(frozen=True)
class Counts:
    """Events that serve tuning and diagnostics. They need no errors, and so have no blocks."""

    exchanges: Array  # [rung, tried or accepted]
    moves: Array  # [step-size region, kind of move, tried or accepted]
    crossings: Array  # between each two neighbouring milestones, and last from end to end
    # [bin, each change of bin from -reach to reach, and last all proposals], in fixed point: the
    # transition matrix at infinite temperature
    transitions: Array
    ring_offers: Array  # [level, ring]: states of each equi-energy level that fell in each ring
    infinite: Array  # one number: proposals whose statistic was infinite

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*map(np.add, vars(self).values(), vars(other).values()))


@dataclass(frozen=True, order=True)
class Lowest:
    """The lowest statistic met. Ties go to the earliest cycle, and then to the first walker."""

    statistic: float
    cycle: int
    walker: int
    state: Array = field(compare=False)  # its bytes


@dataclass(frozen=True)
class Report:
    """All that some walkers counted in some cycles under one plan."""

    tally: Tally
    counts: Counts
    extremes: Array  # [ensemble, lowest or highest statistic of its walkers at the end]
    pairs: Tally | None = None  # of the observables of two ladders, by their mean statistic
    trace: Array | None = None  # rows of `Keep.row`, if the round asked for them

    @staticmethod
    def sizes(plan: Plan) -> tuple[int, int, int, int]:
        """How many blocks, cells, ensembles and bins the report of all walkers has."""
        count = len(plan.ensembles)
        bins = 0 if plan.bin_of_cell is None else int(plan.bin_of_cell[-1]) + 1
        return (
            count if plan.blocks_by_ensemble else plan.layout.groups,
            plan.grid.cells,
            count,
            bins,
        )

    @staticmethod
    def shapes(
        plan: Plan, traits: Traits, blocks: int, cells: int, ensembles: int, bins: int
    ) -> tuple[list[Shape], list[Shape], list[Shape]]:
        """Of the arrays of the tally, the counts and the pairs, in the order of their fields."""
        count, intervals = len(plan.ensembles), plan.grid.edges is not None
        tally = Tally.shapes(
            blocks, cells, intervals, ensembles, len(traits.observables) * plan.observes
        )
        pairs = Tally.shapes(blocks, cells, True, ensembles, len(traits.pair_observables))
        counts: dict[str, Shape] = {
            "exchanges": (count, 2),
            "moves": (0, 0, 2) if plan.step_powers is None else (*plan.step_powers.shape, 2),
            "crossings": (0 if plan.milestones is None else len(plan.milestones),),
            "transitions": (bins, 2 * traits.reach + 2),
            "ring_offers": (count, 0 if plan.rings is None else len(plan.rings.edges) + 1),
            "infinite": (1,),
        }
        return tally, [counts[each.name] for each in fields(Counts)], pairs if plan.pairs else []

    @classmethod
    def empty(cls, plan: Plan, traits: Traits) -> "Report":
        tally, counts, pairs = map(_zeros, cls.shapes(plan, traits, *cls.sizes(plan)))
        extremes = np.tile([math.inf, -math.inf], (len(plan.ensembles), 1))
        return cls(Tally(*tally), Counts(*counts), extremes, Tally(*pairs) if pairs else None)

    def then(self, later: "Report") -> "Report":
        """Joins the reports of the same walkers, on these cycles and on the next ones."""
        pairs = self.pairs + later.pairs if self.pairs and later.pairs else None
        return Report(self.tally + later.tally, self.counts + later.counts, later.extremes, pairs)
