"""Cutting a flat histogram's range into windows, and drawing each walker into its own."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import Error
from ...core.plan import Round
from ...core.report import Report
from ..adaptation.flat_histogram import USUAL_PULL, FlatHistogram
from ..adaptation.range_search import FlatContext
from ..stage import Stage
from .exploration import Explored

# The first round is short beside the learning so far, since most walkers are near their windows.
_FIRST_ROUND_DIVISOR = 200
_FEWEST_CYCLES = 8
# These rounds grow 1,000-fold, so that the search gives up after some ten times that learning.
_MOST_ROUNDS, _GROWTH = 14, 1.7
_MOST_DOUBLINGS = 8  # of the pull, after which no walker steps away from its window anyway


@dataclass
class WindowSearch:
    """Our own rule: the pull toward the windows doubles in every round, until all are entered."""

    cycles: int
    rounds: int = 0

    @classmethod
    def after_cutting(cls, context: FlatContext, histogram: FlatHistogram) -> "WindowSearch | None":
        """Cuts the windows. None if there is only one, which every walker is in."""
        histogram.cut_windows(context)
        if len(histogram.weights.windows) == 1:
            return None
        cycles = histogram.cycles_for(context, context.spent / _FIRST_ROUND_DIVISOR)
        return cls(max(_FEWEST_CYCLES, cycles))

    def plan_round(self, context: FlatContext, histogram: FlatHistogram) -> Round:
        plan = histogram.plan(context, pull=USUAL_PULL * 2 ** min(self.rounds, _MOST_DOUBLINGS))
        plan = replace(plan, spans=None)  # for walkers may be anywhere yet
        return histogram.round_of(context, plan, self.cycles, "entering the windows")

    def all_entered(
        self, context: FlatContext, histogram: FlatHistogram, finished: Round, report: Report
    ) -> bool:
        """Digests a round. Raises once it is clear that a window cannot be reached."""
        histogram.observe(context, finished, report)
        self.rounds += 1
        bins, windows = histogram.bins, histogram.weights.windows
        ends = bins.of_values(report.extremes)
        lost = np.flatnonzero((ends[:, 0] < windows[:, 0]) | (ends[:, 1] > windows[:, 1]))
        if not len(lost):
            return True
        if self.rounds < _MOST_ROUNDS:
            self.cycles = math.ceil(_GROWTH * self.cycles)
            return False
        k = lost[0]
        nearest = report.extremes[k, int(ends[k, 1] > windows[k, 1])]
        low, high = bins.value_in(windows[k, 0]), bins.value_in(windows[k, 1], upper=True)
        raise Error(
            f"a walker could not reach window {k + 1} of {len(windows)} ({low:g} to {high:g}): the "
            f"nearest it came is {nearest:g}. Lower method.windows, or narrow method.range"
        )


@dataclass
class WindowEntry(Stage):
    """Takes `Explored`, and hands it on with every walker inside its window."""

    name = "window-entry"

    explored: Explored
    search: WindowSearch

    @classmethod
    def begin(cls, context: FlatContext, given: Explored) -> "WindowEntry | Explored":
        search = WindowSearch.after_cutting(context, given.histogram)
        return given if search is None else cls(given, search)

    def plan_round(self, context: FlatContext) -> Round:
        return self.search.plan_round(context, self.explored.histogram)

    def digest(
        self, context: FlatContext, finished: Round, report: Report
    ) -> "WindowEntry | Explored":
        entered = self.search.all_entered(context, self.explored.histogram, finished, report)
        return self.explored if entered else self
