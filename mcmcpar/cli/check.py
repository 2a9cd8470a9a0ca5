"""`mcmcpar check`."""

import argparse
import os
import platform
import shutil
import time
from collections import Counter

import numpy as np

from .._version import VERSION
from ..core.errors import Error
from ..driver.model_check import check_model
from ..driver.run import prepare
from ..job import read_job
from ..kernels.lanes import vector_path
from ..parallel import launch
from ..parallel.channel import Channel
from ..parallel.commands import agree

_REPEATS = 100  # of the test collective, to time it
_NAME = "U255"  # as long as a host's may be


def check(options: argparse.Namespace) -> None:
    channel = Channel.open()
    lines = _installation(channel) if options.job is None else agree(channel, lambda: _job(options))
    if channel.rank == 0:
        print("\n".join(lines))


def _job(options: argparse.Namespace) -> list[str]:
    """What the model read, and the tests that it passed."""
    passed = check_model(lambda: prepare(read_job(options.job, options.set)))
    reading = read_job(options.job, options.set).model._reading()
    return [*reading.facts, *(f"Warning: {text}" for text in reading.cautions), *passed]


def _from_all(channel: Channel, name: str) -> list[str]:
    """Only rank 0 gets them."""
    return list(channel.gather(np.array([name], _NAME)).tolist())


def _sum_over_ranks(channel: Channel, number: int) -> int:
    channel.add_up(total := np.array([number]))
    return int(channel.broadcast(total)[0])


def _installation(channel: Channel) -> list[str]:
    """What the launch looks like, after a sum over all ranks has come out right."""
    path = agree(channel, vector_path)
    hosts, paths = Counter(_from_all(channel, platform.node())), set(_from_all(channel, path))
    began, size = time.perf_counter(), channel.size
    sums = {_sum_over_ranks(channel, channel.rank + 1) for _ in range(_REPEATS)}
    microseconds = (time.perf_counter() - began) / _REPEATS * 1e6
    if sums != {size * (size + 1) // 2}:
        raise Error(f"a sum over {size} ranks gave {sums}")
    library = launch.library()
    compiler = shutil.which((os.environ.get("CC") or "cc").split()[0])
    facts = {
        "mcmcpar": VERSION,
        "ranks": size,
        "hosts": ", ".join(f"{host} ({count})" for host, count in sorted(hosts.items())),
        "MPI library": f"{library} (srun {launch.srun_flag(library)})"
        if library
        else "none; for several ranks, pip install mpich",
        "vector path": ", ".join(sorted(paths)),
        "C compiler": compiler or "none; models in C need one",
        "collective": f"ok, {microseconds:.0f} microseconds"
        if size > 1
        else "not tested on one rank",
    }
    return [f"{name + ':':<13}{value}" for name, value in facts.items()]
