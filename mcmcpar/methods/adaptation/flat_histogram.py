"""A flat histogram once it has its bins: what its stages work on, and the plans that it gives."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...core import memory
from ...core.arrays import Array
from ...core.plan import Design, Ensembles, Layout, Plan, Round
from ...core.report import Report
from .bins import Bins
from .moves import Moves
from .range_search import HIGHEST_ACCEPTANCE, FlatContext, RangeSearch, flat_layout, share_of_effort
from .rough import rough_answers
from .tail_ends import Ends
from .target_range import ABOVE, BELOW, TargetRange
from .traces import TRACE_ROWS
from .weights import Weights

SHARE_BEFORE_PILOT = 0.6  # of the limit of learning; the rest is kept for the pilot runs
USUAL_PULL = 8  # the fall in log-weight for each window's width that a walker is outside its own
# Between the step sizes of neighbouring regions, in powers of sqrt(2). A move across must be one
# that both could draw, and each further power halves that chance.
_STEEPEST_POWERS = 3
_SHORTEST_ROUND_SECONDS = 1e-3  # nominal; planning a round in Python takes about as long
# Lanes count a transition only with a visit, so they visit often while transitions matter. An odd
# stride does not keep returning to the same sites of an even lattice.
_LANE_TRANSITION_STRIDE = 7
_QUIET_SHARE = 0.25  # of learning so far; after so long without a new bin, none is expected
# For each window, rank 0 holds at least two tables of the cells and four arrays of the bins.
_WINDOW_BYTES_PER_CELL, _WINDOW_BYTES_PER_BIN = 16, 32


@dataclass(frozen=True)
class Visits:
    """Of one round."""

    by_window: Array  # [window, bin]
    new: Array  # by bin: whether it was visited for the first time
    moved_milestones: bool


@dataclass
class FlatHistogram:
    bins: Bins
    weights: Weights
    moves: Moves
    median: float  # of the statistic under the base measure, or NaN
    generation: int  # of the walkers
    quiet_steps: int = 0  # since a bin was last discovered
    ladders: int = 0  # from `tail_ladders`
    ends: Ends = field(default_factory=Ends)

    @classmethod
    def over(cls, context: FlatContext, search: RangeSearch) -> "FlatHistogram":
        """Each region starts with the step sizes of the nearest threshold."""
        bins, ln_g = search.bins(context)
        windows = search.layout(context).rungs
        memory.require(
            windows
            * (_WINDOW_BYTES_PER_CELL * bins.grid.cells + _WINDOW_BYTES_PER_BIN * len(bins)),
            f"the weights of {windows} windows over {len(bins):,} bins",
            "Lower method.windows, or use fewer method.bins.",
        )
        regions, thresholds = bins.regions, search.thresholds
        count = regions[-1] + 1
        moves = search.moves.taken(np.zeros(count, int), np.zeros(1, int))
        if thresholds is not None:
            lower_edges = np.r_[-np.inf, bins.edges][np.searchsorted(regions, np.arange(count))]
            nearest = np.searchsorted(thresholds.edges, lower_edges)
            moves = replace(
                moves, powers=thresholds.powers[nearest.clip(0, len(thresholds.edges) - 1)]
            )
        inherited = search.median, search.generation
        weights = Weights.first(ln_g)
        return cls(bins, weights, moves, *inherited, ladders=search.ladders, ends=search.ends)

    def target(self, context: FlatContext) -> TargetRange:
        return TargetRange(context.settings, context.traits, self.median)

    def layout(self, context: FlatContext) -> Layout:
        return flat_layout(context, self.generation, self.ladders)

    @property
    def effort(self) -> float:
        """The share of the usual crossings that each ladder must make in a pilot run."""
        return share_of_effort(self.ladders)

    def rough(self, context: FlatContext) -> dict[str, float]:
        weights = self.weights
        ln_g = np.where(weights.seen | weights.known, weights.ln_g, -np.inf)
        if context.settings.joint:
            return (
                {"span of ln_density": float(np.ptp(ln_g[weights.seen]))}
                if weights.seen.any()
                else {}
            )
        return rough_answers(self.target(context), self.bins.edges, ln_g)

    def cycles_for(self, context: FlatContext, steps: float) -> int:
        return context.cycles_for(steps, self.layout(context).walkers)

    def fewest_cycles(self, context: FlatContext) -> int:
        return self.cycles_for(context, context.grown_steps_in(_SHORTEST_ROUND_SECONDS))

    def cycles_within(self, context: FlatContext, cycles: int, share: float) -> int:
        """Fewer, if these would take learning beyond that share of its limit."""
        return min(cycles, self.cycles_for(context, share * context.limit - context.spent))

    def is_quiet(self, context: FlatContext) -> bool:
        return self.quiet_steps >= _QUIET_SHARE * context.spent

    def plan(
        self,
        context: FlatContext,
        push: Array | None = None,
        pull: float = USUAL_PULL,
        counts_transitions: bool = False,
    ) -> Plan:
        """Tallies by window. `push` is added to each bin's log-weight, and `pull` draws walkers
        into their windows."""
        bins, weights, traits = self.bins, self.weights, context.traits
        by_bin = weights.ln_aim - weights.ln_g + (0 if push is None else push)
        slopes, of_cell = bins.slopes(weights.ln_g), bins.of_cell
        by_cell = bins.interpolate(by_bin, slopes * context.settings.interpolate)
        ensembles = Ensembles.at(
            np.full(len(weights.windows), self.target(context).base_beta),
            tables=by_cell - weights.walls(pull).take(of_cell, axis=1),  # with contiguous rows
            slopes=-bins.trend(slopes)[of_cell],
            shapes=self.moves.shapes,
        )
        stride = context.stride
        if counts_transitions and traits.lanes:
            stride = min(stride, _LANE_TRANSITION_STRIDE)
        return Plan(
            self.layout(context),
            bins.grid,
            ensembles,
            context.steps,
            stride,
            exchange="swap" if len(ensembles) > 1 else "none",
            step_powers=self.moves.step_powers,
            region_of_cell=bins.regions[of_cell] if traits.move_kinds else None,
            milestones=self._milestone_cells(),
            milestones_are_cells=True,
            bin_of_cell=of_cell if counts_transitions else None,
            blocks_by_ensemble=True,
            spans=self._spans(),
        )

    def frozen_plan(self, context: FlatContext) -> Plan:
        """Tallies by independent ladders, which give errors."""
        return replace(self.plan(context), blocks_by_ensemble=False)

    def round_of(self, context: FlatContext, plan: Plan, cycles: int, label: str) -> Round:
        """Only the shape of a random walk needs a trace."""
        rows = 0 if self.moves.shapes is None else TRACE_ROWS
        return Round(plan, cycles, label, rows, self.moves.trace_bytes(context.traits))

    def observe(self, context: FlatContext, finished: Round, report: Report) -> Visits:
        """What follows every round: adapts the moves, and notes the bins that were visited."""
        self.moves = self.moves.adapted(report, context.traits, HIGHEST_ACCEPTANCE).smoothed()
        self.moves = replace(self.moves, powers=_levelled(self.moves.powers))
        by_window = self.bins.totals(report.tally.visits[..., 0])
        new = self.weights.note(by_window.sum(axis=0))
        steps = finished.cycles * finished.plan.cycle_steps
        self.quiet_steps = 0 if new.any() else self.quiet_steps + steps
        return Visits(by_window, new, bool(new[self.weights.milestones()].any()))

    def cut_windows(self, context: FlatContext) -> None:
        count, shapes = self.layout(context).rungs, self.moves.shapes
        self.weights.cut_windows(count, context.settings.overlap)
        if shapes is not None and len(shapes) != count:
            self.moves = replace(self.moves, shapes=shapes[np.zeros(count, int)])

    def design(self, context: FlatContext, settled: bool) -> Design:
        bins, weights, target = self.bins, self.weights, self.target(context)
        seen = np.flatnonzero(weights.seen)
        ends = weights.windows.clip(seen[0], seen[-1])
        inverse_aims = weights.relative(np.ones_like(weights.inside, float))
        counted = np.maximum((~np.isnan(inverse_aims)).sum(axis=1, keepdims=True), 1)
        return Design(
            replace(self.frozen_plan(context), observes=True),
            bins.binning,
            settled,
            windows=np.array([[bins.value_in(a, upper=a == 0), bins.value_in(b)] for a, b in ends]),
            wanted=(self._wanted(target, BELOW), self._wanted(target, ABOVE)),
            probability=context.settings.probability or math.nan,
            threshold=target.threshold,
            threshold_side={ABOVE: "above", BELOW: "below", 0: ""}[target.threshold_side],
            bin_starts=bins.starts,
            aims=np.nan_to_num(1 / inverse_aims / counted),
            furthest=self.ends.furthest,
        )

    def _wanted(self, target: TargetRange, side: int) -> float:
        """The value that production is to be judged by, on that side."""
        if side == BELOW and self.ends.grounded:
            return -math.inf
        goal, given_up = target.goal(side), not math.isnan(self.ends.furthest)
        if goal is None or (side == target.threshold_side and given_up and not self.ends.blind):
            return math.nan
        return goal.value

    def _spans(self) -> Array | None:
        """Only levels are so many that a rank gains by holding just its windows' part of them."""
        windows = self.weights.windows
        if len(windows) == 1 or self.bins.grid.edges is not None:
            return None
        return self.bins.starts[windows + np.array([0, 1])]

    def _milestone_cells(self) -> Array | None:
        """The lowest milestone is touched anywhere in its bin, and so is the highest."""
        milestones, starts = self.weights.milestones(), self.bins.starts
        if len(milestones) < 2:
            return None
        cells, per_level = starts[milestones], self.bins.grid.second_count
        cells[0] = (starts[milestones[0] + 1] - 1) // per_level * per_level + per_level - 1
        cells[-1] -= cells[-1] % per_level
        return cells


def _levelled(powers: Array) -> Array:
    """[region, kind of move]: lowered where they rise too steeply from a neighbour's."""
    places = np.arange(len(powers))
    rises = _STEEPEST_POWERS * np.abs(places[:, None] - places)
    return (powers + rises[:, :, None]).min(axis=1) if powers.size else powers
