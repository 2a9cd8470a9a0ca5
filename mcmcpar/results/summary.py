"""A run or a combination in brief, as plain data, with its warnings and its verdict."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ..analysis.checks import RunWarning
from ..analysis.jackknife import ENOUGH_BLOCKS
from ..analysis.numbers import Estimate, LogEstimate
from ..core.arrays import Array
from ..kernels.kernel import decode
from .combination import Combination
from .diagnostic_tables import ensembles_table
from .findings import common_findings
from .run_analysis import RunAnalysis

# A summary should fit a screen. The tables have the rest.
_MOST_TEMPERATURES = 8
_TEMPERATURES_WHEN_THINNED = 6
_MOST_ITEMS = 12  # of a state
_SURPRISING_INPUT = "surprising-input"


def plain(value: Any) -> Any:
    """What strict JSON can hold: infinities become text, and NaN becomes null."""
    if isinstance(value, Estimate | LogEstimate):
        return plain(asdict(value)) | {"text": str(value)}
    if isinstance(value, RunWarning):
        return asdict(value)
    if isinstance(value, np.recarray):
        return [
            plain(dict(zip(value.dtype.names or (), row, strict=True))) for row in value.tolist()
        ]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def verdict(warnings: list[RunWarning], done: bool) -> str:
    if any(warning.kind != _SURPRISING_INPUT for warning in warnings):
        return "Do not trust these errors yet: see the warnings above."
    if warnings:
        return "The sampling passes every check, but see the warnings above on what was read."
    ending = "." if done else " so far."
    return f"The run passes every check, and its errors can be trusted{ending}"


def summarise_run(run: RunAnalysis) -> dict[str, Any]:
    record, progress = run.record, run.record.progress
    summary: dict[str, Any] = {
        "job": run.job,
        "status": progress.status,
        "reason": progress.reason,
        "stage": progress.stage,
        "steps": record.steps,
        "learning_steps": progress.learning_steps,
        "seconds": progress.seconds,
        "ranks": progress.ranks,
        "placement": progress.placement,
        "timing": progress.timing,
        "versions": record.versions,
        "read": record.reading.facts,
    }
    cautions = [RunWarning(_SURPRISING_INPUT, text, "") for text in record.reading.cautions]
    if not record.steps:
        return plain(summary | _while_learning(run, cautions))
    estimates, checks = run.estimates, run.checks
    warnings = [*cautions, *run.warnings()]
    summary |= {
        "walkers": estimates.plan.layout.ladders,
        "blocks": estimates.jackknife.blocks,
        "round_trips": checks.round_trips,
        "largest_error": checks.largest_error(),
        "absolute": estimates.absolute,
        "samples": progress.samples,
        "findings": dict(common_findings(run))
        | run.model._findings(run.outcome)
        | _exclusions(run),
        "thermo": run.thermo(_thinned(run.temperatures())) if estimates.thermal else [],
        "ensembles": ensembles_table(checks),
        "tables": list(run.table_makers()),
        "warnings": warnings,
        "verdict": verdict(warnings, run.done),
    }
    if spool := run.samples_file:
        summary["samples_file"] = str(spool)
    return plain(summary)


def _while_learning(run: RunAnalysis, cautions: list[RunWarning]) -> dict[str, Any]:
    record = run.record
    findings: dict[str, Any] = {}
    if record.lowest is not None and run.traits.tail != "above":
        findings[f"lowest {run.traits.statistic}"] = record.lowest.statistic
        state = decode(run.traits, record.lowest.state)
        items = [f"{item:.6g}" for item in state[:_MOST_ITEMS]]
        findings["lowest state"] = " ".join(items + ["..."] * (len(state) > _MOST_ITEMS))
    advice = "Run the same command again, with more time."
    unfinished = RunWarning("no-estimates", f"The run is still {record.progress.stage}.", advice)
    return {
        "findings": findings | _exclusions(run),
        "tables": ["lowest"] if record.lowest else [],
        "rough": record.rough,
        "warnings": [*cautions, unfinished],
        "verdict": "There are no estimates yet.",
    }


def _exclusions(run: RunAnalysis) -> dict[str, Any]:
    """Where the model's function gave no finite value."""
    support, failed = run.record.support, run.record.progress.failed_calls
    findings: dict[str, Any] = {}
    if support and support.hits:
        share = Estimate(support.share, support.share * support.error)
        findings["share of the prior that is valid"] = share
        findings["draws that measured it"] = support.draws
    if failed or run.job["model"].get("on_nan", "error") != "error":
        findings["failed calls"] = failed
    return findings


def _thinned(temperatures: Array) -> Array:
    if len(temperatures) <= _MOST_TEMPERATURES:
        return temperatures
    places = np.linspace(0, len(temperatures) - 1, _TEMPERATURES_WHEN_THINNED)
    return temperatures[places.round().astype(int)]


def summarise_combination(combination: Combination) -> dict[str, Any]:
    parts = [summarise_run(run) for run in combination.runs]
    first, weights = parts[0], combination.weights
    warnings = [*_warnings_of_each(parts), *_few_disorder_samples(weights.samples)]
    findings: dict[str, Any] = {}
    if weights.disordered:
        findings["samples of disorder"] = weights.samples
    if combination.runs[0].estimates.event is not None:
        findings["probability beyond the threshold"] = combination.probability()
    temperatures = [float(row["temperature"]) for row in first["thermo"]]
    summary = {
        "job": first["job"] | {"seed": ", ".join(str(part["job"]["seed"]) for part in parts)},
        "status": "done" if combination.done else "stopped",
        "reason": f"{len(parts)} runs are combined",
        "steps": sum(part["steps"] for part in parts),
        "learning_steps": sum(part["learning_steps"] for part in parts),
        "seconds": sum(part["seconds"] for part in parts),
        "absolute": all(part["absolute"] for part in parts),
        "findings": findings,
        "thermo": combination.thermo(temperatures) if temperatures else [],
        "tables": list(combination.table_makers()),
        "warnings": warnings,
        "verdict": verdict(warnings, combination.done),
    }
    return plain(summary)


def _warnings_of_each(summaries: list[dict[str, Any]]) -> Iterator[RunWarning]:
    for number, summary in enumerate(summaries, 1):
        for warning in (RunWarning(**fields) for fields in summary["warnings"]):
            yield replace(warning, message=f"Run {number}: {warning.message}")


def _few_disorder_samples(samples: int) -> Iterator[RunWarning]:
    """Samples of disorder are the blocks of the errors. Repeats of one sample keep their own."""
    if 1 < samples < ENOUGH_BLOCKS:
        yield RunWarning(
            "few-blocks",
            f"The errors come from the scatter of only {samples} samples of disorder.",
            "Run more values of model.disorder_seed.",
        )
