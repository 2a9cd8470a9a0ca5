"""What a method asks of the walkers.

Comments in square brackets name an array's axes.
"""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .grid import Binning, Grid

# Jackknife blocks. So many fix an error bar to 13%, and each more costs memory and a solution of
# the WHAM equations.
MOST_GROUPS = 32
LANES = 64  # walkers in the widest SIMD vector: 512 bits, at a byte a spin
# Ways to choose among several weighted candidates, in the order of their numbers in C.
RULES = ("metropolis", "heat-bath", "metropolized-gibbs", "iterated-gibbs", "suwa-todo")
_NUMBER_BYTES = 8  # of a count or a statistic


@dataclass(frozen=True)
class Layout:
    """How many walkers there are, and which of them interact.

    A ladder has one walker on each rung, which is a temperature or a window. A team is the ladders
    that must see each other. Walkers are numbered ladder by ladder.
    """

    ladders: int
    rungs: int
    team_ladders: int = 1  # 2 where pairs of ladders are measured, as for a spin glass's overlap
    generation: int = 0  # a new one means fresh walkers, with random streams of their own

    @property
    def walkers(self) -> int:
        return self.ladders * self.rungs

    @property
    def teams(self) -> int:
        return self.ladders // self.team_ladders

    @property
    def team_size(self) -> int:
        """In walkers."""
        return self.rungs * self.team_ladders

    @property
    def groups(self) -> int:
        """Groups of whole teams are independent, and so serve as blocks for the jackknife."""
        return min(self.teams, MOST_GROUPS)

    def group_of(self, walkers: Array) -> Array:
        return walkers // self.team_size * self.groups // self.teams


@dataclass(frozen=True)
class Share:
    """A rank holds as many walkers of each of these ladders as it has rungs.

    They are at first those that start on these rungs. Its ladders are whole teams.
    """

    ladders: range
    rungs: range

    @classmethod
    def whole(cls, layout: Layout) -> "Share":
        return cls(range(layout.ladders), range(layout.rungs))

    @property
    def walkers(self) -> int:
        return len(self.ladders) * len(self.rungs)

    def numbers(self, layout: Layout) -> Array:
        """Of the walkers that start here, ladder by ladder."""
        ladders, rungs = (np.arange(each.start, each.stop) for each in (self.ladders, self.rungs))
        return (layout.rungs * ladders[:, None] + rungs).ravel()

    def groups(self, layout: Layout) -> range:
        if not self.ladders:
            return range(0)
        first, last = layout.group_of(layout.rungs * np.array([self.ladders[0], self.ladders[-1]]))
        return range(first, last + 1)


@dataclass(frozen=True)
class Ensembles:
    """The distributions that walkers sample: temperatures from cold to hot, or windows.

    Each is the model's base measure times exp(w(s)), where s is the statistic and

        w(s) = offset - beta * max(s, energy level) + table[cell of s].
    """

    betas: Array  # [ensemble]: inverse temperatures
    energy_levels: Array  # [ensemble]: equi-energy sampling is flat below them; otherwise -inf
    offsets: Array  # [ensemble]: the weights of simulated tempering
    tables: Array | None = None  # [ensemble, cell]: flat-histogram weights; -inf forbids a cell
    slopes: Array | None = None  # [cell]: of the tables, for Hamiltonian moves
    # [ensemble, ...]: the shape of a random walk's steps, as the Cholesky factor of their
    # covariance or just its diagonal
    shapes: Array | None = None

    @classmethod
    def at(cls, betas: Array, **fields: Array | None) -> "Ensembles":
        """Plain temperatures, but for the given fields."""
        plain = {"energy_levels": np.full(len(betas), -np.inf), "offsets": np.zeros(len(betas))}
        return cls(np.asarray(betas, float), **(plain | fields))  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.betas)

    @property
    def linear(self) -> bool:
        """Whether every w is linear in the statistic, as cluster updates need."""
        return self.tables is None and not np.isfinite(self.energy_levels).any()

    def log_weights(self, values: Array, cells: Array) -> Array:
        """[ensemble, value]: w at those values of the statistic, which lie in those cells."""
        weights = self.offsets[:, None] - self.betas[:, None] * np.maximum(
            values, self.energy_levels[:, None]
        )
        return weights if self.tables is None else weights + self.tables[:, cells]


@dataclass(frozen=True)
class Rings:
    """The energy rings of equi-energy sampling: past states of the next hotter level, by energy."""

    edges: Array  # between neighbouring rings, so there is one ring more than edges
    ring_size: int  # the most states in one ring
    running_from: int = 0  # levels from this one up jump, and fill the rings of the level below
    trade: bool = False  # a jump swaps with the ring's state, instead of copying it
    epoch: int = 0  # a new one empties the rings

    def row_size(self, state_size: int) -> int:
        """Bytes of one walker's rings: each has a count, and states with their statistics."""
        ring = _NUMBER_BYTES + self.ring_size * (_NUMBER_BYTES + state_size)
        return (len(self.edges) + 1) * ring


@dataclass(frozen=True)
class Keep:
    """Which states the walkers return, as samples or as a trace."""

    every: int  # cycles between two kept states of a walker
    origin: int  # the cycle from which those are counted
    state_bytes: int  # how much of a state is kept, from its beginning; may be 0
    low: float = -math.inf  # only states whose statistic is from `low` to `high`
    high: float = math.inf
    walkers: int = 2**62  # only the first so many; by default all

    @property
    def row(self) -> np.dtype:
        """The type of one kept state. Its cycle counts from `origin`."""
        head = [("cycle", "<i8"), ("walker", "<i8"), ("ensemble", "<i8"), ("statistic", "<f8")]
        return np.dtype(head + [("state", "u1", (self.state_bytes,))] * bool(self.state_bytes))


@dataclass(frozen=True)
class Plan:
    """All that the kernels need to run cycles. Nothing in it adapts while they do.

    A cycle is `steps` steps of every walker, a measurement and an exchange.
    """

    layout: Layout
    grid: Grid  # the cells in which visits are tallied
    ensembles: Ensembles
    steps: int  # of one walker in one cycle
    stride: int  # steps between two counted visits
    # "none"; "swap" between neighbouring rungs (replica exchange); "temper", where each walker
    # chooses its next temperature (simulated tempering); or "rings" (equi-energy jumps)
    exchange: str = "none"
    update: str = "metropolis"  # the one of RULES by which "temper" chooses
    rings: Rings | None = None
    step_powers: Array | None = None  # [region, kind of move]: the step size is sqrt(2) to this
    region_of_cell: Array | None = None  # [cell]; without it, each ensemble is a step-size region
    # Rising cells or rungs, between which crossings and round trips are counted.
    milestones: Array | None = None
    milestones_are_cells: bool = False  # otherwise rungs
    bin_of_cell: Array | None = None  # [cell]; if set, transitions between these bins are counted
    blocks_by_ensemble: bool = False  # a tally's blocks are ensembles, instead of groups
    observes: bool = False  # the model's observables are measured, as in production
    # [ensemble, its first cell or the one after its last]: each walker is in these cells of its
    # window, and may not leave them. So a rank needs no weights or tallies for the others.
    spans: Array | None = None

    @property
    def cycle_steps(self) -> int:
        """Steps in a cycle, summed over walkers."""
        return self.steps * self.layout.walkers

    @property
    def pairs(self) -> bool:
        """Whether observables of two ladders at one temperature are measured."""
        return self.observes and self.layout.team_ladders == 2

    @property
    def seats_walkers(self) -> bool:
        """Whether a walker must be on the rank of its rung, which has its window's weights, its
        neighbours' rings or its partner. Otherwise it may stay where it is, on any rung."""
        on_own_rungs = len(self.ensembles) == self.layout.rungs > 1 and self.exchange != "temper"
        return on_own_rungs and (
            self.ensembles.tables is not None or self.rings is not None or self.pairs
        )


@dataclass(frozen=True)
class Round:
    """Some cycles of learning under one plan, after which the method reads their report."""

    plan: Plan
    cycles: int
    stage: str  # as the progress display names it
    trace_rows: int = 0  # how many times to note the statistic of the first ladders' walkers
    trace_bytes: int = 0  # and how much of their states


@dataclass(frozen=True)
class Design:
    """The outcome of learning: the frozen plan of production, and how to read its tallies."""

    plan: Plan
    binning: Binning  # the rows of the tables
    settled: bool  # learning converged, and was not cut off at its limit

    # Only for flat histograms. NaN stands for what was not asked.
    windows: Array | None = None  # [window, its first and last value of the statistic]
    # How low and how high it was asked to reach. Minus infinity stands for the lowest state.
    wanted: tuple[float, ...] = (math.nan, math.nan)
    probability: float = math.nan  # how rare a tail it was asked to reach
    threshold: float = math.nan  # the value whose tail probability is reported
    threshold_side: str = ""  # that tail: "above" or "below"
    bin_starts: Array | None = None  # the first cell of each bin of the weights
    aims: Array | None = None  # [window, bin of the weights]: the share of visits it aims at
    furthest: float = math.nan  # the value nearest to the threshold, if the search gave it up

    # Only for a ladder: the search for its cold end stopped before the walkers froze.
    too_short: bool = False

    @property
    def temperatures(self) -> Array:
        with np.errstate(divide="ignore"):
            return 1 / self.plan.ensembles.betas
