import os
import re
import shlex
import sys
from pathlib import Path

import pytest
from launching import finish, write_job

from mcmcpar.cli import main
from mcmcpar.cli.sizing import WALKERS
from mcmcpar.parallel import launch
from mcmcpar.storage.run_file import read_sole_record

COINS = 'name = "coin-flips"\nn = 8'
GLASS = 'name = "spin-glass"\nshape = [4, 4]\ndisorder_seed = 1\ncouplings = "gaussian"'


@pytest.fixture
def slurm(tmp_path, monkeypatch, capsys):
    """The exit status, script and messages of `mcmcpar slurm`, by default for 2 ranks."""
    monkeypatch.setattr(launch, "library", lambda: "Open MPI v5")
    monkeypatch.chdir(tmp_path)

    def command(arguments="", model=COINS, method="wang-landau", steps=2e7):
        job = write_job(tmp_path, method, model, steps)
        status = main(["slurm", str(job), "--tasks-per-node=2", *shlex.split(arguments)])
        return status, *capsys.readouterr()

    return command


def directives(script):
    return dict(re.findall(r"^#SBATCH --(\S+?)=(.*)", script, re.M))


def launch_words(script):
    return shlex.split(re.search(r"^srun (.*) &$", script, re.M)[1])


def settings(script):
    pairs = (word.split("=") for word in launch_words(script) if re.match(r"\w+\.\w+=", word))
    return {key: float(value) for key, value in pairs}


def test_the_script_asks_for_what_was_given(slurm, tmp_path):
    _, script, _ = slurm("--nodes 3 --time 1-02:03:04 --partition long --set 'stop.time=1h 5m'")
    assert directives(script) == {
        "job-name": "job",
        "nodes": "3",
        "ntasks-per-node": "2",
        "time": "26:03:04",
        "signal": "B:USR1@300",
        "open-mode": "append",
        "partition": "long",
    }
    words, job = launch_words(script), tmp_path.resolve() / "job"
    assert words[0] == "--mpi=pmix"
    assert words[-7:-4] == ["run", f"{job}.toml", "--keep-walkers"]
    assert words[-4:] == ["--set", "stop.time=1h 5m", "-o", f"{job}.h5"]


def test_the_plugin_may_be_named(slurm):
    assert launch_words(slurm("--mpi cray_shasta")[1])[0] == "--mpi=cray_shasta"


def test_a_short_allocation_gets_a_short_warning(slurm):
    assert directives(slurm("--time 5m")[1])["signal"] == "B:USR1@60"


def test_each_task_of_an_array_has_its_value_and_its_file(slurm):
    _, script, _ = slurm("--array 1-9%3 --array-key model.n -o /runs/coins.h5")
    assert directives(script)["array"] == "1-9%3"
    task = "$SLURM_ARRAY_TASK_ID"
    assert launch_words(script)[-3:] == [f"model.n={task}", "-o", f"/runs/coins-{task}.h5"]


@pytest.mark.parametrize(
    ("job", "walkers"),
    [
        ({}, 100),
        ({"model": GLASS, "method": "replica-exchange"}, 200),  # pairs, for the overlap
        ({"model": 'name = "ising"\nshape = [4, 4]'}, 6400),  # 64 lanes
    ],
)
def test_walkers_are_added_to_keep_every_rank_busy(slurm, job, walkers):
    assert f"method.walkers={walkers}" in launch_words(slurm("--nodes 50", **job)[1])


def test_budgets_grow_with_the_added_walkers_unless_the_command_gives_them(slurm):
    limited = 'wang-landau"\nlearning_steps = "1e6'
    _, script, note = slurm("--nodes 80", method=limited)
    assert settings(script) == {WALKERS: 160, "method.learning_steps": 1e7, "stop.steps": 2e8}
    assert "method.learning_steps = 10000000, stop.steps = 200000000" in note
    assert "Warning" not in note
    _, script, note = slurm("--nodes 80 --set stop.steps=1e5")
    assert settings(script) == {WALKERS: 160, "stop.steps": 1e5}
    assert "Warning: stop.steps = 1e+05 is thin for 160 walkers" in note


def run_as_in(script, *more, task=""):
    words = [word.replace("$SLURM_ARRAY_TASK_ID", task) for word in launch_words(script)]
    return main([*words[words.index("run") :], *more])


@pytest.mark.parametrize(("first", "then"), [(1, 32), (16, 32), (32, 16), (32, 1)])
@pytest.mark.parametrize("written_before_the_file", [False, True])
def test_a_script_for_other_nodes_continues_the_file(slurm, first, then, written_before_the_file):
    job = {"method": 'metropolis"\ntemperatures = [1]\nlearning_steps = "2e4', "steps": 5120}
    script, later = (slurm(f"--nodes {nodes}", **job)[1] for nodes in (first, then))
    assert run_as_in(script, "--time-limit", "1e-9") == 75
    if not written_before_the_file:
        _, later, note = slurm(f"--nodes {then}", **job)
        assert settings(later) == settings(script)
        assert "the script continues" in note
    assert run_as_in(later) == 0
    walkers, result = max(16, 2 * first), read_sole_record(Path("job.h5"))
    assert (result.production.design.plan.layout.ladders, result.steps) == (walkers, 320 * walkers)


def test_each_task_of_an_array_keeps_its_own_walkers(slurm):
    job = {"method": 'metropolis"\ntemperatures = [1]\n#', "steps": 5120}
    assert run_as_in(slurm("--nodes 16 --array 1", **job)[1], task="1") == 0
    script = slurm("--nodes 32 --array 1-3:2", **job)[1]
    assert [run_as_in(script, task=task) for task in "13"] == [0, 0]
    assert [read_sole_record(Path(f"job-{n}.h5")).steps for n in "13"] == [10240, 20480]
    assert "job-1.h5, with the walkers" in slurm("--nodes 64 --array 1,3", **job)[2]
    note = slurm("--array 1,3 --set model.n=9", **job)[2]
    assert "will refuse" in note and "model.n is 8 there, and 9 here" in note


def test_steps_that_the_command_gives_hold_for_a_task_with_other_walkers(slurm):
    job = {"method": 'metropolis"\ntemperatures = [1]\n#', "steps": 5120}
    assert run_as_in(slurm("--nodes 16 --array 1", **job)[1], task="1") == 0
    script = slurm("--nodes 32 --array 1-2 --set stop.steps=40960", **job)[1]
    assert run_as_in(script, task="1") == 0
    assert read_sole_record(Path("job-1.h5")).steps == 40960


def test_given_walkers_are_kept_with_a_note(slurm):
    _, script, note = slurm("--nodes 50 --set method.walkers=3")
    assert [word for word in launch_words(script) if ".walkers" in word] == ["method.walkers=3"]
    assert "method.walkers = 100 would keep all ranks busy" in note


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--time 90", "--time should be"),
        ("--time 30s", "--time should be"),
        ("--time soon", "--time should be"),
        ("--nodes 0", "should be 1 or more"),
        ("--requeues -1", "--requeues 0 or more"),
        ("--account 'a b'", "--account should be a plain name"),
        ("--mpi 'a;b'", "--mpi should be a plain name"),
        ("--array 5-1", "--array should be such as"),
        ("--array first", "--array should be such as"),
        ("--array 1-2 --array-key sede", "Did you mean seed?"),
        ("--set model.n=0", "model.n should be"),
    ],
)
def test_mistakes_are_refused_before_anything_is_queued(slurm, arguments, words):
    status, script, message = slurm(arguments)
    assert (status, script) == (2, "")
    assert words in message


STOPPED = "stopped after {} cycles and 1.0 s: it received SIGUSR1"
RUNNING = "running after {} cycles and 1.0 s: producing"


@pytest.mark.parametrize(
    ("before", "after", "warned", "of_srun", "status", "requeued"),
    [
        ("", STOPPED.format(5), False, 143, 75, True),  # a rank was late to exit
        (STOPPED.format(5), STOPPED.format(9), False, 137, 75, True),
        (STOPPED.format(5), STOPPED.format(5), False, 143, 143, False),  # an error, and an old file
        (STOPPED.format(5), STOPPED.format(5), True, 2, 2, False),
        (STOPPED.format(5), RUNNING.format(9), False, 143, 143, False),
        ("", "", True, 138, 75, True),  # the warning met ranks that were starting
        ("", "done after 9 cycles and 1.0 s: stop.steps was reached", True, 138, 0, False),
        ("", "stopped after 9 cycles and 1.0 s: stop.time passed before", False, 75, 75, False),
    ],
)
def test_the_file_decides_on_a_requeue(
    slurm, tmp_path, monkeypatch, before, after, warned, of_srun, status, requeued
):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    stand_ins = {
        "python": "cat job.h5",
        "srun": f"trap '' USR1; echo '{after}' > job.h5; {'kill -USR1 $PPID; ' * warned}"
        f"exit {of_srun}",
        "scontrol": "touch requeued",
        "sleep": "",
    }
    for name, text in stand_ins.items():
        Path(name).write_text(f"#!/bin/sh\n{text}\n")
        Path(name).chmod(0o755)
    script = slurm()[1]
    Path("job.h5").write_text(before)
    done = finish(["bash", "-c", script], env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert (done.returncode, Path("requeued").exists()) == (status, requeued)
