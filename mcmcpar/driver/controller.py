"""Rank 0's loop.

Rounds and checks of the errors fall on cycles that the job alone decides. The clock only cuts them
into short stretches, between which the run can report, checkpoint or stop.
"""

import signal
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Checkpoint, PartialRound
from ..core.plan import Design, Keep, Layout, Plan, Round
from ..core.record import Record
from ..core.report import Report
from ..core.surveys import Support
from ..core.trace import Trace
from ..kernels.engine import stream
from ..kernels.failures import raise_if_raised
from ..kernels.vector import VectorKernel
from ..methods.learner import Learner
from ..parallel.placement import Placement
from ..parallel.workers import Workers
from ..storage.run_file import RunFile
from . import footprint, pace, production, support
from .sameness import require_same_values
from .scouting import scout
from .spec import Job
from .stopping import StopRule

_FIRST_CHECKPOINT_SECONDS = 5.0  # early, so that a file which cannot be written shows soon
_KEPT_BYTES = 2**24  # in one stretch, or one trace
_TRACED_LADDERS = 32  # enough for quantiles, so the trace does not grow with the walkers
_FEWEST_TRACE_ROWS = 8  # however large the states, to compare the halves of a round
_NO_WALKERS = Layout(ladders=0, rungs=1)
T = TypeVar("T")


@dataclass(frozen=True)
class Status:
    """What is shown of a run's progress."""

    stage: str
    steps: int
    seconds: float
    fraction: float | None = None  # of production
    error: float | None = None
    note: str = ""


class _Interrupted(Exception):
    pass


def _either(first: T | None, second: T | None, join: Callable[[T, T], T]) -> T | None:
    """The two joined, or the one that is not None."""
    if first is None:
        return second
    return first if second is None else join(first, second)


@dataclass
class Controller:
    """Learns and then produces, until the job's end or an interruption, and keeps the record."""

    job: Job
    seed: int
    workers: Workers
    record: Record
    learner: Learner
    partial: PartialRound
    file: RunFile | None
    keep_samples: Callable[[Array], None]
    show: Callable[[Status], None]
    deadline: float  # on the monotonic clock

    def __post_init__(self) -> None:
        self.progress = self.record.progress
        self._clock = time.monotonic()
        every = self.job.options.checkpoint_every
        self._checkpoint_due = self._clock + min(every, _FIRST_CHECKPOINT_SECONDS)
        self._pace = pace.Pace(self.learner.context.steps_in(pace.FIRST_STRETCH_SECONDS))
        self._uncollected: Plan | None = None
        self._stop = StopRule.of(self.job.stop, self.record.traits, self.learner.context.growth)
        self._advanced = self._is_producing = False

    def run(self) -> None:
        was_done = self.progress.status == "done"
        try:
            while self.record.production is None:
                self._learn()
            self.workers.timing()
            if self._is_within_cycle:  # all that precedes that cycle was done before the stop
                self._produce()
            if not was_done:
                self._survey()
            while not (reason := self._stop.reason_to_end(self.record)):
                self._produce()
                self._survey()
            status = "done"
        except _Interrupted as interruption:
            status, reason = "stopped", str(interruption)
        if self._advanced or not was_done:
            self._checkpoint(status, reason)

    @property
    def _is_within_cycle(self) -> bool:
        return self.workers.engine.is_within_cycle

    # Learning.

    def _learn(self) -> None:
        if isinstance(self.learner.state, Design):
            self._begin_production(self.learner.state)
            return
        current = self.learner.plan_round()
        self.progress.stage = current.stage
        self._place(self._placement_for(current.plan))
        while (left := current.cycles - self.partial.cycles) > 0:
            self._pause()
            keep = self._tracing(current)
            cycles, kept = self._advance(current.plan, left, keep)
            self.partial.cycles += cycles
            self.partial.trace = _either(
                self.partial.trace, kept, lambda a, b: np.concatenate([a, b])
            )
            self.progress.learning_steps += cycles * current.plan.cycle_steps
        if self.progress.cycle == current.cycles:  # after the first round
            require_same_values(self.workers)
        assert self.partial.report is not None
        report = replace(self.partial.report, trace=self.partial.trace)
        self.partial = PartialRound()
        self.learner.digest(current, report)
        self.record.rough = self.learner.rough() or self.record.rough
        if report.trace is not None:
            first = report.trace[report.trace["walker"] < current.plan.layout.rungs]
            self.record.paths = np.stack([first["ensemble"], first["statistic"]], axis=1)

    def _tracing(self, current: Round) -> Keep | None:
        if not current.trace_rows:
            return None
        layout = current.plan.layout
        walkers = min(layout.ladders, _TRACED_LADDERS) * layout.rungs
        row_bytes = walkers * Keep(1, 0, current.trace_bytes).row.itemsize
        rows = min(current.trace_rows, max(_FEWEST_TRACE_ROWS, _KEPT_BYTES // row_bytes))
        origin = self.progress.cycle - self.partial.cycles
        return Keep(max(1, current.cycles // rows), origin, current.trace_bytes, walkers=walkers)

    # The walkers' places.

    def _placement_for(self, plan: Plan, keep: Keep | None = None) -> Placement:
        """Refuses a plan that does not fit in memory."""
        workers, asked = self.workers, self.job.options.placement
        choices = footprint.candidates(plan.layout, workers.channel.size, asked)
        if plan.layout == workers.layout:  # walkers move only for want of room
            choices.sort(key=lambda placement: placement != workers.placement)
        held = workers.engine.held_bytes if workers.layout else 0
        if self.record.production is not None:
            held += sum(array.nbytes for array in vars(self.record.production.tally).values())
        sizes = self.record.traits, keep.row.itemsize if keep else 0, self.file is not None
        return footprint.choose(choices, lambda each: footprint.of_plan(each, plan, *sizes), held)

    def _place(self, placement: Placement) -> None:
        """Moves the walkers there, or starts them if they are new."""
        workers = self.workers
        if placement.layout == workers.layout:
            if placement != workers.placement:
                workers.move(placement)
            return
        workers.place(placement)
        try:
            while not workers.start(self.seed, pace.STRETCH_SECONDS):
                self._report_or_stop()
        except _Interrupted:
            # The checkpoint then holds none, and the next start begins them again.
            workers.place(Placement.by_ladders(_NO_WALKERS, placement.ranks))
            raise

    # Production.

    def _begin_production(self, design: Design) -> None:
        traits = self.record.traits
        keep, _ = production.samples_to_keep(self.job.samples, design.plan, traits, 0, 0)
        self._placement_for(design.plan, keep)  # before its tallies are made
        self.record.production = production.begin(design, traits)
        self.progress.stage = "producing"
        self.progress.sample_bytes = keep.state_bytes if keep else 0
        if keep and self.file:
            self._checkpoint()  # so that no earlier run's file is left to vouch for new samples

    def _get_ready_to_produce(self, plan: Plan) -> None:
        self._place(placement := self._placement_for(plan, self._keeping()[0]))
        if idle := placement.idle:
            self._show(f"{idle} of {placement.ranks} ranks have no walker. {placement.advice}")
        if self.file:
            self.file.reopen_samples(self.record)
        self._is_producing = True

    def _keeping(self) -> tuple[Keep | None, float]:
        assert self.record.production is not None
        plan, done = self.record.production.design.plan, self.progress.production_cycles
        origin = self.progress.cycle - done
        return production.samples_to_keep(self.job.samples, plan, self.record.traits, origin, done)

    def _produce(self) -> None:
        state, progress = self.record.production, self.progress
        assert state is not None
        plan, done = state.design.plan, progress.production_cycles
        if not self._is_producing:
            self._get_ready_to_produce(plan)
        self._pause()
        is_new_cycle = not self._is_within_cycle  # or else its segment is open
        if is_new_cycle and state.segment_cycles and done and done % state.segment_cycles == 0:
            production.next_segment(state)
        keep, keep_until = self._keeping()
        ends = [keep_until, self._stop.next_check(self.record)]
        if state.segment_cycles:
            ends.append((done // state.segment_cycles + 1) * state.segment_cycles)
        cycles, kept = self._advance(plan, min(ends) - done if is_new_cycle else 1, keep)
        progress.production_cycles += cycles
        if kept is not None and len(kept):
            self.keep_samples(kept)
            progress.samples += len(kept)

    # Outside the chains.

    def _survey(self) -> None:
        """Brings up to date what the estimates and their checks need, beside the tallies."""
        kernel, record = self.workers.kernel, self.record
        if kernel.measures_support:
            self._measure_support()
        if isinstance(kernel, VectorKernel) and kernel.is_users_function and not record.scouting:
            found = scout(record, kernel, stream(self.seed), self._pause)
            raise_if_raised(kernel, "while scouts looked for missed regions")
            record.scouting = found

    def _measure_support(self) -> None:
        record, count = self.record, self.workers.channel.size
        done = record.support.batches if record.support else 0
        while done < (wanted := support.batches_wanted(record, self._stop.error)):
            self._pause()
            batches, began = range(done, min(done + count, wanted)), time.monotonic()
            drawn, self._advanced = self.workers.draw_from_prior(self.seed, batches), True
            record.support = (record.support or Support()) + drawn
            whole = self.workers.kernel.traits.ln_states
            record.traits = support.within(record.traits, whole, record.support)
            done = batches.stop
            count *= 2 if time.monotonic() - began < pace.STRETCH_SECONDS / 2 else 1

    # Either stage.

    def _advance(self, plan: Plan, left: float, keep: Keep | None) -> tuple[int, Array | None]:
        """Runs one stretch of the `left` cycles, and collects the tallies after the last."""
        cycles = min(left, self._pace.cycles(plan))
        if keep is not None:
            row_bytes = keep.row.itemsize * min(plan.layout.walkers, keep.walkers)
            cycles = min(cycles, keep.every * max(1, _KEPT_BYTES // row_bytes))
        cycles, began = int(cycles), time.monotonic()
        is_resumed = self._is_within_cycle
        if self._pace.may_be_long(plan) and self._step_in_parts(plan):
            cycles = 1
        self._uncollected, self._advanced = plan, True
        kept = self._run_cycles(plan, cycles, keep, cycles == left)
        self.progress.cycle += cycles
        if not is_resumed:
            self._pace.note(plan, cycles, time.monotonic() - began, cycles == left)
        return cycles, kept

    def _step_in_parts(self, plan: Plan) -> bool:
        """Makes the steps of the next cycle, with pauses. Returns whether it needed any."""
        self._collect()  # so that what a checkpoint then collects is of this cycle alone
        has_paused = False
        while not self.workers.step_some(plan, self.progress.cycle, pace.PART_SECONDS):
            self._uncollected, self._advanced, has_paused = plan, True, True
            self._pause()
        return has_paused

    def _collect(self) -> None:
        if self._uncollected is not None:
            self._run_cycles(self._uncollected, 0, None, collect=True)

    def _run_cycles(
        self, plan: Plan, cycles: int, keep: Keep | None, collect: bool
    ) -> Array | None:
        state, progress, snapshots = self.record.production, self.progress, None
        if state is not None:
            origin = progress.cycle - progress.production_cycles
            snapshots = production.snapshots(state.design, self.record.traits, origin)
        reply = self.workers.run(plan, progress.cycle, cycles, keep, collect, snapshots)
        progress.failed_calls += reply.failed_calls
        if state is not None:
            state.trace = _either(state.trace, reply.trace, Trace.then)
        if reply.report is not None:
            self._uncollected = None
            self.record.lowest = _either(self.record.lowest, reply.lowest, min)
            self.partial.report = _either(self.partial.report, reply.report, Report.then)
            # Estimates need the visits of whole cycles.
            if state is not None and not self._is_within_cycle:
                assert self.partial.report is not None
                production.add(state, self.partial.report)
                self.partial = PartialRound()
            progress.probed |= bool(reply.report.counts.infinite.any())
        return reply.kept

    def _pause(self) -> None:
        """Between two stretches: reports, and checkpoints or stops if it is time to."""
        self._report_or_stop()
        if self._clock >= self._checkpoint_due and self._advanced and self.file:
            self._checkpoint()

    def _report_or_stop(self) -> None:
        now = self._count_time()
        self._show()
        if number := self.workers.signal:
            raise _Interrupted(f"it received {signal.Signals(number).name}")
        if now > self.deadline and self._advanced:
            raise _Interrupted("its time limit was near")
        if self.record.production is None and self.progress.seconds > self._stop.seconds:
            raise _Interrupted("stop.time passed before learning was over")

    def _count_time(self) -> float:
        now = time.monotonic()
        self.progress.seconds += now - self._clock
        self._clock = now
        return now

    def _show(self, note: str = "") -> None:
        record, progress = self.record, self.progress
        if record.production is None:
            self.show(Status(progress.stage, progress.learning_steps, progress.seconds))
            return
        fraction, error = self._stop.fraction_done(record), self._stop.latest_error
        self.show(Status(progress.stage, record.steps, progress.seconds, fraction, error, note))

    def _checkpoint(self, status: str = "running", reason: str = "") -> None:
        progress, began = self.progress, time.monotonic()
        self._collect()
        if progress.production_cycles:
            for name, value in self.workers.timing().items():
                progress.timing[name] = progress.timing.get(name, 0) + value
        self._count_time()
        progress.status, progress.reason = status, reason
        progress.ranks, progress.placement = self.workers.channel.size, self.workers.placement.name
        if self.file is None:
            return
        assert self.workers.layout is not None
        checkpoint = Checkpoint(
            self.workers.layout,
            self.workers.engine.ring_epoch,
            self.learner.state if self.record.production is None else None,
            self.learner.context.spent,
            self.partial,
            self.workers.observe(),
        )
        self.file.write(self.record, checkpoint, self.workers.rows, self.workers.store)
        now = time.monotonic()
        if progress.production_cycles:
            progress.timing["writing"] = progress.timing.get("writing", 0) + now - began
            self.workers.timing()  # so that "total" does not count the writing again
        self._checkpoint_due = now + self.job.options.checkpoint_every
