"""Means of the observables: at a temperature, in a tail, and within each bin."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array, log_sum, ratio, table
from .estimates import Estimates
from .multihistogram import Multihistogram


class Averages:
    def __init__(self, estimates: Estimates) -> None:
        self._estimates, self._pool, self._traits = estimates, estimates.pool, estimates.traits

    @cached_property
    def _observed(self) -> list[tuple[Multihistogram, Array, tuple[str, ...], int]]:
        """For single walkers and for pairs: the estimator, its sums, their names, and 1 or 2."""
        sources = [(self._pool, self._traits.observables, 1)] if self._traits.observables else []
        tally, plan = self._estimates.production.pairs, self._estimates.plan
        if tally is not None:
            # The mean energy of a pair is canonical at half the temperature.
            doubled = replace(plan.ensembles, betas=2 * plan.ensembles.betas)
            pairs = Multihistogram(tally, plan.grid.as_intervals(), doubled)
            sources.append((pairs, self._traits.pair_observables, 2))
        return [(pool, pool.observed(), names, walkers) for pool, names, walkers in sources]

    def _means(self, log_weight: Callable[[Array, int], Array], pairs: bool) -> dict[str, Array]:
        """Each observable's replicates, under a weight that depends on the statistic."""
        means: dict[str, Array] = {}
        for pool, sums, names, walkers in self._observed[: 1 + pairs]:
            logs = pool.ln_unit + log_weight(pool.values, walkers)
            logs = np.where(sums[0, 0] != 0, logs, -np.inf)
            top = logs.max(axis=1, keepdims=True)
            totals = np.einsum("ron,rn->ro", sums, np.exp(logs - np.where(top > -np.inf, top, 0)))
            means |= dict(zip(names, ratio(totals[:, 1:], totals[:, :1]).T, strict=True))
        for name in [name.removesuffix("_fourth") for name in means if name.endswith("_fourth")]:
            if f"{name}_squared" in means:
                kurtosis = ratio(means[f"{name}_fourth"], means[f"{name}_squared"] ** 2)
                means[f"{name}_binder"] = (3 - kurtosis) / 2
        return means

    def _rows(self, means: dict[str, Array], known: bool) -> list[tuple[str, float, float]]:
        error = self._pool.jackknife.error if known else lambda _: math.inf
        return [(name, float(values[0]), float(error(values))) for name, values in means.items()]

    def canonical(self, temperatures: Array) -> np.recarray:
        rows = []
        for temperature in map(float, temperatures):
            means = self._means(lambda s, walkers, t=temperature: -walkers * s / t, True)  # type: ignore[misc]
            rows += [
                (temperature, *r)
                for r in self._rows(means, self._estimates.answers_at(1 / temperature))
            ]
        return _table_of(rows, "temperature")

    def conditional(self, threshold: float, above: bool) -> np.recarray:
        """Averages under the base measure, given s >= threshold or given s < threshold."""
        edge = self._estimates.edge_at(threshold)
        means = self._means(lambda s, _: np.where((s >= edge) == above, 0, -np.inf), False)
        logs = np.where((self._pool.values >= edge) == above, self._pool.ln_measure, -np.inf)
        with np.errstate(invalid="ignore"):
            own = {"statistic": np.exp(logs - log_sum(logs)[:, None]) @ self._pool.values}
        rows = self._rows(own | means, not len(self._estimates.gaps))
        return _table_of([(threshold, *row) for row in rows], "threshold")

    def microcanonical(self) -> np.recarray:
        """Each observable's mean within each bin."""
        if not self._traits.observables:
            return _table_of([], "value")
        pool, sums, names, _ = self._observed[0]
        binning = self._estimates.design.binning
        levels = pool.nodes.cells // self._estimates.plan.grid.second_count
        bins = np.searchsorted(binning.starts, levels, side="right") - 1
        present, firsts, inverse = np.unique(bins, return_index=True, return_inverse=True)
        top = np.maximum.reduceat(pool.ln_unit, firsts, axis=1)[:, inverse]
        totals = np.add.reduceat(sums * np.exp(pool.ln_unit - top)[:, None], firsts, axis=2)
        means = ratio(totals[:, 1:], totals[:, :1])
        errors = self._pool.jackknife.error(means)
        rows = [
            (binning.values[index], name, means[0, o, column], errors[o, column])
            for column, index in enumerate(present)
            if 0 <= index < len(binning.values) and totals[0, 0, column] > 0
            for o, name in enumerate(names)
        ]
        return _table_of(rows, "value")


def _table_of(rows: list[tuple], first: str) -> np.recarray:
    names = [first, "observable", "mean", "error"]
    kinds = [float, str, float, float]
    columns = zip(*rows, strict=True) if rows else [()] * 4
    return table(**{n: np.array(c, k) for n, c, k in zip(names, columns, kinds, strict=True)})
