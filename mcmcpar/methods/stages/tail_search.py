"""Following a tail of the statistic by nested thresholds, as far as the range must go.

adaptation/thresholds.py names the method's sources.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from ...core.arrays import Array
from ...core.plan import Round
from ...core.report import Report
from ..adaptation.plateau import Plateau
from ..adaptation.range_search import FlatContext, RangeSearch
from ..adaptation.tail_ends import are_crowded, below_huge_values, is_frozen, is_hopeless
from ..adaptation.target_range import ABOVE, BELOW, Goal
from ..adaptation.thresholds import Thresholds, clear_of_lowest, edge_below
from ..adaptation.traces import after_burn_in
from ..stage import Stage

_SHARE_OF_LIMIT = 0.4  # for both tails; the lower one leaves half of it to the upper one
_NEXT_TAIL = 0.25  # the share of what lies beyond one threshold that lies beyond the next
_FEWEST_BEYOND = 24  # samples, so that a few lie beyond the next threshold too
# A threshold that few walkers passed says more about those walkers than about the model, and one
# that nearly all passed could have been found sooner.
_FEW_PASSED, _MOST_PASSED = 0.5, 0.9
_SHORTENING = 1.3  # gentler than the doubling, so that the length of rounds does not swing
# Rounds without a new value before the tail counts as ended. A goal that the user named is worth
# more, and most while the rounds can still grow.
_PATIENCE, _PATIENCE_FOR_A_VALUE, _PATIENCE_WHILE_GROWING = 6, 8, 12
_PATIENCE_AT_AN_END = 3  # where most walkers agree on the last state, or thresholds have crowded
# Cycles of a round. Near a glass's last states these weights hold each walker in its own valley,
# and a flat histogram with spare bins finds the rest far sooner than longer rounds would.
_LONGEST_FOR_LAST_STATE = 512
_SHARE_TO_FREEZE = 0.75  # of the depth at which freezing shows; the rest adds cost and little range
# Learning needs at least so many steps times the square of the depth in nats: a walker diffuses by
# a nat or two in a step, and all walkers together cross the range about a hundred times.
_STEPS_PER_SQUARED_NAT = 32
_DEEP_LOGIT = -6  # walkers beyond it, at 1 in 400, are further from the other tail than fresh ones


@dataclass
class _TailSearch(Stage):
    """Takes a `RangeSearch`, adds thresholds on one side, and hands it on."""

    side: ClassVar[int]

    search: RangeSearch
    stalled_rounds: int = 0  # since the last threshold, in which nothing new lay beyond it
    furthest: float = -math.inf  # of the values met, mirrored
    plateau: Plateau | None = None  # that walkers are waiting on

    @classmethod
    def begin(cls, context: FlatContext, given: RangeSearch) -> Self | RangeSearch:
        target = given.target(context)
        if not target.needs_tails or target.goal(cls.side) is None:
            return given
        return cls(given)._unless_arrived(context)

    def plan_round(self, context: FlatContext) -> Round:
        return self.search.plan_round(context, *self._thresholds.weights(self.side))

    def digest(self, context: FlatContext, finished: Round, report: Report) -> Self | RangeSearch:
        series = self.side * self.search.observe(context, finished, report)
        self.furthest = max(self.furthest, float(series.max()))
        steps = finished.cycles * finished.plan.cycle_steps
        if context.growth > 1:  # only the walkers that are traced can be seen to find a way on
            steps = steps * series.shape[1] // finished.plan.layout.walkers
        if self.plateau is None:
            can_go_on = self._advance(context, after_burn_in(series), steps)
        else:
            can_go_on = self._wait(context, series, steps)
        if self.stalled_rounds and self._has_met_goal(context):
            return self._leave_plateau()
        if not can_go_on:
            return self._at_the_end(context)
        other_waits = self.side == BELOW and self.search.target(context).goal(ABOVE)
        if context.has_spent(_SHARE_OF_LIMIT / 2 if other_waits else _SHARE_OF_LIMIT):
            if self.plateau is not None:
                return self._at_the_end(context)
            self._note(grounded=self.search.ends.grounded or self._goal(context).frozen)
            return self.search
        return self if self.plateau else self._unless_arrived(context)

    def rough(self, context: FlatContext) -> dict[str, float]:
        return {} if self.plateau else self.search.rough(context)

    @property
    def _thresholds(self) -> Thresholds:
        assert self.search.thresholds is not None
        return self.search.thresholds

    def _goal(self, context: FlatContext) -> Goal:
        goal = self.search.target(context).goal(self.side)
        assert goal is not None
        return goal

    def _note(self, **ends: Any) -> None:
        self.search.ends = replace(self.search.ends, **ends)

    def _may_give_up(self, context: FlatContext) -> bool:
        """A threshold may be given up, unless the range that was asked for holds it."""
        target = self.search.target(context)
        return (
            self.side == target.threshold_side
            and self._goal(context).value == target.threshold
            and not target.given_range
        )

    def _seeks_last_state(self, context: FlatContext) -> bool:
        goal = self._goal(context)
        return goal.frozen or (
            math.isnan(goal.value) and math.isinf(goal.ln_probability) and not goal.beta
        )

    def _can_double(self, context: FlatContext) -> bool:
        held = self._seeks_last_state(context) and self.search.cycles >= _LONGEST_FOR_LAST_STATE
        return not held and self.search.can_double(context)

    def _has_met_goal(self, context: FlatContext) -> bool:
        """No threshold can pass a goal that is the statistic's last value. But the event below a
        continuous statistic's threshold leaves that value out."""
        strict = self.side == BELOW and not context.traits.spacing and self._may_give_up(context)
        excess = self.furthest - self.side * self._goal(context).value
        return excess > 0 or (excess == 0 and not strict)

    def _unless_arrived(self, context: FlatContext) -> Self | RangeSearch:
        thresholds, goal, traits = self._thresholds, self._goal(context), context.traits
        real = self.search.target(context).real_states
        if goal.frozen and real and thresholds.have_frozen(self.side, traits):
            if is_frozen(*thresholds.outward(self.side)):
                self.search.thresholds = thresholds.shortened(self.side, _SHARE_TO_FREEZE)
            return self.search
        if thresholds.reach(self.side, goal, traits):
            return self.search
        if self._may_give_up(context):
            # More walkers go no deeper, for each must diffuse all the way.
            usual = context.steps_in(context.settings._learning_seconds)
            limit = max(context.limit / context.growth, usual)
            windows = self.search.layout(context).rungs
            affordable = math.sqrt(limit * windows / _STEPS_PER_SQUARED_NAT)
            if is_hopeless(*thresholds.outward(self.side), self.side * goal.value, affordable):
                return self._give_up_smooth_tail()
        return self

    def _give_up_smooth_tail(self) -> RangeSearch:
        """Production then covers only as much of the tail as a useful bound needs."""
        self._leave_plateau()
        self.search.thresholds = self._thresholds.shortened(self.side, share=0)
        self._note(furthest=self.side * self.furthest)
        self.search.generation += 1  # the old walkers are far beyond it
        return self.search

    def _leave_plateau(self) -> RangeSearch:
        """Takes back the thresholds that were set around it."""
        if self.plateau is not None:
            self.search.thresholds = self._thresholds.first(self.side, self.plateau.thresholds)
        return self.search

    def _is_crowded(self, context: FlatContext) -> bool:
        assert self.plateau is not None
        edges = self._thresholds.outward(self.side)[0][: self.plateau.thresholds]
        return are_crowded(edges, self.side * self._goal(context).value)

    def _at_the_end(self, context: FlatContext) -> RangeSearch:
        """Notes what the tables must show of a tail in which nothing further was found."""
        goal, last = self._goal(context), self.side * self.furthest
        if self.plateau is not None and self._may_give_up(context):
            if self._is_crowded(context):
                return self._give_up_smooth_tail()
            self._keep_plateau(context)
            self._note(furthest=last, blind=last != goal.value)
            return self.search
        real = self.search.target(context).real_states
        if math.isnan(goal.value) and (self.plateau is not None or not real):
            self._note(**{"highest" if self.side == ABOVE else "lowest": last})
        self._note(grounded=self.search.ends.grounded or goal.frozen)
        return self._leave_plateau()

    def _keep_plateau(self, context: FlatContext) -> None:
        """So that it gets a bin of its own. Each value of a discrete statistic may have one."""
        search = self.search
        if not context.traits.spacing:
            around = np.sort(self.side * self._thresholds.outward(self.side)[0][-2:])[None]
            search.plateaus = around if search.plateaus is None else np.r_[search.plateaus, around]

    def _wait(self, context: FlatContext, series: Array, steps: int) -> bool:
        """Digests a round on a plateau. False if the tail seems to end here."""
        search, plateau = self.search, self.plateau
        assert plateau is not None
        plateau.count(series, steps)
        finders = int((series >= self._thresholds.outward(self.side)[0][-1]).any(axis=0).sum())
        search.thresholds = plateau.weighed(self._thresholds, self.side, finders)
        if finders:
            self._keep_plateau(context)
            self.plateau, self.stalled_rounds = None, 0
            return True
        agreed = plateau.visitors(series) >= _FEW_PASSED * series.shape[1]
        if not ((agreed and self._seeks_last_state(context)) or self._is_crowded(context)):
            return self._stall(context)
        self.stalled_rounds += 1
        return self.stalled_rounds < _PATIENCE_AT_AN_END

    def _stall(self, context: FlatContext) -> bool:
        """Counts a round in which nothing new was found. False if it was the last."""
        can_double = self._can_double(context)
        self.stalled_rounds += 1
        self.search.cycles *= 2 if can_double else 1
        return self.stalled_rounds < self._patience(context, can_double)

    def _advance(self, context: FlatContext, series: Array, steps: int) -> bool:
        """Sets the next threshold if the walkers allow. False if the tail seems to end here.

        `series` is [time, walker], mirrored so that the tail is above.
        """
        search, last_edge = self.search, self._thresholds.outward(self.side)[0][-1]
        beyond = np.sort(series[series >= last_edge])
        distinct, can_double = clear_of_lowest(beyond), self._can_double(context)
        if not beyond.size:  # so it is rarer than was thought, and needs more weight
            search.thresholds = self._thresholds.deepened(self.side, _NEXT_TAIL)
        if not distinct.size:
            self.plateau = Plateau.found(series, self._thresholds, self.side, steps)
            if self.plateau is not None:
                search.thresholds = self.plateau.fenced(
                    self._thresholds, self.side, context.traits.spacing
                )
            return self._stall(context)
        if len(beyond) < _FEWEST_BEYOND and can_double:
            search.cycles *= 2
            return True

        aim = max(beyond[int((1 - _NEXT_TAIL) * len(beyond))], distinct[0])
        edge = edge_below(aim, beyond, context.traits)
        share = float(np.mean(beyond >= edge))
        passed = (series >= edge).any(axis=0).mean()  # the share of the walkers
        if passed < _FEW_PASSED and can_double and share > _NEXT_TAIL / 2:
            search.cycles *= 2
            return True
        if passed > _MOST_PASSED:
            search.cycles = max(search.fewest_cycles, int(search.cycles / _SHORTENING))
        if edge <= last_edge:
            return False
        search.thresholds = self._thresholds.extended(
            self.side, edge, share, search.moves.powers[0]
        )
        self.stalled_rounds = 0
        return True

    def _patience(self, context: FlatContext, growing: bool) -> int:
        if math.isnan(self._goal(context).value):
            return _PATIENCE
        return _PATIENCE_WHILE_GROWING if growing else _PATIENCE_FOR_A_VALUE


class LowerTail(_TailSearch):
    name = "lower-tail"
    side = BELOW


class UpperTail(_TailSearch):
    name = "upper-tail"
    side = ABOVE

    @classmethod
    def begin(cls, context: FlatContext, given: RangeSearch) -> Self | RangeSearch:
        """Starts fresh walkers in the bulk, if the old ones are deep in the lower tail. Huge
        energies are not followed, unless they were asked for."""
        thresholds, target = given.thresholds, given.target(context)
        unasked = not (target.asks_for_a_tail or target.on_levels or math.isfinite(target.range[1]))
        if thresholds and unasked and context.traits.tail != "above":
            given.ends = replace(given.ends, hot=below_huge_values(thresholds.edges))
            if not math.isnan(given.ends.hot):
                return given
        if thresholds and thresholds.logits[0] < _DEEP_LOGIT and target.goal(ABOVE):
            given.generation, given.cycles = given.generation + 1, given.fewest_cycles
            given.moves = replace(given.moves, powers=thresholds.powers[-1:])
        return super().begin(context, given)
