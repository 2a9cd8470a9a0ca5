import math
from types import SimpleNamespace

import pytest

from mcmcpar.parallel import waiting


@pytest.fixture
def sleeps(monkeypatch):
    times, sleeps = iter([0, 0.01, 0.1, 50, 60]), []
    clock = SimpleNamespace(perf_counter=lambda: next(times), sleep=sleeps.append)
    monkeypatch.setattr(waiting, "time", clock)
    return sleeps


def fifth_time():
    return iter([False] * 4 + [True]).__next__


def test_a_wait_polls_at_first_and_then_sleeps_briefly(sleeps):
    assert waiting.wait_for(fifth_time()) == 60
    assert sleeps == pytest.approx([0.001, 0.01])


def test_a_transfer_never_sleeps(sleeps):
    assert (waiting.wait_for(fifth_time(), may_sleep=False), sleeps) == (60, [])


def test_a_wait_may_be_given_up(sleeps):
    assert waiting.wait_for(fifth_time(), at_most=8) == math.inf
