"""The walkers of all ranks, driven from rank 0 as if they were in one engine."""

import math
import time
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Rows
from ..core.excerpt import Excerpt, Extent
from ..core.plan import Keep, Layout, Plan
from ..core.report import Lowest, Report
from ..core.sheet import Sheet
from ..core.surveys import DRAWS_IN_A_BATCH, Support
from ..core.trace import Snapshots, Trace
from ..core.traits import Traits
from ..kernels.changes import changed_walkers, observed, walkers_to_observe
from ..kernels.engine import DRIFT, Engine, stream
from ..kernels.kernel import Kernel
from . import tallies
from .channel import Channel
from .checkpoints import CheckpointTransfer, WalkerRows
from .commands import Commands
from .neighbours import Neighbours
from .placement import Placement
from .routing import gather_in_order, route

_COMPARED = 2  # states, on which the ranks' models must agree
_RECOMPUTED_AT_ONCE = 1024  # walkers of a checkpoint, between two looks for a signal


@dataclass
class Reply:
    """Of all ranks, to some cycles."""

    failed_calls: int  # that the model has excused
    kept: Array | None = None  # rows of `Keep.row`, by cycle and then by walker
    trace: Trace | None = None
    report: Report | None = None
    lowest: Lowest | None = None  # if it is lower than any that was collected before


class Workers:
    """Every rank makes one. Ranks other than 0 then call `serve`, and nothing else.

    Rank 0 calls the public methods. Each issues a command, which is a `_do_` method and runs on
    every rank, rank 0 included.
    """

    # Once the walkers are placed.
    placement: Placement
    engine: Engine  # this rank's
    _neighbours: Neighbours

    def __init__(self, channel: Channel, kernel: Kernel, signalled: Callable[[], int]) -> None:
        self.channel = channel
        self.kernel = kernel
        self.layout: Layout | None = None
        self._are_seated = False  # whether every walker is known to be on the rank of its rung
        self._lowest: Lowest | None = None  # of those that were collected
        self._failed_calls = 0  # since the last reply
        self._last_counters: dict[str, float] = {}
        # On rank 0: the whole of the plan that is being followed, and each band's part of it.
        self._plan: Plan | None = None
        self._extents: list[Extent] = []
        self._excerpts: list[Excerpt] = []  # while they are being sent
        self._commands = commands = Commands(channel, signalled)
        commands.register(self._do_place, self._do_start, self._do_move, self._do_follow)
        commands.register(self._do_step, self._do_run, self._do_time, self._do_draw)
        commands.register(self._do_compare, self._do_observe, self._do_recompute)
        self._transfer = CheckpointTransfer(
            commands, lambda: self.engine.rows, lambda rows: self.engine.take(rows)
        )

    def serve(self) -> Any:
        """Executes rank 0's commands, and at last returns what it passes to `finish`."""
        outcome = self._commands.serve()
        self._free_walkers()
        return outcome

    def finish(self, outcome: Any) -> None:
        self._commands.finish(outcome)
        self._free_walkers()

    def _free_walkers(self) -> None:
        """At once, for the next ones. Commands refer back to this object, so it is freed late."""
        if self.layout is not None:
            del self.engine, self._neighbours
        self.layout, self._plan, self._are_seated = None, None, False

    @property
    def signal(self) -> int:
        """The number of one that this rank has received, or any other by its last reply. Or 0."""
        return self._commands.signal

    # Placing the walkers.

    def place(self, placement: Placement) -> None:
        """Replaces all walkers by blank ones, for `start` or a checkpoint to fill."""
        self._commands.issue(self._do_place, placement)

    def _do_place(self, placement: Placement) -> None:
        seconds = self.engine.kernel_seconds if self.layout else 0.0
        self._free_walkers()
        share = placement.share(self.channel.rank)
        self.engine = self._commands.agree(lambda: Engine(self.kernel, placement.layout, share))
        self.placement, self.layout = placement, placement.layout
        self.engine.kernel_seconds = seconds
        self._neighbours = Neighbours(self.channel.split(placement.column_of_rank), self.engine)

    def start(self, seed: int, seconds: float = math.inf) -> bool:
        """Gives blank walkers their states, for about so long. Returns whether all have one."""
        return self._commands.issue(self._do_start, seed, seconds)

    def _do_start(self, seed: int, seconds: float) -> bool:
        self._are_seated = True
        return not self._commands.on_any_rank(lambda: not self.engine.start(seed, seconds))

    def move(self, placement: Placement) -> None:
        """To another placement of the same walkers. Their tallies must have been collected."""
        self._commands.issue(self._do_move, placement)

    def _do_move(self, placement: Placement) -> None:
        rows = route(self.channel, self.engine.rows, placement.rank_of(self.engine.numbers))
        ring_epoch = self.engine.ring_epoch
        self._do_place(placement)
        self.engine.take(rows)
        self.engine.ring_epoch = ring_epoch

    # Running them.

    def follow(self, plan: Plan) -> None:
        """Sends each rank its excerpt of a new plan. The last one's tallies must be collected."""
        if plan is self._plan:
            return
        placement, reach = self.placement, self.kernel.traits.reach
        bands = (placement.share(rank).rungs for rank in range(placement.bands))
        self._extents = [Extent.of(plan, rungs, reach) for rungs in bands]
        distinct = self._extents if plan.seats_walkers else self._extents[:1]
        self._excerpts = [Excerpt.of(plan, extent) for extent in distinct]
        self._commands.issue(self._do_follow, len(distinct) > 1)
        self._plan = plan

    def _do_follow(self, by_band: bool) -> None:
        excerpts, self._excerpts = self._excerpts, []
        if by_band:
            band = self.channel.split(self.placement.band_of_rank)
            excerpt = band.broadcast(self.channel.scatter(excerpts))
        else:
            excerpt = self.channel.broadcast(excerpts[0] if excerpts else None)
        engine = self.engine
        if by_band and not self._are_seated:
            ranks = self.placement.rank_of(engine.numbers, engine.walkers["ensemble"])
            engine.take(route(self.channel, engine.rows, ranks))
        is_still = excerpt.plan.exchange == "none"
        self._are_seated = by_band or (self._are_seated and is_still)
        self._commands.agree(lambda: engine.follow(excerpt))

    def step_some(self, plan: Plan, cycle: int, seconds: float) -> bool:
        """See `Engine.step_some`. Returns whether all ranks are done, so that `run` may follow."""
        self.follow(plan)
        return self._commands.issue(self._do_step, cycle, seconds)

    def _do_step(self, cycle: int, seconds: float) -> bool:
        failed_before = self.kernel.failed_calls
        is_left = self._commands.on_any_rank(lambda: not self.engine.step_some(cycle, seconds))
        self._failed_calls += self.kernel.failed_calls - failed_before
        return not is_left

    def run(
        self,
        plan: Plan,
        cycle: int,
        cycles: int,
        keep: Keep | None,
        collect: bool,
        snapshots: Snapshots | None = None,
    ) -> Reply:
        """Runs `cycles` cycles, of which the first has the number `cycle`.

        Tallies stay on the ranks until a call with `collect`, which must precede a new plan.
        """
        self.follow(plan)
        return self._commands.issue(self._do_run, cycle, cycles, keep, collect, snapshots)

    def _do_run(
        self, cycle: int, cycles: int, keep: Keep | None, collect: bool, snapshots: Snapshots | None
    ) -> Reply:
        engine, meet = self.engine, self._neighbours.meeting()
        end, failed_before = cycle + cycles, self.kernel.failed_calls
        kept, taken = [], []
        for due in snapshots.due(cycle, cycles) if snapshots else ():
            assert snapshots is not None
            kept.append(engine.advance(cycle, snapshots.origin + due - cycle, keep, meet))
            taken.append(engine.snapshot(snapshots, due))
            cycle = snapshots.origin + due
        kept.append(engine.advance(cycle, end - cycle, keep, meet))
        failed_calls = np.array([self._failed_calls + self.kernel.failed_calls - failed_before])
        self._failed_calls = 0
        sheet = self._commands.agree(lambda: self._conclude(collect))

        if self.kernel.is_users_function:
            self.channel.add_up(failed_calls)
        reply = Reply(int(failed_calls[0]))
        if keep is not None:
            reply.kept = gather_in_order(self.channel, np.concatenate(kept))  # type: ignore[arg-type]
        if taken and len(rows := gather_in_order(self.channel, np.concatenate(taken))):
            reply.trace = Trace.of(rows)
        if sheet is not None:
            reply.report = self._report(sheet)
            reply.lowest = tallies.new_lowest(self.channel, engine.lowest(), self._lowest)
            self._lowest = reply.lowest or self._lowest
        return reply

    def _conclude(self, collect: bool) -> Sheet | None:
        self.engine.raise_failure()
        return self.engine.collect() if collect else None

    def _report(self, mine: Sheet) -> Report | None:
        """Only rank 0 gets it."""
        plan, traits = self._plan, self.kernel.traits
        sheets = tallies.leaders_sheets(self.placement, plan, traits, self._extents) if plan else {}
        sharers = tallies.Sharers.under(self.placement, self.engine.plan)
        extremes = tallies.widest(self.channel, self.engine.extremes())
        tallies.gather_sheets(self.channel, sharers, mine, sheets)
        return tallies.assembled(plan, traits, list(sheets.values()), extremes) if plan else None

    # Measurements apart from the tallies.

    def timing(self) -> dict[str, float]:
        """Seconds and traffic since the last call, summed over ranks."""
        return self._commands.issue(self._do_time)

    def _do_time(self) -> dict[str, float]:
        traffic = self.channel.traffic
        now = {
            "total": time.perf_counter(),
            "kernel": self.engine.kernel_seconds,
            "waiting": traffic.waiting_seconds,
            "bytes": traffic.bytes,
            "messages": traffic.messages,
        }
        before, self._last_counters = self._last_counters or now, now
        mine = {name: value - before[name] for name, value in now.items()}
        self.channel.add_up(sums := np.array(list(mine.values()), float))
        own = {f"rank0_{name}": mine[name] for name in ("bytes", "messages")}
        return dict(zip(mine, sums.tolist(), strict=True)) | own

    def have_one_model(self) -> bool:
        """Whether all ranks find the same statistics for a few of rank 0's states."""
        return self.channel.size == 1 or self._commands.issue(self._do_compare)

    def _do_compare(self) -> bool:
        states = self.channel.broadcast(self.engine.states[:_COMPARED])
        mine = self._commands.agree(lambda: [self.kernel.statistic(state) for state in states])
        theirs = self.channel.broadcast(mine)
        return not self._commands.on_any_rank(lambda: not np.allclose(mine, theirs, DRIFT, DRIFT))

    def draw_from_prior(self, seed: int, batches: range) -> Support:
        """Counts the draws that have a finite statistic.

        A batch has a random stream of its own, so the counts do not depend on the ranks.
        """
        return self._commands.issue(self._do_draw, seed, batches)

    def _do_draw(self, seed: int, batches: range) -> Support:
        def draw() -> Support:
            support = Support()
            for batch in batches[self.channel.rank :: self.channel.size]:
                counts = self.engine.count_finite(stream(seed, batch), DRAWS_IN_A_BATCH)
                support += Support.of_batch(*counts)
            return support

        self.channel.add_up(counts := np.array(astuple(self._commands.agree(draw))))
        return Support(*counts.tolist())

    # Checkpoints.

    @property
    def rows(self) -> Rows:
        """This rank's walkers, as a file holds them."""
        return {name: rows for name, rows in self.engine.rows.items() if name != "numbers"}

    def observe(self) -> Array | None:
        """[walker, observable] of the first walkers, if there are both."""
        count = min(walkers_to_observe(self.kernel), self.placement.layout.walkers)
        return self._commands.issue(self._do_observe, count) if count else None

    def _do_observe(self, count: int) -> Array:
        places, width = (
            np.flatnonzero(self.engine.numbers < count),
            len(self.kernel.traits.observables),
        )
        rows = np.zeros(
            len(places), [("cycle", "<i8"), ("walker", "<i8"), ("values", "<f8", (width,))]
        )
        rows["walker"] = self.engine.numbers[places]
        states = self.engine.states[: places[-1] + 1 if len(places) else 0]  # without a copy
        rows["values"] = self._commands.agree(lambda: observed(self.kernel, states))[places]
        return gather_in_order(self.channel, rows)["values"].copy()

    def store(self, in_file: WalkerRows) -> None:
        """Writes the walkers of all ranks."""
        self._transfer.store(self.placement, in_file)

    def restore(
        self,
        placement: Placement,
        ring_epoch: int,
        traits: Traits,
        in_file: WalkerRows | None,
        read: Callable[[range], Rows],
    ) -> bool:
        """Replaces all walkers by a checkpoint's. See `CheckpointTransfer.restore`.

        Returns whether any lacks its stored statistic or prior, as when the model has changed.
        """
        self.place(placement)
        self._transfer.restore(placement, in_file, read)
        return self._commands.issue(self._do_recompute, ring_epoch, traits)

    def _do_recompute(self, ring_epoch: int, traits: Traits) -> bool:
        engine = self.engine
        engine.ring_epoch = ring_epoch  # so that the next plan keeps the restored rings

        def has_changed() -> bool:
            """A signal cuts it short. No walker moves then, and the next start checks again."""
            self.kernel.continue_as(traits)
            for first in range(0, len(engine.walkers), _RECOMPUTED_AT_ONCE):
                some = slice(first, first + _RECOMPUTED_AT_ONCE)
                if changed_walkers(self.kernel, engine.walkers[some], engine.states[some]):
                    return True
                if self.signal:
                    break
            return False

        return self._commands.on_any_rank(has_changed)
