"""A ladder of temperatures: what its stages work on, and the plans that it gives."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, log_sum
from ...core.grid import Binning, Grid
from ...core.plan import Ensembles, Layout, Plan
from ...core.traits import Traits
from ..base import usual_teams
from ..settings.tempered import TemperedMethod
from ..stage import Context
from .ladder_cells import cells_for
from .moves import Moves

LadderContext = Context[TemperedMethod]

_QUANTILE_GAPS = 64  # a power of 2, so that thinning them keeps both ends
QUANTILE_SHARES = np.linspace(0, 1, _QUANTILE_GAPS + 1)
NO_QUANTILES = np.zeros((0, len(QUANTILE_SHARES)))
NO_EDGES = np.zeros(0)


def ladder_layout(context: LadderContext, rungs: int, generation: int = 0) -> Layout:
    """Overlaps are measured between the two ladders of a team."""
    given, traits = context.settings.walkers, context.traits
    even = not (given or 0) % 2
    team = 2 if context.settings._pairs_ladders and traits.pair_observables and even else 1
    ladders = given or team * usual_teams(traits, team * rungs)
    return Layout(ladders, rungs, team, generation)


@dataclass
class Ladder:
    """The rungs run from cold to hot."""

    betas: Array
    moves: Moves
    quantiles: Array  # [rung, QUANTILE_SHARES] of the statistic; no rows before any round
    generation: int  # of the walkers
    too_short: bool = False  # the search for its cold end stopped before the walkers froze
    ln_z: float = math.nan  # roughly, of the coldest rung over the hottest

    @classmethod
    def at(cls, betas: Array, traits: Traits) -> "Ladder":
        """Of which nothing is known yet."""
        first = np.zeros(len(betas), int)
        return cls(betas, Moves.first(traits).taken(first, first), NO_QUANTILES, generation=1)

    def __len__(self) -> int:
        return len(self.betas)

    def quantile(self, share: float) -> Array:
        """Of each rung, at the nearest share that is kept."""
        return self.quantiles[:, round(share * _QUANTILE_GAPS)]

    @property
    def plateau(self) -> float:
        """If the hottest rung mostly has one highest value, such as a huge penalty for invalid
        states: its height above the next rung's median. Otherwise 0."""
        medians = self.quantile(0.5)
        rests = len(medians) > 1 and medians[-1] == self.quantile(1)[-1]
        return float(medians[-1] - medians[-2]) if rests else 0.0

    def remade(self, betas: Array, sources: Array) -> "Ladder":
        """With fresh walkers. Each rung inherits what is known of the old rung `sources[k]`."""
        moves = self.moves.taken(sources, sources)
        quantiles, generation = self.quantiles[sources], self.generation + 1
        return replace(self, betas=betas, moves=moves, quantiles=quantiles, generation=generation)

    def estimate_ln_z(self) -> None:
        """By stepping stones (Xie, Lewis, Fan, Kuo and Chen 2011, Syst. Biol. 60, 150), with each
        rung's quantiles as its sample."""
        hotter = self.quantiles[1:, 1:-1]
        ratios = log_sum(np.diff(self.betas)[:, None] * hotter) - math.log(hotter.shape[1])
        self.ln_z = float(ratios.sum())

    def rough(self, traits: Traits) -> dict[str, float]:
        """The answers at the coldest rung."""
        if not len(self.quantiles) or not self.betas[0]:
            return {}
        guesses, where = {}, f"at T = {1 / self.betas[0]:.4g}"
        if not self.betas[-1] and math.isfinite(ln_z := self.ln_z + traits.ln_states):
            evidence = self.betas[0] == 1 == traits.temperature
            guesses["ln_evidence" if evidence else f"ln_z {where}"] = ln_z
        return guesses | {f"median {traits.statistic} {where}": float(self.quantile(0.5)[0])}

    def layout(self, context: LadderContext) -> Layout:
        return ladder_layout(context, len(self), self.generation)

    def cells(self, context: LadderContext, edges: Array) -> tuple[Grid, Binning | None]:
        return cells_for(context.settings, context.traits, self.betas[0], self.quantiles, edges)

    def plan(self, context: LadderContext, layout: Layout, edges: Array = NO_EDGES) -> Plan:
        """Plain temperatures, without exchanges. No cell spans one of `edges`."""
        ensembles = Ensembles.at(self.betas, shapes=self.moves.shapes)
        grid, powers = self.cells(context, edges)[0], self.moves.step_powers
        return Plan(layout, grid, ensembles, context.steps, context.stride, step_powers=powers)

    @property
    def ends(self) -> Array:
        """The milestones of round trips."""
        return np.array([0, len(self) - 1])
