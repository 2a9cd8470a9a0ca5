"""All ranks' walkers as one. Rank 0 gives the orders, and the others serve until dismissed."""

import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import Array
from ..core.errors import Error
from ..core.plan import Keep, Layout, Plan
from ..core.report import Lowest, Report
from ..kernels.engine import Engine
from ..kernels.kernel import Kernel
from .channel import Channel
from .placement import share_of, team_of

T = TypeVar("T")
Rows = dict[str, Array]  # walkers, states and rings of consecutive walkers


@dataclass
class Reply:
    error: Error | None = None
    signal: int = 0
    count: int = 0
    kept: Array | None = None
    report: Report | None = None
    lowest: Lowest | None = None
    timing: dict[str, float] = field(default_factory=dict)

    def __add__(self, other: "Reply") -> "Reply":
        if self.error or other.error:
            return Reply(self.error or other.error)
        return Reply(
            None,
            self.signal or other.signal,
            self.count + other.count,
            either(self.kept, other.kept, lambda a, b: np.concatenate([a, b])),
            either(self.report, other.report, Report.__add__),
            either(self.lowest, other.lowest, min),
            {name: value + other.timing[name] for name, value in self.timing.items()},
        )


def either(first: T | None, second: T | None, join: Callable[[T, T], T]) -> T | None:
    return second if first is None else first if second is None else join(first, second)


def as_error(error: BaseException) -> Error:
    """Something that can be sent to other ranks, and that reads well."""
    if isinstance(error, Error):
        return error
    if isinstance(error, MemoryError):
        return Error(f"out of memory. {error}")
    return Error("".join(traceback.format_exception(error)).rstrip())


def agree(channel: Channel, task: Callable[[], T]) -> T:
    """Does a task on every rank. If it fails on any, all raise the first rank's error."""
    if channel.size == 1:
        return task()
    error = None
    try:
        value = task()
    except BaseException as caught:
        error = as_error(caught)
    if error := channel.broadcast(channel.reduce(error, lambda first, second: first or second)):
        raise error
    return value


class Crew:
    """Methods whose names begin with `_do_` run on every rank, and the public ones on rank 0."""

    def __init__(self, channel: Channel, kernel: Kernel, signalled: Callable[[], int]) -> None:
        self.channel, self.kernel, self._signalled = channel, kernel, signalled
        self.layout: Layout | None = None
        self._team: Channel | None = None
        self._plan: Plan | None = None
        self._timed: dict[str, float] = {}

    def serve(self) -> Any:
        """Returns what rank 0 passes to `dismiss`."""
        while True:
            order, arguments = self.channel.broadcast()
            if order == "dismiss":
                self._leave_team()
                return arguments
            self._obey(order, arguments)

    def dismiss(self, outcome: Any) -> None:
        self.channel.broadcast(("dismiss", outcome))
        self._leave_team()

    def _order(self, order: str, *arguments: Any) -> Reply:
        self.channel.broadcast((order, arguments))
        reply = self._obey(order, arguments)
        if reply.error:
            raise reply.error
        return reply

    def _obey(self, order: str, arguments: tuple[Any, ...]) -> Reply:
        try:
            try:
                reply = getattr(self, f"_do_{order}")(*arguments) or Reply()
            except Error as error:
                reply = Reply(error)
            reply.signal = self._signalled()
            return self.channel.reduce(reply, Reply.__add__)
        except BaseException as error:
            # Other ranks may be waiting for this one anywhere, so only an abort ends them all.
            if self.channel.size > 1:
                print(f"mcmcpar: rank {self.channel.rank}: {as_error(error)}", file=sys.stderr)
                sys.stderr.flush()
                self.channel.abort(1)
            raise

    def _leave_team(self) -> None:
        if self._team is not None:
            self._team.close()
        self._team = None

    def _do_place(self, layout: Layout, seed: int | None) -> None:
        rank, ranks = self.channel.rank, self.channel.size
        self._leave_team()
        self.layout, self._plan = layout, None
        if ranks > layout.teams:
            team, members = team_of(layout, rank, ranks)
            self._team = self.channel.split(team)
            self._team_counts = [len(share_of(layout, member, ranks).owned) for member in members]
        self.engine = Engine(self.kernel, layout, share_of(layout, rank, ranks))
        if seed is not None:
            self.engine.start(seed)

    def start(self, layout: Layout, seed: int) -> None:
        self._order("place", layout, seed)

    def _talk(self) -> None:
        assert self._team is not None
        self._team.fill(self.engine.walkers, self._team_counts)
        if self.engine.plan.rings is not None or self.engine.plan.pairs:
            self._team.fill(self.engine.states, self._team_counts)

    def _do_run(
        self, plan: Plan | None, cycle: int, cycles: int, keep: Keep | None, collect: bool
    ) -> Reply:
        if plan is not None:
            self.engine.follow(plan)
        plan = self.engine.plan
        coupled = plan.exchange in ("swap", "rings") or plan.pairs
        talks = coupled and self._team is not None and self._team.size > 1
        kept = self.engine.run(cycle, cycles, keep, self._talk if talks else None)
        if not collect:
            return Reply(kept=kept)
        return Reply(kept=kept, report=self.engine.collect(), lowest=self.engine.lowest())

    def run(self, plan: Plan, cycle: int, cycles: int, keep: Keep | None, collect: bool) -> Reply:
        """Tallies stay on the ranks until they are collected, which must precede a new plan."""
        reply = self._order(
            "run", None if plan is self._plan else plan, cycle, cycles, keep, collect
        )
        self._plan = plan
        if reply.kept is not None and self.channel.size > 1:
            reply.kept = reply.kept[np.argsort(reply.kept["cycle"], kind="stable")]
        return reply

    def _do_time(self) -> Reply:
        traffic = self.channel.traffic
        now = {
            "total": time.perf_counter(),
            "kernel": self.engine.kernel_seconds,
            "waiting": traffic.waiting_seconds,
            "bytes": traffic.bytes,
            "messages": traffic.messages,
        }
        before, self._timed = self._timed or now, now
        timing = {name: value - before[name] for name, value in now.items()}
        for name in "bytes", "messages":
            timing[f"rank0_{name}"] = 0 if self.channel.rank else timing[name]
        return Reply(timing=timing)

    def timing(self) -> dict[str, float]:
        """Seconds and traffic since the last call, summed over ranks."""
        return self._order("time").timing

    def _do_probe(self, seed: int, batches: range, draws: int) -> Reply:
        mine = batches[self.channel.rank :: self.channel.size]
        return Reply(count=sum(self.engine.count_finite_starts(seed, b, draws) for b in mine))

    def count_finite_starts(self, seed: int, batches: range, draws: int) -> int:
        return self._order("probe", seed, batches, draws).count

    def _rows(self) -> Rows:
        engine = self.engine
        arrays = {"walkers": engine.walkers, "states": engine.states, "rings": engine.rings}
        return {name: array[engine.share.local] for name, array in arrays.items()}

    def _do_hand_in(self) -> None:
        if self.channel.rank:
            self.channel.receive(0)
            self.channel.send(self._rows(), 0)

    def hand_in(self, use: Callable[[Iterator[Rows]], None]) -> None:
        """Passes all walkers to `use` in order, one rank's at a time to keep memory flat."""

        def rows() -> Iterator[Rows]:
            yield self._rows()
            for rank in range(1, self.channel.size):
                self.channel.send(None, rank)
                yield self.channel.receive(rank)

        self.channel.broadcast(("hand_in", ()))
        source = rows()
        try:
            use(source)
        finally:
            for _ in source:  # after a failed write, the other ranks are still waiting
                pass
            self.channel.reduce(Reply(), Reply.__add__)

    def _do_take(self, ring_epoch: int, rows: Rows | None = None) -> Reply:
        rows = self.channel.receive(0) if self.channel.rank else rows
        if rows is None:
            return Reply()
        engine = self.engine
        engine.walkers[:], engine.states[:] = rows["walkers"], rows["states"]
        engine.rings, engine.ring_epoch = np.ascontiguousarray(rows["rings"]), ring_epoch
        mine = engine.share.local
        fresh = np.array([self.kernel.statistic(state) for state in engine.states[mine]])
        stored = engine.walkers["statistic"][mine]
        return Reply(count=int(np.sum(~np.isclose(fresh, stored, rtol=1e-6, atol=1e-6))))

    def restore(self, layout: Layout, ring_epoch: int, read: Callable[[range], Rows]) -> int:
        """Returns the number of walkers whose state no longer has the stored statistic."""
        self._order("place", layout, None)
        own = read(self.engine.share.held)
        self.channel.broadcast(("take", (ring_epoch,)))
        failure = None
        for rank in range(1, self.channel.size):
            try:
                rows = None if failure else read(share_of(layout, rank, self.channel.size).held)
            except Exception as error:
                rows, failure = None, error
            self.channel.send(rows, rank)
        mismatches = self._obey("take", (ring_epoch, own)).count
        if failure:
            raise failure
        return mismatches
