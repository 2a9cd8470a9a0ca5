"""MPI's non-blocking collectives, on arrays. On one rank they need no MPI."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Array
from . import attendance, launch
from .packing import LINE, Scratch, line_count, pack, unpack
from .waiting import wait_for

# Long buffers go in pieces. MPI's counts have 32 bits, and a reduction takes room for two copies.
_PIECE_BYTES = 1 << 22
_COMMAND_LINES = 16  # of a broadcast's first message, which holds the whole of most commands
_BULK_BYTES = 1 << 16  # so many take several polls to move
Message = tuple[int, Array]  # the other rank, and a buffer


@dataclass
class Traffic:
    """What one rank has given to and taken from collectives so far, and how long it has waited."""

    waiting_seconds: float = 0.0
    bytes: int = 0
    messages: int = 0


def _in_pieces(array: Array) -> Iterator[Array]:
    flat, step = array.reshape(-1), max(_PIECE_BYTES // array.itemsize, 1)
    return (flat[start : start + step] for start in range(0, len(flat), step))


def _rows_like(rows: Array, count: int) -> Array:
    return np.empty((count, *rows.shape[1:]), rows.dtype)


class Channel:
    """A private copy of a communicator. With None, it is a single rank without MPI.

    Arrays that are filled or changed in place must be contiguous.
    """

    def __init__(self, comm: Any = None, traffic: Traffic | None = None) -> None:
        self._comm: Any = None if comm is None or comm.size == 1 else comm
        self._mpi: Any = None if self._comm is None else launch.import_mpi()
        self.rank: int = 0 if self._comm is None else comm.rank
        self.size: int = 1 if self._comm is None else comm.size
        self.traffic = traffic or Traffic()
        self._scratch = Scratch()
        self._splits: dict[tuple[int, ...], Channel] = {}
        self._row_types: dict[int, Any] = {}  # by their bytes

    @classmethod
    def open(cls, comm: Any = None) -> "Channel":
        """On a copy of `comm`, or by default of all the ranks that were launched."""
        if comm is None and (comm := launch.world()) is not None and comm.size > 1:
            attendance.exit_watch().require_all_ranks()
        return cls(None if comm is None or comm.size == 1 else attendance.private_copy(comm))

    def split(self, colours: tuple[int, ...]) -> "Channel":
        """A channel of the ranks that have this one's colour, among those of all ranks.

        It is made once, counts its traffic as this one's, and closes with it.
        """
        if (found := self._splits.get(colours)) is None:
            if (kinds := len(set(colours))) == 1:
                return self
            comm = self._comm.Split(colours[self.rank], self.rank) if kinds < self.size else None
            found = self._splits[colours] = Channel(comm, self.traffic)
            if comm is not None and comm.size == 1:
                comm.Free()
        return found

    def close(self) -> None:
        while self._splits:
            self._splits.popitem()[1].close()
        while self._row_types:
            self._row_types.popitem()[1].Free()
        if self._comm is not None:
            self._comm.Free()
            self._comm = None

    def abort(self, status: int) -> None:
        if self._comm is not None:
            self._comm.Abort(status)

    def _finish(self, request: Any, size: int) -> None:
        """`size` is this rank's bytes in it."""
        self.traffic.waiting_seconds += wait_for(request.Test, may_sleep=size < _BULK_BYTES)
        self.traffic.bytes += size
        self.traffic.messages += 1

    def _buffer(self, rows: Array, counts: Sequence[int] | Array | None = None) -> list[Any]:
        """As mpi4py takes it. Counts are of rows, which fit 32 bits where bytes would not."""
        size = rows.itemsize * math.prod(rows.shape[1:])
        if size not in self._row_types:
            self._row_types[size] = self._mpi.BYTE.Create_contiguous(size).Commit()
        data, kind = rows.reshape(-1).view(np.uint8), self._row_types[size]
        return [data, len(rows) if counts is None else list(counts), kind]

    # From one rank.

    def broadcast(self, value: Any = None, root: int = 0) -> Any:
        """The value of `root`, on every rank."""
        if self.size == 1:
            return value
        packed = (
            pack([value], self._scratch)[0] if self.rank == root else np.zeros((0, LINE), np.uint8)
        )
        beginning = np.zeros((_COMMAND_LINES, LINE), np.uint8)
        beginning[: len(packed)] = packed[:_COMMAND_LINES]
        self._spread(beginning, root)
        if self.rank != root:
            packed = np.empty((line_count(beginning), LINE), np.uint8)
            packed[:_COMMAND_LINES] = beginning[: len(packed)]
        self._spread(packed[_COMMAND_LINES:], root)
        return value if self.rank == root else unpack(packed)

    def _spread(self, array: Array, root: int) -> None:
        for piece in _in_pieces(array):
            self._finish(self._comm.Ibcast(piece, root), piece.nbytes)

    def scatter(self, values: Sequence[Any] = ()) -> Any:
        """Rank r gets `values[r]` of rank 0, or None if there are fewer."""
        if self.size == 1:
            return values[0]
        packed, counts = pack(values[1:], self._scratch)
        counts, count = [0, *counts, *[0] * (self.size - len(values))], np.zeros(1, np.int64)
        self._finish(self._comm.Iscatter(np.array(counts, np.int64), count, 0), count.nbytes)
        mine = np.empty((count[0], LINE), np.uint8)
        given = None if self.rank else self._buffer(packed, counts)
        request = self._comm.Iscatterv(given, self._buffer(mine), 0)
        self._finish(request, packed.nbytes + mine.nbytes)
        return values[0] if self.rank == 0 else unpack(mine) if len(mine) else None

    # To rank 0.

    def add_up(self, array: Array) -> None:
        """Rank 0's array becomes the sum of those of all ranks."""
        for piece in _in_pieces(array) if self.size > 1 else ():
            buffers = (piece, None) if self.rank else (self._mpi.IN_PLACE, piece)
            self._finish(self._comm.Ireduce(*buffers, self._mpi.SUM, 0), piece.nbytes)

    def gather(self, rows: Array) -> Array:
        """The rows of all ranks on rank 0, and none on the others."""
        if self.size == 1:
            return rows
        count = np.array([len(rows)], np.int64)
        counts = np.zeros(0 if self.rank else self.size, np.int64)
        request = self._comm.Igather(count, None if self.rank else counts, 0)
        self._finish(request, count.nbytes + counts.nbytes)
        return self._gather(rows, counts.tolist(), _rows_like(rows, counts.sum()))

    def gather_briefly(self, numbers: Array, counts: Sequence[int]) -> Array:
        """The same, in a buffer that the next call may use again. Only rank 0 passes `counts`."""
        gathered = self._scratch.take(sum(counts) * numbers.itemsize).view(numbers.dtype)
        return self._gather(numbers, counts, gathered)

    def _gather(self, rows: Array, counts: Sequence[int], gathered: Array) -> Array:
        rows = np.ascontiguousarray(rows)
        taken = None if self.rank else self._buffer(gathered, counts)
        request = self._comm.Igatherv(self._buffer(rows), taken, 0)
        self._finish(request, rows.nbytes if self.rank else gathered.nbytes - rows.nbytes)
        return gathered

    # Among all.

    def highest(self, array: Array) -> Array:
        """Changes each number to the highest that any rank has there, and returns the array."""
        for piece in _in_pieces(array) if self.size > 1 else ():
            request = self._comm.Iallreduce(self._mpi.IN_PLACE, piece, self._mpi.MAX)
            self._finish(request, piece.nbytes)
        return array

    def all_gather(self, rows: Array, counts: Sequence[int]) -> None:
        """Completes, on every rank, an array of which rank r has the next counts[r] rows."""
        if self.size > 1:
            request = self._comm.Iallgatherv(self._mpi.IN_PLACE, self._buffer(rows, counts))
            self._finish(request, rows.nbytes)

    def all_to_all(self, rows: Array, sent: Array, received: Array) -> Array:
        """The next sent[r] rows go to rank r. Returns those that came: received[r] from each."""
        arrived = _rows_like(rows, received.sum())
        if self.size == 1 or not math.prod(rows.shape[1:]):
            return rows if self.size == 1 else arrived
        rows = np.ascontiguousarray(rows)
        request = self._comm.Ialltoallv(self._buffer(rows, sent), self._buffer(arrived, received))
        self._finish(request, rows.nbytes + arrived.nbytes)
        return arrived

    # Between two.

    def trade(self, sends: Sequence[Message] = (), receives: Sequence[Message] = ()) -> None:
        """All at once. The other ranks' match them in order. Empty ones are skipped."""
        requests = [
            (post(self._buffer(rows), rank), rows.nbytes)
            for post, messages in ((self._comm.Irecv, receives), (self._comm.Isend, sends))
            for rank, rows in messages
            if rows.nbytes
        ]
        for request, size in requests:
            self._finish(request, size)

    def send(self, value: Any, rank: int) -> None:
        packed = pack([value], self._scratch)[0]
        self.trade(sends=[(rank, packed[:1]), (rank, packed[1:])])

    def receive(self, rank: int) -> Any:
        first = np.empty((1, LINE), np.uint8)
        self.trade(receives=[(rank, first)])
        packed = np.empty((line_count(first), LINE), np.uint8)
        packed[:1] = first
        self.trade(receives=[(rank, packed[1:])])
        return unpack(packed)
