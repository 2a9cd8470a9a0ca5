"""The tables of a run: what follows from its density of states."""

import math
from functools import cached_property

import numpy as np

from ..core.arrays import Array, log, log_sum, ratio, table
from ..core.record import Production
from ..core.traits import Traits
from .multihistogram import Multihistogram
from .numbers import Probability

LN_10 = math.log(10)
SMALLEST_BRIDGE = 1e-3


class Estimates:
    def __init__(self, production: Production, traits: Traits) -> None:
        self.production, self.traits = production, traits
        self.design, self.plan = production.design, production.design.plan
        self.pool = Multihistogram(production.tally, self.plan.grid, self.plan.ensembles)
        self.jackknife = self.pool.jackknife
        # Neighbours that share too few visits: whatever spans them has no true error.
        self.gaps = np.flatnonzero(self.pool.bridges() < SMALLEST_BRIDGE)

        hottest = float(self.plan.ensembles.betas.min())
        self.normalised = not traits.improper and (hottest == 0 or self.supports(0.0, 3000))
        self.absolute = self.normalised and math.isfinite(traits.ln_states)
        self._ln_total = traits.ln_states if self.absolute else 0.0
        self._total_error = traits.ln_states_error if self.absolute else 0.0
        reference = 0.0 if self.normalised else hottest
        self._shift = -log_sum(self.pool.ln_measure - reference * self.pool.values)[:, None]

    def supports(self, beta: float, samples: float = 30) -> bool:
        """Whether a temperature's weight rests on many visits, and on more than one block."""
        counts, logs = self.pool.counts, self.pool.ln_measure[0] - beta * self.pool.values
        weights = np.exp(logs - log_sum(logs))
        effective = 1 / ratio(weights**2, counts[0], 0).sum()
        without_a_block = ratio(counts, counts[0], 0) @ weights
        return bool(effective >= samples and (len(counts) < 5 or without_a_block.min() > 0.5))

    def _linked(self, error: Array) -> Array:
        return np.full_like(error, np.inf) if len(self.gaps) else error

    @cached_property
    def _ln_cells(self) -> Array:
        return self.pool.ln_cells() + self._shift

    @cached_property
    def _ln_levels(self) -> Array:
        """[replicate, level or interval], summed over any second statistic."""
        grid = self.plan.grid
        if grid.second_count == 1:
            return self._ln_cells
        return log_sum(self._ln_cells.reshape(-1, grid.count, grid.second_count))

    @cached_property
    def _ln_bins(self) -> Array:
        return self._by_bin(self._ln_levels)

    def _by_bin(self, logs: Array) -> Array:
        starts = self.design.binning.starts
        return np.logaddexp.reduceat(logs[..., : starts[-1]], starts[:-1], axis=-1)

    @cached_property
    def reached(self) -> Array:
        return np.isfinite(self._ln_bins[0])

    def density(self) -> np.recarray:
        ln_bins = self._ln_bins[:, self.reached]
        error = np.hypot(self.jackknife.error(ln_bins), self._total_error)
        if self.plan.grid.edges is not None:
            coarse = self._by_bin(self._ln_levels[0] + log(self.pool.quadrature_errors()))
            error = np.hypot(error, np.exp(coarse[self.reached] - ln_bins[0]))
        return table(
            value=self.design.binning.values[self.reached],
            ln_density=ln_bins[0] + self._ln_total,
            error=self._linked(error),
        )

    def joint_density(self) -> np.recarray:
        grid, cells = self.plan.grid, self.pool.nodes.visited
        return table(
            value=grid.centres[cells // grid.second_count],
            second=grid.second_origin + grid.second_spacing * (cells % grid.second_count),
            ln_density=self._ln_cells[0, cells] + self._ln_total,
            error=np.hypot(self.jackknife.error(self._ln_cells[:, cells]), self._total_error),
        )

    @cached_property
    def _ln_sides(self) -> tuple[Array, Array]:
        """[replicate, boundary between cells]: the log-probability above it, and below it."""
        levels = self._ln_levels - log_sum(self._ln_levels)[:, None]
        padded = np.pad(levels, [(0, 0), (1, 1)], constant_values=-np.inf)
        above = np.logaddexp.accumulate(padded[:, :0:-1], axis=1)[:, ::-1]
        return np.minimum(above, 0), np.minimum(np.logaddexp.accumulate(padded[:, :-1], axis=1), 0)

    def _side(self, logs: Array, impossible: Array) -> tuple[Array, Array]:
        """An event that was never seen has no estimate, unless the model rules it out."""
        unseen = ~np.isfinite(logs[0]) & ~impossible
        error = self._linked(self.jackknife.error(logs)) / LN_10
        error = np.where(unseen | (not self.normalised), np.inf, error)
        return np.where(unseen, np.nan, logs[0] / LN_10), error

    def tail(self) -> np.recarray:
        binning = self.design.binning
        # A continuous statistic's upper overflow bin has a lower edge too.
        overflows = not self.traits.spacing and np.isfinite(
            self._ln_sides[0][0, binning.starts[-1]]
        )
        rows = np.r_[self.reached, overflows]
        thresholds, starts = binning.thresholds[rows], binning.starts[rows]
        above = self._side(self._ln_sides[0][:, starts], thresholds > self.traits.highest)
        below = self._side(self._ln_sides[1][:, starts], thresholds <= self.traits.lowest)
        return table(
            threshold=thresholds,
            log10_above=above[0],
            error_above=above[1],
            log10_below=below[0],
            error_below=below[1],
        )

    @property
    def event(self) -> tuple[float, bool] | None:
        """The run's threshold, and whether the event is above it. A discrete value itself counts
        on either side."""
        threshold, side = self.design.threshold, self.design.threshold_side
        if not side and math.isfinite(self.traits.threshold):
            threshold, side = self.traits.threshold, self.traits.tail
        if side not in ("above", "below"):
            return None
        return threshold + (self.traits.spacing if side == "below" else 0), side == "above"

    @property
    def thermal(self) -> bool:
        """Whether temperatures are of interest. A user's count of states may be by energy."""
        traits = self.traits
        unnamed = traits.statistic == "statistic" and traits.ln_states != 0 and self.event is None
        named = traits.statistic == "energy" or math.isfinite(traits.temperature)
        return named or unnamed or self.design.windows is None

    def edge_at(self, threshold: float) -> float:
        """The boundary between s < threshold and s >= threshold, clear of any discrete value."""
        spacing, value = self.traits.spacing, self.design.binning.thresholds[0]
        if not spacing or math.isinf(threshold):
            return threshold
        return value + spacing * (math.ceil((threshold - value) / spacing - 1e-6) - 0.5)

    def probability(self, threshold: float, above: bool) -> Probability:
        """P(s >= threshold), or P(s < threshold)."""
        edges = self.plan.grid.as_intervals().edges
        assert edges is not None
        edge, side = self.edge_at(threshold), self._ln_sides[not above]
        place = float(np.interp(edge, edges, np.arange(len(edges))))
        first, part = int(place + 1e-7), place % 1
        logs, slack = side[:, first], 0.0
        if 1e-7 < part < 1 - 1e-7:
            logs, slack = _within_cell(side[:, first], side[:, first + 1], part)
        impossible = threshold > self.traits.highest if above else threshold <= self.traits.lowest
        value, error = self._side(logs[:, None], np.array([impossible]))
        return Probability(float(value[0]), math.hypot(error[0], slack / LN_10))

    def thermo(self, temperatures: Array) -> np.recarray:
        rows = [self._thermo_row(float(temperature)) for temperature in temperatures]
        names = ["ln_z", "energy", "heat_capacity", "entropy", "free_energy"]
        columns = {"temperature": np.array(temperatures, float)}
        for index, name in enumerate(names):
            columns[name] = np.array([values[index] for values, _ in rows])
            columns[f"{name}_error"] = np.array([errors[index] for _, errors in rows])
        return table(**columns)

    def _thermo_row(self, temperature: float) -> tuple[Array, Array]:
        beta, values = 1 / temperature, self.pool.values
        logs = self.pool.ln_measure + self._shift - beta * values
        ln_z = log_sum(logs)
        weights = np.exp(logs - ln_z[:, None])
        ln_z = np.where(np.abs(ln_z) < 1e-12, 0, ln_z) + self._ln_total  # exact at the reference
        energy = (weights * values).sum(axis=1)
        capacity = beta**2 * (weights * (values - energy[:, None]) ** 2).sum(axis=1)
        replicates = np.stack([ln_z, energy, capacity, ln_z + beta * energy], axis=1)
        errors = self.jackknife.error(replicates)
        errors[[0, 3]] = self._linked(np.hypot(errors[[0, 3]], self._total_error))
        if not self.answers_at(beta):
            errors[:] = np.inf
        free = (-temperature * ln_z[0], temperature * errors[0]) if beta else (np.nan, np.nan)
        return np.r_[replicates[0], free[0]], np.r_[errors, free[1]]

    def answers_at(self, beta: float) -> bool:
        """Across a gap, only the sampled temperatures on either side of it are known."""
        betas = self.plan.ensembles.betas
        if self.design.windows is not None:
            return self.supports(beta) and not len(self.gaps)
        margin = 1e-9 * beta
        in_gap = (betas[self.gaps] - margin > beta) & (beta > betas[self.gaps + 1] + margin)
        return self.supports(beta) and not in_gap.any()

    def sample_log_weights(self, statistics: Array, temperature: float) -> Array:
        """Weights that make kept states a sample at a temperature. They sum to 1."""
        if self.plan.grid.second_count > 1:
            return np.full(len(statistics), np.nan)  # they depend on the second statistic too
        pieces = np.array_split(statistics, 1 + len(statistics) // 65536)
        logs = np.concatenate([self.pool.ln_unit_at(piece) for piece in pieces])
        logs -= statistics / temperature
        return logs - log_sum(logs)

    def covered_temperatures(self) -> Array:
        """From near the lowest bins to near the bulk, for a run that names no temperature."""
        values, logs = self.pool.values, self.pool.ln_measure[0]
        weights = np.exp(logs - log_sum(logs))
        spread = math.sqrt(weights @ (values - weights @ values) ** 2) or 1.0
        candidates = spread * np.geomspace(1e-3, 10, 81)
        covered = candidates[[self.supports(1 / t) for t in candidates]]
        covered = covered[covered > self.traits.spacing / 10]
        return covered if len(covered) else np.array([math.inf])


def _within_cell(first: Array, second: Array, part: float) -> tuple[Array, float]:
    """A tail's log-probability between two edges, and how far the interpolation may be off."""
    if not (np.isfinite(first[0]) and np.isfinite(second[0])):
        return np.full_like(first, -np.inf), 0.0
    step = abs(second[0] - first[0])
    return (1 - part) * first + part * second, min(step, 1) * step * part * (1 - part) / 2
