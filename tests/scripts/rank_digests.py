"""Prints a digest of each case, from all ranks at once.

With a folder, each run is stopped as often as it can be, also within cycles, and is continued on
another number of ranks and under another placement.
"""

import argparse
import itertools
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from launching import digest

import mcmcpar as mc
from mcmcpar import models
from mcmcpar.driver import pace
from mcmcpar.methods import METHODS
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.launch import launched_rank

ising = models.Ising(shape=(5, 6))
glass = models.SpinGlass(shape=(3, 3, 3), disorder_seed=2)
mixture = models.GaussianMixture(means=[[-2, 0], [2, 1]], sigmas=0.5)
total = models.Statistic(lambda xs: xs.sum(axis=1), dimension=3, batch=True)
brief = {"learning_steps": 1e5}
# Few walkers, so that ranks share a ladder.
few = {"walkers": 2, "learning_steps": 2e4}

CASES = {
    "lanes wang-landau": (ising, mc.WangLandau(windows=3), 3e6),
    "lanes halving": (models.Potts(shape=(3, 3, 2), q=3), mc.WangLandau(schedule="halving"), 1e6),
    "lanes replica-exchange": (glass, mc.ReplicaExchange(), 2e6),
    "lanes equi-energy": (ising, mc.EquiEnergy(walkers=5), 1e6),
    "lanes simulated-tempering": (models.Potts(shape=(4, 5), q=5), mc.SimulatedTempering(), 1e6),
    "lanes informed": (models.Potts(shape=(3, 3, 2), q=7), mc.Multicanonical(), 1e6),
    "shared windows": (models.CoinFlips(n=12), mc.WangLandau(windows=3, **few), 3e4),
    "shared pairs": (glass, mc.ReplicaExchange(temperatures=[1, 2, 3], **few), 2e5),
    "shared rings": (mixture, mc.EquiEnergy(temperatures=[1, 3, 9], **few), 1e4),
    "shared copies": (
        mixture,
        mc.EquiEnergy(temperatures=[1, 4], ring_exchange="copy", **few),
        1e4,
    ),
    "shared metropolis": (mixture, mc.Metropolis(temperatures=[1, 2], **few), 1e4),
    "multicanonical": (mixture, mc.Multicanonical(windows=2, learning_steps=4e5), 1e5),
    "tempering rings": (mixture, mc.SimulatedTempering(rings=3, **brief), 1e5),
    "batch": (total, mc.Multicanonical(threshold=6, **brief), 2e4),
    "clusters": (models.LongRangeIsing(shape=(12,), exponent=2), mc.ReplicaExchange(**brief), 1e5),
}
assert {method._name for _, method, _ in CASES.values()} == set(METHODS), "a method has no case"
USUAL_PART_SECONDS = pace.PART_SECONDS


def interrupted(name, folder):
    from mpi4py import MPI

    world, (model, method, steps) = MPI.COMM_WORLD, CASES[name]
    subsets = [world.Split(world.rank <= last, world.rank) for last in range(world.size)]
    everyone = Channel.open()
    for attempt in itertools.count():
        member = world.rank <= attempt % world.size
        comm, result = subsets[attempt % world.size], None
        pace.PART_SECONDS = 0 if attempt % 4 == 1 else USUAL_PART_SECONDS
        if member:
            settings = {
                "output": Path(folder) / name,
                "comm": comm,
                "placement": "rungs" if attempt % 5 < 3 else "ladders",
                "time_limit": 0.01 if attempt % 4 == 3 else 1e-9,
            }
            result = mc.run(model, method, steps=steps, seed=7, progress=False, **settings)
        if everyone.broadcast(result and result.done):
            assert attempt, "the run was never interrupted"
            return result


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", help='or "-", for runs that are not stopped')
parser.add_argument("cases", nargs="*", default=CASES)
parser.add_argument("--placement")
options, found = parser.parse_args(), {}
for name in options.cases:
    model, method, steps = CASES[name]
    if options.folder == "-":
        settings = {"seed": 7, "progress": False, "placement": options.placement}
        result = mc.run(model, method, steps=steps, **settings)
    else:
        result = interrupted(name, options.folder)
    found[name] = launched_rank() == 0 and digest(result)
if launched_rank() == 0:
    print(json.dumps(found))
