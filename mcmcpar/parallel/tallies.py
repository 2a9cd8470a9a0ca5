"""Adding up what the ranks have counted.

Ranks that tally the same blocks and cells, as those of a window do, reduce their sheets over a
communicator of their own. Rank 0 gathers one sum from each such set, and puts them together.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ..core import exact_sum
from ..core.arrays import Array
from ..core.excerpt import Extent
from ..core.plan import Plan
from ..core.report import Lowest, Report
from ..core.sheet import Sheet
from ..core.traits import Traits
from .channel import Channel
from .placement import Placement


@dataclass(frozen=True)
class Sharers:
    """Which ranks have the same sheet. The first of each set is its leader."""

    leader_of_rank: tuple[int, ...]
    leaders: tuple[int, ...]

    @classmethod
    def under(cls, placement: Placement, plan: Plan) -> "Sharers":
        return cls._of(placement, plan.seats_walkers, plan.blocks_by_ensemble)

    @classmethod
    @functools.lru_cache(maxsize=16)
    def _of(cls, placement: Placement, by_band: bool, by_ensemble: bool) -> "Sharers":
        leaders: dict[tuple[range | None, range | None], int] = {}
        of_rank = []
        for rank in range(placement.ranks):
            share = placement.share(rank)
            groups = None if by_ensemble else share.groups(placement.layout)
            of_rank.append(leaders.setdefault((share.rungs if by_band else None, groups), rank))
        return cls(tuple(of_rank), tuple(leaders.values()))


def leaders_sheets(
    placement: Placement, plan: Plan, traits: Traits, extents: list[Extent]
) -> dict[int, Sheet]:
    """By rank, and not yet open. `extents` are those of the bands."""
    return {
        rank: Sheet(
            plan, traits, extents[rank % placement.bands], placement.share(rank).groups(plan.layout)
        )
        for rank in Sharers.under(placement, plan).leaders
    }


def gather_sheets(
    channel: Channel, sharers: Sharers, mine: Sheet, sheets: dict[int, Sheet]
) -> None:
    """Fills the `leaders_sheets` of rank 0, until the channel's next call.

    Other ranks pass none. `mine` is used up.
    """
    _add_up(channel.split(sharers.leader_of_rank), mine)
    if channel.rank == 0:
        sheets[0].open(mine.numbers)
    if len(sharers.leaders) == 1:
        return
    sizes = {rank: sheet.size for rank, sheet in sheets.items() if rank}
    counts = [sizes.get(rank, 0) for rank in range(channel.size)] if sheets else []
    sends = channel.rank > 0 and sharers.leader_of_rank[channel.rank] == channel.rank
    gathered, start = channel.gather_briefly(mine.numbers if sends else mine.numbers[:0], counts), 0
    for sheet in list(sheets.values())[1:]:
        sheet.open(gathered[start : start + sheet.size])
        start += sheet.size


def _add_up(channel: Channel, sheet: Sheet) -> None:
    """Exact sums first agree on their top limbs. All the rest is a plain sum of integers."""
    if channel.size == 1:
        return
    all_sums = sheet.exact_sums
    # The index of a limb is below 128.
    tops = channel.highest(np.concatenate([s[..., 0].astype(np.int8).ravel() for s in all_sums]))
    for sums in all_sums:
        own, tops = np.split(tops, [sums.size // exact_sum.SIZE])
        exact_sum.align(sums, own.reshape(sums.shape[:-1]))
        if channel.rank:
            sums[..., 0] = 0
    channel.add_up(sheet.numbers)


def assembled(plan: Plan, traits: Traits, sheets: list[Sheet], extremes: Array) -> Report:
    if len(sheets) == 1 and sheets[0].is_whole:
        return Report(sheets[0].tally, sheets[0].counts, extremes, sheets[0].pairs)
    report = Report.empty(plan, traits)
    report.extremes[:] = extremes
    for sheet in sheets:
        sheet.add_to(report)
    return report


def widest(channel: Channel, extremes: Array) -> Array:
    """[..., lowest or highest], over all ranks."""
    signs = np.array([-1.0, 1.0])
    return channel.highest(extremes * signs) * signs


def new_lowest(channel: Channel, mine: Lowest | None, known: Lowest | None) -> Lowest | None:
    """The lowest of all ranks, if it is below `known`. Only then does a state travel."""

    def least(value: float) -> float:
        return float(-channel.highest(np.array([-value], float))[0])

    mine = None if mine and known and known <= mine else mine
    for key in "statistic", "cycle", "walker":
        value = getattr(mine, key, math.inf)
        if (lowest := least(value)) == math.inf:
            return None
        mine = mine if value == lowest else None
    return channel.broadcast(mine, root=int(least(channel.rank if mine else math.inf)))
