"""Seeing that every rank comes to a run, and saying so when one does not."""

import atexit
import functools
import math
import sys
from typing import Any

import numpy as np

from ..core.errors import Error
from . import launch
from .waiting import wait_for

_NOBODY = -1  # below every rank
_PATIENCE_SECONDS = 8  # longer than ranks differ in importing Python's modules
_FIRST_SPEAKERS = 8  # beyond these only every rank 2^n speaks, or a large job would flood its log


def _await_all(request: Any, comm: Any) -> None:
    """No rank can ask which are missing: until all have come, a message might go to the script."""
    if wait_for(request.Test, at_most=_PATIENCE_SECONDS) < math.inf:
        return
    rank, size = comm.rank, comm.size
    if rank < _FIRST_SPEAKERS or rank.bit_count() == 1:
        print(_note(rank, size), file=sys.stderr, flush=True)
    wait_for(request.Test)


def _note(rank: int, size: int) -> str:
    others = [each for each in (range(rank), range(rank + 1, size)) if each]
    named = " and ".join(f"{r[0]} to {r[-1]}" if len(r) > 1 else f"{r[0]}" for r in others)
    awaited = f"rank {named} has" if size == 2 else f"some or all of ranks {named} have"
    return (
        f"mcmcpar: rank {rank} is waiting, because {awaited} not called run. "
        f"All {size} ranks must. To run on one alone, pass comm=MPI.COMM_SELF."
    )


def private_copy(comm: Any) -> Any:
    """Of a communicator, once all its ranks have asked for one."""
    copy, request = comm.Idup()
    _await_all(request, comm)
    return copy


class _ExitWatch:
    """Notices a rank that leaves a script early, which the others would otherwise wait for.

    Every rank joins one all-reduce at the start of each run, and one when it exits. An exit on one
    rank thus meets the start of a run on the others.
    """

    def __init__(self) -> None:
        self._mpi = launch.import_mpi()
        self._comm = private_copy(self._mpi.COMM_WORLD)
        self._highest = np.zeros(1, np.int64)
        atexit.register(self._at_exit)

    def _say(self, number: int) -> Any:
        """A request that leaves the highest of all ranks' numbers."""
        self._highest[0] = number
        return self._comm.Iallreduce(self._mpi.IN_PLACE, self._highest, self._mpi.MAX)

    def require_all_ranks(self) -> None:
        _await_all(self._say(_NOBODY), self._comm)
        if (exited := self._highest[0]) != _NOBODY:
            atexit.unregister(self._at_exit)
            raise Error(f"rank {exited} has left the script, and every rank must call run")

    def _at_exit(self) -> None:
        # Under `python -m mpi4py`, that module aborts the job, but only after this function.
        if self._mpi.Is_finalized() or "mpi4py.run" in sys.modules:
            return
        # An uncaught exception may be this rank's alone, unless it is one that all ranks raise.
        if hasattr(sys, "last_value") and not isinstance(sys.last_value, Error):
            sys.stdout.flush()
            self._comm.Abort(1)
        wait_for(self._say(self._comm.rank).Test)


exit_watch = functools.cache(_ExitWatch)  # one for the process
