"""What does not depend on cores: traffic by rank count, and steps to an error by walker count.

It ends with a projection to 1,024 ranks, from those counts and from times measured on 2 ranks.
"""

import functools
import json
import math
import resource
import sys
import time
from statistics import NormalDist

import numpy as np
import timing

import mcmcpar as mc
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.checkpoints import PIECE_BYTES, CheckpointTransfer
from mcmcpar.parallel.workers import Workers

# What one host cannot measure. Both are worse than a usual cluster's.
NETWORK_BYTES_PER_SECOND = 1e9
FILE_BYTES_PER_SECOND = 1e8  # for each rank that writes walkers


def ising_run(ranks, steps, **settings):
    """Each rank has 16 ladders of Ising 32 x 32, in 4 windows."""
    method = mc.WangLandau(walkers=16 * ranks, **settings)
    model, output = mc.models.Ising(shape=(32, 32)), timing.OUT / "traffic.h5"
    return mc.run(model, method, steps=steps, seed=1, output=output, overwrite=True, progress=False)


def count():
    """Bytes and messages, sent and received, for the last command of each kind or round."""
    channel, seen = Channel.open(), {"total": 0}

    def counted(command):
        @functools.wraps(command)
        def and_counted(owner, *arguments):
            value, traffic = command(owner, *arguments), owner._commands.channel.traffic
            now = np.array([traffic.bytes, traffic.messages])
            name, used, seen["total"] = command.__name__[4:], now - seen["total"], now
            if name == "run":
                collects, produces = arguments[3], owner.engine.plan.observes
                name = "stretch" if not collects else "tallies" if produces else "learning"
                used += seen["follow"] * (name == "learning")
            seen[name] = used
            return value

        return and_counted

    for kind in Workers, CheckpointTransfer:
        for name in filter(lambda name: name.startswith("_do_"), dir(kind)):
            setattr(kind, name, counted(getattr(kind, name)))
    ising_run(channel.size, 1e9 * channel.size, learning_steps=3e7 * channel.size)
    seen["walkers"] = seen["gather"]
    kinds = "stretch", "learning", "tallies", "walkers"
    mine = np.array([seen[kind] for kind in kinds])
    most = channel.highest(mine * bool(channel.rank))
    if channel.rank == 0:
        figures = {
            kind: {"rank0": own.tolist(), "busiest_worker": worst.tolist()}
            for kind, own, worst in zip(kinds, mine, most, strict=True)
        }
        megabytes = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        print(json.dumps(figures | {"rank0_megabytes": megabytes}))


def clock():
    """On 2 ranks: a hop of a command, a checkpoint, and the share of waiting."""
    result, channel = ising_run(2, 6e10), Channel.open()
    began = time.perf_counter()
    for _ in range(1000):
        channel.broadcast(("run", (0, 1, None, False, None)))
        channel.highest(np.zeros(2, np.int64))
    hop, spent = (time.perf_counter() - began) / 2000, result.summary()["timing"]
    if channel.rank == 0:
        waiting = spent["waiting"] / spent["kernel"]
        print(json.dumps({"hop": hop, "write": spent["writing"], "waiting": waiting}))


def steps_to_error(walkers):
    """For a largest error of 0.01 on Ising 16 x 16, as the mean of 4 seeds."""
    model, method = mc.models.Ising(shape=(16, 16)), mc.WangLandau(walkers=walkers, windows=1)
    results = [mc.run(model, method, steps=2e9, seed=s, progress=False) for s in range(4)]
    variance = np.mean([result.density()["error"][[0, -1]] ** 2 for result in results])
    return {
        "learning": np.mean([result.summary()["learning_steps"] for result in results]),
        "production": 2e9 * variance / 0.01**2,
    }


def projection(counts, seconds, ranks=1024):
    """Shares of the kernels' time that are lost: a stretch takes 0.1 s, and a checkpoint is due
    every minute. A collective is taken to be a binary tree, and a command to climb it 3 times."""
    depth, piece = math.log2(ranks), 2 * PIECE_BYTES  # the most that a writer of small states has
    moved = depth * counts["tallies"]["busiest_worker"][0] + counts["tallies"]["rank0"][0] + piece
    checkpoint = moved / NETWORK_BYTES_PER_SECOND + seconds["write"]
    checkpoint += 2 * piece / FILE_BYTES_PER_SECOND  # walkers are written, and then read back
    # Every stretch waits for the slowest rank. Speeds are taken to scatter normally.
    slowest = NormalDist().inv_cdf((ranks - 0.375) / (ranks + 0.25))
    uneven = seconds["waiting"] * math.sqrt(math.pi) * slowest
    lost = {"commands": 3 * depth * seconds["hop"] / 0.1, "checkpoints": checkpoint / 60}
    return lost | {
        "uneven_ranks": uneven,
        "efficiency_on_even_ranks": 1 / (1 + sum(lost.values())),
        "efficiency_on_these_cores": 1 / (1 + sum(lost.values()) + uneven),
    }


def launched(ranks, task):
    return json.loads(timing.cpu_of([*timing.on_ranks(ranks), sys.executable, __file__, task])[1])


def main():
    if sys.argv[1:]:
        {"count": count, "clock": clock}[sys.argv[1]]()
    else:
        timing.OUT.mkdir(exist_ok=True)
        by_ranks = {ranks: launched(ranks, "count") for ranks in (2, 4, 16, 64)}
        figures = {"ranks": by_ranks, "seconds": launched(2, "clock")}
        figures["walkers"] = {count: steps_to_error(count) for count in (16, 64, 256, 1024, 4096)}
        figures["projection"] = projection(by_ranks[64], figures["seconds"])
        timing.report("traffic", figures)


if __name__ == "__main__":
    main()
