"""A run on a cluster loses nothing, hangs nowhere, and gives no wrong answer quietly."""

import os
import random
import resource
import select
import signal
import subprocess
import time

import h5py
import pytest
from launching import (
    COMMAND,
    METHODS,
    OPEN_MPI,
    SCRIPTS,
    descendants,
    digest,
    finish,
    kill_tree,
    mcmcpar,
    python,
    started,
    wait_until,
    write_job,
)

import mcmcpar as mc
from mcmcpar.cli import main

every_method = pytest.mark.parametrize("method", METHODS)
MIXTURE = 'name = "gaussian-mixture"\nmeans = [[0, 0], [2, 1]]'
ALWAYS_WRITING = "checkpoint_every = 0.001"


def running(job, *arguments, ranks=2, **options):
    return started(python(*COMMAND, "run", job, *arguments, ranks=ranks), cwd=job.parent, **options)


def uninterrupted(job):
    assert (
        main(["run", str(job), "-o", str(job.parent / "whole.h5"), "--set", "checkpoint_every=60"])
        == 0
    )
    return digest(job.parent / "whole.h5")


def ranks_of(process):
    """The Python processes under a launcher."""
    children = descendants(process.pid)
    return [pid for pid in children if "python" in os.readlink(f"/proc/{pid}/exe")]


def producing(path):
    return path.exists() and mc.load(path)._record.steps > 0


@every_method
def test_kills_and_readers_harm_nothing(method, tmp_path):
    job = write_job(tmp_path, method, MIXTURE, steps=4e6, top=ALWAYS_WRITING)
    output, partial, moments = (
        tmp_path / "job.h5",
        tmp_path / "job.h5.partial",
        random.Random(method),
    )
    for moment in "while writing", "at random":
        with running(job) as process:
            wait_until(output.exists if moment == "while writing" else lambda: producing(output))
            if moment == "while writing":
                second = main(["run", str(job), "-o", str(output)])
                with h5py.File(output, "r") as held:  # with HDF5's usual lock
                    wait_until(partial.exists)
                    kill_tree(process)
                    assert held.attrs["format"] == "mcmcpar"
                assert second == 2
            else:
                assert main(["show", str(output)]) == 0
                time.sleep(moments.uniform(0, 0.1))
                kill_tree(process)
        assert mc.load(output).summary()["status"] == "running"
    assert mcmcpar("run", job, ranks=3, cwd=tmp_path).returncode == 0
    assert digest(output) == uninterrupted(job)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.h5", "job.toml", "whole.h5"]


@pytest.mark.parametrize(
    ("method", "name"), list(zip(METHODS, ["SIGUSR1", "SIGTERM", "SIGINT"] * 2, strict=True))
)
def test_a_signal_to_any_rank_checkpoints_and_exits_75(method, name, tmp_path):
    job = write_job(tmp_path, method, steps=1e15)
    with running(job) as process:
        wait_until((tmp_path / "job.h5.lock").exists)
        os.kill(ranks_of(process)[-1], getattr(signal, name))
        _, errors = process.communicate(timeout=30)
    assert process.returncode == 75
    assert errors.count(f"received {name}") == 1
    assert mc.load(tmp_path / "job.h5").summary()["status"] == "stopped"


def test_term_ends_a_script_after_its_checkpoint(tmp_path):
    script = """if True:
        import mcmcpar as mc
        mc.run(mc.models.CoinFlips(n=4), mc.WangLandau(), steps=1e15, output="run.h5")
    """
    with started(python("-c", script), cwd=tmp_path) as process:
        wait_until((tmp_path / "run.h5.lock").exists)
        process.terminate()
        assert process.wait(30) == 75
    assert not mc.load(tmp_path / "run.h5").done


@pytest.mark.parametrize("how", ["flag", "allocation"])
def test_a_time_limit_exits_75(how, tmp_path):
    job = write_job(tmp_path, steps=1e15)
    limit = ["--time-limit", "0.5s"] if how == "flag" else []
    env = {} if limit else {"SLURM_JOB_END_TIME": str(int(time.time()) + 8)}
    done = mcmcpar("run", job, *limit, ranks=2, cwd=tmp_path, env=env, timeout=60)
    assert done.returncode == 75
    assert "time limit" in done.stderr


FAULTY = """
import ctypes, os, pathlib, sys, time
from mcmcpar.parallel.launch import launched_rank

calls = [0]

def log_density(x):
    calls[0] += 1
    if launched_rank() == 1 and calls[0] > 700:
        pathlib.Path("struck").touch()
        {fault}
    return -x @ x
"""
SLOW = """
import itertools, pathlib, time

calls = itertools.count()

def density(x):
    if next(calls) > 150:  # more than the start takes
        pathlib.Path("stepping").touch()
    time.sleep(0.03)
    return -x @ x
"""
FAULTS = {
    "raise KeyError('lost')": "KeyError: 'lost' (",
    "sys.exit(0)": "SystemExit",
    "return float('nan')": "returned NaN",
    "ctypes.string_at(0)": "Segmentation fault",
}


@every_method
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_on_one_rank_ends_all(fault, method, tmp_path):
    (tmp_path / "model.py").write_text(FAULTY.format(fault=fault))
    job = write_job(tmp_path, method, 'name = "model.py:log_density"\ndimension = 2', steps=1e12)
    # One ladder, so that the ranks wait for each other within a cycle.
    shared = [
        "--set",
        "method.walkers=1",
        "--set",
        "method.windows=2" if method in METHODS[:2] else "method.temperatures=[1,2]",
    ]
    done = mcmcpar("run", job, *shared, ranks=2, cwd=tmp_path, timeout=60)
    assert time.time() - (tmp_path / "struck").stat().st_mtime < 10
    assert done.returncode not in (0, 2, 75)
    if "Segmentation" in FAULTS[fault]:
        assert "Fatal Python error: Segmentation fault" in done.stderr
        assert "in log_density" in done.stderr
    else:
        assert done.stderr.count(FAULTS[fault]) == 1
        assert all(word in done.stderr for word in ("walker 1,", "step ", "state ["))
        assert "Traceback" not in done.stderr


@pytest.mark.parametrize("fault", ["raise KeyError('lost')", "sys.exit(3)"])
def test_a_script_that_fails_on_one_rank_between_runs_ends_all(fault):
    script = f"""if True:
        import sys, mcmcpar as mc
        from mcmcpar.parallel.launch import launched_rank
        for _ in range(2):
            mc.run(mc.models.CoinFlips(n=4), mc.WangLandau(), steps=1e4, progress=False)
            if launched_rank() == 1:
                {fault}
    """
    done = finish(python("-c", script, ranks=2), timeout=30)
    assert done.returncode != 0
    assert "lost" in done.stderr or "rank 1 has left" in done.stderr


@pytest.mark.parametrize("other", ["seed=rank", "output=f'{rank}.h5'", "steps=1e4 + rank"])
def test_ranks_that_ask_for_different_runs_are_refused_unless_each_is_alone(other, tmp_path):
    script = f"""if True:
        import mcmcpar as mc
        from mpi4py import MPI
        rank, job = MPI.COMM_WORLD.rank, (mc.models.CoinFlips(n=4), mc.WangLandau())
        keys = dict(steps=1e4, progress=False) | dict({other})
        try:
            mc.run(*job, **keys)
        except mc.InputError as error:
            assert "comm=MPI.COMM_SELF" in str(error)
            print(mc.run(*job, **keys, comm=MPI.COMM_SELF).summary()["ranks"], end="")
    """
    done = finish(python("-c", script, ranks=3), cwd=tmp_path, timeout=60)
    assert (done.returncode, done.stdout) == (0, "111"), done.stderr


def test_ranks_whose_functions_hold_different_numbers_are_refused():
    script = """if True:
        import mcmcpar as mc
        from mpi4py import MPI
        width = 1 + (MPI.COMM_WORLD.rank == 2)
        model = mc.models.LogDensity(lambda x: -x @ x / width, dimension=2)
        mc.run(model, mc.ReplicaExchange(), steps=1e4)
    """
    done = finish(python("-c", script, ranks=3), timeout=60)
    assert done.returncode != 0
    assert "give different values for one state" in done.stderr
    assert "comm=MPI.COMM_SELF" in done.stderr


def test_a_rank_that_runs_alone_says_whom_it_awaits():
    script = """if True:
        import mcmcpar as mc
        from mpi4py import MPI
        from mcmcpar.parallel import attendance
        attendance._PATIENCE_SECONDS = 1
        if MPI.COMM_WORLD.rank == 0:
            mc.run(mc.models.CoinFlips(n=4), mc.WangLandau(), steps=1e4)
        MPI.COMM_WORLD.Barrier()
    """
    with started(python("-c", script, ranks=2)) as process:
        assert select.select([process.stderr], [], [], 60)[0]
        assert "rank 0 is waiting, because rank 1 has not called run" in process.stderr.readline()


@pytest.mark.parametrize(
    ("model", "walkers"),
    [('name = "coin-flips"\nn = 4', 2_000_000), ('name = "slow.py:density"\ndimension = 1', 100)],
    ids=["a long start", "a long cycle"],
)
def test_no_stage_is_deaf_to_a_signal(model, walkers, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    job = write_job(tmp_path, "metropolis", model, steps=1e15)
    many = "--set", f"method.walkers={walkers}", "--set", "method.temperatures=[1,2]"
    with running(job, *many) as process:
        wait_until((tmp_path / ("stepping" if "slow" in model else "job.h5.lock")).exists)
        os.kill(ranks_of(process)[-1], signal.SIGTERM)
        _, errors = process.communicate(timeout=20)
    assert process.returncode == 75, errors
    assert mc.load(tmp_path / "job.h5").summary()["status"] == "stopped"


@every_method
def test_a_full_disk_leaves_the_last_checkpoint_whole(method, tmp_path):
    job = write_job(tmp_path, method, steps=1e15, top=ALWAYS_WRITING)
    output = tmp_path / "job.h5"
    with running(job) as process:
        wait_until(output.exists)
        for pid in ranks_of(process):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (9000, 9000))
        _, errors = process.communicate(timeout=30)
    assert process.returncode == 1
    assert errors.count("File too large. The last checkpoint is whole") == 1
    assert "Traceback" not in errors
    assert main(["run", str(job), "-o", str(output), "--set", "stop.steps=1e6"]) == 0


def test_a_full_disk_and_an_unwritable_folder_are_found_at_the_start(tmp_path):
    job = write_job(tmp_path, steps=1e15)
    full = mcmcpar(
        "run",
        job,
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    missing = mcmcpar("run", job, "-o", tmp_path / "absent" / "job.h5", ranks=2)
    for done in full, missing:
        assert done.returncode == 2
        assert done.stderr.count("cannot write") == 1
    assert list(tmp_path.iterdir()) == [job]


def test_a_bad_job_is_refused_once_and_touches_nothing(tmp_path):
    job = write_job(tmp_path)
    done = mcmcpar("run", job, "--set", "method.window=2", ranks=3, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.count("unknown key method.window. Did you mean windows?") == 1
    assert list(tmp_path.iterdir()) == [job]


def test_singletons_are_refused_with_the_flag_to_use(tmp_path):
    done = mcmcpar(
        "run",
        write_job(tmp_path),
        cwd=tmp_path,
        env={"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"},
    )
    assert done.returncode == 2
    assert ("--mpi=pmix" if OPEN_MPI else "--mpi=pmi2") in done.stderr
    assert not (tmp_path / "job.h5").exists()


def test_without_an_mpi_library(tmp_path):
    job, env = (
        write_job(tmp_path),
        {"MPI4PY_LIBMPI": str(tmp_path / "none.so"), "SLURM_NTASKS": "4"},
    )
    assert mcmcpar("run", job, cwd=tmp_path, env=env).returncode == 0
    several = mcmcpar("run", job, cwd=tmp_path, env=env | {"PMI_SIZE": "2", "PMI_RANK": "0"})
    assert several.returncode == 2
    assert "pip install mpich" in several.stderr


def test_sixteen_ranks_on_few_cores_and_fewer_walkers(tmp_path):
    done = finish(python(SCRIPTS / "crowded.py", ranks=16), timeout=200)
    assert done.returncode == 0, done.stderr
    assert done.stdout == finish(python(SCRIPTS / "crowded.py")).stdout
    assert done.stderr.count("have no walker. Raise method.walkers") == len(METHODS)
    assert ("16 ranks share" in done.stderr) == (os.cpu_count() < 16)


def test_check_reports_the_launch():
    report = mcmcpar("check", ranks=3).stdout
    assert "ranks:       3" in report
    assert ("Open MPI" if OPEN_MPI else "MPICH") in report
    assert "collective:  ok" in report


def test_many_ranks_compile_a_model_once(tmp_path):
    compiler = tmp_path / "counting-cc"
    compiler.write_text(f'#!/bin/sh\necho once >> "{tmp_path}/calls"\nexec cc "$@"\n')
    compiler.chmod(0o755)
    env = {"CC": str(compiler), "MCMCPAR_CACHE": str(tmp_path / "cache")}
    job = SCRIPTS.parents[1] / "examples" / "blume_capel.toml"
    assert mcmcpar("check", job, ranks=4, env=env).returncode == 0
    assert (tmp_path / "calls").read_text() == "once\n"


@every_method
def test_ten_times_the_steps_take_no_more_memory(method, tmp_path):
    peaks = []
    for steps in 3e5, 3e6:
        job = write_job(tmp_path, method, MIXTURE, steps, top="[samples]\nevery = 10")
        with running(
            job, "--overwrite", ranks=0, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = status
        assert status == 0
        peaks.append(usage.ru_maxrss)
    assert mc.load(tmp_path / "job.h5").summary()["samples"] >= 3e5
    assert peaks[1] < 1.1 * peaks[0]
