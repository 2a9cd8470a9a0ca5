"""Answering a signal during work that has no checkpoint, such as building a model.

Such a task gets a moment to finish, after which the run answers as usual. Then an exception is
raised within it. If that cannot reach it, because it is in C or on another rank, the process ends.
No sampling is lost in any case.
"""

import contextlib
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

from ..core.errors import Error
from ..parallel.channel import Channel
from ..parallel.commands import agree
from .interrupts import SIGNALS, Listener, current_listener

T = TypeVar("T")
_SECONDS_TO_FINISH = 1.0  # in which a model of any usual size is built
_SECONDS_TO_GIVE_WAY = 3.0  # more, for a long call of NumPy to return
_OVER = 0  # sent in place of a signal's number
_STANDARD_ERROR = 2
_STOPPED = "Stopped because it received {signal} while {doing}. The same command continues it."


class StoppedEarly(SystemExit):
    """A signal ended the call before it had a result to return. Rank 0 has said so."""


class _Abandoned(BaseException):
    """No `Exception`, which a user's code might catch."""


class _Signalled(Error):
    """Brings the signal's number to all ranks."""


def unless_signalled(
    channel: Channel, task: Callable[[], T], doing: str, status: int = os.EX_TEMPFAIL
) -> T:
    """As `agree`, but a signal on any rank ends it on all, with `StoppedEarly(status)`.

    In a script, an interrupt raises KeyboardInterrupt instead.
    """
    if (listener := current_listener()) is None:
        return agree(channel, task)
    try:
        with _watched(listener, channel, doing, status) as watch:
            return agree(channel, lambda: watch.attempt(task))
    except _Signalled as signalled:
        number = signalled.args[0]
    if number == signal.SIGINT and not listener.owns_process:
        raise KeyboardInterrupt
    if channel.rank == 0:
        print(_message(number, doing), file=sys.stderr, flush=True)
    raise StoppedEarly(status)


@contextlib.contextmanager
def ended_by_signals(channel: Channel, doing: str) -> Iterator[None]:
    """For work of one rank that others wait on, and that an exception must not cut short."""
    if (listener := current_listener()) is None:
        yield
        return
    with _watched(listener, channel, doing, os.EX_TEMPFAIL):
        yield


def _message(number: int, doing: str) -> str:
    return _STOPPED.format(signal=signal.Signals(number).name, doing=doing)


class _Watch(threading.Thread):
    """Hears of signals through a socket, since Python runs no handler until a call of C returns."""

    def __init__(self, listener: Listener, channel: Channel, doing: str, status: int) -> None:
        super().__init__(daemon=True)
        self._listener, self._channel, self._doing, self._status = listener, channel, doing, status
        self.inbox, self.outbox = socket.socketpair()
        self.inbox.setblocking(True)  # whatever default time-out a script has set
        self.outbox.setblocking(False)
        self.over = threading.Event()
        self._attempting = self._abandoned = False

    def attempt(self, task: Callable[[], T]) -> T:
        try:
            try:
                self._attempting = True
                value = task()
            finally:
                self._attempting = False
            if self._abandoned:  # it caught the exception, so a part of its work is missing
                raise _Abandoned
            return value
        except BaseException:
            # Also for an error that the signal has caused, as by killing a compiler.
            if number := self._listener.first():
                raise _Signalled(number) from None
            raise

    def _abandon(self) -> None:
        if self._attempting:
            self._abandoned = True
            raise _Abandoned

    def run(self) -> None:
        number = self._listener.first()
        while number not in SIGNALS:
            if (number := self.inbox.recv(1)[0]) == _OVER:
                return
        if self.over.wait(_SECONDS_TO_FINISH):
            return
        self._listener.on_next = self._abandon
        signal.pthread_kill(threading.main_thread().ident or 0, number)
        # An interrupt in a notebook must not end its kernel.
        may_exit = number != signal.SIGINT or self._listener.owns_process
        if not self.over.wait(_SECONDS_TO_GIVE_WAY) and may_exit:
            with contextlib.suppress(OSError):
                os.write(_STANDARD_ERROR, f"{_message(number, self._doing)}\n".encode())
            self._channel.abort(self._status)
            os._exit(self._status)


_watches: list[_Watch] = []


@contextlib.contextmanager
def _watched(listener: Listener, channel: Channel, doing: str, status: int) -> Iterator[_Watch]:
    watch = _Watch(listener, channel, doing, status)
    with watch.inbox, watch.outbox:
        earlier = signal.set_wakeup_fd(watch.outbox.fileno(), warn_on_full_buffer=False)
        _watches.append(watch)
        try:
            with contextlib.suppress(RuntimeError):  # a limit on threads is no reason not to run
                watch.start()
            yield watch
        finally:
            signal.set_wakeup_fd(earlier)
            _watches.remove(watch)
            watch.over.set()
            if watch.is_alive():
                watch.outbox.send(bytes([_OVER]))
                watch.join()
            listener.on_next = None


def _leave_watches() -> None:
    """A model may start processes and end them with TERM, which is not meant for the run."""
    if _watches:
        signal.set_wakeup_fd(-1)


os.register_at_fork(after_in_child=_leave_watches)
