"""Waiting for MPI's requests.

Every wait polls and yields the core. MPICH's own waits spin, which crawls when ranks outnumber
cores, and they would also hold back Python's signal handlers.
"""

import math
import os
import time
from collections.abc import Callable
from typing import Any

# Most waits are short, and polling through them loses no time. A longer one sleeps, but for so
# small a share of the wait so far that the delay hardly adds to it.
_POLLING_SECONDS = 0.05
_SLEEP_SHARE = 0.01
_LONGEST_SLEEP_SECONDS = 0.01


def wait_for(ready: Callable[[], Any], may_sleep: bool = True, at_most: float = math.inf) -> float:
    """Returns the seconds that it took, or infinity if they came to `at_most`.

    A transfer of many bytes must not sleep, for they move only while it polls.
    """
    if ready():
        return 0.0
    began = time.perf_counter()
    while not ready():
        waited = time.perf_counter() - began
        if waited >= at_most:
            return math.inf
        if waited < _POLLING_SECONDS or not may_sleep:
            os.sched_yield()
        else:
            time.sleep(min(waited * _SLEEP_SHARE, _LONGEST_SLEEP_SECONDS))
    return time.perf_counter() - began
