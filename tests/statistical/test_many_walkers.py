"""The shipped jobs at small sizes, with the walkers and budgets of a script for 1,024 ranks.

The jobs' own steps are cut down with their sizes, before the script's factor is applied.
"""

import numpy as np
import pytest
from exact import REFERENCE, ROOT, all_spins, assert_agrees, canonical, levels, reference
from seeded import run

import mcmcpar as mc
from mcmcpar.cli.sizing import resized, sizes_for, walkers_to_fill
from mcmcpar.driver.run import prepare
from mcmcpar.job import read_job

pytestmark = pytest.mark.mpi


def check(name, overrides, exact, largest_error):
    job = read_job(ROOT / "jobs" / f"{name}.toml", overrides)
    traits = prepare(job).traits
    job = resized(job, sizes_for(job, traits, walkers_to_fill(job, traits, 1024)))
    result = run(job.model, job.method, job.stop.steps)
    assert result.summary()["walkers"] >= 1024
    assert result.warnings == []
    temperatures = np.linspace(*job.method.temperature_range, 3)
    thermo, truth = result.thermo(temperatures), canonical(*exact, temperatures)
    for column in "energy", "heat_capacity":
        assert_agrees(thermo[column], thermo[f"{column}_error"], truth[column], largest_error)


def test_the_spin_glass():
    edges, exact = REFERENCE / "spinglass_4x6_edges.csv", reference("spinglass_4x6")
    small = ["model.shape=", "model.disorder_seed=", f"model.edges={edges}", "stop.steps=2e6"]
    check("spin-glass", small, (exact["energy"], exact["ln_g"]), 0.02)


def test_the_long_range_chain():
    apart, spins = np.abs(np.arange(12)[:, None] - np.arange(12)), all_spins(12)
    distances = np.where(apart, np.minimum(apart, 12 - apart), np.inf)
    energies = -((spins @ distances**-1.8) * spins).sum(axis=1) / 2
    small = ["model.shape=[12]", "stop.steps=4e5"]
    check("long-range-ising", small, levels(energies.round(9)), 0.03)


def test_a_thin_budget_is_named_at_the_start_and_in_the_verdict(capsys):
    method = mc.WangLandau(walkers=256, learning_steps=1e5)
    result = mc.run(mc.models.CoinFlips(n=40), method, steps=1e5, seed=1)
    said = capsys.readouterr().err  # by rank 0 alone
    assert not said or "stop.steps = 1e+05 is thin for 256 walkers" in said
    advice = [w["advice"] for w in result.summary()["warnings"] if w["kind"] == "thin-budget"]
    assert "method.learning_steps = " in advice[0] and "stop.steps to " in advice[1]
