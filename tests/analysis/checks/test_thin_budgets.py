import pytest
from synthetic import estimates_of, with_counts, with_design, with_plan
from warned import LADDER, WINDOWS

from mcmcpar.analysis.checks import Checks
from mcmcpar.analysis.checks.budgets import thin_budget
from mcmcpar.core.plan import Layout


def warnings(record, ladders, crossings, settled=True):
    plan = record.production.design.plan
    record = with_counts(record, crossings=[crossings] * len(plan.milestones))
    record = with_plan(record, layout=Layout(ladders, plan.layout.rungs))
    run = Checks(estimates_of(with_design(record, settled=settled)))
    return list(thin_budget(run, learning_steps=10**5, steps=10**6))


@pytest.mark.parametrize(("record", "needed"), [(LADDER, 4800), (WINDOWS, 3200)])
@pytest.mark.parametrize(("share", "advised"), [(0.5, "6e+06"), (0, "3e+08")])
def test_too_few_round_trips_for_many_walkers_get_a_figure(record, needed, share, advised):
    (warning,) = warnings(record, 1600, int(share * needed))
    assert warning.kind == "thin-budget"
    assert f"stop.steps to {advised}" in warning.advice
    assert warnings(record, 1600, needed) == []


def test_unsettled_walkers_must_outlast_their_start():
    (warning,) = warnings(WINDOWS, 1600, 600_000, settled=False)
    assert "method.learning_steps = 1e+07" in warning.advice
    assert warnings(WINDOWS, 1600, 650_000, settled=False) == []


def test_the_usual_walkers_are_left_to_the_other_checks():
    assert warnings(WINDOWS, 32, 0, settled=False) == []
