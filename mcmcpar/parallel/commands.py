"""Rank 0 issues commands, and every rank executes them.

A command is a small pickle. Whatever may fail on one rank alone is done under `agree`, so that all
raise its error together, and none is left waiting in a collective.
"""

import contextlib
import sys
import traceback
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ..core import memory
from ..core.errors import Error
from .channel import Channel

T = TypeVar("T")
Handler = Callable[..., Any]
_FINISH = "finish"  # the command that ends `serve`


def as_error(error: BaseException) -> Error:
    """Any exception as one that can be sent to other ranks, and that reads well."""
    if isinstance(error, Error):
        return error
    if isinstance(error, MemoryError):
        return memory.exhausted(error)
    return Error("".join(traceback.format_exception(error)).rstrip())


def agree(channel: Channel, task: Callable[[], T]) -> T:
    """Does a task on every rank. If it fails on any, all raise the first rank's error."""
    return Commands(channel, lambda: 0).agree(task)


def _name_of(handler: Handler) -> str:
    return handler.__name__.removeprefix("_do_")


class Commands:
    """Every rank registers the same handlers. Then rank 0 issues them, while the others serve.

    `signalled` returns the number of a signal that this rank has received, or 0.
    """

    def __init__(self, channel: Channel, signalled: Callable[[], int]) -> None:
        self.channel = channel
        self._signalled = signalled
        self._heard = 0  # a signal of any rank, as of the last agreement
        self._agreed: Error | None = None  # the last error that all ranks raised
        self._handlers: dict[str, Handler] = {}

    @property
    def signal(self) -> int:
        """The number of one that some rank has received, or 0."""
        return self._heard or self._signalled()

    def register(self, *handlers: Handler) -> None:
        """A command travels as its handler's name."""
        self._handlers |= {_name_of(handler): handler for handler in handlers}

    def serve(self) -> Any:
        """Executes rank 0's commands, and at last returns what it passes to `finish`."""
        while True:
            name, arguments = self.channel.broadcast()
            if name == _FINISH:
                return arguments
            with contextlib.suppress(Error), self._guarded():  # rank 0 has the error too
                self._handlers[name](*arguments)

    def finish(self, outcome: Any) -> None:
        self.channel.broadcast((_FINISH, outcome))

    def issue(self, handler: Callable[..., T], *arguments: Any) -> T:
        """Calls the handler on every rank, and returns what it does on this one."""
        self.channel.broadcast((_name_of(handler), arguments))
        with self._guarded():
            return handler(*arguments)

    def issue_to_others(self, handler: Handler) -> None:
        """Rank 0 must then answer them, whatever happens."""
        self.channel.broadcast((_name_of(handler), ()))

    def agree(self, task: Callable[[], T]) -> T:
        """As the function of that name, and signals are passed on. The task must send nothing."""
        channel, error = self.channel, None
        if channel.size == 1:
            return task()
        try:
            value = task()
        except BaseException as caught:
            error = as_error(caught)
        from_last = channel.size - channel.rank if error else 0  # highest on the first that failed
        from_last, self._heard = channel.highest(np.array([from_last, self.signal])).tolist()
        if from_last:
            self._agreed = channel.broadcast(error, root=channel.size - from_last)
            raise self._agreed
        return value

    def on_any_rank(self, task: Callable[[], object]) -> bool:
        """Whether it gave a true value on any."""
        return bool(self.channel.highest(np.array([int(bool(self.agree(task)))]))[0])

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # Other ranks may be waiting for this one anywhere, so only an abort ends them all.
            if self.channel.size > 1 and error is not self._agreed:
                print(f"mcmcpar: rank {self.channel.rank}: {as_error(error)}", file=sys.stderr)
                sys.stderr.flush()
                self.channel.abort(1)
            raise
