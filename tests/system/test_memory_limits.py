"""What cannot fit is refused with the figure, and the figure is true."""

import resource
import sys

import numpy as np
import pytest
from launching import finish, mcmcpar, python, write_job

import mcmcpar as mc
from mcmcpar.cli import main
from mcmcpar.core import memory
from mcmcpar.driver import run as driver

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="others hardly enforce ulimit")


def limited(kind):
    return lambda: resource.setrlimit(kind, (3_072_000_000, 3_072_000_000))


@pytest.mark.parametrize(
    ("kind", "flag", "ranks"), [(resource.RLIMIT_AS, "-v", 0), (resource.RLIMIT_DATA, "-d", 2)]
)
def test_a_model_beyond_the_ulimit_is_refused_at_once(kind, flag, ranks, tmp_path):
    job = write_job(tmp_path, model='name = "ising"\nshape = [4096, 4096]')
    done = mcmcpar("run", job, ranks=ranks, cwd=tmp_path, preexec_fn=limited(kind))
    assert done.returncode == 2
    assert done.stderr.count("building the model would need") == 1
    assert f"`ulimit {flag}` leaves" in done.stderr or memory.available() < 13e9
    assert list(tmp_path.iterdir()) == [job]


def test_walkers_beyond_the_ulimit_are_refused_before_any_is_started(tmp_path):
    many, limit = "method.walkers=16000000", limited(resource.RLIMIT_AS)
    job = write_job(tmp_path, model='name = "ising"\nshape = [8, 8]')
    done = mcmcpar("run", job, "--set", many, cwd=tmp_path, preexec_fn=limit, timeout=30)
    assert done.returncode == 2
    assert "16,000,000 walkers and their tallies would need" in done.stderr


LARGE_STATES = """
import resource, sys
import mcmcpar as mc
from mcmcpar.core import memory
from mcmcpar.driver import footprint

figures, of_plan = [], footprint.of_plan
footprint.of_plan = lambda *given: figures.append(of_plan(*given)) or figures[-1]
walkers, rungs, available = map(int, sys.argv[1:4])
memory.available = lambda: available
method = mc.Metropolis(temperatures=range(1, rungs + 1), walkers=walkers, learning_steps=1)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
for steps in 1, 50 * walkers * rungs:
    keys = {"output": "run.h5", "progress": False, "placement": sys.argv[4] or None}
    result = mc.run(mc.models.CFile("large.c"), method, steps=steps, **keys)
peak = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
if figures:  # on rank 0
    print(result.summary()["placement"], peak / figures[-1].worker)
"""
LARGE_C = """
#include <mcmcpar.h>

#define LENGTH 1000000
typedef int8_t state;
typedef struct { int unused; } model;

static void setup(model *m, mc_setup *traits) {
    traits->type = MC_INT8;
    traits->length = LENGTH;
    traits->sweep = traits->spacing = traits->highest = 1;
    traits->lowest = 0;
}
static void start(model *m, state *s, mc_rng *rng) { memset(s, 1, LENGTH); }
static double statistic(model *m, const state *s) { return s[0]; }
static double propose(model *m, state *s, mc_step *step) { return 1 - s[0]; }
static void accept(model *m, state *s) { s[0] ^= 1; }
static void reject(model *m, state *s) {}
static void observe(model *m, const state *s, double *values) {}

#include <mcmcpar/chain.h>
"""


def with_large_states(folder, ranks, *arguments):
    """The placement, and rank 0's peak memory over the figure. A state has 1 MB."""
    (folder / "large.c").write_text(LARGE_C)
    done = finish(python("-c", LARGE_STATES, *arguments, ranks=ranks), cwd=folder)
    assert done.returncode == 0, done.stderr
    placement, ratio = done.stdout.split()
    return placement, float(ratio)


@pytest.mark.parametrize("placement", ["ladders", "rungs"])
def test_the_figure_covers_storing_and_restoring_large_walkers(placement, tmp_path):
    assert 0.7 < with_large_states(tmp_path, 2, 200, 2, 10**10, placement)[1] < 1.25


def test_a_run_that_fits_only_by_rungs_can_be_continued(tmp_path):
    assert with_large_states(tmp_path, 6, 7, 6, 140_000_000, "")[0] == "rungs"


def test_all_ranks_of_a_host_build_the_model(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 8e9)
    monkeypatch.setattr(driver.launch, "ranks_on_host", lambda: 128)
    with pytest.raises(mc.InputError, match=r"need 12\.9 GB of memory for all the ranks here"):
        mc.run(mc.models.Ising(shape=(512, 512)), mc.Metropolis(), steps=1, time_limit=1e-9)


@pytest.mark.parametrize(
    "place", ["mcmcpar.methods.learner.Learner.digest", "mcmcpar.Result.__repr__"]
)
def test_an_allocation_that_nothing_foresaw_is_a_plain_error(place, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(place, lambda *_: np.zeros(2**60, np.uint8))
    assert main(["run", str(write_job(tmp_path, steps=1e5)), "-o", str(tmp_path / "job.h5")]) == 1
    assert "mcmcpar: out of memory (Unable to allocate 1.00 EiB" in capsys.readouterr().err
    if "Learner" in place:
        with pytest.raises(mc.Error, match="out of memory"):
            mc.run(mc.models.Ising(shape=(4, 4)), mc.WangLandau(), progress=False)


PEAK = """
import pathlib, re, sys
import numpy as np
from mcmcpar.models import *

def status(name):
    text = pathlib.Path("/proc/self/status").read_text()
    return 1024 * int(re.search(name + r":\\s*(\\d+)", text)[1])

random = np.random.default_rng(0)
np.savetxt("edges", np.arange(30_000)[:, None] * [1, 1, 0] + [0, 1, 1], "%d")
np.savetxt("rows", 1 + random.random((5000, 30)), "%.4f", ",")
model = eval(sys.argv[1])
np.linalg.inv(np.eye(200))  # BLAS makes its buffers
before = status("VmSize")
foreseen = max(model._bytes_to_build())
model._kernel()
print(foreseen / (status("VmPeak") - before))
"""


@pytest.mark.parametrize(
    "model",
    [
        "Ising(shape=(1024, 512))",
        "SpinGlass(shape=(64, 64, 64), disorder_seed=1, couplings='gaussian')",
        "SpinGlass(edges='edges')",
        "Potts(shape=(1024, 512), q=3)",
        "LongRangeIsing(shape=(300, 512), exponent=3)",
        "GaussianMixture(means=random.random((20, 300)).tolist())",
        "Motif(data=[''.join(random.choice(list('ACGT'), 1000))] * 500, width=8)",
        "MixtureRegression(data='rows')",
    ],
)
def test_the_memory_to_build_a_model_is_foreseen(model, tmp_path):
    # So that arrays of these sizes are given back when they are freed, as huge ones always are.
    env = {"MALLOC_MMAP_THRESHOLD_": "65536", "OPENBLAS_NUM_THREADS": "1"}
    done = finish(python("-c", PEAK, model), cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert 0.7 < float(done.stdout) < 1.3
