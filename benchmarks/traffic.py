"""What does not depend on cores: traffic by rank count, and steps to an error by walker count.

It ends with a projection to 1,024 ranks, from those counts and the latency measured here.
"""

import json
import math
import resource
import sys
import time

import numpy as np
import timing

import mcmcpar as mc
from mcmcpar.parallel import crew
from mcmcpar.parallel.channel import Channel

NETWORK_BYTES_PER_SECOND = 1e9  # assumed; a tenth of a usual cluster's


def count():
    """Rank 0 is the busiest rank. Each rank has 16 ladders of Ising 32 x 32, in 4 windows."""
    channel, seen = Channel.open(), {}
    obey = crew.Crew._obey

    def counted(self, order, arguments):
        traffic = self.channel.traffic
        before = traffic.bytes, traffic.messages
        reply = obey(self, order, arguments)
        if order == "run":
            kind = (
                "stretch"
                if not arguments[-1]
                else "collection"
                if self.engine.plan.observes
                else "learning round"
            )
            seen[kind] = {
                "bytes": traffic.bytes - before[0],
                "messages": traffic.messages - before[1],
            }
        return reply

    crew.Crew._obey = counted
    method = mc.WangLandau(walkers=16 * channel.size, learning_steps=3e7 * channel.size)
    output = timing.OUT / "traffic.h5"
    mc.run(
        mc.models.Ising(shape=(32, 32)),
        method,
        steps=3e7 * channel.size,
        seed=1,
        output=output,
        overwrite=True,
        progress=False,
    )
    began = time.perf_counter()
    for _ in range(200 if channel.size == 2 else 0):
        channel.broadcast(("run", (None, 0, 1, None, False)))
        channel.reduce(crew.Reply(), crew.Reply.__add__)
    if channel.rank == 0:
        seen["rank0_megabytes"] = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        print(json.dumps(seen | {"hop_seconds": (time.perf_counter() - began) / 400}))


def steps_to_error(walkers):
    """All steps, learning included, for a largest error of 0.01 on Ising 16 x 16."""
    method = mc.WangLandau(walkers=walkers, windows=1)
    result = mc.run(mc.models.Ising(shape=(16, 16)), method, steps=2e9, seed=1, progress=False)
    variance = np.mean(result.density()["error"][[0, -1]] ** 2)
    return {
        "learning": result._record.progress.learning_steps,
        "production": 2e9 * variance / 0.01**2,
    }


def projection(two_ranks):
    """Production of one hour: a stretch every 0.1 s, and a checkpoint every minute."""
    depth, hop = math.log2(1024), two_ranks["hop_seconds"]
    tallies = two_ranks["collection"]["bytes"]
    merging = 0.02  # seconds to add two ranks' tallies, rounded up
    checkpoint = depth * (tallies / NETWORK_BYTES_PER_SECOND + merging)
    checkpoint += 1024 * (2 * hop + 64 * 1080 / NETWORK_BYTES_PER_SECOND + 1e-3)  # 1 ms to write
    shares = {"orders": 2 * depth * hop / 0.1, "checkpoints": checkpoint / 60}
    return shares | {"efficiency_without_jitter": 1 / (1 + sum(shares.values()))}


if sys.argv[1:] == ["count"]:
    count()
else:
    timing.OUT.mkdir(exist_ok=True)
    commands = {n: [*timing.on_ranks(n), sys.executable, __file__, "count"] for n in (2, 4, 16, 64)}
    by_ranks = {ranks: json.loads(timing.cpu_of(command)[1]) for ranks, command in commands.items()}
    by_walkers = {walkers: steps_to_error(walkers) for walkers in (16, 64, 256, 1024, 4096)}
    timing.report(
        "traffic", {"ranks": by_ranks, "walkers": by_walkers, "projection": projection(by_ranks[2])}
    )
