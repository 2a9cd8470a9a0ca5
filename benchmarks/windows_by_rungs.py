"""A round of learning on Ising 512 x 512: what a worker holds and sends, and the collectives' time.

Each launch makes a real run up to its first round in windows, and then repeats that round.
Times are of the wall clock, and are taken on 2 ranks. Bytes do not depend on the cores.
"""

import contextlib
import json
import statistics
import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import timing

import mcmcpar as mc
from mcmcpar.kernels.engine import Engine
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.workers import Workers

REPEATS = 15
LENGTHS = 2, 8  # of rounds, in cycles
FROM_RANK_0 = "broadcast", "scatter"
TO_RANK_0 = "add_up", "gather", "highest"


class Measured(mc.Error):
    """Ends the run on all ranks."""


def in_windows(side, placement, task):
    """Calls `task(workers, plan, cycle, cycles)` on rank 0, in place of that round."""
    run = Workers.run

    def instead(workers, plan, cycle, cycles, *rest):
        if plan.spans is None:
            return run(workers, plan, cycle, cycles, *rest)
        Workers.run = run
        task(workers, plan, cycle, cycles)
        raise Measured

    def step_some(workers, plan, *rest):
        return plan.spans is not None or in_parts(workers, plan, *rest)

    Workers.run, Workers.step_some, in_parts = instead, step_some, Workers.step_some
    model, method = mc.models.Ising(shape=(side, side)), mc.WangLandau(learning_steps=1e10)
    with contextlib.suppress(mc.Error):
        mc.run(model, method, steps=1, seed=1, placement=placement, progress=False)


def sizes(world, side, placement):
    """Of the worker that has most. A round's traffic is that from one new plan to the next.

    The run's own rounds begin at one cycle. Two have a swap at every boundary.
    """
    marks, follow, start = [], Engine.follow, Workers.__init__

    def started(workers, channel, *rest):
        def marked(engine, excerpt):
            follow(engine, excerpt)
            marks.append((channel.traffic.bytes / 1e6, engine.held_bytes / 1e6))

        Engine.follow = marked
        start(workers, channel, *rest)

    def rounds(workers, plan, cycle, _):
        for cycles in 2, *LENGTHS:  # the first brings the lowest state up to date
            workers.run(replace(plan), cycle, cycles, None, collect=True)
            cycle += cycles
        workers.follow(replace(plan))

    Workers.__init__ = started
    in_windows(side, placement, rounds)
    traffic, held = np.transpose(marks[-len(LENGTHS) - 1 :])
    if all_ranks := world.gather([held[-1], *np.diff(traffic)]):
        names = "held", *(f"round of {cycles} cycles" for cycles in LENGTHS)
        return {f"{n}, MB": most for n, most in zip(names, np.max(all_ranks[1:], 0), strict=True)}


def timed(comm, call):
    """From when all ranks begin until the last has ended."""
    comm.Barrier()
    began = time.perf_counter()
    value = call()
    return value, max(comm.allgather(time.perf_counter() - began))


def seconds(world, side, placement):
    """All of a round's collectives, with their packing, beside a bare pair on warm buffers."""
    spent, rounds = Counter(), []

    def clocked(name, plain):
        def collective(channel, *arguments, **options):
            if channel.size == 1:
                return plain(channel, *arguments, **options)
            before = channel.traffic.bytes
            value, taken = timed(channel._comm, lambda: plain(channel, *arguments, **options))
            direction = "sent" if name in FROM_RANK_0 else "received"
            spent.update({"seconds": taken, direction: channel.traffic.bytes - before})
            return value

        return collective

    def repeat(workers, plan, cycle, _):
        for _ in range(REPEATS):
            spent.clear()
            workers.run(replace(plan), cycle, 0, None, collect=True)
            rounds.append(dict(spent))

    for name in *FROM_RANK_0, *TO_RANK_0:
        setattr(Channel, name, clocked(name, getattr(Channel, name)))
    in_windows(side, placement, repeat)
    last = world.bcast(rounds[-1] if rounds else None)
    weights, counts, total = (
        np.ones(last[key] // 8, np.int64) for key in ("sent", "received", "received")
    )
    bare = [
        timed(world, lambda: (world.Bcast(weights), world.Reduce(counts, total)))[1]
        for _ in range(REPEATS)
    ]
    if rounds:
        ours, bare = statistics.median(r["seconds"] for r in rounds), statistics.median(bare)
        megabytes = {f"{key}_megabytes": last[key] / 1e6 for key in ("sent", "received")}
        return megabytes | {"seconds": ours, "bare_seconds": bare, "ratio": ours / bare}


def launched(ranks, task, placement):
    command = [*timing.on_ranks(ranks), sys.executable, "-m", "mpi4py", __file__]
    return json.loads(timing.cpu_of([*command, task, 512, placement])[1])


def main():
    if sys.argv[1:]:
        from mpi4py import MPI

        task, side, placement = sys.argv[1:]
        found = {"sizes": sizes, "seconds": seconds}[task](MPI.COMM_WORLD, int(side), placement)
        if found:
            print(json.dumps(found))
        return
    figures = {}
    for placement in "ladders", "rungs":
        few, many = (launched(ranks, "sizes", placement) for ranks in (2, 16))
        figures[placement] = {
            "2 ranks": few,
            "16 ranks": many,
            "16 over 2": {key: many[key] / few[key] for key in few},
            "collectives": launched(2, "seconds", placement),
        }
    timing.report("windows_by_rungs", figures)


if __name__ == "__main__":
    main()
