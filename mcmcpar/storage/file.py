"""Reading and atomically replacing the HDF5 file. docs/file-format.md has its layout."""

import contextlib
import errno
import os
import stat
import traceback
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..core.errors import Error, InputError
from . import access
from .codec import Tree
from .faults import retried, status_of, unreadable
from .schema import FORMAT, FORMAT_VERSION

_COMPRESSED_FROM = 4096  # bytes; a smaller dataset would grow by the index of its chunks
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SMALLEST_USER_BLOCK = 512  # bytes that may precede it, or this times a power of 2
# What h5py, or the decoding of what it gives, raises on a damaged file.
_OF_DAMAGE = (AttributeError, KeyError, OverflowError, RuntimeError, TypeError, ValueError)


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


def put_tree(group: Any, tree: Tree) -> None:
    for name, value in tree.items():
        if isinstance(value, dict):
            put_tree(group.create_group(name), value)
        elif not isinstance(value, np.ndarray):
            group.attrs[name] = value
        elif value.dtype.kind == "U":
            group.create_dataset(name, data=value.astype(object), dtype=h5py.string_dtype())
        elif value.nbytes > _COMPRESSED_FROM:
            group.create_dataset(name, data=value, compression=1, fletcher32=True)
        else:
            group.create_dataset(name, data=value)


def get_tree(group: Any) -> Tree:
    tree = {n: v.item() if isinstance(v, np.generic) else v for n, v in group.attrs.items()}
    for name, item in group.items():
        if isinstance(item, h5py.Group):
            tree[name] = get_tree(item)
        else:
            tree[name] = item.asstr()[()].astype(str) if item.dtype.kind == "O" else item[()]
    return tree


def _opened(file: Any, mode: str) -> Any:
    """If HDF5 still refers to a Python file when the process exits, it crashes.

    The frames of an attempt to open one hold such a reference, so no exception may keep them. For
    the same reason the files below remember an errno, and not its exception.
    """
    try:
        return h5py.File(file, mode)
    except BaseException as error:
        traceback.clear_frames(error.__traceback__)
        raise


class _WatchedFile:
    """A file that remembers a failed read, which HDF5 would report just as it does damage."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.failure = 0  # its errno

    def __getattr__(self, name: str) -> Any:
        return getattr(self._raw, name)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._raw.seek(offset, whence)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise ValueError(f"it points to byte {offset}") from None
            self.failure = self.failure or error.errno or errno.EIO
            return 0

    def readinto(self, buffer: Any) -> int:
        """What cannot be read comes as zeros, for HDF5 does not expect exceptions."""
        view, count = memoryview(buffer).cast("B"), 0
        try:
            while not self.failure and (more := self._raw.readinto(view[count:])):
                count += more
        except OSError as error:
            self.failure = error.errno or errno.EIO
        view[count:] = bytes(len(view) - count)
        return len(view)


def _is_hdf5(file: _WatchedFile) -> bool:
    size, offset, found = file.seek(0, os.SEEK_END), 0, bytearray(len(_SIGNATURE))
    while offset < size and found != _SIGNATURE:
        file.seek(offset)
        file.readinto(found)
        offset = 2 * offset or _SMALLEST_USER_BLOCK
    return found == _SIGNATURE


@contextlib.contextmanager
def _watching(path: Path) -> Iterator[_WatchedFile]:
    if (status := status_of(path)) is None or not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path} {'is not a file' if status else 'does not exist'}")
    with open(path, "rb", buffering=0) as raw:
        watched = _WatchedFile(raw)
        try:
            yield watched
        finally:
            if watched.failure:
                raise OSError(watched.failure, os.strerror(watched.failure))


@contextlib.contextmanager
def reading(path: Path) -> Iterator[Any]:
    """Takes no lock. A run never writes into the file, so a reader sees one whole checkpoint.

    HDF5 gets an open file and not its name. By name, it would refuse one that this process has
    already opened in another way. A function that reads should be `retried`.
    """
    try:
        with _watching(path) as watched:
            if not _is_hdf5(watched):
                raise InputError(f"{path} is not a result of mcmcpar")
            with _opened(watched, "r") as file:
                _check_format(file, path)
                yield file
    except InputError:
        raise
    except (OSError, *_OF_DAMAGE) as error:
        if isinstance(error, OSError) and error.errno:
            raise unreadable(path, error) from None
        if "memory allocation failed" in str(error):  # in HDF5's words
            raise MemoryError(f"Reading {path}: {error}") from None
        raise InputError(f"{path} is truncated or damaged ({error})") from None


def _check_format(file: Any, path: Path) -> None:
    if str(file.attrs.get("format")) != FORMAT:
        raise InputError(f"{path} is not a result of mcmcpar")
    if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this mcmcpar reads up to format "
            f"{FORMAT_VERSION}. Install a newer mcmcpar"
        )


class _DeferringFile:
    """A file that hides a failed write from HDF5, which cannot close cleanly after one."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.failure = 0  # its errno

    def __getattr__(self, name: str) -> Any:
        return getattr(self._raw, name)

    def write(self, data: Any) -> int:
        view = memoryview(data).cast("B")
        written = 0
        try:
            while not self.failure and written < len(view):
                written += self._raw.write(view[written:])
        except OSError as error:
            self.failure = error.errno or errno.EIO
        return len(view)

    def truncate(self, size: int) -> int:
        try:
            self._raw.truncate(size)
        except OSError as error:
            self.failure = self.failure or error.errno or errno.EIO
        return size


@contextlib.contextmanager
def writing(path: Path, adding: bool = False) -> Iterator[Any]:
    """A new result, or with `adding` the one that is there."""
    with open(path, "r+b" if adding else "w+b", buffering=0) as raw:
        deferring = _DeferringFile(raw)
        try:
            with _opened(deferring, "r+" if adding else "w") as file:
                if not adding:
                    file.attrs["format"], file.attrs["format_version"] = FORMAT, FORMAT_VERSION
                yield file
        finally:
            if deferring.failure:
                raise OSError(deferring.failure, os.strerror(deferring.failure))
        os.fsync(raw.fileno())


class WriteError(Error):
    """A file could not be replaced, and is as it was."""

    reason = ""  # in the system's words


@contextlib.contextmanager
def replacing(path: Path, sources: Sequence[Path] = ()) -> Iterator[Path]:
    """Yields the path of a new file beside the old one, and in the end renames it.

    It is private until then, and takes the old one's permissions. If there is none, it is open to
    nobody who may not read the `sources` of its contents.
    """
    partial, replaces = beside(path, "partial"), status_of(path) is not None
    try:
        access.create(partial, private=replaces or bool(sources))
        yield partial
        if replaces:
            access.inherit(partial, path)
        elif sources:
            access.share_like(partial, sources)
        retried(os.replace)(partial, path)
    except OSError as cause:
        reason, kept = cause.strerror or str(cause), ". The last checkpoint is whole" * replaces
        error = WriteError(f"cannot write {path}: {reason}{kept}")
        error.reason = reason
        raise error from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
