"""For tests of the stages: small models, walkers in this process, and reports made by hand."""

import math
import os
from dataclasses import replace

import numpy as np

from mcmcpar.core.grid import Grid
from mcmcpar.core.plan import Design, Keep
from mcmcpar.core.report import Report
from mcmcpar.core.traits import Traits
from mcmcpar.methods.adaptation.bins import Bins
from mcmcpar.methods.adaptation.flat_histogram import FlatHistogram
from mcmcpar.methods.adaptation.ladder import QUANTILE_SHARES, Ladder
from mcmcpar.methods.adaptation.moves import Moves
from mcmcpar.methods.adaptation.weights import Weights
from mcmcpar.methods.learner import Learner
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.placement import Placement
from mcmcpar.parallel.workers import Workers

CONTINUOUS = Traits("float64", length=1, size=8, sweep=1, ln_states=0.0)


def discrete(levels, **traits):
    """Of a statistic that takes the values 0 .. levels - 1."""
    return replace(CONTINUOUS, spacing=1.0, lowest=0.0, highest=levels - 1.0, **traits)


def ln_binomial(n):
    return np.log([float(math.comb(n, k)) for k in range(n + 1)])


def centred(values):
    return values - np.mean(values)


def context_of(method, traits, **changes):
    return replace(method._context(traits), **changes)


def histogram_of(context, ln_g=None):
    """Over all levels. With `ln_g`, all have been seen; without, nothing is known."""
    traits = context.traits
    bins = Bins.of_levels(Grid.of_levels(traits), (traits.lowest, traits.highest), None)
    weights = Weights.first(np.full(len(bins), np.nan))
    histogram = FlatHistogram(bins, weights, Moves.first(traits), math.nan, generation=0)
    if ln_g is not None:
        histogram.weights.note(np.ones(len(ln_g)))
        histogram.weights.ln_g = np.array(ln_g, float)
    return histogram


def ladder_of(context, betas, energies=None):
    """Each rung's energies are uniform between the two that are given for it."""
    ladder = Ladder.at(np.array(betas, float), context.traits)
    if energies is not None:
        ladder.quantiles = np.array([np.interp(QUANTILE_SHARES, [0, 1], ends) for ends in energies])
    return ladder


def report_of(planned, traits, visits=None, crossings=0, series=None):
    """`visits` is [block, cell], or one block's. `series` is the statistic as [time, walker]."""
    plan = planned.plan
    report = Report.empty(plan, traits)
    report.counts.crossings[:] = crossings
    if visits is not None:
        report.tally.visits[..., 0] = visits
        totals = report.tally.visits[..., 0].sum(axis=1)
        by_ensemble = plan.blocks_by_ensemble
        report.tally.occupancy[:] = np.diag(totals) if by_ensemble else totals[:, None]
    if series is None:
        return report
    trace = np.zeros(series.shape, Keep(1, 0, 0).row)
    trace["statistic"], trace["walker"] = series, np.arange(series.shape[1])
    trace["ensemble"] = trace["walker"] % plan.layout.rungs
    return replace(report, trace=trace.ravel())


class Walkers:
    """Real walkers, which run whole rounds."""

    def __init__(self, model):
        kernel = model._kernel_for_any_weight()
        self.traits, self._cycle = kernel.traits, 0
        self._workers = Workers(Channel(), kernel, lambda: 0)

    def run(self, planned):
        plan, keep = planned.plan, None
        if plan.layout != self._workers.layout:
            self._workers.place(Placement.by_ladders(plan.layout, 1))
            self._workers.start(1 + int(os.environ.get("MCMCPAR_TEST_SEED", 0)))
        if planned.trace_rows:
            every = max(1, planned.cycles // planned.trace_rows)
            keep = Keep(every, self._cycle, planned.trace_bytes)
        reply = self._workers.run(plan, self._cycle, planned.cycles, keep, collect=True)
        self._cycle += planned.cycles
        return replace(reply.report, trace=reply.kept)

    def finish(self, stage, context):
        """Runs one stage by itself. Returns what it hands on, and the context by then."""
        outcome = stage
        while outcome is stage:
            planned = stage.plan_round(context)
            spent = context.spent + planned.cycles * planned.plan.cycle_steps
            context = replace(context, spent=spent)
            outcome = stage.digest(context, planned, self.run(planned))
        return outcome, context


def learn(model, method):
    """Returns the design, and the names of the stages that ran rounds, in order."""
    walkers, names = Walkers(model), []
    learner = Learner.start(method, walkers.traits)
    while not isinstance(learner.state, Design):
        if names[-1:] != [learner.state.name]:
            names.append(learner.state.name)
        planned = learner.plan_round()
        learner.digest(planned, walkers.run(planned))
    return learner.state, names
