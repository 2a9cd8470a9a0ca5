"""How budgets grow with the walkers, and when one is too thin for each of them.

Every walker must forget its start and cross the range for itself. So more ladders need more steps,
and finish sooner only by running on more ranks. All of this follows from the job alone.
"""

import math
from dataclasses import replace

from ..core.plan import Layout
from ..core.traits import Traits
from .adaptation.ladder import ladder_layout
from .adaptation.range_search import flat_layout, tail_ladders
from .base import USUAL_LADDERS, Method
from .settings.flat import FlatMethod
from .settings.tempered import TemperedMethod
from .stage import Context

_FEWEST_FOUND_RUNGS = 4  # of a ladder whose temperatures the run has yet to find
# For each walker. Even on easy problems, burn-in and a round trip take about a hundred each.
_FEWEST_CYCLES = 256


def _known_rungs(method: TemperedMethod, traits: Traits) -> int | None:
    betas = method._given_betas(traits)
    return method.rungs if betas is None else len(betas)


def with_walkers(method: Method, walkers: int | None) -> Method:
    return type(method)(**vars(method) | {"walkers": walkers})


def expected_layout(method: Method, traits: Traits) -> Layout:
    """Of production, as far as the job tells."""
    context: Context = method._context(traits)
    if isinstance(method, FlatMethod):
        return flat_layout(context, 0, tail_ladders(context))
    assert isinstance(method, TemperedMethod)
    return ladder_layout(context, _known_rungs(method, traits) or _FEWEST_FOUND_RUNGS)


def growth(method: Method, traits: Traits) -> float:
    """The factor on the usual steps that leaves each walker its share; 1 for the usual walkers."""
    usual = expected_layout(with_walkers(method, None), traits)
    walkers, sharing = method.walkers or 0, usual.ladders
    if walkers <= usual.ladders:
        return 1.0
    # Take the fewest that the run might have had. A tail's usual ladders do the work of these too.
    unknown = isinstance(method, TemperedMethod) and not _known_rungs(method, traits)
    if unknown or not traits.lanes:
        sharing = USUAL_LADDERS * usual.team_ladders
    return walkers / sharing


def context_for(method: Method, traits: Traits) -> Context[Method]:
    """At the start of learning. A limit that the job gives is kept as it is."""
    context, factor = method._context(traits), growth(method, traits)
    return replace(context, growth=factor, limit=method.learning_steps or factor * context.limit)


def thin_budgets(method: Method, traits: Traits, steps: float | None) -> list[str]:
    """Warnings on a job's budgets, before it runs. `steps` are those of production."""
    factor, layout = growth(method, traits), expected_layout(method, traits)
    cycle = layout.walkers * method._context(traits).steps
    budgets = {"method.learning_steps": method.learning_steps, "stop.steps": steps}
    return [
        f"{key} = {given:.3g} is thin for {layout.ladders} walkers: each gets at most "
        f"{math.ceil(given / cycle)} cycles. Raise it to "
        f"{max(factor * given, 2 * _FEWEST_CYCLES * cycle):.2g}, or leave out method.walkers."
        for key, given in budgets.items()
        if given and factor > 1 and given < _FEWEST_CYCLES * cycle
    ]
