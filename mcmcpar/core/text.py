"""The one reader of users' files: jobs, tables, series, edge lists and FASTA."""

import codecs
import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .arrays import Array
from .errors import InputError

_NUMBER = re.compile(r"[+-]?((\d+(_\d+)*\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.I | re.A)
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_MISSING = {"", "na", "n/a", "nan", "null", "none", "-", "?", "#n/a"}


def parse_number(text: str) -> float | None:
    """Reads 1_000, 1e9 and Fortran's 1.0D-3. None if the text is no number."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(text):
        return None
    if text.lstrip("+-").replace("_", "").isdigit() and len(text) < 100:
        return int(text)
    return float(text.lower().replace("d", "e"))


def read_text(path: Path) -> str:
    """Decodes UTF-8, UTF-16 and Windows-1252, and turns all line ends into newlines."""
    try:
        data = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data:
        encodings = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
            return re.sub(r"\r*\n|\r", "\n", text)
    raise InputError(f"{path} is not a text file. Save it as text or CSV")


@dataclass(frozen=True)
class DataTable:
    path: Path
    values: Array  # [row, column], all finite
    lines: list[int]  # of each row in the file
    names: list[str]  # in lower case; empty without a header

    def error(self, row: int | np.integer, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    def column(self, choice: str | int, key: str) -> int:
        """The index of a column, given by its name or by its number counted from 1."""
        if isinstance(choice, int) and 1 <= choice <= self.values.shape[1]:
            return choice - 1
        if isinstance(choice, str) and self.names.count(choice.strip().lower()) == 1:
            return self.names.index(choice.strip().lower())
        known = ", ".join(self.names) or f"1 to {self.values.shape[1]}"
        raise InputError(f"{key}: {self.path} has no column {choice!r}. Its columns are {known}")


def read_table(path: Path, columns: int | None = None, labels: bool = False) -> DataTable:
    """Reads rows of numbers under any titles, comments and header.

    `columns` is how many there must be. With `labels`, a first column of text is dropped.
    """
    lines = _content_lines(read_text(path))
    if not lines:
        raise InputError(f"{path} holds no numbers")
    delimiter = _delimiter(path, lines, columns)
    rows = [(number, _cells(line, delimiter)) for number, line in lines]
    rows = [(number, cells) for number, cells in rows if any(cells)]
    decimal_comma = delimiter != ","
    labelled = labels and bool(rows) and _cell_value(rows[-1][1][0], decimal_comma) is None
    rows = _without_empty_columns([(number, cells[labelled:]) for number, cells in rows])
    first = _first_data_row(rows, decimal_comma)
    if first is None:
        raise InputError(f"{path} holds no numbers")
    width = columns or len(rows[first][1])
    _check_marks(path, rows[first:])
    values = [_row_values(path, *row, width, decimal_comma) for row in rows[first:]]
    header = rows[first - 1][1] if first else []
    names = [name.lower() for name in header] if len(header) == width else []
    return DataTable(Path(path), np.array(values, float), [n for n, _ in rows[first:]], names)


Row = tuple[int, list[str]]


def _content_lines(text: str) -> list[tuple[int, str]]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"""\s*"?(#(?!n/a)|%|!|//|sep=.\s*$)""", line, re.I):
            continue
        line = re.sub(r"\s+#(?!n/a).*", "", line, flags=re.I)
        if line.strip(' \t,;"'):
            lines.append((number, line))
    return lines


def _delimiter(path: Path, lines: list[tuple[int, str]], columns: int | None) -> str:
    """Judged by the lines that look like data, for a title may hold any character."""
    unquoted = [(number, re.sub(r'"[^"]*"', "0", line).strip()) for number, line in lines]
    numeric = [item for item in unquoted if re.fullmatch(r"[\d\s,;|.+\-_eEdD]+", item[1])]
    numeric = numeric or unquoted[-1:]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in line for _, line in numeric) >= len(numeric):
            return delimiter
    with_comma = [item for item in numeric if "," in item[1]]
    if not with_comma or any(re.search(r"\d +[+-]?\d", line) for _, line in with_comma):
        return " "
    if not all(re.fullmatch(r"[+-]?\d+(,\d+([eE][+-]?\d+)?)?", line) for _, line in numeric):
        return ","
    # Such as 3,14: one number, or two?
    above = [line for number, line in unquoted if number < numeric[0][0]]
    if columns is not None or above or len(with_comma) < len(numeric):
        single = columns == 1 if columns else not (above and "," in above[-1])
        return ";" if single and not (columns and above and "," in above[-1]) else ","
    raise InputError(
        f"{path}, line {with_comma[0][0]}: {with_comma[0][1]!r} may be one number with a decimal "
        "comma, or two numbers. Add a header line, or use decimal points"
    )


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip().lstrip("'") for cell in cells] or [""]


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """Spreadsheets pad rows with delimiters. A gap in a row of data is kept, to be refused."""
    filled = [[i for i, cell in enumerate(cells) if cell] for _, cells in rows]
    first = min((places[0] for places in filled if places), default=0)
    last = max((places[-1] for places in filled if places), default=0)
    return [(number, cells[first : last + 1]) for number, cells in rows]


def _cell_value(cell: str, decimal_comma: bool) -> float | None:
    return parse_number(cell.replace(",", ".") if decimal_comma or "." not in cell else cell)


def _first_data_row(rows: list[Row], decimal_comma: bool) -> int | None:
    """A row that is half numbers is data, so that a damaged first row is no title."""
    for index, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        numbers = [_cell_value(cell, decimal_comma) is not None for cell in filled]
        missing = [cell.lower() in _MISSING for cell in filled]
        if filled and (numbers[0] or 2 * sum(numbers) > len(filled) or all(missing)):
            return index
        if len(filled) == len(rows[-1][1]) and any(numbers) and any(missing):
            return index
    return None


def _check_marks(path: Path, rows: list[Row]) -> None:
    """Refuses commas that may be marks of thousands."""
    cells = [(number, cell) for number, row in rows for cell in row]
    commas = [(number, cell) for number, cell in cells if "," in cell]
    grouped = all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in commas)
    if commas and (grouped or any("." in cell for _, cell in cells)):
        raise InputError(
            f"{path}, line {commas[0][0]}: the comma in {commas[0][1]!r} may mark decimals or "
            "thousands. Use decimal points, and no marks of thousands"
        )


def _row_values(path: Path, line: int, cells: list[str], width: int, comma: bool) -> list[float]:
    if len(cells) < width or any(cells[width:]):
        raise InputError(f"{path}, line {line}: expected {width} columns, found {len(cells)}")
    values = []
    for column, cell in enumerate(cells[:width], 1):
        value = _cell_value(cell, comma)
        if value is None or not math.isfinite(value):
            fault = f"{cell[:40]!r} is not a finite number" if cell else "the cell is empty"
            raise InputError(f"{path}, line {line}, column {column}: {fault}")
        values.append(value)
    return values


def read_fasta(path: Path, alphabet: str) -> list[tuple[str, str]]:
    """Names and upper-case sequences. Without any > line, each line is a sequence."""
    lines = [(number, line.strip()) for number, line in enumerate(read_text(path).split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and line[0] not in "#;"]
    first = next((i for i, (_, line) in enumerate(lines) if line[0] == ">"), None)
    if first and not set(lines[first - 1][1].upper()) - set(alphabet):
        raise InputError(f"{path}, line {lines[first - 1][0]}: a sequence before the first > line")
    records: list[tuple[int, str, list[str]]] = []
    for number, line in lines[first or 0 :]:
        if line[0] == ">" or first is None:
            words = line[1:].split() if line[0] == ">" else []
            records.append((number, words[0] if words else f"sequence{len(records) + 1}", []))
        if line[0] != ">":
            letters = re.sub(r"[\s\d]", "", line).upper()
            if wrong := [letter for letter in letters if letter not in alphabet]:
                raise InputError(f"{path}, line {number}: {wrong[0]!r} is not one of {alphabet}")
            records[-1][2].append(letters)
    if not records:
        raise InputError(f"{path} holds no sequences")
    for number, name, parts in records:
        if not any(parts):
            raise InputError(f"{path}, line {number}: the sequence {name} is empty")
    return [(name, "".join(parts)) for _, name, parts in records]
