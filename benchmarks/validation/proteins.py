"""Kou, Zhou and Wong's lattice protein, two benchmark chains, and the 46-bead barrel."""

import tempfile
import time
from pathlib import Path

import numpy as np
from exact import levels, reference
from mpi4py import MPI
from proteins import BARREL, all_walks, boltzmann_mean, hp_energies, native

import mcmcpar as mc

from . import Row, run_job, seconds

BENCHMARKS = {
    "PPHPPHHPPHHPPPPPHHHHHHHHHHPPPPPPHHPPHHPPHPPHHHHH": -23,
    "HHHHHHHHHHHHPHPHPPHHPPHHPPHPPHHPPHHPPHPPHHPPHHPPHPHPHHHHHHHHHHHH": -42,
}
LADDER = {"temperatures": (0.2, 0.25, 0.31, 0.38, 0.46, 0.54, 0.61, 0.7), "walkers": 1}
ENERGY_LEVELS = (-54, -39, -34, -28, -21, -13, -3, 10)
STARTS = 10


def _density_rows(label, result, values, ln_g):
    density = result.density()
    assert np.array_equal(density["value"], values)
    ours, errors = density["ln_density"], density["error"]
    yield Row(f"{label}: ln g({values[0]:g})", ours[0], errors[0], ln_g[0], seconds=seconds(result))
    k = np.argmax(np.abs(ours - ln_g) / errors)
    name = f"{label}: ln g({values[k]:g}), the furthest off of {len(values)} levels"
    yield Row(name, ours[k], errors[k], ln_g[k])


def _twenty_beads(method):
    table, result = reference("hp2d_20"), run_job("hp-protein", f"method.name={method}")
    label = f"HP 20-mer, {method}"
    yield from _density_rows(label, result, table["energy"], table["ln_g"])
    error = f"{result.density()['error'][0]:.1%}"
    yield Row(
        f"{label}: error of the ground state's count", error, None, "44%", source="Kou, Table 5"
    )
    return result


def hp_equi_energy():
    result = yield from _twenty_beads("equi-energy")
    table = reference("hp2d_20")
    averages = result.averages([0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.5, 2, 3])
    for row in averages[averages["observable"] == "box_size"]:
        temperature = row["temperature"]
        truth = boltzmann_mean(
            table["mean_area_sites"], table["energy"], temperature, table["count"]
        )
        name = f"HP 20-mer: box size at T = {temperature:g} (Kou, Figure 12)"
        yield Row(name, row["mean"], row["error"], truth)


def hp_replica_exchange():
    yield from _twenty_beads("replica-exchange")


def hp_wang_landau():
    yield from _twenty_beads("wang-landau")


def hp_cubic():
    model = mc.models.HPProtein(sequence="HPHHPHHPHHH", dimension=3)
    result = mc.run(model, mc.WangLandau(), steps=1e8, seed=1, progress=False)
    exact = levels(hp_energies(model.sequence, all_walks(len(model.sequence), 3)))
    yield from _density_rows("HP 11-mer in 3-D", result, *exact)


def hp_searches():
    """Reads the lowest state every second, for at most ten minutes."""
    with tempfile.TemporaryDirectory() as own:
        folder = MPI.COMM_WORLD.bcast(own)  # all ranks must name one output
        for sequence, best in BENCHMARKS.items():
            model, method = mc.models.HPProtein(sequence=sequence), mc.WangLandau(threshold=best)
            settings = {"output": Path(folder) / f"{len(sequence)}.h5", "time_limit": 1}
            began = time.perf_counter()
            for _ in range(600):
                result = mc.run(model, method, steps=1e12, seed=1, progress=False, **settings)
                if (lowest := result.lowest()["statistic"][0]) <= best:
                    break
            name, took = f"HP {len(sequence)}-mer: lowest energy", time.perf_counter() - began
            yield Row(name, f"{lowest:g}", None, str(best), source="best known", seconds=took)


def bln_forces():
    model = mc.models.BLNProtein(sequence=BARREL)
    points = native().ravel() + np.random.default_rng(1).normal(0, 0.08, 138)
    shifts, gradient = 1e-6 * np.eye(138), model.energy(points)[1]
    slopes = [(model.energy(points + s)[0] - model.energy(points - s)[0]) / 2e-6 for s in shifts]
    difference = f"{np.abs(gradient - slopes).max() / np.abs(gradient).max():.0e}"
    yield Row(
        "BLN 46-mer: largest error of a force, over the largest force",
        difference,
        None,
        "0",
        source="finite differences",
    )


def _fold(method, seed):
    """The lowest energy met; the lowest minimum below the coldest states, and its RMSD; and the
    share of those states that are near the native one."""
    model, barrel = mc.models.BLNProtein(sequence=BARREL), native()
    settings = {"samples": mc.Samples(every=50), "progress": False, "comm": MPI.COMM_SELF}
    result = mc.run(model, method, steps=4e4, seed=seed, **settings)
    samples, (lowest,) = result.samples(), result.lowest()
    coldest = samples["state"][samples["ensemble"] == 0]
    energy, points = min(map(model.minimised, [lowest["state"], *coldest]), key=lambda m: m[0])
    near = np.mean([model.rmsd(state, barrel) < 1.5 for state in coldest])
    return lowest["statistic"], energy, model.rmsd(points, barrel), near


def _ten_starts(method):
    """Each start is a run of its own, on one rank."""
    world, began = MPI.COMM_WORLD, time.perf_counter()
    mine = [_fold(method, seed) for seed in range(1 + world.rank, 1 + STARTS, world.size)]
    met, minima, distances, near = np.array(
        [row for rows in world.allgather(mine) for row in rows]
    ).T
    label, took = f"BLN 46-mer, {STARTS} starts, {method._name}", time.perf_counter() - began
    known = f"{mc.models.BLNProtein(sequence=BARREL).energy(native())[0]:.2f}"

    def spread(values):
        return "{:.2f} / {:.2f} / {:.2f}".format(*np.quantile(values, [0, 0.5, 1]))

    yield Row(
        f"{label}: lowest energy met (best / median / worst)", spread(met), source="", seconds=took
    )
    yield Row(
        f"{label}: lowest minimum", spread(minima), None, known, source="lowest of all our runs"
    )
    yield Row(f"{label}: its RMSD from the reference barrel", spread(distances), source="")
    name = f"{label}: share of states at T = 0.2 within RMSD 1.5"
    yield Row(name, near.mean(), near.std(ddof=1) / np.sqrt(STARTS), source="")


def bln_equi_energy():
    yield from _ten_starts(mc.EquiEnergy(energy_levels=ENERGY_LEVELS, learning_steps=1e4, **LADDER))


def bln_replica_exchange():
    yield from _ten_starts(mc.ReplicaExchange(learning_steps=1e4, **LADDER))


CASES = [
    hp_equi_energy,
    hp_replica_exchange,
    hp_wang_landau,
    hp_cubic,
    hp_searches,
    bln_forces,
    bln_equi_energy,
    bln_replica_exchange,
]
