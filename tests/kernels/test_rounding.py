"""A running statistic loses its rounding, and keeps any real fault."""

import numpy as np
import pytest

from mcmcpar.core.errors import ModelError
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan
from mcmcpar.driver.model_check import check_model
from mcmcpar.kernels.compiler import compile_model
from mcmcpar.kernels.engine import Engine
from mcmcpar.kernels.kernel import Kernel

# The energy 1 / x^power has no bound. `propose` adds its change, times `factor`, in floats or not.
SOURCE = """
#include <mcmcpar.h>
typedef double state;
typedef struct { double next, factor, power, floats; } model;
static void setup(model *m, mc_setup *traits) {
    m->factor = mc_number_or(traits, "factor", 1);
    m->power = mc_number_or(traits, "power", 12);
    m->floats = mc_number_or(traits, "floats", 0);
    traits->length = 1;
}
static void start(model *m, state *x, mc_rng *rng) { *x = 1e-3; }
static double statistic(model *m, const state *x) { return pow(*x, -m->power); }
static double propose(model *m, state *x, mc_step *step) {
    m->next = *x * exp(0.3 * mc_normal(step->rng));
    if (m->next < 1e-4 || m->next > 1) return INFINITY;
    const double sum = step->statistic + m->factor * (statistic(m, &m->next) - statistic(m, x));
    return m->floats ? (float)sum : sum;
}
static void accept(model *m, state *x) { *x = m->next; }
static void reject(model *m, state *x) {}
static void observe(model *m, const state *x, double *values) {}
#include <mcmcpar/chain.h>
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("rounding") / "steep.c"
    path.write_text(SOURCE)
    return compile_model(path)


def after(kernel, cycles, steps):
    layout = Layout(32, 1)
    engine = Engine(kernel, layout)
    engine.start(seed=1)
    engine.follow(Plan(layout, Grid.plain(kernel.traits), Ensembles.at([0.0]), steps, 1))
    engine.run(0, cycles, None)
    fresh = np.array([kernel.statistic(state) for state in engine.states])
    return engine, np.abs(engine.walkers["statistic"] / fresh - 1)


@pytest.mark.parametrize(("cycles", "steps"), [(1000, 1), (1, 1000)])
def test_a_fall_from_1e36_leaves_no_rounding_however_gradual(library, cycles, steps):
    engine, misses = after(Kernel(library, {}), cycles, steps)
    assert misses.max() < 1e-10
    assert 1 <= engine.lowest().statistic < 2


def test_rounding_that_gathers_slowly_is_removed_now_and_then(library):
    kernel = Kernel(library, {"floats": 1, "power": 0.1})
    before, repaired = (after(kernel, cycles, 1)[1].mean() for cycles in (1023, 1024))
    assert repaired < before / 5


@pytest.mark.parametrize("power", [0.1, 12])
def test_a_wrong_change_is_still_caught(library, power):
    wrong = {"factor": 0.99, "power": power}
    with pytest.raises(ModelError, match="running statistic"):
        check_model(lambda: Kernel(library, wrong))
    with pytest.raises(ModelError, match="running statistic"):
        after(Kernel(library, wrong), 2048, 1)[0].collect()


def test_the_check_of_a_model_does_not_blame_it_for_rounding(library):
    assert len(check_model(lambda: Kernel(library, {}))) == 3
