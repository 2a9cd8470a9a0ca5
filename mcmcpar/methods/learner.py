"""Takes a method through its stages."""

from dataclasses import dataclass, replace

from ..core.plan import Design, Round
from ..core.report import Report
from ..core.traits import Traits
from .base import Method
from .budgets import context_for
from .stage import Context, EarlierDensity, Stage


@dataclass
class Learner:
    """All that the driver knows of learning: it asks for rounds until there is a design."""

    context: Context[Method]
    state: Stage | Design

    @classmethod
    def start(
        cls, method: Method, traits: Traits, earlier: EarlierDensity | None = None
    ) -> "Learner":
        context = context_for(method, traits)
        return cls(context, _hand_on(replace(context, earlier=earlier), None, method._stages()))

    @classmethod
    def resume(cls, method: Method, traits: Traits, spent: int, state: Stage | Design) -> "Learner":
        return cls(replace(context_for(method, traits), spent=spent), state)

    def plan_round(self) -> Round:
        assert isinstance(self.state, Stage), "learning is over"
        return self.state.plan_round(self.context)

    def rough(self) -> dict[str, float]:
        return self.state.rough(self.context) if isinstance(self.state, Stage) else {}

    def digest(self, finished: Round, report: Report) -> None:
        assert isinstance(self.state, Stage), "learning is over"
        spent = self.context.spent + finished.cycles * finished.plan.cycle_steps
        self.context = replace(self.context, spent=spent)
        stages = self.context.settings._stages()
        later = stages[stages.index(type(self.state)) + 1 :]
        outcome = self.state.digest(self.context, finished, report)
        self.state = _hand_on(self.context, outcome, later)


def _hand_on(
    context: Context[Method], outcome: object, stages: tuple[type[Stage], ...]
) -> Stage | Design:
    """Passes a result down the list, as far as the first stage that has work to do."""
    waiting = list(stages)
    while not isinstance(outcome, Stage | Design):
        assert waiting, f"a method's last stage must give a design, not {type(outcome).__name__}"
        outcome = waiting.pop(0).begin(context, outcome)
    return outcome
