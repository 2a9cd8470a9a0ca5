"""The seed decides the result. Ranks, placements, vector paths and interruptions do not."""

import json
import signal

import h5py
import pytest
from launching import METHODS, SCRIPTS, digest, finish, python

import mcmcpar as mc
from mcmcpar.driver import pace
from mcmcpar.driver.stopping import StopRule
from mcmcpar.kernels.engine import Engine
from mcmcpar.methods import METHODS as CLASSES


def digests(*arguments, **options):
    done = finish(
        python(SCRIPTS / "rank_digests.py", *arguments, ranks=options.pop("ranks", 0)), **options
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def serial():
    return digests("-")


@pytest.mark.parametrize("placement", ["ladders", "rungs"])
@pytest.mark.parametrize("ranks", [1, 2, 3, 5, 16])
def test_ranks_and_placements_give_the_same_bits(serial, ranks, placement):
    assert digests("-", "--placement", placement, ranks=ranks, timeout=600) == serial


@pytest.mark.parametrize("path", ["avx2", "portable"])
def test_vector_paths_give_the_same_bits(serial, path):
    cases = {name: value for name, value in serial.items() if name.startswith("lanes")}
    assert digests("-", *cases, env={"MCMCPAR_VECTOR": path}) == cases


def test_continuing_on_other_ranks_and_placements_gives_the_same_bits(serial, tmp_path):
    assert digests(tmp_path, ranks=3) == serial


def test_a_run_can_stop_within_any_cycle(tmp_path, monkeypatch):
    model = mc.models.Statistic(lambda x: x[0], dimension=1)
    job = model, mc.Metropolis(temperatures=[1, 2], walkers=1, learning_steps=1)
    keys = {"seed": 1, "progress": False, "steps": 1}
    keys["steps"] = 12 * mc.run(*job, **keys).summary()["steps"]
    whole, output, within_cycles = mc.run(*job, **keys), tmp_path / "run.h5", 0
    monkeypatch.setattr(pace, "PART_SECONDS", 0)
    monkeypatch.setattr(pace, "FIRST_STRETCH_SECONDS", 1e-12)
    while not (cut := mc.run(*job, **keys, output=output, time_limit=1e-9)).done:
        with h5py.File(output) as file:
            is_within_cycle = file["walkers/stepped"].size > 0
        within_cycles += is_within_cycle and cut.summary()["steps"] > 0
    assert within_cycles == 11
    assert digest(cut) == digest(whole)


def test_a_stop_within_a_cycle_repeats_no_check_of_the_errors(tmp_path, monkeypatch):
    def noted(rule, record):
        blocks = len(record.production.tally.occupancy)
        asked.setdefault(record.progress.production_cycles, set()).add(blocks)
        return reason_to_end(rule, record)

    asked, reason_to_end = {}, StopRule.reason_to_end
    monkeypatch.setattr(StopRule, "reason_to_end", noted)
    monkeypatch.setattr(pace, "PART_SECONDS", 0)
    model = mc.models.Statistic(lambda x: x[0], dimension=1)
    job = model, mc.Metropolis(temperatures=[1, 2], walkers=1, learning_steps=1)
    keys = {"seed": 1, "progress": False, "output": tmp_path / "run.h5", "time_limit": 1e-9}
    while max(asked, default=0) < 10:
        mc.run(*job, steps=1e9, **keys)
    assert all(len(blocks) == 1 for blocks in asked.values())


@pytest.mark.parametrize("generation", [0, 1])
def test_a_run_can_stop_while_its_walkers_are_started(generation, tmp_path, monkeypatch):
    def signalled(engine, seed, seconds):
        if engine.layout.generation < generation:
            return start(engine, seed, seconds)
        signal.raise_signal(signal.SIGUSR1)
        return start(engine, seed, seconds=0)

    job = mc.models.GaussianMixture(means=[[0]]), mc.ReplicaExchange(learning_steps=5e4)
    keys, start = {"seed": 1, "progress": False, "steps": 1e4}, Engine.start
    with monkeypatch.context() as patch:
        patch.setattr(Engine, "start", signalled)
        assert not mc.run(*job, **keys, output=tmp_path / "run.h5").done
    with h5py.File(tmp_path / "run.h5") as file:
        assert len(file["walkers/states"]) == 0
    assert digest(mc.run(*job, **keys, output=tmp_path / "run.h5")) == digest(mc.run(*job, **keys))


@pytest.mark.parametrize("method", METHODS)
def test_raising_the_budget_extends_a_run_and_its_samples(method, tmp_path):
    model = mc.models.GaussianMixture(means=[[0, 0]])
    method = CLASSES[method](walkers=4, learning_steps=5e4)
    keys = {"seed": 3, "progress": False, "output": tmp_path / "run.h5"}
    short = digest(mc.run(model, method, steps=2e4, **keys))
    extended = digest(mc.run(model, method, steps=1e5, **keys))
    assert extended == digest(mc.run(model, method, steps=1e5, seed=3, progress=False)) != short
    assert extended != digest(mc.run(model, method, steps=1e5, seed=4, progress=False))
    assert [path.name for path in tmp_path.iterdir()] == ["run.h5"]


def test_a_drawn_seed_is_stored_and_used_again(tmp_path):
    model, method = mc.models.CoinFlips(n=8), mc.WangLandau()
    keys = {"progress": False, "output": tmp_path / "run.h5"}
    seed = mc.run(model, method, steps=1e4, **keys).job["seed"]
    again = mc.run(model, method, steps=2e4, **keys)
    assert digest(again) == digest(mc.run(model, method, steps=2e4, seed=seed, progress=False))
