"""One rank's walkers."""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Rows
from ..core.errors import Error, ModelError
from ..core.excerpt import Excerpt
from ..core.plan import RULES, Keep, Layout, Plan, Share
from ..core.report import Lowest
from ..core.sheet import Sheet
from ..core.trace import Snapshots
from . import failures, lanes
from .kernel import Kernel
from .native import Run

# `mc_walker` in csrc/include/mcmcpar/run.h. Checkpoints hold these bytes.
WALKER = np.dtype(
    [
        ("stream", "<u8", (4,)),
        ("statistic", "<f8"),
        ("ensemble", "<i4"),
        ("last_milestone", "<i4"),
        ("end", "<i4"),
        ("peak", "<i4"),
    ]
)
_CHECKED = 4  # walkers whose statistic is computed afresh at each collection
DRIFT = 1e-3  # by which it may differ: above a long run's rounding, and below a wrong move
_ROUNDING_OF_PEAK = 1e-12  # that of a double, over the steps between two repairs
_NOISE = 0.05  # nats, between two calls of a log-density. Less would bias ln Z by under 0.001
_FLOAT_ROUNDING = 1e-6  # relative, for a function that works in single precision
_MOST_STARTS_AT_ONCE = 1024  # between two looks at the clock
_QUICK_SHARE = 0.05  # of the time allowed. A batch of walkers that takes less is doubled
_STREAM_WORDS = 4  # of xoshiro256++
_EXCHANGES = ("none", "swap", "temper", "rings")  # in the order of their enum in run.h


def peak_of(headers: Array) -> Array:
    """The largest size that running statistics have had since they were fresh. 0 for others."""
    return (headers["peak"].astype(np.int64) << 32).view(float)  # undoes `mc_magnitude`


def stream(seed: int, *labels: int) -> Array:
    """The state of a random stream that is independent of those with other labels."""
    return np.random.SeedSequence(seed, spawn_key=labels).generate_state(_STREAM_WORDS, np.uint64)


class Engine:
    """Owns the arrays that the C engine works on: `start`, `follow` a plan, `run`, `collect`."""

    def __init__(self, kernel: Kernel, layout: Layout, share: Share | None = None) -> None:
        """By default it holds all walkers."""
        self.kernel, self.layout = kernel, layout
        self.share = share or Share.whole(layout)
        self.numbers = self.share.numbers(layout)
        self.walkers = np.zeros(len(self.numbers), WALKER)
        self.states = np.zeros((len(self.numbers), kernel.traits.size), np.uint8)
        self.rings = np.zeros((len(self.numbers), 0), np.uint8)
        self.ring_epoch = -1
        # Between two cycles it has no column. Within one, it marks who has made its steps.
        self.stepped = np.zeros((len(self.numbers), 0), np.uint8)
        self.kernel_seconds = 0.0
        self._plan_bytes = 0  # of the present plan's weights and tallies
        self._started = 0  # how many walkers have a state
        self._lowest_state = np.zeros(kernel.traits.size, np.uint8)
        self._groups = self.share.groups(layout)
        self._run = Run(
            kernel.instance,
            kernel.traits,
            len(self.share.rungs),
            self.numbers,
            layout.group_of(self.numbers) - self._groups.start,
            self.walkers,
            self.states,
            self._lowest_state,
            lanes.WIDTHS[lanes.vector_path()],
        )

    @property
    def rows(self) -> Rows:
        """All there is to each walker. These are the engine's own arrays."""
        return {
            "numbers": self.numbers,
            "walkers": self.walkers,
            "states": self.states,
            "rings": self.rings,
            "stepped": self.stepped,
        }

    @property
    def held_bytes(self) -> int:
        """Of its walkers, weights and tallies."""
        return self._plan_bytes + sum(array.nbytes for array in self.rows.values())

    def take(self, rows: Rows) -> None:
        """Replaces the walkers by as many of the same ladders, which may come in any order."""
        places = np.argsort(np.argsort(rows["numbers"]))
        self.rings = np.empty_like(rows["rings"], order="C")
        self.stepped = np.empty_like(rows["stepped"], order="C")
        for name, array in self.rows.items():
            array[places] = rows[name]

    def start(self, seed: int, seconds: float = math.inf) -> bool:
        """Seeds walkers and draws their states, for about so long. Returns whether all are done."""
        deadline, batch = time.monotonic() + seconds, 1
        while (first := self._started) < len(self.walkers):
            numbers, headers = self.numbers[first:][:batch], self.walkers[first:][:batch]
            headers["stream"] = [stream(seed, self.layout.generation, n) for n in numbers.tolist()]
            headers["ensemble"], headers["last_milestone"] = numbers % self.layout.rungs, -1
            self._run.start(first, len(numbers), self.kernel.start_attempts)
            self.raise_failure()
            self._started, batch = first + len(numbers), min(2 * batch, _MOST_STARTS_AT_ONCE)
            if time.monotonic() > deadline:
                break
        return self._started == len(self.walkers)

    def follow(self, plan: Plan | Excerpt) -> None:
        """Takes up a plan, and drops whatever was counted and not collected."""
        traits = self.kernel.traits
        excerpt = plan if isinstance(plan, Excerpt) else Excerpt.whole(plan, traits.reach)
        self.plan, self._extent = excerpt.plan, excerpt.extent
        self._require_walkers_in_spans()
        if (rings := self.plan.rings) is not None and rings.epoch != self.ring_epoch:
            self.rings = np.zeros((len(self.walkers), rings.row_size(traits.size)), np.uint8)
            self.ring_epoch = rings.epoch
        thresholds = lanes.thresholds(excerpt, traits)
        exchange, rule = _EXCHANGES.index(self.plan.exchange), RULES.index(self.plan.update)
        self._run.follow(excerpt, exchange, rule, thresholds, self.rings)
        self._start_counting()
        weights = *excerpt.tables.values(), *(thresholds or ())
        self._plan_bytes = sum(array.nbytes for array in (*weights, self._sheet.numbers))

    def _require_walkers_in_spans(self) -> None:
        """The kernels have no weights or tallies for other rungs or cells."""
        if self.plan.seats_walkers:
            for walker in self.numbers[~np.isin(self.walkers["ensemble"], self._extent.ensembles)]:
                raise Error(f"walker {walker} is not on the rank of its rung")
        if (spans := self.plan.spans) is not None:
            first, stop = spans[self.walkers["ensemble"]].T
            cells = self.plan.grid.locate(self.walkers["statistic"])
            for walker in self.numbers[(cells < first) | (cells >= stop)]:
                raise Error(f"walker {walker} is outside its window")

    def _start_counting(self) -> None:
        self._sheet = Sheet(self.plan, self.kernel.traits, self._extent, self._groups).open()
        self._run.count_into(self._sheet)

    @property
    def is_within_cycle(self) -> bool:
        return self.stepped.shape[1] > 0

    def step_some(self, cycle: int, seconds: float) -> bool:
        """Gives walkers their steps of this cycle, for about so long. Returns whether all have.

        A cycle can so be interrupted. The next `advance` finishes it, once all have.
        """
        if not self.is_within_cycle:
            self.stepped = np.zeros((len(self.walkers), 1), np.uint8)
        self._run.begin(cycle, None, None)
        waiting, batch = np.flatnonzero(self.stepped == 0), self.kernel.walkers_at_once
        began = now = time.perf_counter()
        while len(waiting):
            # As many of the next as lie side by side.
            first, some, before = int(waiting[0]), waiting[:batch], now
            count = int(np.count_nonzero(some - first == np.arange(len(some))))
            self._run.step(first, count)
            self.raise_failure()
            self.stepped[first : first + count], waiting = 1, waiting[count:]
            if (now := time.perf_counter()) - began > seconds:
                break
            batch *= 2 if count == batch and now - before < _QUICK_SHARE * seconds else 1
        self.kernel_seconds += now - began
        return not len(waiting)

    def run(self, cycle: int, count: int, keep: Keep | None) -> Array | None:
        """Runs `count` cycles of whole ladders, and returns the kept rows."""
        rows = self.advance(cycle, count, keep)
        self.raise_failure()
        return rows

    def advance(
        self,
        cycle: int,
        count: int,
        keep: Keep | None,
        meet: Callable[[int], None] | None = None,
    ) -> Array | None:
        """The same, but a failure waits for `raise_failure`.

        Where ladders span ranks, `meet` is called in each cycle with its number, and must call
        `exchange`. It is called after a failure too, so that no rank is left waiting.
        """
        rows = None
        if keep is not None:
            ladders = self.share.ladders
            keeping = range(ladders.start, min(ladders.stop, -(-keep.walkers // self.layout.rungs)))
            times = count // keep.every + 1
            rows = np.empty(len(keeping) * len(self.share.rungs) * times, keep.row)
        self._run.begin(cycle, keep, rows)
        began = time.perf_counter()
        singly = count if meet else min(count, self.is_within_cycle)
        for number in range(cycle, cycle + singly):
            if self.is_within_cycle:
                self.stepped = np.zeros((len(self.walkers), 0), np.uint8)
            else:
                self._run.step(0, len(self.walkers))
            self._run.measure()
            self.kernel_seconds += time.perf_counter() - began
            if meet:
                meet(number)
            else:
                self.exchange(self.walkers[:0])
            began = time.perf_counter()
            self._run.end_cycle()
        self._run.cycles(count - singly)
        self.kernel_seconds += time.perf_counter() - began
        return None if rows is None else rows[: self._run.kept_count]

    def visiting(self, places: Array) -> Array:
        """Copies of these walkers' headers, for another rank's `exchange`."""
        headers = self.walkers[places]
        if self.has_failed:
            headers["statistic"] = math.nan
        return headers

    def exchange(self, headers: Array, states: Array | None = None) -> None:
        """Among the walkers here and visitors, which are [some of each ladder, ladder]."""
        self._run.exchange(headers, states)

    def snapshot(self, wanted: Snapshots, cycle: int) -> Array:
        """Rows of `Snapshots.row`, for the traced walkers that are here."""
        traced = np.flatnonzero(self.numbers < wanted.walkers)
        rows = np.empty(len(traced), wanted.row)
        rows["cycle"], rows["walker"] = cycle, self.numbers[traced]
        rows["ensemble"] = self.walkers["ensemble"][traced]
        rows["values"][:, 0] = self.walkers["statistic"][traced]
        if wanted.observables and not self.has_failed:
            rows["values"][:, 1:] = self.kernel.observe(self.states[traced])[
                :, : wanted.observables
            ]
        return rows

    def collect(self) -> Sheet:
        """What was counted since the last call."""
        self.check_statistics(range(len(self.walkers))[:_CHECKED], DRIFT)
        sheet = self._sheet
        self._start_counting()
        return sheet

    def extremes(self) -> Array:
        """[ensemble, lowest or highest statistic of its walkers here]"""
        extremes = np.full((len(self.plan.ensembles), 2), [math.inf, -math.inf])
        ensembles = np.minimum(self.walkers["ensemble"], len(extremes) - 1)
        np.minimum.at(extremes[:, 0], ensembles, self.walkers["statistic"])
        np.maximum.at(extremes[:, 1], ensembles, self.walkers["statistic"])
        return extremes

    def check_statistics(self, walkers: Iterable[int], tolerance: float, when: str = "") -> None:
        for walker in walkers:
            running = float(self.walkers["statistic"][walker])
            fresh = self.kernel.statistic(self.states[walker])
            self.raise_failure()
            if self.kernel.is_users_function and self._is_noisy(running, fresh):
                raise ModelError(
                    f"the function gave {-running!r} and then {-fresh!r} at one point. It must "
                    "depend on its argument alone: seed any random numbers anew in each call"
                )
            allowed = max(
                tolerance, _ROUNDING_OF_PEAK * peak_of(self.walkers[walker : walker + 1])[0]
            )
            if not math.isclose(running, fresh, rel_tol=tolerance, abs_tol=allowed):
                raise ModelError(
                    f"the running statistic is {running!r}{when}, but a fresh one is {fresh!r}. It "
                    "must depend on the state alone, and `propose` must return its new value"
                )

    def _is_noisy(self, first: float, second: float) -> bool:
        """A log-density is judged in nats, because its size is mostly an idle constant."""
        alike = math.isclose(first, second, rel_tol=_FLOAT_ROUNDING, abs_tol=_NOISE)
        return self.kernel.traits.temperature == 1 and not alike

    def lowest(self) -> Lowest | None:
        statistic, cycle, walker = self._run.lowest
        found = np.isfinite(statistic)
        return Lowest(statistic, cycle, walker, self._lowest_state.copy()) if found else None

    def force(self, walker: int, index: int, keep: bool) -> float:
        """One move with its outcome dictated. Returns its statistic, or NaN if it is impossible."""
        self._run.begin(index, None, None)
        proposed = self._run.force(walker, keep)
        self.raise_failure()
        return proposed

    def count_finite(self, stream: Array, draws: int) -> tuple[int, int]:
        """How many draws from the prior have a finite statistic, in the earlier and later half."""
        early, late = np.array_split(self.kernel.finite_draws(stream, draws), 2)
        failures.raise_if_raised(self.kernel, "on a draw from the prior")
        return int(early.sum()), int(late.sum())

    @property
    def has_failed(self) -> bool:
        return self._run.failure[0] != failures.FINE

    def raise_failure(self) -> None:
        kind, walker, step, value = self._run.failure
        if kind != failures.FINE or self.kernel.raised:
            place = f"walker {self.numbers[walker]}, step {step}"
            failures.raise_in_chain(self.kernel, kind, value, place, self.states[walker])
