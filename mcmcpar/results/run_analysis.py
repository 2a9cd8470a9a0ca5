"""One run's record, with all that is worked out from it. `Result` is its public face."""

import json
import math
import os
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import models
from ..analysis.averages import Averages
from ..analysis.checks import Checks, RunWarning, budgets, missed
from ..analysis.estimates import Estimates
from ..analysis.numbers import Estimate, Probability
from ..analysis.samples import KeptStates, Outcome
from ..core.arrays import Array
from ..core.errors import InputError
from ..core.record import Record
from ..kernels.kernel import decode
from ..models.base import Model
from ..storage.run_file import read_samples, spool_of
from .arguments import Temperatures, checked_event, checked_temperatures
from .diagnostic_tables import ensembles_table, mixing_table, rings_table
from .states import draws_table, lowest_table, samples_table, weighted_states

# For each table that a result offers, in the order shown: a function that makes it.
TableMakers = dict[str, Callable[[], np.recarray | str]]

_TEMPERATURES_IN_A_RANGE = 51  # 50 equal steps, which are round numbers if the ends are


class RunAnalysis:
    """Nothing is computed until it is asked for, so a run with no estimates yet can be opened."""

    def __init__(self, record: Record, path: Path | None, kept_rows: Array | None = None) -> None:
        """Without `kept_rows`, kept states are read from the file at `path`."""
        self.record, self.path, self.traits = record, path, record.traits
        self._kept_rows = kept_rows

    @property
    def job(self) -> dict[str, Any]:
        return json.loads(self.record.job)

    @property
    def done(self) -> bool:
        return self.record.progress.status == "done"

    @property
    def model(self) -> type[Model]:
        """The class that describes the run. A user's model is never loaded, and has the base's."""
        name = self.job["model"]["name"]
        return models.built_in(name) if name in models.BUILT_IN else Model

    @cached_property
    def estimates(self) -> Estimates:
        if self.record.production is None or not self.record.steps:
            stage = self.record.progress.stage
            raise InputError(f"the run has no estimates yet: it is still {stage}. Continue it")
        return Estimates(self.record.production, self.traits)

    @cached_property
    def observables(self) -> Averages:
        return Averages(self.estimates)

    @cached_property
    def checks(self) -> Checks:
        return Checks(self.estimates)

    def warnings(self) -> list[RunWarning]:
        """Of the chains, of what was found outside them, and the model's own."""
        estimates, scouting = self.estimates, self.record.scouting
        found = [
            *self.checks.warnings(),
            *budgets.thin_budget(
                self.checks, self.record.progress.learning_steps, self.record.steps
            ),
            *missed.unmeasured_support(estimates, self.record.support),
        ]
        if scouting and scouting.failures:
            found += missed.missed_failures(estimates, scouting.failures)
        if scouting and scouting.peaks:
            whole = self._has_samples() and not (self.job.get("samples") or {}).get("range")
            found += missed.missed_peaks(estimates, scouting.peaks, self.kept if whole else None)
        return found + self.model._warnings(self.outcome)

    def _has_samples(self) -> bool:
        """The file of an unfinished run may have been copied without them."""
        try:
            return len(self.kept) > 0
        except InputError:
            return False

    @property
    def samples_file(self) -> Path | None:
        """Where the samples of a finished run are, if they could not be moved into its file."""
        if not (self.path and self.done and self.record.progress.samples):
            return None
        return spool if os.path.exists(spool := spool_of(self.path)) else None

    @cached_property
    def kept(self) -> KeptStates:
        estimates, rows = self.estimates, self._kept_rows
        if rows is None:
            rows = read_samples(self.path or Path(), self.record)
        return weighted_states(rows, estimates)

    @property
    def outcome(self) -> Outcome:
        record = self.record
        assert record.lowest is not None
        lowest = record.lowest.statistic, decode(self.traits, record.lowest.state)
        return Outcome(
            self.job["model"], record.model_data, self.estimates, lowest, lambda: self.kept
        )

    def temperatures(self, given: Temperatures = None) -> Array:
        """By default the ladder, the model's own temperature, or a span that the run covers."""
        if given is not None:
            return checked_temperatures(given)
        design, traits = self.estimates.design, self.traits
        if design.windows is None:
            return design.temperatures
        if math.isfinite(traits.temperature):
            return np.array([traits.temperature])
        if traits.temperature_range and math.isfinite(traits.temperature_range[1]):
            coldest, hottest = traits.temperature_range
            return np.linspace(coldest, hottest, _TEMPERATURES_IN_A_RANGE)
        return self.estimates.covered_temperatures()

    def own_temperature(self) -> float:
        """Infinite for a statistic of random inputs, whose own distribution is the base measure."""
        if math.isinf(self.traits.temperature) and self.estimates.thermal:
            raise InputError("the model has no temperature of its own. Give one")
        return self.traits.temperature

    def _event(self, above: float | None, below: float | None) -> tuple[float, bool]:
        if above is None and below is None and self.estimates.event is not None:
            return self.estimates.event
        return checked_event(above, below)

    def density(self) -> np.recarray:
        return self.estimates.density()

    def tail(self) -> np.recarray:
        return self.estimates.tail()

    def thermo(self, temperatures: Temperatures = None) -> np.recarray:
        return self.estimates.thermo(self.temperatures(temperatures))

    def averages(self, temperatures: Temperatures = None) -> np.recarray:
        return self.observables.canonical(self.temperatures(temperatures))

    def probability(self, *, above: float | None = None, below: float | None = None) -> Probability:
        return self.estimates.probability(*self._event(above, below))

    def conditional(self, *, above: float | None = None, below: float | None = None) -> np.recarray:
        return self.observables.conditional(*self._event(above, below))

    def ln_evidence(self) -> Estimate:
        if self.traits.temperature != 1:
            raise InputError("the evidence needs a model whose temperature is 1. `thermo` has ln_z")
        if not self.estimates.absolute:
            raise InputError(
                "ln_z is known only up to a constant. The evidence needs a prior or bounds, and a "
                "ladder that reaches infinite temperature"
            )
        row = self.thermo(1.0)[0]
        return Estimate(float(row["ln_z"]), float(row["ln_z_error"]))

    def samples(self) -> np.recarray:
        return samples_table(self.kept)

    def draws(self, count: int | None = None) -> np.recarray:
        return draws_table(self.kept, self.traits, count)

    def lowest(self) -> np.recarray:
        return lowest_table(self.record.lowest, self.traits)

    def table_makers(self, temperatures: Temperatures = None) -> TableMakers:
        estimates = self.estimates
        joint = estimates.plan.grid.second_count > 1
        makers: TableMakers = {
            "density": self.density,
            "tail": self.tail,
            "thermo": partial(self.thermo, temperatures),
            "averages": partial(self.averages, temperatures),
            "microcanonical": self.observables.microcanonical,
            "ensembles": partial(ensembles_table, self.checks),
            "mixing": partial(mixing_table, self.checks),
            "samples": self.samples,
            "lowest": self.lowest,
        }
        if self.record.progress.samples and not joint and estimates.coverage.has_own_distribution():
            makers["draws"] = self.draws
        if estimates.event is not None:
            makers["conditional"] = self.conditional
        if joint:
            makers["joint"] = estimates.joint_density
        if estimates.plan.rings is not None:
            makers["rings"] = partial(rings_table, self.checks)
        for name in self.model._exports:
            makers[name] = partial(self.model._export, name, self.outcome)
        return makers
