"""The walkers' place in the file, as plain bytes that each rank can move for itself."""

import contextlib
import errno
import math
import os
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..core.checkpoint import Rows
from .schema import WALKER_HEADER

_STAMP_BYTES = 16


@dataclass(frozen=True)
class WalkerRows:
    """Reading and writing raise OSError on a host where the path leads to another file."""

    path: Path
    stamp: bytes  # random, and different in every checkpoint
    stamp_offset: int
    columns: dict[str, tuple[int, np.dtype, tuple[int, ...]]]  # offset, type and a row's shape

    @classmethod
    def reserve(cls, file: Any, path: Path, count: int, like: Rows) -> "WalkerRows":
        """Makes room in an open file for so many walkers, whose rows are `like` these."""
        file["stamp"] = np.frombuffer(secrets.token_bytes(_STAMP_BYTES), np.uint8)
        for name, rows in like.items():
            options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            options.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            options.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
            space = h5py.h5s.create_simple((count, *rows.shape[1:]))
            kind = h5py.h5t.py_create(WALKER_HEADER if name == "walkers" else rows.dtype)
            h5py.h5d.create(file.require_group("walkers").id, name.encode(), kind, space, options)
        reserved = cls.of(file, path)
        assert reserved is not None
        return reserved

    @classmethod
    def of(cls, file: Any, path: Path) -> "WalkerRows | None":
        """None if some tool has compressed the file, or dropped its stamp."""
        stamp, datasets = file.get("stamp"), dict(file["walkers"])
        needed = stamp, *datasets.values()
        if stamp is None or any(each.size and each.id.get_offset() is None for each in needed):
            return None
        columns = {n: (d.id.get_offset() or 0, d.dtype, d.shape[1:]) for n, d in datasets.items()}
        return cls(path, stamp[()].tobytes(), stamp.id.get_offset(), columns)

    @contextlib.contextmanager
    def _opened(self, flags: int, mode: str) -> Iterator[Any]:
        with open(os.open(self.path, flags), mode) as file:
            if os.pread(file.fileno(), len(self.stamp), self.stamp_offset) != self.stamp:
                raise OSError(errno.ESTALE, "it was replaced by another file")
            yield file

    def _offset(self, name: str, walker: int) -> int:
        offset, kind, shape = self.columns[name]
        return offset + walker * kind.itemsize * math.prod(shape)

    def write(self, first: int, rows: Rows) -> None:
        # Without O_DSYNC, NFS may round a write up to pages that hold a neighbour's rows.
        with self._opened(os.O_RDWR | os.O_DSYNC, "wb") as file:
            for name, array in rows.items():
                file.seek(self._offset(name, first))
                file.write(array.reshape(-1).view(np.uint8))

    def read(self, walkers: range) -> Rows:
        rows = {}
        with self._opened(os.O_RDONLY, "rb") as file:
            for name, (_, kind, shape) in self.columns.items():
                rows[name] = np.empty((len(walkers), *shape), kind)
                file.seek(self._offset(name, walkers.start))
                if file.readinto(rows[name].reshape(-1).view(np.uint8)) != rows[name].nbytes:
                    raise OSError(errno.EIO, "it is too short")
        return rows
