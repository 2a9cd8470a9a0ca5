from dataclasses import replace

import numpy as np
import pytest
from learning import discrete, histogram_of

import mcmcpar as mc
from mcmcpar.core import memory
from mcmcpar.core.errors import InputError
from mcmcpar.core.excerpt import Excerpt, Extent
from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Ensembles, Layout, Plan, Rings
from mcmcpar.driver import footprint
from mcmcpar.kernels.engine import Engine
from mcmcpar.kernels.kernel import Kernel
from mcmcpar.parallel import launch
from mcmcpar.parallel.placement import Placement

MEGABYTE = 10**6
TRAITS = discrete(10, size=MEGABYTE)
PLAN = Plan(Layout(ladders=10, rungs=3), Grid(10), Ensembles.at(np.ones(3)), steps=1, stride=1)


def megabytes(plan, ranks, traits=TRAITS, place=Placement.by_ladders):
    return footprint.of_plan(place(plan.layout, ranks), plan, traits).worker // MEGABYTE


def chosen(choices, plan, traits):
    return footprint.choose(choices, lambda each: footprint.of_plan(each, plan, traits))


def windows(levels, count=16, ladders=32):
    spans = levels // count * (np.arange(count)[:, None] + [0, 1])
    ensembles = Ensembles.at(np.zeros(count), tables=np.zeros((count, levels)))
    return Plan(Layout(ladders, count), Grid(levels), ensembles, 1, 1, spans=spans)


def test_a_rank_holds_its_own_walkers_and_a_checkpoint_copies_them():
    assert megabytes(PLAN, 1) == 2 * 30
    # On several ranks they are sent to the writers, and sorted there.
    assert [megabytes(PLAN, ranks) for ranks in (2, 30)] == [3 * 15, 3 * 1]


def test_without_a_file_whole_ladders_are_never_copied():
    placement = Placement.by_ladders(PLAN.layout, 2)
    assert footprint.of_plan(placement, PLAN, TRAITS, has_file=False).worker // MEGABYTE == 15


def test_idle_ranks_cost_nothing(monkeypatch):
    monkeypatch.setattr(launch, "ranks_on_host", lambda: 6)
    few, many = (Placement.by_ladders(Layout(2, 1), ranks) for ranks in (2, 6))
    assert (
        footprint.of_walkers(many, MEGABYTE).on_host == footprint.of_walkers(few, MEGABYTE).on_host
    )


def test_rings_count_too():
    rings = replace(PLAN, rings=Rings(np.zeros(1), ring_size=4))
    assert megabytes(rings, 10) == 2 * 3 * (1 + 2 * 4)


def test_a_rank_is_charged_for_its_own_blocks_alone():
    plan = replace(PLAN, layout=Layout(128, 3), grid=Grid(MEGABYTE))
    assert [megabytes(plan, ranks, discrete(10)) for ranks in (1, 8, 128)] == [512, 64, 16]


@pytest.mark.parametrize("place", [Placement.by_ladders, Placement.by_rungs])
def test_the_figure_covers_what_an_engine_holds(place):
    plan, kernel = windows(levels=16_000), Kernel("coin_flips", {"n": 15_999})
    placement = place(plan.layout, 8)
    engine = Engine(kernel, plan.layout, share := placement.share(7))
    engine.walkers["ensemble"] = engine.numbers % 16
    engine.walkers["statistic"] = 1000 * engine.walkers["ensemble"]
    engine.follow(Excerpt.of(plan, Extent.of(plan, share.rungs, kernel.traits.reach)))
    assert 1.5 < footprint.of_plan(placement, plan, kernel.traits).worker / engine.held_bytes < 3


def test_ising_256_by_256_fits_a_node_of_128_cores(monkeypatch):
    monkeypatch.setattr(launch, "ranks_on_host", lambda: 128)
    monkeypatch.setattr(memory, "available", lambda: 16e9)
    traits = mc.models.Ising(shape=(256, 256))._kernel().traits
    context = mc.WangLandau(walkers=256)._context(traits)
    histogram = histogram_of(context, np.zeros(traits.levels))
    histogram.cut_windows(context)
    plan = replace(histogram.frozen_plan(context), observes=True)
    choices = footprint.candidates(plan.layout, 128, None)
    assert chosen(choices, plan, traits).name == "ladders"


def test_ladders_come_first_until_they_must_be_cut():
    def names(ranks, asked=None):
        return [each.name for each in footprint.candidates(Layout(4, 12), ranks, asked)]

    assert (names(4), names(6), names(4, "rungs")) == (
        ["ladders", "rungs"],
        ["rungs", "ladders"],
        ["rungs"],
    )


def test_rungs_are_chosen_for_want_of_memory_and_then_the_job_is_refused(monkeypatch):
    plan, traits = replace(windows(levels=320_000), blocks_by_ensemble=True), discrete(320_000)
    choices = footprint.candidates(plan.layout, 16, None)
    monkeypatch.setattr(launch, "ranks_on_host", lambda: 16)
    ladders, rungs = (footprint.of_plan(each, plan, traits).on_host for each in choices)
    for available, name in (3 * ladders, "ladders"), (ladders, "rungs"), (rungs, "rungs"):
        monkeypatch.setattr(memory, "available", lambda available=available: available)
        assert chosen(choices, plan, traits).name == name
    monkeypatch.setattr(memory, "available", lambda: 0.9 * rungs)
    with pytest.raises(InputError, match="512 walkers and their tallies would need"):
        chosen(choices, plan, traits)
