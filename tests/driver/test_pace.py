from coin_workers import coin_plan

from mcmcpar.core.plan import Layout
from mcmcpar.driver.pace import STRETCH_SECONDS, Pace

PLAN = coin_plan(Layout(2, 3))


def after(cycles, stretches, was_cut_short=False):
    """A pace of 100 cycles, once so many have taken the time of so many stretches."""
    pace = Pace(100 * PLAN.cycle_steps)
    pace.note(PLAN, cycles, stretches * STRETCH_SECONDS, was_cut_short)
    return pace


def test_a_stretch_follows_the_clock_but_grows_at_most_tenfold():
    assert [after(100, taken).cycles(PLAN) for taken in (4, 0.5, 1e-3, 1e4)] == [25, 200, 1000, 1]


def test_the_brief_end_of_a_round_slows_no_other_stretch():
    assert after(1, 0.5, was_cut_short=True).cycles(PLAN) == 100
    assert after(8, 4, was_cut_short=True).cycles(PLAN) == 2


def test_a_cycle_may_be_long_until_one_has_been_timed():
    paces = Pace(1e9), after(1, 50), after(1, 5)
    assert [pace.may_be_long(PLAN) for pace in paces] == [True, True, False]
