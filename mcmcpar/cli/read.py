"""The commands that read results."""

import argparse
import json
import sys
from pathlib import Path

from ..api import load
from ..core.errors import InputError
from ..core.text import parse_number
from ..results import combined
from ..results.text import write_csv


def show(options: argparse.Namespace) -> None:
    result = load(options.file)
    print(json.dumps(result.summary(), indent=1, allow_nan=False) if options.json else repr(result))


def export(options: argparse.Namespace) -> None:
    result, temperatures = load(options.file), None
    if options.temperatures is not None:
        temperatures = [parse_number(text) or 0 for text in options.temperatures.split(",")]
        if min(temperatures) <= 0:
            raise InputError(
                f"--temperatures takes numbers above 0, as 1.5,2 (got {options.temperatures!r})"
            )
    rows = result.table(options.table, temperatures)
    if isinstance(rows, str):
        sys.stdout.write(rows)
    else:
        write_csv(rows, result._column_names(), sys.stdout)
    if options.table == "samples" and not len(rows):
        print("The run kept no samples. Add a [samples] section to its job.", file=sys.stderr)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def plot(options: argparse.Namespace) -> None:
    figure = load(options.file).plot()
    output = options.output or Path(f"{options.file.stem}.png")
    try:
        figure.savefig(output, dpi=110)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot write {output}: {getattr(error, 'strerror', None) or error}"
        ) from None
    print(output)


def combine(options: argparse.Namespace) -> None:
    print(repr(combined.combine(options.files, options.output)))
