"""Three hosts that share no memory, and talk over TCP. `.ci/hosts` starts them and runs this."""

import json
import os
import sys
from pathlib import Path

import pytest
from launching import (
    COMMAND,
    SCRIPTS,
    digest,
    finish,
    mcmcpar,
    python,
    started,
    wait_until,
    write_job,
)

import mcmcpar as mc

pytestmark = pytest.mark.skipif(
    not os.environ.get("MCMCPAR_TEST_HOSTS"),
    reason="needs root: start tests/scripts/local-hosts, and set MCMCPAR_TEST_HOSTS=1",
)
HOSTS = str(SCRIPTS / "local-hosts")
every_placement = pytest.mark.parametrize("placement", ["ladders", "rungs"])


def on_hosts(*arguments, ranks=3):
    """Ranks go to the hosts in turn."""
    mpiexec = str(Path(sys.executable).with_name("mpiexec"))
    return [HOSTS, "run", mpiexec, "-n", str(ranks), *python(*arguments)]


def output_of(command, **options):
    done = finish(command, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_ranks_are_on_three_hosts():
    report = output_of(on_hosts(*COMMAND, "check", ranks=4))
    assert "node1 (2), node2 (1), node3 (1)" in report
    assert "collective:  ok" in report


@pytest.fixture(scope="module")
def serial():
    return json.loads(output_of(python(SCRIPTS / "rank_digests.py", "-")))


@every_placement
def test_every_method_gives_the_bits_of_one_rank(serial, placement):
    command = on_hosts(SCRIPTS / "rank_digests.py", "-", "--placement", placement)
    assert json.loads(output_of(command, timeout=600)) == serial


@every_placement
@pytest.mark.parametrize(
    ("host", "method", "model", "steps"),
    [
        (1, "replica-exchange", 'name = "gaussian-mixture"\nmeans = [[0, 0], [2, 1]]', 8e6),
        (3, "wang-landau", 'name = "ising"\nshape = [16, 16]', 1e9),
    ],
    ids=["rank 0's host", "a worker's host"],
)
def test_a_run_continues_after_a_host_dies(host, method, model, steps, placement, tmp_path):
    job = write_job(tmp_path, method, model, steps, top="checkpoint_every = 0.05")
    output, command = tmp_path / "job.h5", on_hosts(*COMMAND, "run", job)
    command += ["--set", f"placement={placement}"]
    with started(command, cwd=tmp_path) as launcher:
        wait_until(lambda: output.exists() and mc.load(output)._record.steps, timeout=120)
        output_of([HOSTS, "kill", str(host)])
        launcher.communicate(timeout=60)  # the pipes close only when every rank has ended
    assert launcher.returncode not in (0, 75)
    cut_short = mc.load(output)._record
    assert (cut_short.progress.status, cut_short.progress.ranks) == ("running", 3)

    continued = finish(command, cwd=tmp_path)
    assert continued.returncode == 0, continued.stderr
    assert f"Continuing {output}" in continued.stderr
    assert mcmcpar("run", job, "-o", "whole.h5", cwd=tmp_path).returncode == 0
    assert digest(output) == digest(tmp_path / "whole.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.h5", "job.toml", "whole.h5"]
