"""Rank 0's loop.

Rounds and checks of the errors fall on cycles that the job alone decides. The clock only cuts them
into short stretches, between which the run can report, checkpoint or stop.
"""

import signal
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Checkpoint, PartialRound
from ..core.plan import Design, Keep, Plan, Round
from ..core.record import Record
from ..core.report import Report
from ..core.surveys import Support
from ..core.trace import Trace
from ..kernels.changes import observed
from ..kernels.engine import stream
from ..kernels.vector import VectorKernel
from ..methods.learner import Learner
from ..parallel.commands import either
from ..parallel.workers import Workers
from ..storage.run_file import RunFile
from . import production, support
from .footprint import require_memory
from .scouting import scout
from .spec import Job
from .stopping import StopRule

_STRETCH_SECONDS = 0.1  # so that a signal is answered at once, and Python's part stays small
_FIRST_STRETCH_SECONDS = 1e-3  # nominal, in case the model is far slower than it says
_MOST_STRETCH_GROWTH = 10  # from one to the next, since the timing of a short one is rough
_FIRST_CHECKPOINT_SECONDS = 5.0  # early, so that a file which cannot be written shows soon
_KEPT_BYTES = 2**24  # in one stretch, or one trace
_TRACED_LADDERS = 32  # enough for quantiles, so the trace does not grow with the walkers
_FEWEST_TRACE_ROWS = 8  # however large the states, to compare the halves of a round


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
        self._steps_per_stretch = self.learner.context.steps_in(_FIRST_STRETCH_SECONDS)
        self._uncollected: Plan | None = None
        self._signal = 0
        self._stop = StopRule.of(self.job.stop, self.record.traits, self.learner.context.growth)
        self._advanced = self._spool_ready = False

    def run(self) -> None:
        was_done = self.progress.status == "done"
        try:
            while self.record.production is None:
                self._learn()
            self.workers.timing()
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

    # Learning.

    def _learn(self) -> None:
        if isinstance(self.learner.state, Design):
            self._begin_production(self.learner.state)
            return
        current = self.learner.plan_round()
        self._prepare(current.plan)
        self.progress.stage = current.stage
        while (left := current.cycles - self.partial.cycles) > 0:
            self._pause()
            keep = self._tracing(current)
            cycles, kept = self._advance(current.plan, left, keep)
            self.partial.cycles += cycles
            self.partial.trace = either(
                self.partial.trace, kept, lambda a, b: np.concatenate([a, b])
            )
            self.progress.learning_steps += cycles * current.plan.cycle_steps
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

    def _prepare(self, plan: Plan) -> None:
        """Refuses a plan that does not fit in memory, and starts its walkers if they are new."""
        require_memory(plan, self.record.traits, self.workers.channel.size)
        if plan.layout != self.workers.layout:
            self.workers.start(plan.layout, self.seed)

    # Production.

    def _begin_production(self, design: Design) -> None:
        self._prepare(design.plan)
        self.record.production = production.begin(design, self.record.traits)
        self.progress.stage = "producing"
        if (ranks := self.workers.channel.size) > (walkers := design.plan.layout.walkers):
            self._show(f"{ranks - walkers} of {ranks} ranks have no walker. Raise method.walkers.")
        keep, _ = self._keeping()
        self.progress.sample_bytes = keep.state_bytes if keep else 0
        if keep and self.file:
            self._checkpoint()  # so that no earlier run's file is left to vouch for new samples

    def _keeping(self) -> tuple[Keep | None, float]:
        assert self.record.production is not None
        plan, done = self.record.production.design.plan, self.progress.production_cycles
        origin = self.progress.cycle - done
        return production.samples_to_keep(self.job.samples, plan, self.record.traits, origin, done)

    def _produce(self) -> None:
        state, progress = self.record.production, self.progress
        assert state is not None
        plan, done = state.design.plan, progress.production_cycles
        if self.file and not self._spool_ready:
            self.file.reopen_samples(self.record)
            self._spool_ready = True
        self._pause()
        if state.segment_cycles and done and done % state.segment_cycles == 0:
            production.next_segment(state)
        keep, keep_until = self._keeping()
        ends = [keep_until, self._stop.next_check(self.record)]
        if state.segment_cycles:
            ends.append((done // state.segment_cycles + 1) * state.segment_cycles)
        cycles, kept = self._advance(plan, min(ends) - done, keep)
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
            found = scout(record, kernel, stream(self.seed), self._pause_alone)
            self.workers.engine.raise_if_raised("while scouts looked for missed regions")
            record.scouting = found

    def _measure_support(self) -> None:
        record, count = self.record, self.workers.channel.size
        done = record.support.batches if record.support else 0
        while done < (wanted := support.batches_wanted(record, self._stop.error)):
            self._pause()
            batches, began = range(done, min(done + count, wanted)), time.monotonic()
            reply = self.workers.draw_from_prior(self.seed, batches)
            self._signal, self._advanced = self._signal or reply.signal, True
            record.support = (record.support or Support()) + (reply.support or Support())
            whole = self.workers.kernel.traits.ln_states
            record.traits = support.within(record.traits, whole, record.support)
            done = batches.stop
            count *= 2 if time.monotonic() - began < _STRETCH_SECONDS / 2 else 1

    def _pause_alone(self) -> None:
        """While the other ranks have no work, and so no reply to bring a signal in."""
        self._signal = self._signal or self.workers.signalled()
        self._pause()

    # Either stage.

    def _advance(self, plan: Plan, left: float, keep: Keep | None) -> tuple[int, Array | None]:
        """Runs one stretch of the `left` cycles, and collects the tallies after the last."""
        cycles = min(left, max(1, self._steps_per_stretch // plan.cycle_steps))
        if keep is not None:
            row_bytes = keep.row.itemsize * min(plan.layout.walkers, keep.walkers)
            cycles = min(cycles, keep.every * max(1, _KEPT_BYTES // row_bytes))
        cycles, began = int(cycles), time.monotonic()
        self._uncollected, self._advanced = plan, True
        kept = self._run_cycles(plan, cycles, keep, cycles == left)
        self.progress.cycle += cycles
        pace = cycles * plan.cycle_steps * _STRETCH_SECONDS / (time.monotonic() - began)
        if cycles < left or pace > self._steps_per_stretch:
            self._steps_per_stretch = min(
                pace, _MOST_STRETCH_GROWTH * max(self._steps_per_stretch, plan.cycle_steps)
            )
        return cycles, kept

    def _run_cycles(
        self, plan: Plan, cycles: int, keep: Keep | None, collect: bool
    ) -> Array | None:
        state, progress, snapshots = self.record.production, self.progress, None
        if state is not None:
            origin = progress.cycle - progress.production_cycles
            snapshots = production.snapshots(state.design, self.record.traits, origin)
        reply = self.workers.run(plan, progress.cycle, cycles, keep, collect, snapshots)
        self._signal = self._signal or reply.signal
        progress.failed_calls += reply.count
        if state is not None:
            state.trace = either(state.trace, reply.trace, Trace.then)
        if reply.report is not None:
            self._uncollected = None
            self.record.lowest = either(self.record.lowest, reply.lowest, min)
            if self.record.production is None:
                self.partial.report = either(self.partial.report, reply.report, Report.then)
            else:
                production.add(self.record.production, reply.report)
            progress.probed |= bool(reply.report.counts.infinite.any())
        return reply.kept

    def _pause(self) -> None:
        """Between two stretches: reports, and checkpoints or stops if it is time to."""
        now = self._count_time()
        self._show()
        if self._signal:
            raise _Interrupted(f"it received {signal.Signals(self._signal).name}")
        if now > self.deadline and self._advanced:
            raise _Interrupted("its time limit was near")
        if self.record.production is None and self.progress.seconds > self._stop.seconds:
            raise _Interrupted("stop.time passed before learning was over")
        if now >= self._checkpoint_due and self._advanced and self.file:
            self._checkpoint()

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
        if self._uncollected is not None:
            self._run_cycles(self._uncollected, 0, None, collect=True)
        if progress.production_cycles:
            for name, value in self.workers.timing().items():
                progress.timing[name] = progress.timing.get(name, 0) + value
        self._count_time()
        progress.status, progress.reason = status, reason
        progress.ranks = self.workers.channel.size
        if self.file is None:
            return
        assert self.workers.layout is not None
        checkpoint = Checkpoint(
            self.workers.layout,
            self.workers.engine.ring_epoch,
            self.learner.state if self.record.production is None else None,
            self.learner.context.spent,
            self.partial,
            observed(self.workers.kernel, self.workers.rows["states"]),
        )
        self.file.write(self.record, checkpoint, self.workers.rows, self.workers.store)
        now = time.monotonic()
        if progress.production_cycles:
            progress.timing["writing"] = progress.timing.get("writing", 0) + now - began
            self.workers.timing()  # so that "total" does not count the writing again
        self._checkpoint_due = now + self.job.options.checkpoint_every
