"""Before and after the sampling, a signal is answered too."""

import os
import signal

import pytest
from launching import COMMAND, mcmcpar, python, started, wait_until, write_job

import mcmcpar as mc

# Each slow place first tells its process's id, as the name of a file.
WAIT = """
import os, pathlib, time
def wait():
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(600)
"""
DENSITY = "def log_density(x):\n    return -x @ x\n"
OWN = 'name = "model.py:log_density"\ndimension = 1'
SLOW_SETUP = """
#include <mcmcpar.h>
#include <unistd.h>
typedef int32_t state;
typedef int model;
static void setup(model *m, mc_setup *traits) {
    char name[32];
    sprintf(name, "%d.pid", (int)getpid());
    fclose(fopen(name, "w"));
    for (;;) sleep(1);
}
static void start(model *m, state *s, mc_rng *rng) {}
static double statistic(model *m, const state *s) { return 0; }
static double propose(model *m, state *s, mc_step *step) { return 0; }
static void accept(model *m, state *s) {}
static void reject(model *m, state *s) {}
static void observe(model *m, const state *s, double *values) {}
#include <mcmcpar/chain.h>
"""


def signalled(command, folder, number, waiting=1, env=None):
    """Sends it to one of the processes, once so many wait. Returns the status and the errors."""
    with started(command, cwd=folder, env=env) as process:
        wait_until(lambda: len(list(folder.glob("*.pid"))) == waiting)
        os.kill(max(int(path.stem) for path in folder.glob("*.pid")), number)
        _, errors = process.communicate(timeout=60)
    assert "Traceback" not in errors
    return process.returncode, errors


@pytest.mark.parametrize(("ranks", "name"), [(0, "SIGINT"), (0, "SIGTERM"), (2, "SIGUSR1")])
def test_while_the_job_is_read(ranks, name, tmp_path):
    (tmp_path / "model.py").write_text(f"{WAIT}wait()\n{DENSITY}")
    command = python(*COMMAND, "run", write_job(tmp_path, "metropolis", OWN), ranks=ranks)
    status, errors = signalled(command, tmp_path, getattr(signal, name), waiting=ranks or 1)
    assert status == 75
    assert errors.count(f"received {name} while reading the job") == 1


@pytest.mark.parametrize("place", ["compiler", "setup"])
def test_while_a_c_model_is_built(place, tmp_path):
    (tmp_path / "model.c").write_text(SLOW_SETUP)
    env = {"MCMCPAR_CACHE": str(tmp_path / "cache")}
    if place == "compiler":
        (compiler := tmp_path / "slow-cc").write_text("#!/bin/sh\n: >$PPID.pid\nexec sleep 600\n")
        compiler.chmod(0o755)
        env["CC"] = str(compiler)
    command = python(*COMMAND, "run", write_job(tmp_path, model='name = "model.c"'))
    status, errors = signalled(command, tmp_path, signal.SIGTERM, env=env)
    assert status == 75
    assert "received SIGTERM while building the model" in errors


@pytest.mark.parametrize(
    ("slow", "status"),
    [("mcmcpar.storage.run_file.read_checkpoint", 75), ("mcmcpar.Result.__repr__", 0)],
)
def test_while_a_checkpoint_is_read_or_the_summary_is_made(slow, status, tmp_path):
    job = write_job(tmp_path, steps=1e5)
    assert mcmcpar("run", job, cwd=tmp_path).returncode == 0
    script = f"""{WAIT}
import mcmcpar.cli.run
{slow} = lambda *_: wait()
raise SystemExit(mcmcpar.cli.main(["run", "job.toml"]))
"""
    assert signalled(python("-c", script), tmp_path, signal.SIGUSR1)[0] == status
    assert mc.load(tmp_path / "job.h5").done


def test_a_model_may_end_processes_of_its_own(tmp_path):
    helper = """
import signal
if not (child := os.fork()):
    wait()
while not pathlib.Path(f"{child}.pid").exists():
    time.sleep(0.01)
os.kill(child, signal.SIGTERM)
assert os.waitpid(child, 0)[1] == signal.SIGTERM
time.sleep(1.5)
"""
    (tmp_path / "model.py").write_text(WAIT + helper + DENSITY)
    job = write_job(tmp_path, "metropolis", OWN, steps=1e3)
    done = mcmcpar("run", job, "--set", "method.learning_steps=1e3", cwd=tmp_path, timeout=60)
    assert done.returncode == 0, done.stderr
