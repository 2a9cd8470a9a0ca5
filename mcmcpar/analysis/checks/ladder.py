"""Checks of runs on a ladder of temperatures."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import log_sum, ratio
from ...core.plan import Layout
from ..diagnostics import Diagnostics
from .warning import (
    LEAST_ROUND_TRIPS,
    MORE_STEPS,
    MORE_TEMPERATURES,
    Check,
    RunWarning,
)

# A tenth of the 20% or so that is usual in parallel tempering. Below it, the ladder is all but cut.
LEAST_EXCHANGE_RATE = 0.02
# With this effective sample size, a mean is known to 7% of the standard deviation.
LEAST_EFFECTIVE_SAMPLES = 200
# Chains that are stuck apart show about one effective sample a block, so ask for well over that.
LEAST_EFFECTIVE_SAMPLES_PER_BLOCK = 10
# How far a temperature's own mean may lie from the reweighted one. The standard errors are many,
# since every rung is tested, with an error that is itself uncertain. The share of a standard
# deviation keeps a very long run from being flagged for a difference too small to matter.
MISFIT_STANDARD_ERRORS = 6
MISFIT_STANDARD_DEVIATIONS = 0.05


def _name_of(run: Diagnostics, quantity: int) -> str:
    return ("the statistic", *run.estimates.traits.observables)[quantity]


def ladder_too_short(run: Diagnostics) -> Iterator[RunWarning]:
    if run.design.too_short:
        yield RunWarning(
            "ladder-too-short",
            f"The ladder ends at {run.ensemble_name(0)}, where the model has not yet frozen.",
            "Give method.temperature_range, or raise method.learning_steps.",
        )


def coarse_ladder(run: Diagnostics) -> Iterator[RunWarning]:
    """Simulated tempering is left out: its rates are of leaving a rung, and not of any one pair."""
    rates = run.exchange_rates
    if run.plan.exchange not in ("swap", "rings") or not rates.size:
        return
    passed = np.nan_to_num(rates)  # a pair that was never tried passed none
    worst = int(passed.argmin())
    if passed[worst] < LEAST_EXCHANGE_RATE:
        yield RunWarning(
            "coarse-ladder",
            f"Only {passed[worst]:.2%} of exchanges pass between {run.ensemble_name(worst)} and "
            f"{run.ensemble_name(worst + 1)}.",
            MORE_TEMPERATURES,
        )


def round_trips_needed(layout: Layout) -> int:
    """On average, each walker should have gone from one end of the ladder to the other."""
    return max(LEAST_ROUND_TRIPS, layout.walkers // 2)


def few_round_trips(run: Diagnostics) -> Iterator[RunWarning]:
    needed = round_trips_needed(run.plan.layout)
    if run.round_trips is not None and run.round_trips < needed:
        yield RunWarning(
            "few-round-trips",
            f"Walkers made {run.round_trips} round trips over the ladder, and true errors "
            f"need about {needed}.",
            MORE_STEPS,
        )


def few_effective_samples(run: Diagnostics) -> Iterator[RunWarning]:
    samples = np.nan_to_num(run.mixing.effective_samples)
    enough = max(LEAST_EFFECTIVE_SAMPLES, LEAST_EFFECTIVE_SAMPLES_PER_BLOCK * run.mixing.blocks)
    if samples.min() < enough:
        rung, quantity = np.unravel_index(samples.argmin(), samples.shape)
        name = _name_of(run, int(quantity))
        yield RunWarning(
            "few-samples",
            f"At {run.ensemble_name(int(rung))}, {name} has about {samples.min():.0f} independent "
            f"samples, and true errors need {enough}.",
            f"{MORE_STEPS} If the figure does not grow, walkers are stuck in separate modes: "
            "use replica-exchange with a higher method.temperature_range.",
        )


def not_in_equilibrium(run: Diagnostics) -> Iterator[RunWarning]:
    """A rung's own mean of the statistic should be what WHAM predicts for it from all rungs."""
    if len(run.estimates.gaps) or any(few_effective_samples(run)):
        return  # then the prediction, or the error of the mean, is unsound
    wham, mixing = run.estimates.wham, run.mixing
    logs = wham.ln_measure[0] + wham.ensembles.log_weights(wham.values, wham.nodes.cells)
    predicted = np.exp(logs - log_sum(logs)[:, None]) @ wham.values
    mean, error, variance = mixing.mean[:, 0], mixing.error[:, 0], mixing.variance[:, 0]
    allowed = MISFIT_STANDARD_ERRORS * error + MISFIT_STANDARD_DEVIATIONS * np.sqrt(variance)
    misfit = np.where(variance > 0, ratio(np.abs(predicted - mean), allowed, 0), 0)
    if misfit.max() > 1:
        name = run.ensemble_name(int(misfit.argmax()))
        yield RunWarning(
            "not-in-equilibrium",
            f"The walkers at {name} disagree with those at other temperatures.",
            "Raise method.learning_steps. For a first-order transition, use wang-landau.",
        )


def stuck_walkers(run: Diagnostics) -> Iterator[RunWarning]:
    if run.walkers is not None and (quantity := next(run.walkers.stuck(), None)) is not None:
        yield RunWarning(
            "stuck-walkers",
            f"Walkers change temperature, but in each of them {_name_of(run, quantity)} hardly "
            "moves, so the samples are fewer than they seem.",
            "Raise method.learning_steps, or the hot end of method.temperature_range. Check that "
            "the model starts among likely states, and that its moves can reach them all.",
        )


def chains_disagree(run: Diagnostics) -> Iterator[RunWarning]:
    if run.walkers is None or not (found := list(run.walkers.disagreements())):
        return
    rung, quantity = max(found, key=run.walkers.r_hats.__getitem__)
    where = (
        "Over all temperatures"
        if run.plan.exchange == "temper"
        else f"At {run.ensemble_name(rung)}"
    )
    yield RunWarning(
        "chains-disagree",
        f"{where}, independent chains disagree on {_name_of(run, quantity)}: R-hat is "
        f"{run.walkers.r_hats[rung, quantity]:.2f}.",
        f"{MORE_STEPS} If it does not fall, raise method.learning_steps, or the hot end of "
        "method.temperature_range.",
    )


# Warnings are shown in this order.
CHECKS: list[Check] = [
    ladder_too_short,
    coarse_ladder,
    few_round_trips,
    few_effective_samples,
    stuck_walkers,
    chains_disagree,
    not_in_equilibrium,
]
