"""Starting the command and MPI from tests, always with a time-out."""

import contextlib
import hashlib
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import mcmcpar as mc
from mcmcpar.methods import METHODS as _METHODS
from mcmcpar.storage.codec import encode
from mcmcpar.storage.schema import RECORD

METHODS = list(_METHODS)
MPIEXEC = shlex.split(os.environ.get("MCMCPAR_TEST_MPIEXEC", "")) or [
    str(Path(sys.executable).with_name("mpiexec"))
]
OPEN_MPI = "openmpi" in MPIEXEC[0]
SCRIPTS = Path(__file__).parents[1] / "scripts"
COMMAND = ("-m", "mcmcpar")
CROWD = 8  # ranks. So many would starve the test that runs beside theirs


def python(*arguments, ranks=0):
    launcher = [*MPIEXEC, "-n", str(ranks)] if ranks else []
    if ranks >= CROWD:
        launcher = ["nice", "-n", "10", *launcher]
    return [*launcher, sys.executable, *map(str, arguments)]


def descendants(pid):
    found = []
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += map(int, children.read_text().split())
    return [each for child in found for each in (child, *descendants(child))]


def kill_tree(process):
    """Ends a process that a test started, and all that it started."""
    for pid in [*descendants(process.pid)[::-1], process.pid]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.wait()


@contextlib.contextmanager
def started(command, env=None, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command, env=os.environ | (env or {}), text=True, **pipes | options
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill_tree(process)


def finish(command, timeout=240, **options):
    with started(command, **options) as process:
        stdout, stderr = process.communicate(timeout=timeout)
    return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)


def mcmcpar(*arguments, ranks=0, **options):
    return finish(python(*COMMAND, *arguments, ranks=ranks), **options)


def wait_until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.002)


def write_job(
    folder, method="wang-landau", model='name = "ising"\nshape = [6, 6]', steps=2e7, top=""
):
    path = Path(folder) / "job.toml"
    sections = f'[model]\n{model}\n[method]\nname = "{method}"\n[stop]\nsteps = {steps}\n'
    path.write_text(f"seed = 1\n{top}\n{sections}")
    return path


def digest(result):
    """Of all that a run found: its design, tallies, counts, lowest state and samples."""
    result = result if isinstance(result, mc.Result) else mc.load(result)
    hashed = hashlib.sha256(result.samples().tobytes())

    def add(tree):
        for _, value in sorted(tree.items()):
            add(value) if isinstance(value, dict) else hashed.update(np.asarray(value).tobytes())

    add(encode(result._record, {name: RECORD[name] for name in ("production", "lowest")}))
    return hashed.hexdigest()
