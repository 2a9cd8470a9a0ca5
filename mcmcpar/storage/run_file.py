"""A run's record, checkpoint and kept samples, in its file.

While a run is unfinished its samples are appended to FILE.samples, of which the record vouches for
so many rows. The finished run moves them into the file, if there is room for a second copy.
"""

import contextlib
import json
import os
import shutil
import stat
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Checkpoint, Rows
from ..core.errors import Error, InputError
from ..core.record import Record
from . import access
from .codec import Tree, decode, encode
from .faults import retried, status_of, unreadable
from .file import WriteError, beside, get_tree, put_tree, reading, replacing, writing
from .migrations import migrated
from .schema import CHECKPOINT, RECORD, sample_row
from .stage_schema import STAGES
from .walker_rows import WalkerRows

_PIECE_BYTES = 1 << 24


def _row_type(record: Record) -> np.dtype:
    return sample_row(record.progress.sample_bytes)


def _pieces(record: Record) -> Iterator[slice]:
    count, step = record.progress.samples, _PIECE_BYTES // _row_type(record).itemsize + 1
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


@retried
def read_records(path: Path) -> list[Record]:
    """One record, or those of all the runs that were combined into the file."""
    with reading(path) as file:
        names = [f"runs/{i}" for i in range(len(file["runs"]))] if "runs" in file else ["record"]
        return [decode(Record, get_tree(file[name]), RECORD) for name in names]


def write_records(path: Path, records: list[Record], sources: Sequence[Path] = ()) -> None:
    """`sources` are the files that the records came from."""
    tree = {"runs": {str(index): encode(record, RECORD) for index, record in enumerate(records)}}
    with replacing(path, sources) as partial, writing(partial) as file:
        put_tree(file, tree)


@retried
def read_format_version(path: Path) -> int:
    with reading(path) as file:
        return int(file.attrs["format_version"])


@retried
def read_sole_record(path: Path) -> Record:
    """Of a run that is to be continued."""
    with reading(path) as file:
        if "runs" in file:
            raise InputError(f"{path} holds combined runs, and cannot be continued")
        return decode(Record, get_tree(file["record"]), RECORD)


@retried
def read_checkpoint(path: Path, stages: Sequence[Any]) -> Checkpoint:
    """`stages` are the classes of the method's stages, which are known here only by `name`."""
    with reading(path) as file:
        method = json.loads(file["record"].attrs["job"])["method"]
        tree = migrated(get_tree(file["checkpoint"]), int(file.attrs["format_version"]), method)
        checkpoint = decode(Checkpoint, tree, CHECKPOINT)
        if "production" not in file["record"]:
            name, classes = tree["stage"]["name"], {stage.name: stage for stage in stages}
            checkpoint.stage = decode(classes[name], tree["stage"]["state"], STAGES[name])
        return checkpoint


def _checkpoint_tree(checkpoint: Checkpoint) -> Tree:
    tree, stage = encode(checkpoint, CHECKPOINT), checkpoint.stage
    if stage is not None:
        tree["stage"] = {"name": stage.name, "state": encode(stage, STAGES[stage.name])}
    return tree


@retried
def locate_walkers(path: Path) -> WalkerRows | None:
    with reading(path) as file:
        return WalkerRows.of(file, path)


@retried
def read_walkers(path: Path, walkers: range) -> Rows:
    with reading(path) as file:
        return {name: rows[walkers.start : walkers.stop] for name, rows in file["walkers"].items()}


def spool_of(path: Path) -> Path:
    """A run writes to where a link leads, unless the spool has been linked or copied too."""
    spool = beside(path, "samples")
    follows = os.path.islink(path) and not os.path.exists(spool)
    return beside(Path(os.path.realpath(path)), "samples") if follows else spool


@retried
def read_samples(path: Path, record: Record) -> Array:
    rows = np.zeros(record.progress.samples, _row_type(record))
    if not len(rows):
        return rows
    for _ in range(2):  # the run may finish, and move its samples, between the two looks
        with reading(path) as file:
            if "samples" in file:
                return file["samples"][: len(rows)]
        try:
            with open(spool_of(path), "rb") as spool:
                if spool.readinto(rows.view(np.uint8).data) == rows.nbytes:
                    return rows
        except FileNotFoundError:
            continue
        except OSError as error:
            raise unreadable(spool_of(path), error) from None
    raise _missing_samples(path)


@retried
def _holds_samples(path: Path) -> bool:
    with reading(path) as file:
        return "samples" in file


@retried
def _read_piece(path: Path, piece: slice) -> Array:
    with reading(path) as file:
        return file["samples"][piece]


def _missing_samples(path: Path) -> InputError:
    return InputError(
        f"{spool_of(path)} is missing or too short. It holds the samples of the run in {path}, "
        "and must be copied along with it"
    )


class _CalledOff(Exception):
    pass


class RunFile:
    """The writer's side."""

    def __init__(self, path: Path) -> None:
        self.path, self._spool = path, beside(path, "samples")

    def exists(self) -> bool:
        """Raises an error rather than guess, since a fresh start would replace the file."""
        if (status := status_of(self.path)) and stat.S_ISDIR(status.st_mode):
            raise InputError(f"{self.path} is a folder, not a file to write the result to")
        return status is not None

    @contextlib.contextmanager
    def _changing_spool(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Error(f"cannot write {self._spool}: {error.strerror}") from None

    def _spooled_bytes(self) -> int:
        return status.st_size if (status := status_of(self._spool)) else 0

    def reopen_samples(self, record: Record) -> None:
        """Makes the spool hold just the rows that the record vouches for."""
        size = record.progress.samples * _row_type(record).itemsize
        with self._changing_spool():
            if not size:
                self._spool.unlink(missing_ok=True)
                return
            if _holds_samples(self.path):
                self._unfold_samples(record)
            if self._spooled_bytes() < size:
                raise _missing_samples(self.path)
            access.inherit(self._spool, self.path, writable=True)
            os.truncate(self._spool, size)

    def _unfold_samples(self, record: Record) -> None:
        self._spool.unlink(missing_ok=True)
        try:
            for piece in _pieces(record):
                self.append_samples(_read_piece(self.path, piece))
        except Error:
            self._spool.unlink(missing_ok=True)  # the file has them all, and the room is wanted
            raise

    def append_samples(self, rows: Array) -> None:
        with self._changing_spool():
            if status_of(self._spool) is None:
                access.create(self._spool, private=True)
                access.inherit(self._spool, self.path, writable=True)
            with open(self._spool, "ab") as spool:
                spool.write(rows.tobytes())

    def write(
        self,
        record: Record,
        checkpoint: Checkpoint,
        like: Rows,
        store: Callable[[WalkerRows], None],
    ) -> None:
        """`store` writes all walkers into the room made for them. Their rows are `like` these."""
        if record.progress.samples and not self._spooled_bytes():
            self.reopen_samples(record)  # the old file may be their only home
        with replacing(self.path) as partial:
            with writing(partial) as file:
                put_tree(file.create_group("record"), encode(record, RECORD))
                put_tree(file.create_group("checkpoint"), _checkpoint_tree(checkpoint))
                rows = WalkerRows.reserve(file, partial, checkpoint.layout.walkers, like)
            if record.progress.samples:
                access.inherit(self._spool, self.path, writable=True)
                with open(self._spool, "ab") as spool:
                    os.fsync(spool.fileno())
            store(rows)

    def fold_samples(self, record: Record, signalled: Callable[[], int]) -> str:
        """Moves a finished run's samples into its file. If it cannot, it returns a note on that.

        The last checkpoint is already written, so nothing that goes wrong here costs any work.
        """
        progress = record.progress
        if progress.status != "done" or not progress.samples or not self._spooled_bytes():
            return ""
        try:
            if not _holds_samples(self.path):
                self._add_samples(record, signalled)
        except (WriteError, _CalledOff) as error:
            reason = error.reason if isinstance(error, WriteError) else error
            return (
                f"The samples stay in {self._spool}, since they could not be moved into the result "
                f"({reason}). They are read from there, so keep the two files together. The same "
                "command tries again."
            )
        with contextlib.suppress(OSError):
            self._spool.unlink()
        return ""

    def _add_samples(self, record: Record, signalled: Callable[[], int]) -> None:
        count, row = record.progress.samples, _row_type(record)
        if self._spooled_bytes() < count * row.itemsize:
            raise _missing_samples(self.path)
        with replacing(self.path) as partial:
            # To fill the disk in vain would harm others. A quota shows only when it is met.
            needed = self.path.stat().st_size + count * row.itemsize
            if shutil.disk_usage(partial).free < needed:
                raise _CalledOff(f"the disk has no room for {needed / 1e6:,.1f} MB more")
            shutil.copyfile(self.path, partial)
            with writing(partial, adding=True) as file, open(self._spool, "rb") as spool:
                dataset = file.create_dataset("samples", (count,), row)
                for piece in _pieces(record):
                    if piece.start and signalled():  # one piece takes no time worth saving
                        raise _CalledOff("a signal came")
                    data = spool.read((piece.stop - piece.start) * row.itemsize)
                    dataset[piece] = np.frombuffer(data, row)
