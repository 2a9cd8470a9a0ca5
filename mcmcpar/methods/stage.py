"""What a stage of learning is, and what it may know."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from ..core.arrays import Array
from ..core.plan import Round
from ..core.report import Report
from ..core.traits import Traits

S_co = TypeVar("S_co", covariant=True)
_NANOSECONDS_PER_SECOND = 1e9


def nominal_steps(traits: Traits, seconds: float) -> float:
    """Budgets come from the cost that a model declares. A measured one would change results."""
    return seconds * _NANOSECONDS_PER_SECOND / traits.nanoseconds


@dataclass(frozen=True)
class EarlierDensity:
    """Another run's density of states, wherever it has an estimate."""

    values: Array  # of the statistic, rising
    ln_masses: Array


@dataclass(frozen=True)
class Context(Generic[S_co]):
    """The job, and how far learning has come. It holds nothing of ranks, files or clocks."""

    settings: S_co
    traits: Traits
    steps: int  # of one walker in one cycle
    stride: int  # steps between two counted visits
    limit: float  # the most steps that learning may take, summed over walkers
    spent: int = 0  # of those, the round that is being digested included
    earlier: EarlierDensity | None = None  # to start from; None once any round has run
    growth: float = 1.0  # the factor on the usual steps, for more than the usual walkers

    def has_spent(self, share: float) -> bool:
        return self.spent >= share * self.limit

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.limit

    def steps_in(self, seconds: float) -> float:
        return nominal_steps(self.traits, seconds)

    def grown_steps_in(self, seconds: float) -> float:
        """As many for each walker as the usual ones would take in that time between them."""
        return self.growth * self.steps_in(seconds)

    def cycles_for(self, steps: float, walkers: int) -> int:
        """How many cycles so many walkers need, to take these steps between them."""
        return max(1, math.ceil(steps / (walkers * self.steps)))


class Stage(ABC):
    """One part of learning: a dataclass whose fields are all that it must remember.

    `begin` and `digest` return what comes next, which is one of three things:

    - a stage, usually this one, which then plans the next round;
    - a result, which is handed to the `begin` of the next stage in the method's list;
    - a `Design`, which ends learning.

    storage/stage_schema says how each stage is kept in a checkpoint, under its `name`.
    """

    name: ClassVar[str]

    @classmethod
    @abstractmethod
    def begin(cls, context: Context[Any], given: Any) -> object:
        """Takes the result of the stage before, or None for the first stage."""

    @abstractmethod
    def plan_round(self, context: Context[Any]) -> Round:
        """Changes nothing, so that a continued run plans the same round again."""

    @abstractmethod
    def digest(self, context: Context[Any], finished: Round, report: Report) -> object:
        """Learns from the round that it planned."""

    def rough(self, context: Context[Any]) -> dict[str, float]:
        """Its present guess at the main answers, by their names in `show`. They have no errors.

        If it is empty, `show` keeps the guess of an earlier round.
        """
        return {}
