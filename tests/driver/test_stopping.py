import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from stored import FIXTURES

from mcmcpar.driver import stopping
from mcmcpar.driver.production import next_error_check
from mcmcpar.driver.spec import Stop
from mcmcpar.driver.stopping import StopRule
from mcmcpar.storage.run_file import read_sole_record

STORED = read_sole_record(FIXTURES / "format-1-done.h5")
PLAN = STORED.production.design.plan
EARLY, LATE = (next_error_check(PLAN, STORED.traits, cycles) for cycles in (1, 10**9))


def after(cycles, seconds=1.0):
    progress = replace(STORED.progress, production_cycles=cycles, seconds=seconds)
    return replace(STORED, progress=progress)


def rule(**stop):
    return StopRule.of(Stop(**stop), STORED.traits)


def test_only_a_job_without_any_limit_gets_the_defaults():
    assert (rule().steps, rule().error) == (120e9 / STORED.traits.nanoseconds, 0.01)
    assert (rule(time=5).steps, rule(time=5).error) == (math.inf, None)


def test_only_the_default_steps_grow_with_the_walkers():
    assert StopRule.of(Stop(), STORED.traits, growth=8).steps == 8 * rule().steps
    assert StopRule.of(Stop(steps=100), STORED.traits, growth=8).steps == 100


def test_steps_end_at_a_whole_cycle():
    steps = rule(steps=10 * PLAN.cycle_steps + 1)
    assert steps.next_check(after(0)) == 11
    assert [steps.reason_to_end(after(n)) for n in (10, 11)] == ["", "stop.steps was reached"]


def test_time_ends_it_only_once_there_is_an_estimate():
    reasons = [rule(time=5).reason_to_end(after(cycles, seconds=6)) for cycles in (0, 1)]
    assert reasons == ["", "stop.time was reached"]


@pytest.mark.parametrize(
    ("cycles", "error", "fading", "reason"),
    [
        (EARLY, 0.05, False, "stop.error was reached"),
        (EARLY + 1, 0.05, False, ""),
        (EARLY, 0.05, True, ""),
        (EARLY, math.inf, False, ""),
        (LATE, 0.2, False, ""),
        (LATE, 0.05, True, "more steps did not help"),
        (LATE, math.inf, False, "more steps did not help"),
    ],
)
def test_an_error_ends_it_at_a_check_unless_a_warning_would_fade(
    cycles, error, fading, reason, monkeypatch
):
    warnings = [SimpleNamespace(fades=False), SimpleNamespace(fades=fading)]
    checks = SimpleNamespace(largest_error=lambda: error, warnings=lambda: warnings)
    monkeypatch.setattr(stopping, "Checks", lambda estimates: checks)
    assert rule(error=0.1).reason_to_end(after(cycles)) == reason


def test_the_fraction_done_follows_the_nearest_limit():
    both = rule(time=10, error=0.1)
    assert both.next_check(after(0)) == EARLY
    assert both.fraction_done(after(1, seconds=2)) == 0.2
    both.latest_error = 0.2
    assert both.fraction_done(after(1, seconds=2)) == 0.25
