"""Moving walkers between the ranks and a checkpoint's file.

A parallel file system crawls under many small, unaligned writes. So walkers are first gathered on a
few ranks, each of which writes one long piece: two-phase I/O (Thakur, Gropp and Lusk 1999, "Data
sieving and collective I/O in ROMIO"). Small states all go to rank 0. If any writer cannot use the
file, rank 0 relays the pieces, one at a time so that they fit its memory. Reading is the reverse.
"""

from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..core.checkpoint import Rows
from .commands import Commands
from .placement import Placement, part, part_holding
from .routing import route

PIECE_BYTES = 1 << 24  # at least, for each writer: several stripes of Lustre


class WalkerRows(Protocol):
    """The walkers' place in a file. A rank that cannot reach it gets an OSError."""

    def write(self, first: int, rows: Rows) -> None: ...

    def read(self, walkers: range) -> Rows: ...


def _writers(placement: Placement, walker_bytes: int) -> int:
    walkers = placement.layout.walkers
    return max(min(walkers * walker_bytes // PIECE_BYTES, placement.ranks, walkers), 1)


def _writes_in_place(placement: Placement, walker_bytes: int) -> bool:
    """Whether each rank's own walkers are a piece, so that none need be copied."""
    return placement.bands == 1 and _writers(placement, walker_bytes) >= placement.columns


def pieces_of(placement: Placement, walker_bytes: int) -> dict[int, range]:
    """The walkers that each writing rank stores. Writers are spread over the hosts."""
    layout, writers = placement.layout, _writers(placement, walker_bytes)
    if _writes_in_place(placement, walker_bytes):
        held = (placement.share(rank).ladders for rank in range(placement.columns))
        return {r: range(h.start * layout.rungs, h.stop * layout.rungs) for r, h in enumerate(held)}
    ranks = placement.ranks
    return {ranks * k // writers: part(layout.walkers, writers, k) for k in range(writers)}


def spare_bytes(placement: Placement, walker_bytes: int) -> int:
    """What a rank needs for a while, beside its walkers, to store or restore them."""
    return placement.load * walker_bytes * (1 if _writes_in_place(placement, walker_bytes) else 2)


def _walker_bytes(rows: Rows) -> int:
    stored = (array for name, array in rows.items() if name != "numbers")
    return sum(array.itemsize * int(np.prod(array.shape[1:])) for array in stored)


class CheckpointTransfer:
    """As in `Workers`, public methods run on rank 0, and `_do_` methods are commands.

    `held` returns this rank's walkers, as in `Engine.rows`, and `take` replaces them.
    """

    def __init__(
        self, commands: Commands, held: Callable[[], Rows], take: Callable[[Rows], None]
    ) -> None:
        self._commands, self._channel = commands, commands.channel
        self._held, self._take = held, take
        self._pieces: dict[int, range] = {}
        self._piece: Rows = {}  # this rank's, while a transfer lasts
        commands.register(self._do_gather, self._do_write, self._do_verify, self._do_send_piece)
        commands.register(self._do_read, self._do_receive_piece, self._do_distribute, self._do_drop)

    @property
    def _mine(self) -> range:
        return self._pieces.get(self._channel.rank, range(0))

    def _fails_on_any_rank(self, task: Callable[[], bool | None]) -> bool:
        """It fails by OSError, or by returning true. Ranks without a piece leave the file alone."""

        def fails() -> bool:
            try:
                return bool(self._mine and task())
            except OSError:
                return True

        return self._commands.on_any_rank(fails)

    def _do_drop(self) -> None:
        self._piece = {}

    # To the file.

    def store(self, placement: Placement, in_file: WalkerRows) -> None:
        issue = self._commands.issue
        issue(self._do_gather, placement)
        try:
            if len(self._pieces) == 1:
                in_file.write(0, self._piece)
            elif issue(self._do_write, in_file) or issue(self._do_verify, in_file):
                self._relay_to_file(in_file)
        finally:
            issue(self._do_drop)

    def _do_gather(self, placement: Placement) -> None:
        rows = self._held()
        self._pieces = pieces_of(placement, _walker_bytes(rows))
        if _writes_in_place(placement, _walker_bytes(rows)):
            self._piece = {name: array for name, array in rows.items() if name != "numbers"}
            return
        writers = np.array(list(self._pieces))
        pieces = part_holding(placement.layout.walkers, len(writers), rows["numbers"])
        self._piece = route(self._channel, rows, writers[pieces])
        order = np.argsort(self._piece.pop("numbers"))
        for name, array in self._piece.items():
            self._piece[name] = array[order]

    def _do_write(self, in_file: WalkerRows) -> bool:
        return self._fails_on_any_rank(lambda: in_file.write(self._mine.start, self._piece))

    def _do_verify(self, in_file: WalkerRows) -> bool:
        """On some file systems, the last of several writers undoes the others' work."""

        def is_lost() -> bool:
            step = max(PIECE_BYTES // _walker_bytes(self._piece), 1)  # to need little memory
            for first in range(0, len(self._mine), step):
                some = slice(first, first + step)
                stored = in_file.read(self._mine[some])
                if any(
                    stored[n].tobytes() != rows[some].tobytes() for n, rows in self._piece.items()
                ):
                    return True
            return False

        return self._fails_on_any_rank(is_lost)

    def _relay_to_file(self, in_file: WalkerRows) -> None:
        self._commands.issue_to_others(self._do_send_piece)
        waiting = deque(list(self._pieces)[1:])
        try:
            in_file.write(0, self._piece)
            while waiting:
                self._channel.send(True, rank := waiting.popleft())
                in_file.write(self._pieces[rank].start, self._channel.receive(rank))
        finally:
            for rank in waiting:  # after a failed write, they still wait to be asked
                self._channel.send(False, rank)

    def _do_send_piece(self) -> None:
        if self._mine and self._channel.receive(0):
            self._channel.send(self._piece, 0)

    # From the file.

    def restore(
        self, placement: Placement, in_file: WalkerRows | None, read: Callable[[range], Rows]
    ) -> None:
        """`in_file` is None where ranks cannot read the file as plain bytes. `read` always works,
        but only on rank 0."""
        if self._commands.issue(self._do_read, placement, read(range(0)), in_file):
            self._relay_from_file(read)
        self._commands.issue(self._do_distribute, placement)

    def _do_read(self, placement: Placement, no_rows: Rows, in_file: WalkerRows | None) -> bool:
        """Returns whether it failed."""
        self._pieces, self._piece = pieces_of(placement, _walker_bytes(no_rows)), dict(no_rows)
        if in_file is None:
            return True
        return self._fails_on_any_rank(lambda: self._piece.update(in_file.read(self._mine)))

    def _relay_from_file(self, read: Callable[[range], Rows]) -> None:
        self._piece = read(self._mine)
        self._commands.issue_to_others(self._do_receive_piece)
        waiting = deque(list(self._pieces)[1:])
        try:
            while waiting:
                rows = read(self._pieces[waiting[0]])
                self._channel.send(rows, waiting.popleft())
        finally:
            for rank in waiting:  # after a failed read, they still wait for a message
                self._channel.send({}, rank)

    def _do_receive_piece(self) -> None:
        if self._mine:
            self._piece = self._channel.receive(0)

    def _do_distribute(self, placement: Placement) -> None:
        rows, self._piece = self._piece, {}
        rows["numbers"] = np.arange(self._mine.start, self._mine.stop)
        if not _writes_in_place(placement, _walker_bytes(rows)):
            rows = route(self._channel, rows, placement.rank_of(rows["numbers"]))
        rows.setdefault("stepped", np.zeros((len(rows["numbers"]), 0), np.uint8))  # as in format 1
        self._commands.agree(lambda: self._take(rows))
