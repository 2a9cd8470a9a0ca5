"""The SIMD lanes: their width, their thresholds, and the sweeps that use them."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from engines import assert_share, seeded_engine

from mcmcpar.core.errors import InputError
from mcmcpar.core.excerpt import Excerpt, Extent
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan
from mcmcpar.core.traits import Traits
from mcmcpar.kernels import lanes
from mcmcpar.kernels.kernel import Kernel

TRAITS = Traits("int8", length=4, size=8, sweep=4, lanes=True, reach=1)
THREE_LEVELS = Grid(3, origin=-2, spacing=2)
HALVING = Ensembles.at([math.log(2) / 2])  # from one level to the next


def plan_of(ensembles, grid=THREE_LEVELS):
    return Plan(Layout(1, len(ensembles)), grid, ensembles, steps=1, stride=1)


def assert_chances(ensembles, expected, **traits):
    thresholds, _ = lanes.thresholds(
        Excerpt.whole(plan_of(ensembles), 1), replace(TRAITS, **traits)
    )
    np.testing.assert_allclose(thresholds / 2**32, np.ravel(expected), rtol=0, atol=2**-32)


@pytest.mark.parametrize(
    ("asked", "widest", "path"),
    [("", 64, "avx512"), ("", 32, "avx2"), ("AVX2", 64, "avx2"), ("avx512", 16, "portable")],
)
def test_the_path_is_the_widest_that_is_allowed_and_present(asked, widest, path, monkeypatch):
    monkeypatch.setenv("MCMCPAR_VECTOR", asked)
    monkeypatch.setattr(lanes, "widest_vector", lambda: widest)
    assert lanes.vector_path() == path


def test_an_unknown_path_is_refused(monkeypatch):
    monkeypatch.setenv("MCMCPAR_VECTOR", "neon")
    with pytest.raises(InputError, match="avx512, avx2, portable"):
        lanes.vector_path()


def test_under_a_temperature_a_threshold_is_the_boltzmann_factor():
    assert_chances(HALVING, [[1, 1, 0.5]])
    assert_chances(Ensembles.at([1e6]), [[1, 1, 0]])


def test_laziness_lets_a_share_of_every_move_go():
    assert_chances(HALVING, [[0.75, 0.75, 0.375]], laziness=0.25)


def test_informed_moves_carry_their_proposal_ratios():
    moves = np.array([[1, math.log(1.5)], [-1, math.log(0.1)]])
    assert_chances(HALVING, [[0.75, 0.2]], lane_moves=moves)


def test_under_a_table_each_level_has_thresholds_and_none_leads_off_the_grid():
    ensembles = Ensembles.at([0.0], tables=np.log([[8, 2, 1]]))
    assert_chances(ensembles, [[[0, 1, 0.25], [1, 1, 0.5], [1, 1, 0]]])


def test_a_window_has_thresholds_for_its_own_levels_and_none_leads_out_of_it():
    ensembles = Ensembles.at([0.0, 0.0], tables=np.log([[8, 2, 1], [8, 2, 1]]))
    plan = replace(plan_of(ensembles), spans=np.array([[0, 2], [1, 3]]))
    thresholds, rows = lanes.thresholds(Excerpt.of(plan, Extent.of(plan, range(1, 2), 1)), TRAITS)
    np.testing.assert_allclose(thresholds / 2**32, [0, 1, 0.5, 1, 1, 0], rtol=0, atol=2**-32)
    assert rows[1] == -3  # so that level 1 comes first


@pytest.mark.parametrize(
    ("grid", "traits"),
    [
        (THREE_LEVELS, replace(TRAITS, lanes=False)),
        (THREE_LEVELS.as_intervals(), TRAITS),
        (Grid(3, second_count=2), TRAITS),
        (Grid(2**30), TRAITS),
    ],
)
def test_lanes_stand_aside_where_they_cannot_serve(grid, traits):
    floored = Ensembles.at([1.0], energy_levels=np.zeros(1))
    assert lanes.thresholds(Excerpt.whole(plan_of(floored, grid), 1), traits) is None


SITES = np.arange(9).reshape(3, 3)
NEIGHBOURS = np.stack([np.roll(SITES, by, axis).ravel() for axis in (0, 1) for by in (1, -1)], 1)
POTTS_LEVELS = Grid(19, origin=-18)


def swept_potts(ensembles, walkers):
    """Two colours on a periodic 3 x 3 lattice, after 40 sweeps from all alike."""
    parameters = {"neighbours": NEIGHBOURS, "degree": 4, "q": 2, "update": 0}
    parameters |= {"lane_degree": 4, "order": SITES}
    kernel = Kernel("potts", parameters, lanes=True, reach=4, laziness=0.25)
    engine = seeded_engine(kernel, Layout(walkers, 1))
    engine.walkers["statistic"] = -18
    engine.follow(Plan(engine.layout, POTTS_LEVELS, ensembles, steps=40 * 9, stride=9))
    engine.run(0, 1, None)
    return engine


AT_ONE_HALF = Ensembles.at([0.5]), Ensembles.at([0.0], tables=-0.5 * POTTS_LEVELS.centres[None])


@pytest.mark.parametrize("ensembles", AT_ONE_HALF, ids=["temperature", "table"])
def test_lanes_reach_the_boltzmann_distribution(ensembles):
    states = np.array(list(itertools.product([0, 1], repeat=9)))
    energies = -(states[:, NEIGHBOURS] == states[:, :, None]).sum(axis=(1, 2)) / 2
    found = swept_potts(ensembles, 5000).walkers["statistic"]
    for energy in np.unique(energies):
        chance = np.average(energies == energy, weights=np.exp(-0.5 * energies))
        assert_share(found == energy, chance)


@pytest.mark.parametrize("ensembles", AT_ONE_HALF, ids=["temperature", "table"])
def test_every_width_takes_the_same_paths(ensembles, monkeypatch):
    ends = set()
    for path in lanes.WIDTHS:
        monkeypatch.setenv("MCMCPAR_VECTOR", path)
        ends.add(swept_potts(ensembles, 100).states.tobytes())
    assert len(ends) == 1
