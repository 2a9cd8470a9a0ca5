"""Digests of every model under every method, to show that a change leaves all results as they were.

    result_digests.py before.json            # with the old code installed
    result_digests.py --compare before.json  # with the new, on the same machine

Last bits differ between processors, so digests are never committed. Only public names are used,
so this runs against any release.
"""

import argparse
import contextlib
import hashlib
import io
import json
import re
import sys
import tempfile
import tomllib
from functools import partial
from pathlib import Path

import numpy as np

import mcmcpar as mc
from mcmcpar import models
from mcmcpar.cli import main

UNREPEATABLE = ("seconds", "timing", "versions", "placement")
SHARE_OF_STARTER = {"method.learning_steps": 1 / 40, "stop.steps": 1 / 400}

ISING, COINS = models.Ising(shape=(8, 8)), models.CoinFlips(n=40)
HEAT_BATH = models.Ising(shape=(6, 6), update="heat-bath")
GLASS = models.SpinGlass(shape=(4, 4), disorder_seed=2)
MIXTURE = models.GaussianMixture(means=[[-2, 0], [2, 1]], sigmas=0.5)
TOTAL = models.Statistic(lambda xs: xs.sum(axis=1), dimension=3, batch=True)
SKEWED = models.Posterior(
    lambda xs: -200 * (xs[:, 0] - xs[:, 1]) ** 2, prior="normal(0, 3)", dimension=2, batch=True
)
SPIKE = models.GaussianMixture(means=[[0, 0], [2, 2]], sigmas=[1, 0.002], weights=[1, 1])
BRIEF = {"learning_steps": 3e6}

# Starter jobs are cut short. These learn to the end, and take every branch between stages.
VARIANTS = {
    "wang-landau": (ISING, mc.WangLandau()),
    "windows": (ISING, mc.WangLandau(windows=3)),
    "halving": (HEAT_BATH, mc.WangLandau(schedule="halving", windows=2)),
    "final ln f": (COINS, mc.WangLandau(ln_f_final=1e-4, balance=False, walkers=3)),
    "far range": (COINS, mc.WangLandau(range=(30, 36))),
    "coarse bins": (COINS, mc.WangLandau(range=(0, 39), bins=10)),
    "berg": (HEAT_BATH, mc.Multicanonical()),
    "entropic": (COINS, mc.Multicanonical(recursion="entropic", windows=2)),
    "transition matrix": (ISING, mc.Multicanonical(recursion="transition-matrix")),
    "joint": (models.Ising(shape=(4, 4)), mc.Multicanonical(joint=True)),
    "discrete tails": (models.CoinFlips(n=100), mc.Multicanonical(probability=1e-9)),
    "continuous tails": (TOTAL, mc.WangLandau(probability=1e-5, **BRIEF)),
    "threshold": (TOTAL, mc.Multicanonical(threshold=8, **BRIEF)),
    "lower threshold": (TOTAL, mc.WangLandau(threshold=-7, windows=2, **BRIEF)),
    "log bins": (TOTAL, mc.Multicanonical(range=(2, 9), bins=5, bin_scale="log", **BRIEF)),
    "flat density": (MIXTURE, mc.Multicanonical(windows=2)),
    "flat posterior": (SKEWED, mc.WangLandau(**BRIEF)),
    "parallel tempering": (ISING, mc.ReplicaExchange()),
    "pairs": (GLASS, mc.ReplicaExchange(rungs=5)),
    "given ladder": (MIXTURE, mc.ReplicaExchange(temperatures=[1, 3, 9])),
    "broken ladder": (ISING, mc.ReplicaExchange(temperatures=[0.5, 50])),
    "one rung": (MIXTURE, mc.ReplicaExchange(temperatures=[1])),
    "until frozen": (COINS, mc.ReplicaExchange()),
    "posterior": (SKEWED, mc.ReplicaExchange(**BRIEF)),
    "tempering": (ISING, mc.SimulatedTempering()),
    "tempering rings": (MIXTURE, mc.SimulatedTempering(rings=3)),
    "tempering one rung": (COINS, mc.SimulatedTempering(temperatures=[2])),
    "equi-energy": (ISING, mc.EquiEnergy()),
    "copies": (MIXTURE, mc.EquiEnergy(ring_exchange="copy", **BRIEF)),
    "levels": (MIXTURE, mc.EquiEnergy(temperatures=[1, 3, 9], energy_levels=[0, 3, 9])),
    "extended": (MIXTURE, mc.EquiEnergy(temperatures=[1, 3, 9], energy_levels=[20, 30, 40])),
    "spike": (SPIKE, mc.EquiEnergy()),
    "equi-energy one rung": (MIXTURE, mc.EquiEnergy(temperatures=[1])),
    "equi-energy cut off": (MIXTURE, mc.EquiEnergy(temperatures=[1, 3], learning_steps=100)),
    "metropolis": (MIXTURE, mc.Metropolis()),
    "metropolis pairs": (GLASS, mc.Metropolis()),
}
# A first run, and a second that starts from its weights.
INHERITED = {
    "levels": (COINS, {"threshold": 40}, {"threshold": 40, "windows": 2}),
    "rarer": (models.CoinFlips(n=100), {"probability": 1e-4}, {"probability": 1e-12}),
    "continuous": (TOTAL, {"threshold": 6, **BRIEF}, {"threshold": 9, **BRIEF}),
}


def digest(result):
    """Of the summary and of every table."""
    summary = {name: v for name, v in result.summary().items() if name not in UNREPEATABLE}
    hashed = hashlib.sha256(json.dumps(summary).encode())
    for name in summary["tables"]:
        table = result.table(name)
        hashed.update(table.encode() if isinstance(table, str) else np.asarray(table).tobytes())
    return hashed.hexdigest()


def command(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.redirect_stderr(io.StringIO()) as complaint,
    ):
        if main([str(argument) for argument in arguments]):
            raise mc.Error(complaint.getvalue())
    return printed.getvalue()


def starter(model, method, folder):
    job, output = folder / "job.toml", folder / "job.h5"
    job.write_text(command("new", model, method))
    budget = tomllib.loads(job.read_text())["stop"]["steps"]
    cuts = [f"--set={name}={budget * share}" for name, share in SHARE_OF_STARTER.items()]
    command("run", job, "-o", output, *cuts)
    return mc.load(output)


def variant(model, method, folder):
    return mc.run(model, method, steps=2e5, seed=5, progress=False, output=folder / "first.h5")


def inherited(model, first, second, folder):
    variant(model, mc.Multicanonical(**first), folder)
    method = mc.Multicanonical(weights_from=folder / "first.h5", **second)
    return mc.run(model, method, steps=2e5, seed=6, progress=False)


def cases():
    all_models, all_methods = (
        re.findall(r"^  (\S+)", listed, re.M) for listed in command("new").split("Methods:")
    )
    for model in all_models:
        for method in all_methods:
            yield f"{model} by {method}", partial(starter, model, method)
    for name, arguments in VARIANTS.items():
        yield f"variant {name}", partial(variant, *arguments)
    for name, arguments in INHERITED.items():
        yield f"inherited {name}", partial(inherited, *arguments)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--compare", action="store_true", help="instead of writing the file")
    parser.add_argument("--only", default="", help="a regular expression for the cases' names")
    options = parser.parse_args()
    found = {}
    for name, case in cases():
        if re.search(options.only, name):
            with tempfile.TemporaryDirectory() as folder:
                found[name] = digest(case(Path(folder)))
    if options.compare:
        before = json.loads(options.file.read_text())
        changed = [name for name in found if found[name] != before.get(name)]
        print(f"{len(found) - len(changed)} of {len(found)} are the same.", *changed, sep="\n")
        sys.exit(bool(changed) or not found)
    options.file.write_text(json.dumps(found, indent=1))
