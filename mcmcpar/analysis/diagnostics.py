"""Whether a run can be trusted, and if not, what to change."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, log_sum, ratio
from .estimates import LN_10, Estimates
from .mixing import Mixing

_LEAST_TRIPS = 10
_LEAST_SAMPLES = 200
_MORE_STEPS = "Raise stop.steps, or lower stop.error, and run the same command again."


@dataclass(frozen=True)
class Doubt:
    kind: str
    message: str
    advice: str

    @property
    def fades(self) -> bool:
        """Whether more steps alone would remove it."""
        return self.kind in ("few-round-trips", "few-samples", "few-blocks")


class Diagnostics:
    def __init__(self, estimates: Estimates) -> None:
        self.estimates, self.design, self.plan = estimates, estimates.design, estimates.plan
        self.counts = estimates.production.counts
        self.flat = self.design.windows is not None

    @cached_property
    def mixing(self) -> Mixing:
        return Mixing.of(self.estimates.production.tally)

    @property
    def round_trips(self) -> int | None:
        """From one end of the range or the ladder to the other and back, over all walkers."""
        return int(self.counts.crossings[-1]) // 2 if self.counts.crossings.size else None

    @property
    def exchange_rates(self) -> Array:
        """Of swaps with the next rung, jumps to its rings, or moves away from this one."""
        tried, accepted = self.counts.exchanges.T
        rates = ratio(accepted, tried)
        return rates if self.plan.exchange == "temper" else rates[:-1] if tried.any() else rates[:0]

    @cached_property
    def window_crossings(self) -> Array:
        """For each window, how often walkers crossed its slowest stretch."""
        assert self.design.windows is not None
        if self.plan.posts is None:
            return np.zeros(len(self.design.windows), int)
        posts = self.plan.grid.centres[self.plan.posts // self.plan.grid.second_count]
        middles, stretches = (posts[1:] + posts[:-1]) / 2, self.counts.crossings[:-1]
        within = [(middles >= low) & (middles <= high) for low, high in self.design.windows]
        return np.array([stretches[w if w.any() else slice(None)].min() for w in within])

    @cached_property
    def flatness(self) -> Array:
        """[window, bin of the weights]: visits over those aimed at. NaN outside the window."""
        assert self.design.aims is not None and self.design.bin_starts is not None
        pool = self.estimates.pool
        bins = np.searchsorted(self.design.bin_starts, pool.nodes.cells, side="right") - 1
        count = self.design.aims.shape[1]
        visits = np.array([np.bincount(bins, s * pool.counts[0], count) for s in pool.shares])
        return ratio(visits, self.design.aims * visits.sum(axis=1, keepdims=True))

    def largest_error(self) -> float:
        """What `stop.error` bounds."""
        estimates = self.estimates
        if not self.flat:
            return float(estimates.thermo(self.design.temperatures)["ln_z_error"].max())
        errors = list(estimates.density()["error"])
        if estimates.event is not None:
            errors.append(LN_10 * estimates.probability(*estimates.event).log10_error)
        return float(max(errors, default=math.inf))

    def doubts(self) -> list[Doubt]:
        own = self._flat_doubts() if self.flat else self._ladder_doubts()
        return [*self._common_doubts(), *own]

    def _name(self, rung: int) -> str:
        if self.design.windows is None:
            return f"T = {self.design.temperatures[rung]:.5g}"
        low, high = self.design.windows[rung]
        return f"window {rung + 1} ({low:.6g} to {high:.6g})"

    def _common_doubts(self) -> Iterator[Doubt]:
        estimates = self.estimates
        if estimates.jackknife.blocks < 8:
            rings = self.plan.exchange == "rings"
            yield Doubt(
                "few-ladders" if rings else "few-blocks",
                f"The errors come from only {estimates.jackknife.blocks} independent blocks.",
                "Set method.walkers to 8 or more." if rings else _MORE_STEPS,
            )
        for gap in estimates.gaps[:3]:
            yield Doubt(
                "no-overlap",
                f"{self._name(gap)} and {self._name(gap + 1)} do not overlap, so nothing that "
                "spans the two has an error bar.",
                "Raise method.overlap, or lower method.windows."
                if self.flat
                else "Add method.temperatures between them, or give method.temperature_range. "
                "For a first-order transition, use wang-landau.",
            )
        if (
            self.counts.infinite.any()
            and estimates.traits.starts_from_base
            and math.isinf(estimates.traits.temperature)
        ):
            yield Doubt(
                "infinite-statistic",
                "The statistic was sometimes infinite. Probabilities are given that it is finite.",
                "Return a large finite value where those inputs should count.",
            )

    def _flat_doubts(self) -> Iterator[Doubt]:
        ladders, crossings = self.plan.layout.ladders, self.window_crossings
        needed = max(2 * _LEAST_TRIPS, 2 * ladders)
        slowest = int(crossings.argmin())
        if self.plan.posts is not None and crossings[slowest] < needed:
            name, count = self._name(slowest), crossings[slowest]
            yield Doubt(
                "few-round-trips",
                f"Walkers crossed {name} {count} times, and true errors need about {needed}."
                if count
                else f"No walker crossed {name}.",
                _MORE_STEPS
                if self.design.settled
                else "Raise method.learning_steps and stop.steps.",
            )
        elif (empty := int(np.sum(self.flatness == 0))) or np.nanmin(self.flatness) < 0.003:
            yield Doubt(
                "not-flat",
                f"{empty} bins that were reached while learning were never visited afterwards."
                if empty
                else "Some bins were hardly visited, so the weights are far from right.",
                "Raise method.learning_steps and stop.steps.",
            )
        values, slack = self.estimates.pool.values, self.estimates.traits.spacing / 2
        for side, wanted in zip((-1, 1), self.design.wanted, strict=True):
            reached = side * float((side * values).max())
            traits = self.estimates.traits
            # The last bin of a range counts as reached when any of it is.
            edges = self.design.binning.thresholds[::-side]
            margin = (
                slack
                if traits.spacing or wanted == self.design.threshold
                else abs(edges[1] - edges[0])
            )
            if side * (
                min(max(wanted, traits.lowest), traits.highest) - reached
            ) > margin and not math.isnan(wanted):
                yield Doubt(
                    "range-not-reached",
                    f"The statistic never got beyond {reached:.6g}, short of {wanted:.6g}. What "
                    "lies further is unknown, not zero.",
                    "If it can be reached, raise method.learning_steps. If not, change "
                    "method.range or method.threshold.",
                )
        if (rarest := self._rarest()) > math.log10(self.design.probability):
            yield Doubt(
                "range-not-reached",
                f"The range ends where log10 of the tail is {rarest:.1f}, short of "
                f"{self.design.probability:g}.",
                "If the statistic goes further, lower method.probability or raise "
                "method.learning_steps.",
            )
        target = self.estimates.traits.temperature
        if math.isfinite(target) and not self.estimates.supports(1 / target):
            yield Doubt(
                "range-not-reached",
                f"The range does not cover the bulk at T = {target:g}.",
                "Widen method.range, or raise method.learning_steps.",
            )

    def _rarest(self) -> float:
        """The log10 of the smallest tail probability that was estimated."""
        if math.isnan(self.design.probability):
            return math.nan
        tail = self.estimates.tail()
        logs = np.r_[tail["log10_above"], tail["log10_below"]]
        return float(logs[np.isfinite(logs)].min(initial=0))

    def _ladder_doubts(self) -> Iterator[Doubt]:
        layout, rates = self.plan.layout, self.exchange_rates
        needed = max(_LEAST_TRIPS, layout.walkers // 2)
        if (
            self.plan.exchange in ("swap", "rings")
            and rates.size
            and np.nan_to_num(rates).min() < 0.02
        ):
            worst = int(np.nan_to_num(rates).argmin())
            yield Doubt(
                "coarse-ladder",
                f"Only {rates[worst]:.2%} of exchanges pass between {self._name(worst)} and "
                f"{self._name(worst + 1)}.",
                "Add method.temperatures between them, or give method.temperature_range. For a "
                "first-order transition, use wang-landau.",
            )
        if self.round_trips is not None and self.round_trips < needed:
            yield Doubt(
                "few-round-trips",
                f"Walkers made {self.round_trips} round trips over the ladder, and true errors "
                f"need about {needed}.",
                _MORE_STEPS,
            )
        samples = np.nan_to_num(self.mixing.effective_samples)
        rung, quantity = np.unravel_index(samples.argmin(), samples.shape)
        if samples.min() < (enough := max(_LEAST_SAMPLES, 10 * self.mixing.blocks)):
            name = ("the statistic", *self.estimates.traits.observables)[quantity]
            yield Doubt(
                "few-samples",
                f"At {self._name(int(rung))}, {name} has about {samples.min():.0f} independent "
                f"samples, and true errors need {enough}.",
                f"{_MORE_STEPS} If the figure does not grow, walkers are stuck in separate modes: "
                "use replica-exchange with a higher method.temperature_range.",
            )
        elif not len(self.estimates.gaps) and (misfit := self._misfit()) is not None:
            yield Doubt(
                "not-in-equilibrium",
                f"The walkers at {self._name(misfit)} disagree with those at other temperatures.",
                "Raise method.learning_steps. For a first-order transition, use wang-landau.",
            )

    def _misfit(self) -> int | None:
        """A rung whose own mean is far from what all rungs together predict for it."""
        pool, mixing = self.estimates.pool, self.mixing
        logs = pool.ln_measure[0] + pool.ensembles.log_weights(pool.values, pool.nodes.cells)
        predicted = np.exp(logs - log_sum(logs)[:, None]) @ pool.values
        allowed = 6 * mixing.error[:, 0] + 0.05 * np.sqrt(mixing.variance[:, 0])
        misfit = np.where(
            mixing.variance[:, 0] > 0, ratio(np.abs(predicted - mixing.mean[:, 0]), allowed, 0), 0
        )
        return int(misfit.argmax()) if misfit.max() > 1 else None
