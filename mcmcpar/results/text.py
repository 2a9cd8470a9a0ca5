"""A summary in words, and tables as CSV."""

import csv
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import numpy as np

from ..analysis.numbers import with_error

_WIDTH = 100
_DIGITS = 5
_EXACT_DIGITS = (
    12  # of a lowest energy, which has no error; more would show a running sum's rounding
)
_MOST_ROWS = 16  # of a table; a longer one shows its two ends
_LONGEST_SETTING = 40  # characters; a setting may hold a whole matrix
_CSV_ROWS_AT_ONCE = 1024  # as Python objects, a table of states takes many times its memory


def describe(summary: dict[str, Any]) -> str:
    """What `mcmcpar show` prints."""
    return "\n".join(_lines(summary))


def _with_settings(section: dict[str, Any]) -> str:
    settings = [
        f"{key} = {textwrap.shorten(str(value), _LONGEST_SETTING, placeholder='...')}"
        for key, value in section.items()
        if key != "name"
    ]
    return section["name"] + (f" ({', '.join(settings)})" if settings else "")


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    yield from _heading(summary)
    yield from _facts(summary)
    yield from _tables(summary)
    yield ""
    for warning in summary["warnings"]:
        yield from textwrap.wrap(
            f"Warning: {warning['message']} {warning['advice']}", _WIDTH, subsequent_indent="  "
        )
    yield f"Verdict: {summary['verdict']}"


def _heading(summary: dict[str, Any]) -> Iterator[str]:
    job = summary["job"]
    model, method = _with_settings(job["model"]), _with_settings(job["method"])
    yield from textwrap.wrap(f"{model} by {method}, seed {job['seed']}", _WIDTH)
    for fact in summary.get("read", ()):
        yield from textwrap.wrap(fact, _WIDTH, subsequent_indent="  ")
    state = f"{summary['status'].capitalize()}: {summary['reason'] or summary['stage']}."
    steps = f"{summary['steps']:.3g} steps after {summary['learning_steps']:.3g} of learning"
    yield f"{state} {steps}, in {summary['seconds']:.1f} s."


def _facts(summary: dict[str, Any]) -> Iterator[str]:
    facts = dict(summary.get("findings", {}))
    for name, guess in summary.get("rough", {}).items():
        facts[name] = f"about {_cell(guess)} (rough: from learning, with no error)"
    for name in "largest_error", "round_trips", "walkers", "samples", "samples_file":
        if summary.get(name):
            facts[name.replace("_", " ")] = summary[name]
    if facts:
        yield ""
    for name, value in facts.items():
        digits = _EXACT_DIGITS if name.startswith("lowest ") else _DIGITS
        yield f"  {name:<{max(map(len, facts))}}  {_cell(value, digits)}"


def _tables(summary: dict[str, Any]) -> Iterator[str]:
    if thermo := summary.get("thermo"):
        names = "ln_z", "energy", "heat_capacity"
        rows = [
            {"temperature": row["temperature"]} | {n: _pair(row, n) for n in names}
            for row in thermo
        ]
        yield from _table(rows)
    if len(summary.get("ensembles", ())) > 1:
        yield from _table(summary["ensembles"])
    if summary.get("absolute") is False:
        yield ""
        yield "ln_density, ln_z, the entropy and the free energy are known only up to a constant."
    if summary.get("tables"):
        yield ""
        yield from textwrap.wrap(f"Tables: {', '.join(summary['tables'])}.", _WIDTH)


def _pair(row: dict[str, Any], name: str) -> str:
    values = row[name], row[f"{name}_error"]
    return "" if None in values else with_error(*map(float, values))


def _cell(value: Any, digits: int = _DIGITS) -> str:
    if isinstance(value, dict):
        return value["text"]
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return "" if value is None else str(value)


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    cells = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    if len(rows) > _MOST_ROWS:
        cells[1 + _MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["..."] * len(cells[0])]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield ""
    for line in cells:
        yield "  " + "  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True))


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    formula = isinstance(cell, str) and cell.lstrip(" ")[:1] in tuple("=+-@\t\r\n")
    return f"'{cell}" if formula else cell


def write_csv(rows: np.recarray, item_names: Sequence[str], out: TextIO) -> None:
    """Floats keep every digit. A column of states becomes one column for each item."""
    header: list[str] = []
    for name in rows.dtype.names or ():
        count = int(np.prod(rows.dtype[name].shape))
        items = item_names if len(item_names) == count else [f"x{i}" for i in range(count)]
        header += items if rows.dtype[name].shape else [name]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, header))
    for start in range(0, len(rows), _CSV_ROWS_AT_ONCE):
        piece = rows[start : start + _CSV_ROWS_AT_ONCE]
        columns = [piece[name].reshape(len(piece), -1).tolist() for name in rows.dtype.names or ()]
        writer.writerows(
            [_inert(cell) for part in row for cell in part] for row in zip(*columns, strict=True)
        )
