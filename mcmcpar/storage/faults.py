"""Faults of the file system, which say nothing of whether a file is sound."""

import errno
import functools
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from ..core.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

# NFS gives ESTALE to a reader whose file another host has just replaced. The others come from a
# network file system that has lost its server for a moment.
_PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.ETIMEDOUT, errno.ESHUTDOWN}
# Between attempts. Opening the name again mostly helps at once, and a lasting fault is soon told.
_PAUSE_SECONDS = (0, 0.01, 0.03, 0.1, 0.3, 1, 2)


class UnreadableError(InputError):
    """The system would not read a file. That is never a reason to overwrite it."""

    passes = False  # another attempt may succeed


def unreadable(path: Path, cause: OSError) -> UnreadableError:
    """For a file that is known to exist."""
    text = f"cannot read {path}: {os.strerror(cause.errno or errno.EIO).lower()}"
    # A file that was there a moment ago, and is not now, is being replaced.
    if passes := cause.errno in (*_PASSING, errno.ENOENT):
        text += ". The file system reports this, and the file may well be sound: try again"
    error = UnreadableError(text)
    error.passes = passes
    return error


def retried(task: Callable[P, T]) -> Callable[P, T]:
    """Does the whole task again after a fault that may pass."""

    @functools.wraps(task)
    def patient(*arguments: P.args, **keys: P.kwargs) -> T:
        for seconds in _PAUSE_SECONDS:
            try:
                return task(*arguments, **keys)
            except UnreadableError as error:
                if not error.passes:
                    raise
            except OSError as error:
                if error.errno not in _PASSING:
                    raise
            time.sleep(seconds)
        return task(*arguments, **keys)

    return patient


def status_of(path: Path) -> os.stat_result | None:
    """None only if there is no such file. `Path.exists` may also say so when it cannot tell."""
    try:
        return retried(os.stat)(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        lasting = unreadable(path, error)
        lasting.passes = False  # it has had its attempts
        raise lasting from None
