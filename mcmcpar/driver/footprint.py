"""The memory that a plan needs, and the choice of a placement that has room for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..core import memory
from ..core.excerpt import Extent
from ..core.plan import Layout, Plan
from ..core.report import Report, Shape
from ..core.sheet import Sheet
from ..core.traits import Traits
from ..kernels.engine import WALKER
from ..kernels.lanes import threshold_count
from ..parallel import launch
from ..parallel.checkpoints import spare_bytes
from ..parallel.placement import Placement
from .production import most_blocks

_NUMBER_BYTES = 8  # of a count or a weight
_THRESHOLD_BYTES = 4  # of each acceptance threshold of the SIMD lanes
# A walker's number and its group, and the arrays in which NumPy works them out.
_WALKER_OVERHEAD_BYTES = 32
_ROOMY_SHARE = 0.5  # of the memory. The rest is for the model, the analysis and the interpreters
_ADVICE = "Lower method.walkers or the model's size, or use more hosts."


@dataclass(frozen=True)
class Footprint:
    """In bytes."""

    placement: Placement
    worker: int  # the most that any rank holds for its own walkers
    controller: int = 0  # what rank 0 holds beside that

    @property
    def on_rank_0(self) -> int:
        return self.worker + self.controller

    @property
    def on_host(self) -> int:
        """That of rank 0, which is the fullest."""
        busy = self.placement.ranks - self.placement.idle
        return self.worker * min(launch.ranks_on_host(), busy) + self.controller

    def is_roomy(self, held: int) -> bool:
        return memory.fits(self.on_rank_0 / _ROOMY_SHARE - held, self.on_host / _ROOMY_SHARE)

    def require(self, held: int) -> None:
        what = f"{self.placement.layout.walkers:,} walkers and their tallies"
        memory.require(self.on_rank_0 - held, what, _ADVICE, self.on_host)


def _bytes_of(*shapes: Shape) -> int:
    return _NUMBER_BYTES * sum(map(math.prod, shapes))


def of_walkers(placement: Placement, state_bytes: int, has_file: bool = True) -> Footprint:
    """With the copies that carry them to a file or to their rungs. `state_bytes` includes rings."""
    stored = WALKER.itemsize + state_bytes
    own = placement.load * (stored + _WALKER_OVERHEAD_BYTES)
    are_copied = has_file or placement.bands > 1
    return Footprint(placement, own + are_copied * spare_bytes(placement, stored))


def _weights_and_tallies(plan: Plan, traits: Traits, extent: Extent, groups: range) -> int:
    tables = 0
    if plan.ensembles.tables is not None:
        tables = sum(len(extent.span(k)) for k in extent.with_neighbours) + 2 * len(extent.cells)
    sheets = 2 * Sheet(plan, traits, extent, groups).size  # one is added up, and the next is ready
    thresholds = threshold_count(plan, extent, traits)
    return _NUMBER_BYTES * (tables + sheets) + _THRESHOLD_BYTES * thresholds


def of_plan(
    placement: Placement, plan: Plan, traits: Traits, kept_bytes: int = 0, has_file: bool = True
) -> Footprint:
    """`kept_bytes` are those of one row of the samples."""
    layout, rings = plan.layout, plan.rings.row_size(traits.size) if plan.rings else 0
    bands = range(placement.bands if plan.seats_walkers else 1)
    extents = [Extent.of(plan, placement.share(band).rungs, traits.reach) for band in bands]
    # A column's ladders may begin in the middle of a group.
    uneven = layout.groups % placement.columns and placement.columns % layout.groups
    groups = range(
        min(layout.groups // placement.columns + (2 if uneven else 0), layout.groups) or 1
    )
    worker = (
        of_walkers(placement, traits.size + rings, has_file).worker
        + max(_weights_and_tallies(plan, traits, extent, groups) for extent in extents)
        + placement.load * kept_bytes
    )
    # Rank 0 gathers the sheets, puts them together, and adds that to what it has.
    blocks, *sizes = Report.sizes(plan)
    reports = 2 * (placement.ranks > 1) * blocks + (most_blocks(plan) if plan.observes else blocks)
    tally, _, pairs = Report.shapes(plan, traits, reports, *sizes)
    return Footprint(placement, worker, _bytes_of(*tally, *pairs) + 2 * layout.walkers * kept_bytes)


def candidates(layout: Layout, ranks: int, asked: str | None) -> list[Placement]:
    """The placement that was asked for, or else both, the quicker first.

    Whole ladders need no messages within a cycle. Once ladders must be cut, the even cut wins.
    """
    both = [Placement.by_ladders(layout, ranks), Placement.by_rungs(layout, ranks)]
    if asked:
        return [both[asked == "rungs"]]
    return both if ranks <= layout.teams else sorted(both, key=lambda placement: placement.load)


def choose(
    choices: list[Placement], need: Callable[[Placement], Footprint], held: int = 0
) -> Placement:
    """The first that leaves room to spare, or else the smallest. Raises if that cannot fit.

    Rank 0 has `held` bytes of it already.
    """
    needs = []
    for placement in dict.fromkeys(choices):
        needs.append(need(placement))
        if needs[-1].is_roomy(held):
            return placement
    smallest = min(needs, key=lambda footprint: footprint.on_host)
    smallest.require(held)
    return smallest.placement
