import numpy as np
import pytest
from thread_ranks import on_ranks

import mcmcpar as mc
from mcmcpar.driver.sameness import require_same_job, same_output
from mcmcpar.driver.spec import Job, Options, Samples, Stop

USUAL = {
    "model": mc.models.CoinFlips(n=4),
    "method": mc.WangLandau(),
    "stop": Stop(steps=100),
    "options": Options(seed=1),
}


def outcomes(**on_rank_2):
    def check(channel):
        job = Job(**USUAL | (on_rank_2 if channel.rank == 2 else {}))
        return require_same_job(channel, job, job.model._kernel())

    return on_ranks(3, check)


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ({"method": mc.Multicanonical()}, "method.name"),
        ({"method": mc.WangLandau(windows=2)}, "method.windows"),
        ({"options": Options(seed=2)}, "seed is 1 on rank 0"),
        ({"options": Options(seed=1, placement="rungs")}, "placement"),
        ({"stop": Stop(steps=200)}, "stop.steps"),
        ({"samples": Samples(every=5)}, "samples"),
        ({"model": mc.models.CoinFlips(n=5)}, "model.n is 4"),
        ({"model": mc.models.Queens(n=4)}, "model.name"),
    ],
)
def test_all_ranks_refuse_a_job_that_differs_on_one(other, named):
    for error in outcomes(**other):
        assert isinstance(error, mc.InputError)
        assert all(words in str(error) for words in (named, "on rank 2", "comm=MPI.COMM_SELF"))


def test_functions_of_one_name_may_not_hold_different_data():
    def check(channel):
        data = np.array([channel.rank])
        job = Job(**USUAL | {"model": mc.models.Statistic(lambda x: x[0] + data[0], dimension=1)})
        return require_same_job(channel, job, job.model._kernel())

    assert all("code or data on rank 1 differ" in str(error) for error in on_ranks(2, check))


def test_settings_of_the_clock_may_differ():
    others = {"stop": Stop(steps=100, time=5), "options": Options(seed=1, checkpoint_every=5)}
    assert outcomes(**others) == [None] * 3


def test_an_output_may_be_spelt_in_two_ways(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path.resolve() / "run.h5"
    assert on_ranks(2, lambda c: same_output(c, ["run.h5", path][c.rank])) == [path] * 2


@pytest.mark.parametrize("other", ["other.h5", None])
def test_another_output_is_refused(other):
    for error in on_ranks(2, lambda c: same_output(c, ["run.h5", other][c.rank])):
        assert f"output is 'run.h5' on rank 0, and {other!r} on rank 1" in str(error)
