"""The sbatch script: against stand-ins always, and against a real SLURM where there is one."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from exact import ROOT
from launching import COMMAND, MPIEXEC, digest, finish, mcmcpar, python, wait_until, write_job

import mcmcpar as mc

real = pytest.mark.skipif(
    not os.environ.get("MCMCPAR_TEST_SLURM"),
    reason="needs root: start tests/scripts/local-slurm, and set MCMCPAR_TEST_SLURM=1",
)


def script_for(job, *arguments):
    done = mcmcpar("slurm", job, *arguments, cwd=job.parent)
    assert done.returncode == 0, done.stderr
    (job.parent / "job.sbatch").write_text(done.stdout)
    return job.parent / "job.sbatch"


@pytest.mark.parametrize(
    ("status", "restarts", "requeued"),
    [(0, 0, False), (1, 0, False), (75, 2, True), (75, 3, False)],
)
def test_odd_names_stay_text_and_requeues_are_bounded(status, restarts, requeued, tmp_path):
    folder = tmp_path / "it's $(touch hacked) `id`; a b"
    folder.mkdir()
    job = write_job(folder).rename(folder / 'my "job" $x\n.toml')
    script = script_for(
        job,
        "--nodes",
        "4",
        "--tasks-per-node",
        "16",
        "--time",
        "90m",
        "--requeues",
        "3",
        "--array",
        "1-5",
    )
    record = "import json, sys; json.dump(sys.argv[2:], open(sys.argv[1], 'w'))"
    for name, code in ("srun", status), ("scontrol", 0):
        (tmp_path / name).write_text(
            f'#!/bin/sh\n{python()[0]} -c "{record}" {name}.json "$@"\nexit {code}\n'
        )
        (tmp_path / name).chmod(0o755)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_RESTART_COUNT": str(restarts)}
    env |= {"SLURM_ARRAY_JOB_ID": "40", "SLURM_ARRAY_TASK_ID": "2"}
    assert finish(["bash", script], cwd=tmp_path, env=env).returncode == status

    words = json.loads((tmp_path / "srun.json").read_text())
    assert words[0] == "--mpi=pmi2"
    assert words[-10:] == [
        str(job),
        "--keep-walkers",
        "--set",
        "method.walkers=4096",
        "--set",
        "stop.steps=640000000",
        "--set",
        "seed=2",
        "-o",
        f"{job.with_suffix('')}-2.h5",
    ]
    assert "#SBATCH --time=1:30:00" in script.read_text()
    assert not (tmp_path / "hacked").exists()
    assert (tmp_path / "scontrol.json").exists() == requeued


def slurm(*command, **options):
    return subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=60, **options
    ).stdout.strip()


def state(job_id):
    return slurm("squeue", "-h", "-j", job_id, "-o", "%T")


@real
def test_a_signalled_job_requeues_itself_and_ends_with_the_same_bits(tmp_path):
    (folder := tmp_path / "a b").mkdir()
    job = write_job(folder, steps=1.5e10)
    script = script_for(job, "--tasks-per-node", "2", "--time", "10m")
    job_id = slurm("sbatch", "--parsable", script, cwd=folder)
    wait_until((folder / "job.h5.lock").exists)
    slurm("scancel", "--batch", "--signal=USR1", job_id)
    wait_until(lambda: state(job_id) == "PENDING", 120)
    assert mc.load(folder / "job.h5").summary()["status"] == "stopped"
    slurm("scontrol", "update", f"JobId={job_id}", "StartTime=now")
    wait_until(lambda: not state(job_id), 400)
    assert mc.load(folder / "job.h5").summary()["ranks"] == 2
    assert mcmcpar("run", job, "-o", folder / "whole.h5").returncode == 0
    assert digest(folder / "job.h5") == digest(folder / "whole.h5")


@real
def test_a_wrong_mpi_flag_is_refused(tmp_path):
    done = finish(
        ["srun", "-t", "2", "-n", "2", "--mpi=none", *python(*COMMAND, "run", write_job(tmp_path))],
        cwd=tmp_path,
    )
    assert done.returncode == 2
    assert done.stderr.count("Use `srun --mpi=pmi2`") == 1


@real
@pytest.mark.parametrize("plugin", ["none", "pmi2", "pmix"])
def test_commands_typed_in_an_interactive_step(plugin, tmp_path):
    """A serial run, ranks from mpiexec, and processes that cannot find each other."""
    check = shlex.join(python(*COMMAND, "check"))
    launchers = ["", f"{MPIEXEC[0]} -n 2", "srun -n 2 --mpi=none"]
    typed = "; ".join(f"{each} {check} &>{n}.log </dev/null" for n, each in enumerate(launchers))
    typed = f"[[ -t 0 ]] || exit; {typed}"  # nobody types in the other three tasks
    shell = ["srun", "-t", "2", "-n", "4", f"--mpi={plugin}", "--pty", "bash", "--norc", "-ic"]
    keyboard, terminal = os.openpty()
    try:
        finish(
            [*shell, f"{typed}; exit"],
            stdin=terminal,
            stdout=terminal,
            cwd=tmp_path,
            env={"SLURM_OVERLAP": "1"},
        )
    finally:
        os.close(keyboard)
        os.close(terminal)
    alone, together, apart = ((tmp_path / f"{n}.log").read_text() for n in range(3))
    assert "ranks:       1" in alone
    assert "ranks:       2" in together
    assert "2 processes were started, but each believes that it is alone" in apart


def test_mpiexec_may_reach_its_ranks_through_a_port():
    command = [Path(sys.executable).with_name("mpiexec"), "-pmi-port", "-n", "2"]
    assert "ranks:       2" in finish([*command, *python(*COMMAND, "check")]).stdout


@real
@pytest.mark.parametrize(
    ("name", "outputs"),
    [("one-run", "*.h5"), ("requeue", "*.h5"), ("disorder-array", "*.h5"), ("scaling", "*.json")],
)
def test_the_example_scripts(name, outputs, tmp_path):
    (tmp_path / "jobs").symlink_to(ROOT / "jobs")
    (tmp_path / "benchmarks").symlink_to(ROOT / "benchmarks")
    env = os.environ | {"PATH": f"{os.path.dirname(python()[0])}:{os.environ['PATH']}"}
    small = [
        "--nodes=1",
        "--ntasks-per-node=2",
        "--time=10",
        *(["--array=1-2"] if "array" in name else []),
    ]
    extra = (
        ["--seconds", "0.2", "--methods", "wang-landau"]
        if name == "scaling"
        else ["--set", "stop.steps=1e8"]
    )
    done = finish(
        ["sbatch", "--wait", *small, ROOT / "jobs" / "slurm" / f"{name}.sbatch", *extra],
        cwd=tmp_path,
        env=env,
        timeout=600,
    )
    assert done.returncode == 0, [log.read_text() for log in tmp_path.glob("*.out")]
    assert list(tmp_path.glob(outputs))
