"""What the flat-histogram methods share: every stage but the recursion that learns the weights.

survey, climb   find the bulk and the range (climb.py), unless the model's bounds are the range
seed            for a discrete statistic: spread over the levels by transition counts
settle          walkers search for their windows
smooth          transition counts again, now within the windows
learn           the method's own recursion
pilot           frozen weights: measure where the errors are made, and move the aim there
"""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ..analysis.multihistogram import Multihistogram
from ..core.arrays import Array, log, log_sum, ratio
from ..core.errors import Error, InputError
from ..core.grid import Grid, between_values
from ..core.plan import Design, Ensembles, Layout, Plan, Round
from ..core.report import Report
from .base import Learner, traced
from .climb import Climb
from .flat_bins import Bins, report_edges
from .flat_keys import Request
from .flat_weights import Weights
from .tuning import Moves

_ZONES = 48
_SEARCH_ROUNDS = 14
_STAGES = {
    "survey": "finding the range",
    "climb": "finding the range",
    "seed": "finding the range",
    "settle": "entering the windows",
    "smooth": "learning the weights",
    "learn": "learning the weights",
    "pilot": "balancing the weights",
}


@dataclass(kw_only=True)
class FlatLearner(Learner):
    nominal_seconds: ClassVar[float] = 600
    stage: str = "survey"
    after_settling: str = "learn"
    generation: int = 0
    climb: Climb = field(default_factory=Climb)
    moves: Moves = field(default_factory=lambda: Moves(np.zeros((0, 0))))
    found_bins: Bins | None = None
    found_weights: Weights | None = None
    cycles: int = 1
    rounds: int = 0  # in this stage
    quiet: int = 0  # steps since a bin was last discovered
    crossings: Array = field(default_factory=lambda: np.zeros(0, np.int64))  # since then
    crossing_steps: int = 0  # that those took
    push: Array | None = None  # toward the bins with few visits, while transitions are counted
    seeded_at: int = 0  # steps
    transitions: Array | None = None
    pilot_cycles: int = 0
    inherited: bool = False  # from an earlier run
    balanced: bool = False
    settled: bool = False

    # What the methods differ in.

    def start_learning(self, seeded: bool) -> None:
        """Sets `cycles`. If `seeded`, the weights are already roughly right."""
        raise NotImplementedError

    def learn(self, visits: Array, new: Array, report: Report) -> bool:
        """Updates the weights and `cycles` from visits by window. True if it would stop here."""
        raise NotImplementedError

    @property
    def counts_transitions(self) -> bool:
        return self.stage in ("seed", "smooth")

    # What was asked for.

    @property
    def bins(self) -> Bins:
        assert self.found_bins is not None
        return self.found_bins

    @property
    def weights(self) -> Weights:
        assert self.found_weights is not None
        return self.found_weights

    @property
    def request(self) -> Request:
        return Request(self.settings, self.traits, self.climb.median)

    @property
    def layout(self) -> Layout:
        settings, traits = self.settings, self.traits
        span = (
            min(self.request.range[1], traits.highest) - max(self.request.range[0], traits.lowest)
        ) / (traits.spacing or 1)
        natural = round(math.sqrt(max(span, 0)) / 8) if traits.lanes and not settings.joint else 1
        windows = settings.windows or max(1, natural)
        ladders = settings.walkers or (max(16, 128 // windows) if traits.lanes else 16)
        return Layout(ladders, windows, generation=self.generation)

    # Planning.

    def begin(self) -> None:
        self.moves = Moves.first(self.traits)
        if not self.request.needs_survey:
            self._make_bins()

    def begin_from(self, grid: Grid, ln_cells: Array) -> None:
        """Takes an earlier run's density of states in place of the search for the range."""
        seen = np.flatnonzero(np.isfinite(ln_cells))
        centres, ln_cells = (
            grid.centres[seen],
            ln_cells[seen] - self.request.base_beta * grid.centres[seen],
        )
        if len(seen) < 3 or self.settings.joint:
            raise InputError("method.weights_from needs one statistic, and three bins or more")
        below = np.logaddexp.accumulate(ln_cells)[:-1]
        logits = below - np.logaddexp.accumulate(ln_cells[::-1])[-2::-1]
        edges = between_values((centres[1:] + centres[:-1]) / 2, self.traits.spacing, centres[0])
        # About one stair for each unit of log-probability, as a climb would have left.
        stairs = np.union1d(np.unique(np.floor(logits), return_index=True)[1], [len(edges) - 1])
        self.moves = Moves.first(self.traits)
        powers = np.repeat(self.moves.powers, len(stairs), axis=0)
        median = float(centres[np.searchsorted(logits, 0)])
        self.climb = Climb(0, edges[stairs], logits[stairs], powers, median)
        self.stage, self.inherited = "climb", True
        self._climb_on(going=False)
        if self.request.on_levels and self.stage == "seed":
            ln_g = np.full(len(self.bins), -np.inf)
            np.logaddexp.at(ln_g, self.bins.of_values(centres), ln_cells)
            self.found_weights, self.push = (
                Weights.first(np.where(ln_g > -np.inf, ln_g, np.nan)),
                None,
            )
            self.weights.note(self.weights.known)
            self._open_windows("learn")

    def next_round(self) -> Round | None:
        if self.stage == "over":
            return None
        stage, shown = _STAGES[self.stage], self.moves.trace_bytes(self.traits)
        if self.stage in ("survey", "climb"):
            return Round(self._climbing_plan(), self.climb.cycles, stage, 64, shown)
        cycles = self.cycles
        if self.stage != "settle":
            share = 1 if self.stage == "pilot" else 0.6
            cycles = min(
                cycles, self.cycles_for(share * self.limit - self.spent, self.layout.walkers)
            )
        traces = self.stage == "pilot" or self.moves.shapes is not None
        return Round(self._plan(), cycles, stage, 128 * traces, shown)

    def _climbing_plan(self) -> Plan:
        grid, tables = Grid.plain(self.traits), None
        if self.stage == "climb":
            grid, weights = self.climb.weights()
            tables = weights[None]
        ensembles = Ensembles.at(
            np.array([self.request.base_beta]), tables=tables, shapes=self.moves.shapes
        )
        powers = self.moves.step_powers
        return Plan(self.layout, grid, ensembles, self.steps, self.stride, step_powers=powers)

    def _plan(self) -> Plan:
        bins, weights, stride = self.bins, self.weights, self.stride
        by_bin = weights.ln_aim - weights.ln_g
        if self.push is not None:
            by_bin = by_bin + self.push
        slopes = bins.slopes(weights.ln_g)
        of_cell, count = bins.of_cell, len(weights.windows)
        pull = 8 * 2 ** min(self.rounds, 8) if self.stage == "settle" else 8
        tables = (
            bins.interpolate(by_bin, slopes * self.settings.interpolate)
            - weights.walls(pull)[:, of_cell]
        )
        ensembles = Ensembles.at(
            np.full(count, self.request.base_beta),
            tables=tables,
            slopes=-bins.trend(slopes)[of_cell],
            shapes=self.moves.shapes,
        )
        posts, per_level = weights.posts(), bins.grid.second_count
        cells = bins.starts[posts]
        if len(posts):  # the lowest post is touched anywhere in its bin, and so is the highest
            cells[0] = (bins.starts[posts[0] + 1] - 1) // per_level * per_level + per_level - 1
            cells[-1] -= cells[-1] % per_level
        if self.counts_transitions and self.traits.lanes:
            stride = min(stride, 7)
        return Plan(
            self.layout,
            bins.grid,
            ensembles,
            self.steps,
            stride,
            exchange="swap" if count > 1 else "none",
            step_powers=self.moves.step_powers,
            zone_of_cell=self._zones[of_cell] if self.traits.move_kinds else None,
            posts=cells if len(cells) > 1 else None,
            posts_are_cells=True,
            bin_of_cell=of_cell if self.counts_transitions else None,
            blocks_by_ensemble=self.stage not in ("pilot", "over"),
        )

    @property
    def _zones(self) -> Array:
        count = len(self.bins)
        return np.arange(count) * min(_ZONES, count) // count

    def design(self) -> Design:
        bins, weights, side = self.bins, self.weights, self.request.threshold_side
        seen = np.flatnonzero(weights.seen)
        edges = weights.windows.clip(seen[0], seen[-1])
        values = [[bins.value_in(a, upper=a == 0), bins.value_in(b)] for a, b in edges]
        goals = self.request.goal(-1), self.request.goal(1)
        aim = weights.relative(np.ones_like(weights.inside, float))
        return Design(
            replace(self._plan(), observes=True),
            bins.binning,
            self.settled,
            windows=np.array(values),
            wanted=tuple(math.nan if goal is None else goal.value for goal in goals),
            wanted_probability=self.settings.probability or math.nan,
            threshold=self.request.threshold,
            threshold_side={1: "above", -1: "below", 0: ""}[side],
            bin_starts=bins.starts,
            aims=np.nan_to_num(
                1 / aim / np.maximum((~np.isnan(aim)).sum(axis=1, keepdims=True), 1)
            ),
        )

    # Learning.

    def digest(self, finished: Round, report: Report) -> None:
        steps = finished.cycles * finished.plan.cycle_steps
        self.spent += steps
        self.rounds += 1
        # Steps in the weights reject moves of any size, so a higher rate would only shrink them.
        self.moves.learn(report, self.traits, highest_aim=0.35)
        if self.stage in ("survey", "climb"):
            series = traced(finished.plan, report, "statistic")
            self._climb(series.reshape(len(series), -1))
            return
        self.moves.smooth()
        visits = self.bins.totals(report.tally.visits[..., 0])
        new = self.weights.note(visits.sum(axis=0))
        crossings = report.counts.crossings[:-1]
        self.quiet = 0 if new.any() else self.quiet + steps
        if (
            self.stage == "pilot"
            or len(crossings) != len(self.crossings)
            or new[self.weights.posts()].any()
        ):
            self.crossings, self.crossing_steps = np.zeros_like(crossings), 0
        self.crossings, self.crossing_steps = (
            self.crossings + crossings,
            self.crossing_steps + steps,
        )
        if self.stage == "settle":
            self._settle(report)
        elif self.stage == "pilot":
            self._pilot(finished.plan, report, visits.sum(axis=0))
        elif self.stage == "learn":
            ready = self.learn(visits, new, report) and self._crossed(2) and self._explored
            if ready or self.spent >= 0.6 * self.limit:
                self._enter("pilot")
        elif self.stage == "smooth":
            self._smooth(visits, report)
        else:
            self._seed(visits, new, report)

    def _enter(self, stage: str) -> None:
        walkers = self.layout.walkers
        least = self.cycles_for(self.steps_in(1e-3), walkers)
        if stage == "pilot":
            # Long enough for each walker to cross its slowest stretch a few times.
            rate = (
                (self.crossings.min() + 1) / self.crossing_steps
                if self.crossings.size
                else math.inf
            )
            self.cycles = max(4 * least, self.cycles_for(self._crossings_for(3) / rate, walkers))
        else:
            self.cycles = least
        self.stage, self.rounds = stage, 0
        self.crossings, self.crossing_steps = np.zeros_like(self.crossings), 0
        if stage == "learn":
            self.start_learning(
                seeded=self.transitions is not None
                or self.bins.grid.edges is not None
                or self.inherited
            )
            self.transitions = None

    def _crossings_for(self, each: float) -> float:
        return each * max(self.layout.ladders, 16)

    def _crossed(self, each: float) -> bool:
        return bool(np.all(self.crossings >= self._crossings_for(each)))

    @property
    def _explored(self) -> bool:
        """No bin has turned up for a while, and any threshold has been passed."""
        seen, side = np.flatnonzero(self.weights.seen), self.request.threshold_side
        if side:
            nudge = 0 if self.traits.spacing else side * 1e-12 * (abs(self.request.threshold) or 1)
            goal = self.bins.of_values(np.array(self.request.threshold + nudge))
            if side * (seen[-1 if side > 0 else 0] - goal) < 0 and not self.settings.joint:
                return False
        return self.quiet >= self.spent / 4 or bool(self.weights.seen.all())

    def _climb(self, series: Array) -> None:
        climb, walkers = self.climb, self.layout.walkers
        longest = max(64, self.cycles_for(self.limit / 1000, walkers))
        arguments = series, self.traits, self.moves.powers, longest
        if self.stage == "survey":
            if not climb.survey(*arguments):
                return
            self.stage, going = "climb", False
        else:
            goal = self.request.goal(climb.side)
            assert goal is not None
            share = 0.2 if climb.side < 0 and self.request.goal(1) else 0.4
            going = climb.step(goal, *arguments) and self.spent < share * self.limit
            # No threshold can pass a goal that is the statistic's last value.
            if climb.rounds and np.any(climb.side * (series - goal.value) >= 0):
                going = False
        self._climb_on(going)

    def _climb_on(self, going: bool) -> None:
        """Turns to the next side that has a way to go, or else ends the climb."""
        climb, climbs = self.climb, not self.request.on_levels or self.settings.probability
        while True:
            goal = self.request.goal(climb.side) if climb.side else None
            if going and climbs and goal is not None and not climb.arrived(goal, self.traits):
                return
            if climb.side > 0:
                self._make_bins()
                return
            if climb.side and climb.logits[0] < -6 and self.request.goal(1):
                self.generation += 1  # fresh walkers are nearer to the other tail than these
                self.moves = replace(self.moves, powers=climb.powers[-1:])  # type: ignore[index]
            climb.turn(1 if climb.side else -1)
            going = True

    def _make_bins(self) -> None:
        settings, traits, climb = self.settings, self.traits, self.climb
        ends = climb.edges[[0, -1]] if climb.edges.size else [math.nan] * 2
        low, high = self.request.shown_end(-1, ends[0]), self.request.shown_end(1, ends[1])
        low, high = min(low, high), max(low, high)
        if self.request.on_levels:
            bulk = climb.median if climb.edges.size else None
            bins = Bins.of_levels(Grid.of_levels(traits, settings.joint), (low, high), bulk)
            ln_g = np.full(len(bins), np.nan)
        else:
            count = settings.bins or traits.bins
            shown = report_edges(low, high, count, settings.bin_scale, traits, climb.median)
            if not traits.spacing and not math.isnan(self.request.threshold):
                near = np.abs(shown - self.request.threshold) < 1e-9 * np.ptp(shown)
                shown = np.union1d(shown[~near], [self.request.threshold])
            bins = Bins.of_intervals(climb.curve, shown, traits.spacing)
            ln_g = climb.curve.ln_masses(bins.edges)
        self.found_bins, self.found_weights = bins, Weights.first(ln_g)
        self.moves = self.moves.taken(np.zeros(self._zones[-1] + 1, int), np.zeros(1, int))
        if climb.powers is not None:
            firsts = np.searchsorted(self._zones, np.arange(self._zones[-1] + 1))
            nearest = np.searchsorted(climb.edges, np.r_[-np.inf, bins.edges][firsts])
            self.moves.powers = climb.powers[nearest.clip(0, len(climb.edges) - 1)]
        self._enter("seed")
        self.push = np.zeros(len(bins))

    def _fit_transitions(self, report: Report) -> None:
        """Early counts come from walkers out of equilibrium, so new ones displace them."""
        counts = report.counts.transitions.astype(float)
        old = np.zeros_like(counts) if self.transitions is None else self.transitions
        self.transitions = old * 0.5 ** np.minimum(counts[:, -1:] / (old[:, -1:] + 1), 2) + counts
        self.weights.fit_transitions(self.transitions, self.traits.reach)

    def _seed(self, visits: Array, new: Array, report: Report) -> None:
        """Walkers are pushed toward the bins with the fewest visits so far."""
        weights, on_levels = self.weights, self.request.on_levels
        assert self.push is not None
        shares = visits / visits[visits > 0].mean()
        if on_levels and self.traits.proposes and not self.settings.joint:
            self._fit_transitions(report)
            self.push = -np.logaddexp(-self.push, log(shares[0]))
            weights.guess_unknown(boldness=12)
        elif on_levels:
            weights.shift(np.where(weights.seen, np.log1p(8 * shares), np.nan))
        self.cycles = self.cycles if new.any() else math.ceil(1.3 * self.cycles)
        spanned = weights.seen[weights.known].all() and weights.seen[[0, -1]].all()
        stalled = self.rounds >= 8 and self.quiet >= self.spent / 4
        needless = self.layout.rungs == 1 and not on_levels
        if spanned or stalled or needless or self.spent >= self.limit / 2:
            self.push, self.seeded_at = None, self.spent
            weights.guess_unknown()
            self._open_windows("smooth" if self.transitions is not None else "learn")

    def _smooth(self, visits: Array, report: Report) -> None:
        """A bin whose estimate is too high gets no counts to mend it, unless walkers are sent."""
        self._fit_transitions(report)
        relative = self.weights.relative(visits)
        shares = ratio(np.nansum(relative, axis=0), (~np.isnan(relative)).sum(axis=0), 1.0)
        self.push = (0 if self.push is None else 0.8 * self.push) - np.log(shares.clip(0.1, 10)) / 2
        self.cycles = math.ceil(1.25 * self.cycles)
        if self._crossed(1) or self.spent >= min(5 * self.seeded_at, self.limit / 2):
            self.push = None
            self._enter("learn")

    def _open_windows(self, then: str) -> None:
        count = self.layout.rungs
        self.weights.cut_windows(count, self.settings.overlap)
        if self.moves.shapes is not None and len(self.moves.shapes) != count:
            self.moves.shapes = self.moves.shapes[np.zeros(count, int)]
        self.after_settling = then
        if count == 1:
            self._enter(then)
        else:
            self.stage, self.rounds = "settle", 0
            self.cycles = max(8, self.cycles_for(self.spent / 200, self.layout.walkers))

    def _settle(self, report: Report) -> None:
        windows, ends = self.weights.windows, self.bins.of_values(report.extremes)
        lost = np.flatnonzero((ends[:, 0] < windows[:, 0]) | (ends[:, 1] > windows[:, 1]))
        if not len(lost):
            if self.after_settling == "pilot":
                self.stage, self.rounds, self.cycles = "pilot", 0, self.pilot_cycles
            else:
                self._enter(self.after_settling)
        elif self.rounds < _SEARCH_ROUNDS:
            self.cycles = math.ceil(1.7 * self.cycles)
        else:
            k = lost[0]
            nearest = report.extremes[k, int(ends[k, 1] > windows[k, 1])]
            low, high = self.bins.value_in(windows[k, 0]), self.bins.value_in(windows[k, 1], True)
            span = f"{low:g} to {high:g}"
            raise Error(
                f"a walker could not reach window {k + 1} of {len(windows)} ({span}): the nearest "
                f"it came is {nearest:g}. Lower method.windows, or narrow method.range"
            )

    def _pilot(self, plan: Plan, report: Report, visits: Array) -> None:
        weights, pool = self.weights, Multihistogram(report.tally, plan.grid, plan.ensembles)
        tempered = pool.ln_cells() - self.request.base_beta * np.repeat(
            plan.grid.centres, plan.grid.second_count
        )
        ln_masses = np.logaddexp.reduceat(tempered, self.bins.starts[:-1], axis=1)
        changes = np.where(visits > 0, ln_masses[0] - weights.ln_g, np.nan)
        changes -= log_sum(changes[visits > 0]) - np.log(np.sum(visits > 0))
        flat = np.mean(changes[weights.seen] > -2.5) > 0.98 and np.nanmax(changes) < 2.5
        self.settled = bool(flat and self._crossed(1))
        linked = len(plan.ensembles) == 1 or pool.bridges().min() > 1e-3
        if linked and self._crossed(0.25):
            weights.shift(changes[None])
        balances = self.settings.optimize and not self.settings.joint and plan.layout.groups >= 8
        if self.spent >= self.limit or (self.settled and (self.balanced or not balances)):
            self.stage = "over"
        elif not self.settled:
            self.cycles *= 2
        else:
            self.balanced, self.pilot_cycles = True, max(1, self.cycles // 2)
            weights.aim_by_variance(ln_masses, visits)
            self._open_windows("pilot")
            if self.stage == "pilot":
                self.cycles = self.pilot_cycles
