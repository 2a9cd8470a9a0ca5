"""The memory that reading a table of text will take, judged from its first part."""

from pathlib import Path

_SAMPLE_BYTES = 1 << 18
# Measured, at the peak. Each line and each cell is a Python object for a while, but cells of one
# letter share theirs.
_BYTES_PER_LETTER, _BYTES_PER_LINE = 2, 350
_BYTES_PER_CELL, _BYTES_PER_SHARED_CELL = 136, 80


def bytes_to_read(path: Path) -> float:
    """0 for a pipe, which can be read only once, and for a file that its reader will refuse."""
    try:
        if not path.is_file():
            return 0
        with open(path, "rb") as file:
            sample, size = file.read(_SAMPLE_BYTES), path.stat().st_size
    except (OSError, ValueError):
        return 0
    text = sample.replace(b"\0", b"")  # of UTF-16
    # Beside semicolons or tabs, a comma is a decimal mark.
    separator = next((mark for mark in (b";", b"\t") if mark in text), b",")
    cells = text.replace(separator, b" ").split()
    needed = _BYTES_PER_LETTER * len(text) + _BYTES_PER_LINE * len(text.splitlines())
    needed += sum(_BYTES_PER_CELL if len(cell) > 1 else _BYTES_PER_SHARED_CELL for cell in cells)
    return needed * size / max(len(sample), 1)
