"""One run at a time on a file. The system drops the lock when its holder dies."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from ..core.errors import InputError
from .faults import retried, status_of
from .file import beside

_PROBE_BYTES = 1 << 18


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Also finds an unwritable folder or a full disk, before any work is done."""
    lock = beside(path, "lock")
    with _locked(lock, path) as descriptor:
        try:
            try:
                beside(path, "partial").unlink(missing_ok=True)  # a killed run's may fill a quota
                left = _PROBE_BYTES
                while left:
                    left -= os.write(descriptor, bytes(left))
                os.ftruncate(descriptor, 0)
            except OSError as error:
                raise InputError(f"cannot write {path}: {error.strerror}") from None
            yield
        finally:
            with contextlib.suppress(OSError):  # one that is left blocks nothing
                lock.unlink()


@contextlib.contextmanager
def _locked(lock: Path, path: Path) -> Iterator[int]:
    while True:
        try:
            descriptor = retried(os.open)(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing {path}") from None
            except OSError:
                pass  # some cluster file systems are mounted without locks
            # The last holder may have removed the file between our opening and locking it.
            if (named := status_of(lock)) and os.path.samestat(named, os.fstat(descriptor)):
                yield descriptor
                return
        finally:
            os.close(descriptor)
