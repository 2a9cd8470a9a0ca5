"""Simulated tempering, and Atchade and Liu's form that is flat over energy rings too."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

import numpy as np

from ..analysis.multihistogram import Multihistogram
from ..core.arrays import Array, log_sum
from ..core.grid import between_values
from ..core.plan import Design, Plan, Round
from ..core.report import Report
from ..core.settings import Count, Word, setting
from .adaptation.traces import Trace
from .settings.tempered import TemperedMethod
from .stage import Context, Stage
from .stages.annealing import Annealing
from .stages.equilibration import Equilibration

Rule = Annotated[
    Literal["metropolis", "heat-bath", "metropolized-gibbs", "iterated-gibbs", "suwa-todo"], Word
]
_ROUNDS_APART = 2  # walkers stay on their rungs until there are weights to move by
_MOST_UNEVEN = 3  # the mean visits of a rung over the fewest; weights within that cost little


@dataclass
class TemperingWeights(Equilibration):
    """Takes a `Ladder`, learns the weight of each temperature, and gives the design.

    After every round the weights become minus the free energies that WHAM finds from it.
    """

    name = "tempering-weights"

    ring_edges: Array = field(default_factory=lambda: np.zeros(0))
    ln_masses: Array | None = None  # [temperature, ring]; minus these are the weights

    @property
    def edges(self) -> Array:
        return self.ring_edges

    def plan(self, context: Context["SimulatedTempering"]) -> Plan:
        plan = super().plan(context)
        if self.ln_masses is None:
            return plan
        if len(self.ring_edges):
            rings = np.searchsorted(self.ring_edges, plan.grid.centres)
            ensembles = replace(plan.ensembles, tables=-self.ln_masses[:, rings])
        else:
            ensembles = replace(plan.ensembles, offsets=-self.ln_masses[:, 0])
        return replace(
            plan,
            ensembles=ensembles,
            exchange="temper",
            update=context.settings.update,
            milestones=self.ladder.ends,
        )

    def mixes(self, trace: Trace) -> bool:
        """Each walker should see all temperatures, so all are alike."""
        return trace.walkers_mix()

    def digest(
        self, context: Context["SimulatedTempering"], finished: Round, report: Report
    ) -> "TemperingWeights | Design":
        mixed, plan = self.observe(context, finished, report), finished.plan
        if len(self.ladder) == 1:
            return self.conclude(context, mixed)
        if self.schedule.rounds < _ROUNDS_APART:
            return self.conclude(context, settled=False)
        if context.settings.rings and not len(self.ring_edges):
            self._place_rings(context.settings.rings, context.traits.spacing)
            return self.conclude(context, settled=False)
        visits = report.tally.occupancy.sum(axis=0)
        travelled = plan.exchange == "temper" and report.counts.crossings[-1] >= plan.layout.walkers
        even = visits.min() > visits.mean() / _MOST_UNEVEN
        settled = bool(mixed and travelled and even)
        # Many walkers would show the small bias of starting production at new weights.
        if not (settled and context.growth > 1):
            self._learn_weights(Multihistogram(report.tally, plan.grid, plan.ensembles))
        return self.conclude(context, settled)

    def _place_rings(self, count: int, spacing: float) -> None:
        """Each holds an equal share of all rungs' energies."""
        quantiles = self.ladder.quantiles
        edges = np.quantile(quantiles[:, 1:-1], np.arange(1, count) / count)
        self.ring_edges = between_values(edges, spacing, quantiles[0, 0])

    def _learn_weights(self, wham: Multihistogram) -> None:
        logs = wham.ln_measure[0] - self.ladder.betas[:, None] * wham.values
        rings = np.searchsorted(self.ring_edges, wham.grid.centres[wham.nodes.cells])
        masses = np.stack(
            [log_sum(logs[:, rings == j]) for j in range(len(self.ring_edges) + 1)], 1
        )
        # A ring that was not seen takes the weight of its temperature as a whole.
        masses = np.where(np.isfinite(masses), masses, log_sum(masses)[:, None])
        self.ln_masses = masses - masses[-1].max()


class SimulatedTempering(TemperedMethod):
    """Each walker wanders over the temperatures, by weights that all walkers learn together.

    It is also called the method of expanded ensembles, or serial tempering.

    References
    ----------
    .. [1] E. Marinari and G. Parisi, Europhys. Lett. 19, 451 (1992).
    .. [2] Y. F. Atchade and J. S. Liu, Ann. Stat. 34 (2006), discussion of Kou, Zhou and Wong.

    Examples
    --------
    At T = 2, the mean energy of 4 x 4 Ising spins is -28.09.

    >>> import mcmcpar as mc
    >>> method = mc.SimulatedTempering(temperatures=[2, 3, 5])
    >>> result = mc.run(mc.models.Ising(shape=(4, 4)), method, steps=1e7, seed=1)
    >>> round(result.thermo(2)["energy"][0])
    -28
    """

    _name = "simulated-tempering"

    update: Rule = setting("How a walker chooses its next temperature.", default="suwa-todo")
    rings: Count | None = setting(
        "Be flat over this many energy rings at each temperature (Atchade and Liu).",
        default=None,
        example=5,
        ge=2,
        le=1000,
    )

    def _stages(self) -> tuple[type[Stage], ...]:
        return Annealing, TemperingWeights

    @property
    def _plain_temperatures(self) -> bool:
        return not self.rings
