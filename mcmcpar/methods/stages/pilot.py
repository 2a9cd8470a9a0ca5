"""Pilot runs at frozen weights, which test and correct them, and find where the errors are made."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...analysis.multihistogram import Multihistogram
from ...core.arrays import Array, log_sum
from ...core.plan import Design, Round
from ...core.report import Report
from ..adaptation.crossings import Crossings
from ..adaptation.flat_histogram import FlatHistogram
from ..adaptation.range_search import FlatContext
from ..adaptation.traces import TRACE_ROWS
from ..stage import Stage
from .recursion import Learned
from .window_entry import WindowSearch

# Crossings of the slowest span, for each ladder.
_CROSSINGS_PLANNED = 3  # so that a run of the planned length seldom falls short of the next
_CROSSINGS_TO_SETTLE = 1
_CROSSINGS_TO_CORRECT = 0.25  # with fewer, WHAM's estimate may be worse than the recursion's
_SHORTEST_ROUNDS = 4  # of the other stages, in one pilot run; WHAM takes about as long to solve
# Weights will do if they are right within a factor of 12, since production corrects for them. A
# few bins may get fewer visits than that: some are hard to enter at any weight.
_MOST_LN_ERROR, _SHARE_WITHIN = 2.5, 0.98
# A tail run, or one of many walkers, keeps weights that are right within this, so that its last
# pilot run is a burn-in at the very weights of production. A change puts all walkers out of
# equilibrium in the same way, which a short run does not outlast and the jackknife cannot see.
_MOST_LN_ERROR_KEPT = 1.2
_LEAST_OVERLAP = 1e-3  # the share of visits that neighbouring windows need in common, for WHAM
_FEWEST_BLOCKS = 8  # independent ladders, for variances that are worth following


@dataclass(frozen=True)
class Balanced:
    """A histogram whose aim has moved to where the errors are made."""

    histogram: FlatHistogram
    cycles: int  # of the pilot run that is to test it


@dataclass
class _PilotRun(Stage):
    """Repeats with twice the length until the weights are nearly right."""

    histogram: FlatHistogram
    cycles: int

    def plan_round(self, context: FlatContext) -> Round:
        histogram = self.histogram
        cycles = histogram.cycles_within(context, self.cycles, share=1)
        planned = histogram.round_of(
            context, histogram.frozen_plan(context), cycles, "balancing the weights"
        )
        return replace(planned, trace_rows=TRACE_ROWS)  # the record keeps the last round's paths

    def digest(
        self, context: FlatContext, finished: Round, report: Report
    ) -> Self | Balanced | Design:
        histogram, plan, weights = self.histogram, finished.plan, self.histogram.weights
        visits = histogram.observe(context, finished, report).by_window.sum(axis=0)
        crossings = Crossings.of(finished, report)
        wham = Multihistogram(report.tally, plan.grid, plan.ensembles)
        ln_masses = self._ln_masses(context, wham)

        changes = np.where(visits > 0, ln_masses[0] - weights.ln_g, np.nan)
        changes -= log_sum(changes[visits > 0]) - np.log(np.sum(visits > 0))
        enough = np.mean(changes[weights.seen] > -_MOST_LN_ERROR) > _SHARE_WITHIN
        flat = enough and np.nanmax(changes) < _MOST_LN_ERROR
        settled = bool(
            flat and crossings.reach(_CROSSINGS_TO_SETTLE * histogram.effort, plan.layout)
        )
        linked = len(plan.ensembles) == 1 or wham.bridges().min() > _LEAST_OVERLAP
        last = settled and not self._balances(context)
        short_walks = histogram.ladders or context.growth > 1
        burnt_in = last and short_walks and np.nanmax(np.abs(changes)) < _MOST_LN_ERROR_KEPT
        correctable = linked and crossings.reach(
            _CROSSINGS_TO_CORRECT * histogram.effort, plan.layout
        )
        if correctable and not burnt_in:
            weights.shift(changes[None])

        if context.exhausted or last:
            return histogram.design(context, settled)
        if not settled:
            self.cycles *= 2
            return self
        weights.aim_by_variance(ln_masses, visits)
        weights.dwell_in(histogram.bins.on_plateaus)
        return Balanced(histogram, max(1, self.cycles // 2))  # balanced walkers cross sooner

    def rough(self, context: FlatContext) -> dict[str, float]:
        return self.histogram.rough(context)

    def _ln_masses(self, context: FlatContext, wham: Multihistogram) -> Array:
        """[the jackknife's replicate, bin], at the temperature that the weights build on."""
        bins, beta = self.histogram.bins, self.histogram.target(context).base_beta
        by_cell = wham.ln_cells() - beta * np.repeat(bins.grid.centres, bins.grid.second_count)
        return np.logaddexp.reduceat(by_cell, bins.starts[:-1], axis=1)

    def _balances(self, context: FlatContext) -> bool:
        return False


class Pilot(_PilotRun):
    """Takes `Learned`. Hands on `Balanced`, or gives the design if there is to be no balancing."""

    name = "pilot"

    @classmethod
    def begin(cls, context: FlatContext, given: Learned) -> "Pilot":
        histogram = given.histogram
        planned = _CROSSINGS_PLANNED * histogram.effort
        steps = given.crossings.steps_to_reach(planned, histogram.layout(context))
        fewest = _SHORTEST_ROUNDS * histogram.fewest_cycles(context)
        return cls(histogram, max(fewest, histogram.cycles_for(context, steps)))

    def _balances(self, context: FlatContext) -> bool:
        settings, blocks = context.settings, self.histogram.layout(context).groups
        return settings.balance and not settings.joint and blocks >= _FEWEST_BLOCKS


@dataclass
class WindowReentry(Stage):
    """Takes `Balanced`, cuts the windows again to equal shares of its aim, and hands it on."""

    name = "window-reentry"

    balanced: Balanced
    search: WindowSearch

    @classmethod
    def begin(cls, context: FlatContext, given: Balanced) -> "WindowReentry | Balanced":
        search = WindowSearch.after_cutting(context, given.histogram)
        return given if search is None else cls(given, search)

    def plan_round(self, context: FlatContext) -> Round:
        return self.search.plan_round(context, self.balanced.histogram)

    def digest(
        self, context: FlatContext, finished: Round, report: Report
    ) -> "WindowReentry | Balanced":
        entered = self.search.all_entered(context, self.balanced.histogram, finished, report)
        return self.balanced if entered else self


class FinalPilot(_PilotRun):
    """Takes `Balanced`, and gives the design."""

    name = "final-pilot"

    @classmethod
    def begin(cls, context: FlatContext, given: Balanced) -> "FinalPilot":
        return cls(given.histogram, given.cycles)
