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

_SIGNALS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)


@contextlib.contextmanager
def caught_signals() -> Iterator[Callable[[], int]]:
    """Yields a function that returns the first signal received, or 0. It may be nested."""
    outer = getattr(signal.getsignal(signal.SIGUSR1), "received", None)
    received: list[tuple[int, float]] = [] if outer is None else outer

    def note(number: int, frame: FrameType | None) -> None:
        # A launcher may pass on an interrupt that the terminal has already delivered.
        if number == signal.SIGINT and received and time.monotonic() > received[0][1] + 2:
            raise KeyboardInterrupt
        received.append((number, time.monotonic()))

    note.received = received  # type: ignore[attr-defined]
    in_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, note) for number in _SIGNALS if in_main_thread}
    try:
        yield lambda: received[0][0] if received else 0
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def seconds_left_in_allocation() -> float:
    """Less a margin for the last checkpoint. Infinite outside SLURM."""
    end, job = os.environ.get("SLURM_JOB_END_TIME", ""), os.environ.get("SLURM_JOB_ID")
    if job and not end:
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            end = subprocess.run(
                ["squeue", "-h", "-j", job, "-o", "%i %A %e"],
                env=os.environ | {"SLURM_TIME_FORMAT": "%s"},
                capture_output=True,
                text=True,
                timeout=10,
            ).stdout
            # The id of an array's last task also lists the whole array.
            rows = [line.split() for line in end.splitlines()]
            end = next((row[-1] for row in rows if job in row[:2]), "")
    left = int(end) - time.time() if end.isdigit() else math.inf
    return left - min(60, left / 5) if left > 0 else math.inf
