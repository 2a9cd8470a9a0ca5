"""Finding the range: a survey of the bulk, and then a staircase of ever rarer thresholds."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...analysis.mixing import unsettled
from ...core.arrays import Array
from ...core.grid import Grid, between_values
from ...core.traits import Traits
from ..base import spread_of
from .bins import Curve

_SURVEYED = np.array([0.02, 0.08, 0.25, 0.5, 0.75, 0.92, 0.98])
_STAIR = 0.25  # the share of what lies beyond one threshold that lies beyond the next
_PUSH = 0.7  # how much less weight each stair has than the one ahead of it
_FIRST_CYCLES = 32
_MOST_STAIRS = 20_000


@dataclass(frozen=True)
class Goal:
    """Where the climb ends on one side: at a value, a probability, or the bulk at a temperature."""

    value: float = math.nan
    ln_probability: float = -math.inf
    beta: float = 0.0


@dataclass
class Climb:
    side: int = 0  # 0 while surveying, then -1 or 1
    edges: Array = field(default_factory=lambda: np.zeros(0))
    logits: Array = field(default_factory=lambda: np.zeros(0))
    powers: Array | None = None  # [edge, kind of move]: the step sizes that worked there
    median: float = math.nan
    cycles: int = _FIRST_CYCLES
    varied: bool = False  # whether the statistic has taken two values
    rounds: int = 0  # of the survey, or without progress

    @classmethod
    def as_left_by(cls, values: Array, ln_masses: Array, traits: Traits, powers: Array) -> "Climb":
        """From a known distribution, with about one stair for each unit of log-probability."""
        below = np.logaddexp.accumulate(ln_masses)[:-1]
        logits = below - np.logaddexp.accumulate(ln_masses[::-1])[-2::-1]
        edges = between_values((values[1:] + values[:-1]) / 2, traits.spacing, values[0])
        stairs = np.union1d(np.unique(np.floor(logits), return_index=True)[1], [len(edges) - 1])
        median = float(values[np.searchsorted(logits, 0)])
        powers = np.repeat(powers, len(stairs), axis=0)
        return cls(0, edges[stairs], logits[stairs], powers, median, varied=True)

    @property
    def curve(self) -> Curve:
        return Curve(self.edges, self.logits)

    def weights(self) -> tuple[Grid, Array]:
        """Half of the walkers' time goes to what lies beyond the last threshold."""
        grid = Grid.of_intervals(np.r_[self.edges[0] - 1, self.edges, self.edges[-1] + 1])
        behind = np.arange(grid.count)[:: -self.side]
        return grid, -self.curve.ln_masses(self.edges) - _PUSH * behind

    def survey(self, series: Array, traits: Traits, powers: Array, longest: int) -> bool:
        """Takes the statistic as [time, walker], and says whether the survey is over."""
        self.rounds += 1
        tuned = self.rounds >= (5 if traits.move_kinds else 2)
        if not tuned or (unsettled(series) > 0.2 and 2 * self.cycles <= longest):
            self.cycles *= 1 + tuned
            return False
        values = np.sort(series.ravel())
        self.median = float(values[len(values) // 2])
        cuts = [
            _cut(values, value, traits) for value in np.quantile(values, _SURVEYED, method="lower")
        ]
        self.edges = np.unique(cuts)
        below = (np.searchsorted(values, self.edges) + 0.5) / (len(values) + 1)
        self.logits = np.log(below / (1 - below))
        self.powers = np.repeat(powers, len(self.edges), axis=0)
        return True

    def turn(self, side: int) -> None:
        self.side, self.rounds = side, 0

    def arrived(self, goal: Goal, traits: Traits) -> bool:
        edges, ln_tails = self._outward()
        bound = traits.highest if self.side > 0 else -traits.lowest
        if (
            edges[-1] >= self.side * goal.value - traits.spacing / 2
            or edges[-1] >= bound - traits.spacing
        ):
            return True
        # Walkers lag behind the thresholds, so the stairs seem somewhat rarer than they are.
        if ln_tails[-1] < 1.15 * goal.ln_probability - 1 or len(edges) > _MOST_STAIRS:
            return True
        if not goal.beta or len(edges) < 3:
            return False
        # Past the bulk at that temperature: far past it, or near the end of the statistic.
        masses = ln_tails + goal.beta * edges
        fall, stride = masses.max() - masses[-1], goal.beta * (edges[-1] - edges[-3])
        return bool(fall > (2 if stride < 0.1 else 8 if stride < 0.5 else 40))

    def _outward(self) -> tuple[Array, Array]:
        """Thresholds and tail probabilities, mirrored so that the climb goes up."""
        side = self.side
        return side * self.edges[::side], -np.logaddexp(0, side * self.logits[::side])

    def step(self, goal: Goal, series: Array, traits: Traits, powers: Array, longest: int) -> bool:
        """Sets the next threshold if the walkers allow. False if the climb can go no further."""
        edges, ln_tails = self._outward()
        series = self.side * series[len(series) // 4 :]
        beyond = np.sort(series[series >= edges[-1]])
        distinct = (
            beyond[beyond > beyond[:1] + 1e-10 * np.abs(beyond[:1]) + 1e-300]
            if beyond.size
            else beyond
        )
        can_wait = 2 * self.cycles <= longest
        if not distinct.size or (len(beyond) < 24 and can_wait):
            self.rounds += not can_wait or not distinct.size
            self.cycles *= 1 + can_wait
            return self.rounds < (6 if math.isnan(goal.value) else 12 if can_wait else 8)
        aim = max(beyond[int((1 - _STAIR) * len(beyond))], distinct[0])
        edge = _cut(beyond, aim, traits)
        # A threshold that few walkers passed says more about those walkers than about the model.
        passed = (series >= edge).any(axis=0).mean()
        if passed < 0.5 and can_wait and np.mean(beyond >= edge) > _STAIR / 2:
            self.cycles *= 2
            return True
        if passed > 0.9:
            self.cycles = max(_FIRST_CYCLES, int(self.cycles / 1.3))
        if edge <= edges[-1]:
            return False
        ln_tail = ln_tails[-1] + math.log(np.mean(beyond >= edge))
        logit = math.log(-math.expm1(ln_tail)) - ln_tail
        at = len(self.edges) if self.side > 0 else 0
        self.edges = np.insert(self.edges, at, self.side * edge)
        self.logits = np.insert(self.logits, at, self.side * logit)
        assert self.powers is not None
        self.powers = np.insert(self.powers, at, powers[0], axis=0)
        self.rounds = 0
        return True


def _cut(values: Array, first_above: float, traits: Traits) -> float:
    """An edge just below one of the sorted values, clear of its copies and their rounding."""
    if traits.spacing:
        return float(between_values(np.array([first_above]), traits.spacing, first_above)[0])
    lower = values[values < first_above - 1e-10 * abs(first_above) - 1e-300]
    return float(
        (first_above + lower[-1]) / 2 if lower.size else first_above - 1e-6 * spread_of(values)
    )
