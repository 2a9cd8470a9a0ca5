"""Strong and weak scaling of each method, on 1, 2, 4 ... of the ranks that it is started with.

    mpiexec -n 2 python benchmarks/scaling.py        or        sbatch jobs/slurm/scaling.sbatch

Writes scaling.json and scaling.png. Strong scaling keeps the walkers and the steps; weak scaling
keeps each rank's share. With more ranks than cores, only the bytes and messages mean anything.
"""

import argparse
import json
import resource
from pathlib import Path

from mpi4py import MPI

import mcmcpar as mc
from mcmcpar.methods import METHODS
from mcmcpar.parallel.channel import Channel

PARTS = "kernel", "waiting", "writing", "communication"


def measure(name, ranks, scale, options, comm):
    """`scale` multiplies the default walkers, and the steps."""
    kind, model = METHODS[name], mc.models.Ising(shape=(options.side,) * 2)
    default = kind()._learner(settings=kind(), traits=model._kernel().traits).layout.ladders
    walkers = {"walkers": default * scale} if scale > 1 else {}
    steps = (
        options.seconds
        * scale
        * (1.5e9 if name in ("wang-landau", "multicanonical", "equi-energy") else 6e9)
    )
    output = Path("scaling.h5")
    keys = {"seed": 1, "output": output, "overwrite": True, "progress": False, "comm": comm}
    summary = mc.run(
        model, kind(learning_steps=round(steps / 2), **walkers), steps=steps, **keys
    ).summary()
    spent = summary["timing"]
    wall = spent["total"] / ranks + spent["writing"]
    parts = {
        "kernel": spent["kernel"] / ranks,
        "waiting": spent["waiting"] / ranks,
        "writing": spent["writing"],
    }
    if comm.rank == 0:
        output.unlink()
    return {
        "method": name,
        "ranks": ranks,
        "walkers": summary["walkers"],
        "seconds": summary["seconds"],
        "production_seconds": wall,
        "steps_per_second": summary["steps"] / wall,
        **parts,
        "communication": max(0, wall - sum(parts.values())),  # and all else outside the kernels
        "bytes_per_rank": spent["bytes"] / ranks,
        "messages_per_rank": spent["messages"] / ranks,
        "rank0_bytes": spent["rank0_bytes"],
        "rank0_messages": spent["rank0_messages"],
        "rank0_megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def draw(rows, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4), layout="constrained")
    *speeds, split = figure.subplots(1, 3)
    most = max(row["ranks"] for row in rows)
    for axes, kind in zip(speeds, ("strong", "weak"), strict=True):
        for name in dict.fromkeys(row["method"] for row in rows):
            mine = [
                r for r in rows if r["method"] == name and (r["scaling"] == kind or r["ranks"] == 1)
            ]
            gains = [row["steps_per_second"] / mine[0]["steps_per_second"] for row in mine]
            axes.plot([row["ranks"] for row in mine], gains, "o-", label=name)
        axes.plot([1, most], [1, most], ":k")
        axes.set(title=f"{kind} scaling", xlabel="ranks", ylabel="speed-up of production")
    speeds[0].legend()
    widest = [row for row in rows if row["ranks"] == most and row["scaling"] == "strong"]
    for index, part in enumerate(PARTS):
        shares = [
            [row[p] / row["production_seconds"] for p in PARTS[: index + 1]] for row in widest
        ]
        split.barh(
            [r["method"] for r in widest],
            [s[-1] for s in shares],
            left=[sum(s[:-1]) for s in shares],
            label=part,
        )
    split.set(title=f"share of the time on {most} ranks")
    split.legend(loc="lower left")
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=list(METHODS))
    parser.add_argument(
        "--seconds", type=float, default=4, help="about this long a run on one rank"
    )
    parser.add_argument("--side", type=int, default=32, help="of the Ising lattice")
    options, world, rows = parser.parse_args(), MPI.COMM_WORLD, []
    patient = Channel.open()  # its waits sleep, so idle ranks leave the cores alone
    for ranks in sorted({world.size, *(2**n for n in range(world.size.bit_length()))}):
        comm = world.Split(world.rank < ranks, world.rank)
        for name in options.methods if world.rank < ranks else ():
            for kind, scale in [("strong", 1), ("weak", ranks)][: 1 + (ranks > 1)]:
                rows.append({"scaling": kind} | measure(name, ranks, scale, options, comm))
        patient.broadcast()
    if world.rank == 0:
        Path("scaling.json").write_text(json.dumps(rows, indent=1) + "\n")
        draw(rows, "scaling.png")
        for row in rows:
            print(
                *(f"{value:.3g}" if isinstance(value, float) else value for value in row.values())
            )


if __name__ == "__main__":
    main()
