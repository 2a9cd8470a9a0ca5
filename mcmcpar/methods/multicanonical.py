"""Multicanonical sampling: rounds at fixed weights, and a recursion between them."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from ..core.arrays import Array, ratio
from ..core.errors import InputError
from ..core.report import Report
from ..core.settings import Word, setting
from ..core.traits import Traits
from .adaptation.flat_histogram import Visits
from .adaptation.range_search import FlatContext
from .settings.flat import FlatMethod
from .stage import Stage
from .stages import AFTER_RECURSION, BEFORE_RECURSION
from .stages.recursion import Recursion

# The first round. Weights that are roughly right took effort, and a short, noisy round would spoil
# them, so it has a share of the steps so far.
_SHARE_OF_EARLIER_STEPS = 1 / 8
_FEWEST_VISITS_PER_BIN = 4
# While bins still turn up, many rounds matter more than long ones.
_GROWTH_WHILE_FINDING, _GROWTH = 1.05, 1.3
_LEAST_FLATNESS = 0.1  # the emptiest bin over the mean; the pilot run mends the rest
_LEAST_EMPTY_SHARE = 0.01  # of the mean: an empty bin's weight rises at most a hundredfold


class _RoundByRound(Recursion):
    """Rounds grow until one of them alone visits every bin."""

    @abstractmethod
    def update(self, context: FlatContext, visits: Array, relative: Array, report: Report) -> None:
        """Changes the weights. The arrays are [window, bin]: visits, and those over their aim."""

    def start(self, context: FlatContext, roughly_right: bool) -> None:
        histogram = self.histogram
        steps = max(
            _SHARE_OF_EARLIER_STEPS * context.spent if roughly_right else 0,
            _FEWEST_VISITS_PER_BIN * context.growth * context.stride * len(histogram.bins),
        )
        self.cycles = max(histogram.cycles_for(context, steps), histogram.fewest_cycles(context))

    def learn(self, context: FlatContext, visits: Visits, report: Report) -> bool:
        weights = self.histogram.weights
        relative = weights.relative(visits.by_window)
        self.update(context, visits.by_window, relative, report)
        growth = _GROWTH_WHILE_FINDING if visits.new.any() else _GROWTH
        self.cycles = math.ceil(self.cycles * growth)
        flatness = np.nan_to_num(relative[weights.inside & weights.seen]).min()
        return bool(flatness > _LEAST_FLATNESS)


@dataclass
class BergRecursion(_RoundByRound):
    """Each ratio of neighbours moves by this round's share of all that is known about it.

    Berg 2000, Fields Inst. Commun. 26, 1; equations (4.10) and (4.11) of Driscoll and Maki 2007,
    SIAM Rev. 49, 673.
    """

    name = "berg"

    confidence: Array | None = None  # in the ratio of each bin to the seen one below it

    def update(self, context: FlatContext, visits: Array, relative: Array, report: Report) -> None:
        weights = self.histogram.weights
        places, visits = np.flatnonzero(weights.seen), visits * weights.inside
        lower, upper = visits[:, places[:-1]], visits[:, places[1:]]
        gained = ratio(lower * upper.astype(float), lower + upper, 0)
        logs = np.log(np.where(relative > 0, relative, 1.0))[:, places]
        if self.confidence is None:
            self.confidence = np.zeros(len(weights.seen))
        self.confidence[places[1:]] += gained.sum(axis=0)
        steps = (gained * np.diff(logs, axis=1)).sum(axis=0)
        weights.tilt(places, ratio(steps, self.confidence[places[1:]], 0))


class EntropicRecursion(_RoundByRound):
    """Divides each weight by its last visits, of which an empty bin is taken to have had a half.

    Lee 1993, Phys. Rev. Lett. 71, 211; equation (8) of Iba, Saito and Kitajima 2014, Ann. Inst.
    Stat. Math. 66, 611.
    """

    name = "entropic"

    def update(self, context: FlatContext, visits: Array, relative: Array, report: Report) -> None:
        one_visit = np.nanmin(np.where(visits > 0, ratio(relative, visits), np.inf), axis=1)
        least = (one_visit / 2).clip(_LEAST_EMPTY_SHARE, 1)
        self.histogram.weights.shift(np.log(np.maximum(relative, least[:, None])))


@dataclass
class TransitionMatrixRecursion(_RoundByRound):
    """Takes ln g from the transition counts of all its rounds, which no weights bias.

    Wang and Swendsen 2002, J. Stat. Phys. 106, 245.
    """

    name = "transition-matrix"
    counts_transitions = True

    transitions: Array | None = None

    def update(self, context: FlatContext, visits: Array, relative: Array, report: Report) -> None:
        counts = report.counts.transitions.astype(float)
        self.transitions = counts + (0 if self.transitions is None else self.transitions)
        self.histogram.weights.fit_transitions(self.transitions, context.traits.reach)


_RECURSIONS: dict[str, type[Recursion]] = {
    "berg": BergRecursion,
    "entropic": EntropicRecursion,
    "transition-matrix": TransitionMatrixRecursion,
}


class Multicanonical(FlatMethod):
    """A flat histogram by recursion. For rare events, and for refining an earlier run's weights.

    Each factor of 10 in a probability costs about the same. It is a form of adaptive umbrella
    sampling.

    References
    ----------
    .. [1] B. A. Berg and T. Neuhaus, Phys. Rev. Lett. 68, 9 (1992).
    .. [2] Y. Iba, N. Saito and A. Kitajima, Ann. Inst. Stat. Math. 66, 611 (2014).

    Examples
    --------
    A hundred coins all show heads with probability 10 ** -30.1.

    >>> import mcmcpar as mc
    >>> method = mc.Multicanonical(threshold=100)
    >>> result = mc.run(mc.models.CoinFlips(n=100), method, steps=1e7, seed=1)
    >>> round(result.probability().log10)
    -30
    """

    _name = "multicanonical"

    recursion: Annotated[Literal["berg", "entropic", "transition-matrix"], Word] = setting(
        "How a round's counts change the weights.", default="berg"
    )
    weights_from: Path | None = setting(
        "A result file whose density of states gives the first weights.", default=None
    )

    def _stages(self) -> tuple[type[Stage], ...]:
        return *BEFORE_RECURSION, _RECURSIONS[self.recursion], *AFTER_RECURSION

    @property
    def _earlier_run(self) -> Path | None:
        return self.weights_from

    def _check(self, traits: Traits) -> None:
        super()._check(traits)
        if self.recursion == "transition-matrix" and (self.joint or not traits.proposes):
            raise InputError(
                'method.recursion = "transition-matrix" needs Metropolis moves and one statistic'
            )
