"""Rank 0's loop, on one rank and without a file."""

import math
import signal

import pytest

import mcmcpar as mc
from mcmcpar.core.checkpoint import PartialRound
from mcmcpar.core.record import Record
from mcmcpar.driver import pace
from mcmcpar.driver.controller import Controller
from mcmcpar.driver.spec import Job, Options, Stop
from mcmcpar.methods.learner import Learner
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.workers import Workers

COINS, METHOD = mc.models.CoinFlips(n=4), mc.Metropolis(temperatures=[1, math.inf])


def controlled(model=COINS, method=METHOD, signalled=0, deadline=math.inf, **stop):
    """Returns the record, and all that the controller told of its progress."""
    kernel, told = model._kernel(), []
    record = Record("{}", kernel.fingerprint, kernel.traits, {}, {})
    workers = Workers(Channel(), kernel, lambda: signalled)
    job, learner = Job(model, method, Stop(**stop), Options()), Learner.start(method, kernel.traits)
    parts = workers, record, learner, PartialRound(), None
    Controller(job, 1, *parts, lambda rows: None, told.append, deadline).run()
    return record, told


def test_production_takes_the_fewest_whole_cycles_that_reach_its_steps():
    record, told = controlled(steps=10_000)
    plan = record.production.design.plan
    assert (record.progress.status, record.progress.reason) == ("done", "stop.steps was reached")
    assert 10_000 <= record.steps < 10_000 + plan.cycle_steps
    assert record.production.tally.occupancy.sum() * plan.steps == record.steps
    assert list(dict.fromkeys(status.stage for status in told)) == [
        "settling the ladder",
        "producing",
    ]


def test_an_error_ends_it_before_its_steps():
    record, _ = controlled(steps=1e10, error=0.1)
    assert record.progress.reason == "stop.error was reached"
    assert record.steps < 1e8


def test_the_length_of_stretches_changes_no_count(monkeypatch):
    whole, few = controlled(steps=20_000)
    monkeypatch.setattr(pace, "FIRST_STRETCH_SECONDS", 1e-12)
    monkeypatch.setattr(pace, "STRETCH_SECONDS", 1e-12)
    cut, many = controlled(steps=20_000)
    assert len(many) > 5 * len(few)
    assert cut.production.tally.visits.tobytes() == whole.production.tally.visits.tobytes()


def test_a_signal_stops_it_at_once():
    progress = controlled(steps=1e12, signalled=signal.SIGUSR1)[0].progress
    assert (progress.status, progress.reason) == ("stopped", "it received SIGUSR1")


def test_a_time_limit_stops_it_only_after_some_work():
    progress = controlled(steps=1e12, deadline=0)[0].progress
    assert (progress.status, progress.reason) == ("stopped", "its time limit was near")
    assert progress.learning_steps > 0


def test_a_job_that_cannot_fit_in_memory_is_refused():
    many = mc.Metropolis(temperatures=range(1, 2001), walkers=2**24)
    with pytest.raises(mc.InputError, match="walkers and their tallies would need"):
        controlled(method=many, steps=1)


def quarter(xs):
    return [0.0 if x < 0.25 else -math.inf for x in xs[:, 0]]


QUARTER = mc.models.Posterior(quarter, prior="uniform(0, 1)", dimension=1, batch=True)
WITH_EVIDENCE = mc.Metropolis(temperatures=[1, math.inf], learning_steps=100)


def test_the_part_of_a_prior_that_is_ruled_out_is_measured():
    record = controlled(QUARTER, WITH_EVIDENCE, steps=1)[0]
    traits, binomial = record.traits, math.sqrt(3 / record.support.draws)
    assert 0.95 * binomial < traits.ln_states_error < 1.7 * binomial
    assert traits.ln_states == pytest.approx(math.log(0.25), abs=5 * traits.ln_states_error)


def test_the_draws_and_the_scouts_do_not_depend_on_the_clock(monkeypatch):
    whole = controlled(QUARTER, WITH_EVIDENCE, steps=1e5)[0]
    monkeypatch.setattr(pace, "STRETCH_SECONDS", 1e-12)
    cut = controlled(QUARTER, WITH_EVIDENCE, steps=1e5)[0]
    assert whole.support.batches > 32
    assert (cut.support, cut.scouting.calls) == (whole.support, whole.scouting.calls)


def test_a_signal_is_heard_between_two_batches_of_draws(monkeypatch):
    draw = Workers.draw_from_prior

    def signalled(*arguments):
        monkeypatch.setattr(Workers, "signal", signal.SIGINT)
        return draw(*arguments)

    monkeypatch.setattr(Workers, "draw_from_prior", signalled)
    record = controlled(QUARTER, WITH_EVIDENCE, steps=1e12)[0]
    assert (record.progress.reason, record.support.batches) == ("it received SIGINT", 1)


class HalfAllowed:
    temperature, ln_states = 1, 0

    def start(self, rng):
        return rng.random(1)

    def statistic(self, state):
        return 0 if state[0] < 0.5 else math.inf

    def propose(self, state, rng):
        return rng.random(1)


def test_the_starts_of_a_class_that_is_a_posterior_measure_its_support():
    traits = controlled(mc.models.Custom(HalfAllowed), WITH_EVIDENCE, steps=1)[0].traits
    assert traits.ln_states == pytest.approx(math.log(0.5), abs=0.03)  # 5 errors
