"""The commands that read results."""

import argparse
import json
import sys
from pathlib import Path

from ..api import load
from ..core.errors import InputError
from ..core.numerals import parse_number
from ..results import combined
from ..results.result import Result, analysis_of
from ..results.text import write_csv


def show(options: argparse.Namespace) -> None:
    result = load(options.file)
    if options.json:
        print(json.dumps(result.summary(), indent=1, allow_nan=False))
    else:
        print(_status(result) if options.status else repr(result))


def _status(result: Result | combined.Combined) -> str:
    """It differs after every checkpoint, so a script can tell whether a run has written one."""
    if not isinstance(result, Result):
        return f"{'done' if result.done else 'stopped'}: several runs are combined"
    progress = analysis_of(result).record.progress
    line = f"{progress.status} after {progress.cycle} cycles and {progress.seconds:.6f} s"
    return f"{line}: {progress.reason or progress.stage}"


def _temperatures(given: str | None) -> list[float] | None:
    if given is None:
        return None
    temperatures = [parse_number(text) or 0 for text in given.split(",")]
    if min(temperatures) <= 0:
        raise InputError(f"--temperatures takes numbers above 0, as 1.5,2 (got {given!r})")
    return temperatures


def export(options: argparse.Namespace) -> None:
    result = load(options.file)
    rows = result.table(options.table, _temperatures(options.temperatures))
    if isinstance(rows, str):
        sys.stdout.write(rows)
    else:
        # Only a single run has tables of states, whose items need names.
        item_names = analysis_of(result).traits.columns if isinstance(result, Result) else ()
        write_csv(rows, item_names, sys.stdout)
    if options.table == "samples" and not len(rows):
        print("The run kept no samples. Add a [samples] section to its job.", file=sys.stderr)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def plot(options: argparse.Namespace) -> None:
    output = options.output or Path(f"{options.file.stem}.png")
    load(options.file).plot(output, _temperatures(options.temperatures))
    print(output)


def combine(options: argparse.Namespace) -> None:
    print(repr(combined.combine(options.files, options.output)))
