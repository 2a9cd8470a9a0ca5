"""Many runs as one result: repeats of a model under other seeds, or samples of its disorder."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.numbers import Estimate, Probability
from ..core.arrays import Array, log, log_sum, table
from ..core.errors import InputError
from ..storage.lock import claimed
from ..storage.run_file import read_records, write_records
from .result import Result
from .summary import plain, verdict
from .tables import Tables, Temperatures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LN_10 = math.log(10)


class Combined(Tables):
    """Repeats are weighted by their steps, and their errors add in quadrature. Samples of disorder
    count alike, and the error comes from their scatter."""

    def __init__(self, runs: list[Result]) -> None:
        self.runs = runs
        prints = [run._record.fingerprint for run in runs]
        self._samples = np.unique(prints, return_inverse=True)[1]
        self._disordered = len(set(prints)) > 1
        self._steps = np.array([run._record.steps for run in runs], float)

    @property
    def done(self) -> bool:
        return all(run.done for run in self.runs)

    def _own_temperature(self) -> float:
        return self.runs[0]._own_temperature()

    def _mean(self, values: Array, errors: Array, logs: float = 0.0) -> tuple[Array, Array]:
        """Over the first axis. With `logs`, values are logarithms in units of that many nats,
        and what is averaged is the quantity itself."""
        known = np.isfinite(errors).all(axis=0)
        if logs:
            top = np.nan_to_num(
                log_sum(np.nan_to_num(values * logs, nan=-np.inf, neginf=-np.inf), axis=0), neginf=0
            )
            linear = np.nan_to_num(np.exp(values * logs - top))
            mean, error = self._mean(linear, np.where(known, errors, 0) * logs * linear)
            with np.errstate(invalid="ignore"):
                error = np.where(mean > 0, error / mean / logs, 0)
            unseen = np.isnan(values).all(axis=0)
            return np.where(unseen, np.nan, (log(mean) + top) / logs), np.where(
                known, error, np.inf
            )
        member = self._samples == np.unique(self._samples)[:, None]
        weights = member * self._steps / (member @ self._steps)[:, None]
        means = weights @ values
        if self._disordered:
            error = means.std(axis=0, ddof=1) / math.sqrt(len(means))
        else:
            error = np.sqrt(weights[0] ** 2 @ np.where(known, errors, 0) ** 2)
        return means.mean(axis=0), np.where(known, error, np.inf)

    @property
    def _shares_bins(self) -> bool:
        first, *others = (run._estimates.design.binning.thresholds for run in self.runs)
        discrete = bool(self.runs[0]._traits.spacing)
        return discrete or all(np.array_equal(edges, first) for edges in others)

    def _aligned(
        self, tables: list[np.recarray], key: str, absent: dict[str, float]
    ) -> dict[str, Array]:
        """Each column as [run, row], over the rows that any run has."""
        if not self._shares_bins:
            raise InputError(
                "these runs chose different bins. Give them one method.range and method.bins"
            )
        keys = np.unique(np.concatenate([rows[key] for rows in tables]))
        columns = {name: np.full((len(tables), len(keys)), fill) for name, fill in absent.items()}
        for index, rows in enumerate(tables):
            for name, column in columns.items():
                column[index, np.searchsorted(keys, rows[key])] = rows[name]
        return {key: keys} | columns

    def density(self) -> np.recarray:
        """The log of the mean density of states."""
        absent = {"ln_density": -np.inf, "error": 0.0 if self._disordered else np.inf}
        rows = self._aligned([run.density() for run in self.runs], "value", absent)
        ln_density, error = self._mean(rows["ln_density"], rows["error"], logs=1)
        return table(value=rows["value"], ln_density=ln_density, error=error)

    def tail(self) -> np.recarray:
        thresholds = self._aligned([run.tail() for run in self.runs], "threshold", {})["threshold"]
        columns = {"threshold": thresholds}
        for side in "above", "below":
            found = [self.probability(**{side: threshold}) for threshold in thresholds]
            columns[f"log10_{side}"] = np.array([p.log10 for p in found])
            columns[f"error_{side}"] = np.array([p.log10_error for p in found])
        return table(**columns)

    def probability(self, *, above: float | None = None, below: float | None = None) -> Probability:
        found = [run.probability(above=above, below=below) for run in self.runs]
        values, errors = np.array([[[p.log10], [p.log10_error]] for p in found]).transpose(1, 0, 2)
        return Probability(*(float(x[0]) for x in self._mean(values, errors, logs=_LN_10)))

    def ln_evidence(self) -> Estimate:
        found = np.array([[[e.value], [e.error]] for e in (run.ln_evidence() for run in self.runs)])
        return Estimate(*(float(x[0]) for x in self._mean(found[:, 0], found[:, 1])))

    def _mean_table(self, tables: list[np.recarray], errors: dict[str, str]) -> np.recarray:
        rows = tables[0].copy()
        for name, error in errors.items():
            values, bars = (np.array([t[column] for t in tables]) for column in (name, error))
            rows[name], rows[error] = self._mean(values, bars)
        return rows

    def thermo(self, temperatures: Temperatures = None) -> np.recarray:
        temperatures = self.runs[0]._temperatures(temperatures)
        tables = [run.thermo(temperatures) for run in self.runs]
        names = (tables[0].dtype.names or ())[1::2]
        return self._mean_table(tables, {name: f"{name}_error" for name in names})

    def averages(self, temperatures: Temperatures = None) -> np.recarray:
        temperatures = self.runs[0]._temperatures(temperatures)
        tables = [run.averages(temperatures) for run in self.runs]
        rows = self._mean_table(tables, {"mean": "error"})
        binders = np.flatnonzero(np.char.endswith(rows["observable"], "_binder"))
        for row in binders if self._disordered else ():
            # A Binder ratio is one of disorder averages, not the average of ratios.
            stem, here = (
                rows["observable"][row].removesuffix("binder"),
                rows["temperature"] == rows["temperature"][row],
            )
            second, fourth = (
                np.array([t["mean"][here & (t["observable"] == stem + power)][0] for t in tables])
                for power in ("squared", "fourth")
            )
            m2, m4 = second.mean(), fourth.mean()
            influence = (m4 * second / m2**3 - fourth / (2 * m2**2))[:, None]
            rows["mean"][row] = (3 - m4 / m2**2) / 2
            rows["error"][row] = self._mean(
                influence, np.array([[t["error"][row]] for t in tables])
            )[1][0]
        return rows

    def summary(self) -> dict[str, Any]:
        parts = [run.summary() for run in self.runs]
        first, samples = parts[0], len(set(self._samples))
        warnings = [
            warning | {"message": f"Run {index + 1}: {warning['message']}"}
            for index, part in enumerate(parts)
            for warning in part["warnings"]
        ]
        if 1 < samples < 8:
            message = f"The errors come from the scatter of only {samples} samples of disorder."
            warnings.append(
                {
                    "kind": "few-blocks",
                    "message": message,
                    "advice": "Run more values of model.disorder_seed.",
                }
            )
        findings: dict[str, Any] = {"samples of disorder": samples} if self._disordered else {}
        if self.runs[0]._estimates.event is not None:
            findings["probability beyond the threshold"] = self.probability()
        temperatures = [float(row["temperature"]) for row in first["thermo"]]
        summary = {
            "job": first["job"] | {"seed": ", ".join(str(part["job"]["seed"]) for part in parts)},
            "status": "done" if self.done else "stopped",
            "reason": f"{len(parts)} runs are combined",
            **{
                key: sum(part[key] for part in parts)
                for key in ("steps", "learning_steps", "seconds")
            },
            "absolute": all(part["absolute"] for part in parts),
            "findings": findings,
            "thermo": self.thermo(temperatures) if temperatures else [],
            "tables": list(self._makers(None)),
            "warnings": warnings,
            "verdict": verdict(warnings, self.done),
        }
        return plain(summary)

    def _figure(self, temperatures: Array | None) -> "Figure":
        from .plots import draw_combination

        return draw_combination(self, temperatures)


def combine(
    runs: Iterable[Result | str | os.PathLike[str]], output: str | os.PathLike[str] | None = None
) -> Combined:
    """Joins results, or their files. Their models may differ in the disorder alone."""
    named: list[tuple[str, Result]] = []
    for index, run in enumerate(runs, 1):
        if isinstance(run, Result):
            named.append((str(run._path or f"result {index}"), run))
        else:
            named += [(str(run), Result(record, Path(run))) for record in read_records(Path(run))]
    if len(named) < 2:
        raise InputError("combining needs two runs or more")
    _check_alike(named)
    combined = Combined([run for _, run in named])
    if output is not None:
        with claimed(path := Path(output)):
            if path.exists() and len(read_records(path)) == 1:
                raise InputError(f"{path} holds a run. Choose another output file")
            write_records(path, [run._record for run in combined.runs])
    return combined


def _check_alike(named: list[tuple[str, Result]]) -> None:
    def shared(run: Result) -> tuple[Any, ...]:
        keys = {k: v for k, v in run.job["model"].items() if k not in run._model._disorder}
        same_code = None if run._model._disorder else run._record.fingerprint
        estimates = run._estimates
        # Without a known total, each run's constant is fixed at its hottest temperature.
        reference = None if estimates.normalised else estimates.plan.ensembles.betas.min()
        return keys, same_code, run._traits.length, reference

    seeds: dict[tuple[str, int], str] = {}
    for name, run in named:
        if not run._record.steps:
            raise InputError(f"{name} has no estimates yet")
        if shared(run)[:3] != shared(named[0][1])[:3]:
            raise InputError(f"{name} and {named[0][0]} are runs of different models")
        if shared(run)[3] != shared(named[0][1])[3]:
            raise InputError(f"{name} and {named[0][0]} have different hottest temperatures")
        if (identity := (run._record.fingerprint, run.job["seed"])) in seeds:
            raise InputError(
                f"{name} and {seeds[identity]} have one seed, so they are not independent"
            )
        seeds[identity] = name
