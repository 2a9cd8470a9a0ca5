"""When production is over."""

import math
from dataclasses import dataclass

from ..analysis.checks import Checks
from ..analysis.estimates import Estimates
from ..core.record import Record
from ..core.traits import Traits
from ..methods.stage import nominal_steps
from .production import next_error_check
from .spec import Stop

# Without a [stop] section.
_DEFAULT_ERROR = 0.01
_DEFAULT_SECONDS = 120  # of one core, at the model's nominal cost
# Times the steps of learning. If an error is still infinite after so many, or a warning that
# should fade has not, it never will.
_PATIENCE = 30


@dataclass
class StopRule:
    """Whichever of its limits comes first."""

    steps: float
    seconds: float
    error: float | None
    latest_error: float | None = None  # at the last check

    @classmethod
    def of(cls, stop: Stop, traits: Traits, growth: float = 1.0) -> "StopRule":
        """`growth` is the factor on default budgets, for more than the usual walkers."""
        if stop.steps or stop.error or stop.time:
            return cls(stop.steps or math.inf, stop.time or math.inf, stop.error)
        return cls(growth * nominal_steps(traits, _DEFAULT_SECONDS), math.inf, _DEFAULT_ERROR)

    def next_check(self, record: Record) -> float:
        """The cycle of production at which `reason_to_end` must be asked again, at the latest."""
        assert record.production is not None
        plan = record.production.design.plan
        last = math.ceil(self.steps / plan.cycle_steps) if self.steps < math.inf else math.inf
        if self.error is None:
            return last
        done = record.progress.production_cycles
        return min(last, next_error_check(plan, record.traits, done + 1))

    def reason_to_end(self, record: Record) -> str:
        """Empty if production goes on."""
        assert record.production is not None
        plan, progress = record.production.design.plan, record.progress
        done = progress.production_cycles
        if record.steps >= self.steps:
            return "stop.steps was reached"
        if done and progress.seconds >= self.seconds:
            return "stop.time was reached"
        if self.error is None or done != next_error_check(plan, record.traits, done):
            return ""
        estimates = Estimates(record.production, record.traits)
        checks = Checks(estimates)
        self.latest_error = checks.largest_error()
        reached = self.latest_error <= self.error
        # An event that neither learning nor well-mixed production has met will get no error.
        unmet = estimates.design.windows is not None and estimates.event_unmet
        if (reached or unmet) and not any(warning.fades for warning in checks.warnings()):
            return "stop.error was reached" if reached else "the threshold is out of reach"
        patience = max(
            _PATIENCE * progress.learning_steps, nominal_steps(record.traits, _DEFAULT_SECONDS)
        )
        stuck = reached or math.isinf(self.latest_error)
        if stuck and math.isinf(self.steps) and record.steps > patience:
            return "more steps did not help"
        return ""

    def fraction_done(self, record: Record) -> float:
        shares = [record.steps / self.steps, record.progress.seconds / self.seconds]
        if self.error and self.latest_error:
            shares.append((self.error / self.latest_error) ** 2)
        return min(max(shares), 1)
