"""Reasons from outside to stop early: signals, and the end of a batch job's time."""

import contextlib
import math
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType

SIGNALS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)
# A launcher may pass on an interrupt that the terminal has already delivered. Only one that comes
# this much later is the user's second, which ends the run without a checkpoint.
_ECHO_SECONDS = 2
_SQUEUE_SECONDS = 10  # a busy scheduler must not hold up the run
# Left for the last checkpoint: a minute, but no more than a fifth of a short allocation.
_MARGIN_SECONDS = 60
_MARGIN_SHARE = 0.2


class Listener:
    """The handler of the signals. It notes them, for the run to answer when it can."""

    def __init__(self, owns_process: bool) -> None:
        self.owns_process = owns_process  # as the command does, and a call in a script does not
        self.on_next: Callable[[], None] | None = None  # called once, in place of the usual answer
        self._received: list[tuple[int, float]] = []
        self.process = os.getpid()

    def first(self) -> int:
        """The first signal received, or 0."""
        return self._received[0][0] if self._received else 0

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if os.getpid() != self.process:  # a model's child, which has no run to answer for it
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        now, action, self.on_next = time.monotonic(), self.on_next, None
        self._received.append((number, now))
        if action:
            action()
        elif number == signal.SIGINT and now > self._received[0][1] + _ECHO_SECONDS:
            raise KeyboardInterrupt


def current_listener() -> Listener | None:
    """None outside of `caught_signals`, and outside the main thread, where no handler runs."""
    handler = signal.getsignal(signal.SIGUSR1)
    return handler if isinstance(handler, Listener) and _in_main_thread() else None


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextlib.contextmanager
def caught_signals(owns_process: bool = False) -> Iterator[Callable[[], int]]:
    """Yields a function that returns the first signal received, or 0.

    Nested uses share what they have received. Outside the main thread, Python lets none be caught.
    """
    outer = signal.getsignal(signal.SIGUSR1)
    if isinstance(outer, Listener) and outer.process == os.getpid():
        listener = outer
    else:
        listener = Listener(owns_process)
    earlier = {number: signal.signal(number, listener) for number in SIGNALS if _in_main_thread()}
    try:
        yield listener.first
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def seconds_left_in_allocation() -> float:
    """Less a margin for the last checkpoint. Infinite outside SLURM, or if its end is unknown."""
    end, job = os.environ.get("SLURM_JOB_END_TIME", ""), os.environ.get("SLURM_JOB_ID")
    if job and not end:
        end = _end_from_squeue(job)
    left = int(end) - time.time() if end.isdigit() else math.inf
    return left - min(_MARGIN_SECONDS, _MARGIN_SHARE * left) if left > 0 else math.inf


def _end_from_squeue(job: str) -> str:
    """In seconds since 1970, for versions of SLURM that do not put it in the environment."""
    try:
        listing = subprocess.run(
            ["squeue", "-h", "-j", job, "-o", "%i %A %e"],
            env=os.environ | {"SLURM_TIME_FORMAT": "%s"},
            capture_output=True,
            text=True,
            timeout=_SQUEUE_SECONDS,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
    # The id of an array's last task also lists the whole array.
    rows = [line.split() for line in listing.splitlines()]
    return next((row[-1] for row in rows if job in row[:2]), "")
