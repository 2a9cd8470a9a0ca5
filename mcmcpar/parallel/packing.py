"""A value as one buffer: a small pickle of its structure, and then its arrays' bytes as they are.

Arrays are not pickled but passed beside the pickle (PEP 574), and the receiver's are views of the
buffer.
"""

import itertools
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Array

LINE = 64  # bytes. Every piece begins a line, so that arrays are aligned
_MOST_KEPT_BYTES = 1 << 26
_NUMBER = np.dtype(np.int64)


def _lines(size: int) -> int:
    return -(-size // LINE)


def _pieces(value: Any) -> list[Array]:
    """The first holds the count of all lines, that of the further pieces, and their sizes."""
    arrays: list[pickle.PickleBuffer] = []
    outline = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    buffers = memoryview(outline), *(array.raw() for array in arrays)
    pieces = [np.frombuffer(buffer, np.uint8) for buffer in buffers]
    index = np.array([0, len(pieces), *map(len, pieces)], _NUMBER)
    index[0] = _lines(index.nbytes) + sum(_lines(len(piece)) for piece in pieces)
    return [index.view(np.uint8), *pieces]


class Scratch:
    """A buffer that is used again, since the first touch of memory takes longer than a message."""

    def __init__(self) -> None:
        self._kept = np.zeros(0, np.uint8)

    def take(self, size: int) -> Array:
        """So many bytes, until the next call."""
        if size > _MOST_KEPT_BYTES:
            return np.zeros(size, np.uint8)
        if size > len(self._kept):
            self._kept = np.zeros(size, np.uint8)
        return self._kept[:size]


def pack(values: Sequence[Any], scratch: Scratch) -> tuple[Array, list[int]]:
    """[line, byte] of the values, one after another, and how many lines each takes."""
    by_value = [_pieces(value) for value in values]
    counts = [line_count(pieces[0]) for pieces in by_value]
    packed, start = scratch.take(sum(counts) * LINE), 0
    for piece in itertools.chain(*by_value):
        packed[start : start + len(piece)] = piece
        start += _lines(len(piece)) * LINE
    return packed.reshape(-1, LINE), counts


def line_count(beginning: Array) -> int:
    """Of a packed value, from its first line."""
    return int(np.frombuffer(beginning, _NUMBER, 1)[0])


def unpack(packed: Array) -> Any:
    data = packed.reshape(-1)
    count = int(np.frombuffer(data, _NUMBER, 2)[1])
    index = np.frombuffer(data, _NUMBER, 2 + count)
    pieces, start = [], _lines(index.nbytes) * LINE
    for size in index[2:].tolist():
        pieces.append(data[start : start + size].data)
        start += _lines(size) * LINE
    return pickle.loads(pieces[0], buffers=pieces[1:])
