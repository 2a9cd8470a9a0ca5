"""Who holds which walker, and who talks to whom. Teams stay whole if there are enough of them."""

from ..core.plan import Layout
from ..kernels.engine import Share


def _part(total: int, parts: int, index: int) -> range:
    return range(total * index // parts, total * (index + 1) // parts)


def team_of(layout: Layout, rank: int, ranks: int) -> tuple[int, range]:
    """Where ranks outnumber teams: this rank's team, and all the ranks of that team."""
    team = ((rank + 1) * layout.teams - 1) // ranks
    return team, _part(ranks, layout.teams, team)


def share_of(layout: Layout, rank: int, ranks: int) -> Share:
    size = layout.team_size
    if ranks <= layout.teams:
        teams = _part(layout.teams, ranks, rank)
        walkers = range(teams.start * size, teams.stop * size)
        return Share(walkers, walkers)
    team, members = team_of(layout, rank, ranks)
    held = range(team * size, (team + 1) * size)
    part = _part(size, len(members), rank - members.start)
    return Share(held, held[part.start : part.stop])


def family(rank: int, ranks: int) -> tuple[int, list[int]]:
    """A rank's parent and children, in a binary tree whose every branch is a run of ranks."""
    parent, branch = 0, range(ranks)
    while True:
        middle = 1 + len(branch) // 2
        halves = [half for half in (branch[1:middle], branch[middle:]) if half]
        if branch.start == rank:
            return parent, [half.start for half in halves]
        parent, branch = branch.start, next(half for half in halves if rank in half)
