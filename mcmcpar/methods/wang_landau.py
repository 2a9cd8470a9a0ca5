"""Wang-Landau sampling, with one histogram that all walkers share."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..core.arrays import Array
from ..core.report import Report
from ..core.settings import Positive, Word, setting
from .adaptation.flat_histogram import Visits
from .settings.flat import FlatMethod
from .stage import Context, Stage
from .stages import AFTER_RECURSION, BEFORE_RECURSION
from .stages.recursion import Recursion

_FIRST_LN_F = 1.0  # Wang and Landau's choice, f = e
_GAIN = 0.25  # what a round adds to ln g in a bin of average visits; more would overshoot
_SHORTEST_ROUND_SECONDS = 5e-4  # nominal; shorter ones would be mostly planning
# Both in units of 1/t. Weights that are roughly right, or that have just met a new bin, start
# three halvings above it. Plain halving stops short of it, where its error has saturated.
_RESTART_LN_F = 8
_LAST_HALVED_LN_F = 4


def _largest_ln_f(context: Context["WangLandau"]) -> float:
    """More walkers each add less, or the weights would change faster than walkers can follow."""
    return _FIRST_LN_F / context.growth


@dataclass
class WangLandauRecursion(Recursion):
    """Each visit raises ln g by ln f, and ln f falls.

    It is halved whenever the histogram is flat (Wang and Landau 2001, Phys. Rev. Lett. 86, 2050),
    or comes to follow 1/t (Belardinelli and Pereyra 2007, J. Chem. Phys. 127, 184105).
    """

    name = "wang-landau"

    ln_f: float = _FIRST_LN_F
    follows_time: bool = False  # whether ln f is 1/t
    rises: Array | None = None  # [window, bin]: of ln g, since ln f was last halved

    def start(self, context: Context["WangLandau"], roughly_right: bool) -> None:
        self.ln_f = _largest_ln_f(context)
        if roughly_right:
            self.ln_f = min(self.ln_f, _RESTART_LN_F * self._inverse_time(context))
        self._size_round(context)

    def learn(self, context: Context["WangLandau"], visits: Visits, report: Report) -> bool:
        settings, inverse_time = context.settings, self._inverse_time(context)
        flatness = self._raise_ln_g(context, visits)
        halved = False
        if visits.new.any() and self.rounds > 1:
            self.ln_f = min(_largest_ln_f(context), max(self.ln_f, _RESTART_LN_F * inverse_time))
            self.follows_time, self.rises = False, None
        elif self.follows_time:
            self.ln_f = inverse_time
        elif flatness > (settings.flatness if settings.schedule == "halving" else 0):
            self.ln_f, self.rises, halved = self.ln_f / 2, None, True
            self.follows_time = settings.schedule == "1/t" and self.ln_f <= inverse_time
        self._size_round(context)
        if settings.ln_f_final:
            return self.ln_f <= settings.ln_f_final
        if settings.schedule == "halving":
            return halved and self.ln_f <= _LAST_HALVED_LN_F * inverse_time
        # What is still uneven, 1/t mends only as the logarithm of time, and the pilot at once.
        return self.follows_time and flatness > 0

    def _raise_ln_g(self, context: Context["WangLandau"], visits: Visits) -> float:
        """Returns the histogram's flatness: its lowest bin over its mean.

        The walkers do not see each other's updates within a round. Had they, their visits to a
        bin would have thinned as its weight fell. The logarithm, which is our own, stands for that.
        """
        weights = self.histogram.weights
        counted = weights.inside & weights.seen
        rises = np.log1p(self.ln_f * context.stride * visits.by_window)
        weights.shift(np.where(counted, rises, np.nan))
        self.rises = rises + (0 if self.rises is None else self.rises)
        return float(np.nan_to_num(weights.relative(self.rises)[counted]).min())

    def _inverse_time(self, context: Context["WangLandau"]) -> float:
        """Time is counted in steps per bin."""
        weights = self.histogram.weights
        return float(weights.inside[:, weights.seen].sum()) / max(context.spent, 1)

    def _size_round(self, context: Context["WangLandau"]) -> None:
        steps = _GAIN * self._inverse_time(context) * context.spent / self.ln_f
        fewest = context.grown_steps_in(_SHORTEST_ROUND_SECONDS)
        self.cycles = self.histogram.cycles_for(context, max(steps, fewest))


class WangLandau(FlatMethod):
    """A flat histogram by Wang and Landau's rule. For a density of states, or a tail.

    The rule only learns the weights. They are then frozen, and every estimate comes from the
    multicanonical run that follows. With `windows` it is replica-exchange Wang-Landau.

    References
    ----------
    .. [1] F. Wang and D. P. Landau, Phys. Rev. Lett. 86, 2050 (2001).
    .. [2] R. E. Belardinelli and V. D. Pereyra, J. Chem. Phys. 127, 184105 (2007).

    Examples
    --------
    The Ising model has two ground states.

    >>> import math
    >>> import mcmcpar as mc
    >>> result = mc.run(mc.models.Ising(shape=(4, 4)), mc.WangLandau(), steps=1e7, seed=1)
    >>> round(math.exp(result.density()["ln_density"][0]))
    2
    """

    _name = "wang-landau"

    schedule: Annotated[Literal["1/t", "halving"], Word] = setting("How ln f falls.", default="1/t")
    flatness: Annotated[Positive, Field(lt=1)] = setting(
        "With halving: the least share of the mean that every bin needs.", default=0.8
    )
    ln_f_final: Positive | None = setting(
        "Learn until ln f is this small.", default=None, example=1e-6
    )

    def _stages(self) -> tuple[type[Stage], ...]:
        return *BEFORE_RECURSION, WangLandauRecursion, *AFTER_RECURSION
