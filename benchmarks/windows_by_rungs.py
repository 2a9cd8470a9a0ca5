"""A round of learning on Ising 512 x 512: what a worker holds and sends, and the collectives' time.

The round is the first that `wang-landau` makes in windows, with its default walkers. To spare the
long search before it, the weights are scaled up from a small lattice, and walkers are put in their
windows by hand. Times are of the wall clock, on 2 ranks. Bytes do not depend on the cores.
"""

import json
import statistics
import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import timing
from exact import reference
from learning import histogram_of

import mcmcpar as mc
from mcmcpar.kernels.engine import WALKER, Engine, stream
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.launch import import_mpi
from mcmcpar.parallel.placement import Placement
from mcmcpar.parallel.workers import Workers

REPEATS = 51
LENGTHS = 2, 8  # of rounds, in cycles. A run's begin at one, but two swap at every boundary
FROM_RANK_0 = "broadcast", "scatter"
TO_RANK_0 = "add_up", "gather_briefly", "highest"


def plan_in_windows(traits):
    small, per_spin = reference("ising2d_L64"), np.linspace(-2, 2, traits.levels)
    ln_g = traits.length * np.interp(per_spin, small["energy"] / 64**2, small["ln_g"] / 64**2)
    context = mc.WangLandau()._context(traits)
    histogram = histogram_of(context, ln_g)
    histogram.cut_windows(context)
    return histogram.plan(context, counts_transitions=True)


def in_their_windows(plan, side, numbers):
    """Each spin that is turned on one sublattice of a ferromagnet raises it by two levels."""
    numbers = np.array(numbers, int)
    rungs = numbers % plan.layout.rungs
    turned, states = plan.spans[rungs].sum(axis=1) // 4, np.ones((len(numbers), side**2), np.int8)
    sublattice = np.flatnonzero(np.indices((side, side)).sum(axis=0) % 2)
    for state, count in zip(states, turned, strict=True):
        state[sublattice[:count]] = -1
    headers = np.zeros(len(numbers), WALKER)
    headers["stream"] = np.reshape([stream(1, number) for number in numbers], (-1, 4))
    headers["statistic"], headers["ensemble"] = plan.grid.centres[2 * turned], rungs
    headers["last_milestone"] = -1
    return {"walkers": headers, "states": states.view(np.uint8), "rings": states[:, :0].view("u1")}


def in_windows(channel, side, placement, task):
    """Calls `task(workers, plan)` on rank 0, while the others serve."""
    workers = Workers(channel, mc.models.Ising(shape=(side, side))._kernel(), lambda: 0)
    if channel.rank:
        return workers.serve()
    plan = plan_in_windows(traits := workers.kernel.traits)
    where = getattr(Placement, f"by_{placement}")(plan.layout, channel.size)
    assert not workers.restore(where, -1, traits, None, lambda n: in_their_windows(plan, side, n))
    task(workers, plan)
    return workers.finish(None)


def sizes(world, side, placement):
    """Of the worker that has most. A round's traffic is that from one new plan to the next."""
    channel, marks, follow = Channel.open(), [], Engine.follow

    def marked(engine, excerpt):
        follow(engine, excerpt)
        marks.append((channel.traffic.bytes / 1e6, engine.held_bytes / 1e6))

    def rounds(workers, plan):
        cycle = 0
        for cycles in 8, *LENGTHS:  # in the first, the walkers spread over their windows
            workers.run(replace(plan), cycle, cycles, None, collect=True)
            cycle += cycles
        workers.follow(replace(plan))

    Engine.follow = marked
    in_windows(channel, side, placement, rounds)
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

    def repeat(workers, plan):
        for _ in range(REPEATS):
            spent.clear()
            workers.run(replace(plan), 0, 0, None, collect=True)
            rounds.append(dict(spent))

    for name in *FROM_RANK_0, *TO_RANK_0:
        setattr(Channel, name, clocked(name, getattr(Channel, name)))
    in_windows(Channel.open(), side, placement, repeat)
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
        task, side, placement = sys.argv[1:]
        found = {"sizes": sizes, "seconds": seconds}[task](
            import_mpi().COMM_WORLD, int(side), placement
        )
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
