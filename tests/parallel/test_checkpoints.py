import threading

import numpy as np
import pytest
from coin_workers import COINS, placed, ring_plan, start, with_workers

from mcmcpar.core.plan import Keep, Layout
from mcmcpar.parallel import checkpoints
from mcmcpar.parallel.placement import Placement

LAYOUT = Layout(ladders=4, rungs=3)
PLAN = ring_plan(LAYOUT, epoch=3)
both_placements = pytest.mark.parametrize("placement", ["ladders", "rungs"])


@pytest.fixture
def large(monkeypatch):
    """Each walker is enough for a writer."""
    monkeypatch.setattr(checkpoints, "PIECE_BYTES", 1)


class MemoryFile:
    """A file that the thread which opened it can always use, and others unless there is trouble.

    Ranks are sent copies of it, so what it holds belongs to the class.
    """

    @classmethod
    def create(cls, like):
        cls.arrays = {
            name: np.zeros((LAYOUT.walkers, *rows.shape[1:]), rows.dtype)
            for name, rows in like.items()
        }

    def __init__(self, trouble=""):
        self.trouble, self.opener = trouble, threading.get_ident()
        MemoryFile.users = set()

    def _has(self, trouble):
        return self.trouble == trouble and threading.get_ident() != self.opener

    def write(self, first, rows):
        if self._has("unreachable") or self.trouble == "full":
            raise OSError(self.trouble)
        self.users.add(threading.get_ident())
        for name, array in {} if self._has("lost writes") else rows.items():
            self.arrays[name][first : first + len(array)] = array

    def read(self, walkers):
        if self._has("unreachable"):
            raise OSError(self.trouble)
        self.users.add(threading.get_ident())
        return {name: rows[list(walkers)] for name, rows in self.arrays.items()}


def go_on(workers):
    return workers.run(PLAN, 5, 5, Keep(1, 0, COINS), collect=True).kept.tobytes()


def store(ranks, trouble="", placement="ladders"):
    """Stores the walkers after five cycles, and returns their next five."""

    def task(workers):
        start(workers, LAYOUT, placement)
        workers.run(PLAN, 0, 5, None, collect=True)
        MemoryFile.create(like=workers.rows)
        workers.store(MemoryFile(trouble))
        return go_on(workers)

    return with_workers(ranks, task)


def restore(ranks, trouble="", placement="ladders"):
    def task(workers):
        file = MemoryFile(trouble)
        in_file = None if trouble == "compressed" else file
        where = placed(workers, LAYOUT, placement)
        changed = workers.restore(where, 3, workers.kernel.traits, in_file, file.read)
        return changed or go_on(workers)

    return with_workers(ranks, task)


@both_placements
def test_small_walkers_are_gathered_for_one_write(placement):
    uninterrupted = store(3, placement=placement)
    assert len(MemoryFile.users) == 1
    assert restore(4, placement="rungs") == restore(2) == uninterrupted
    assert len(MemoryFile.users) == 1


@both_placements
def test_large_walkers_are_written_by_many_ranks(placement, large):
    uninterrupted = store(3, placement=placement)
    assert len(MemoryFile.users) == 3
    assert restore(2) == restore(4, placement="rungs") == uninterrupted
    assert len(MemoryFile.users) == 4


def test_a_thousand_ranks_write_a_few_long_pieces_from_ranks_far_apart():
    placement = Placement.by_ladders(Layout(ladders=16_384, rungs=4), ranks=1024)
    quarter = 16_384
    expected = {256 * k: range(k * quarter, (k + 1) * quarter) for k in range(4)}
    assert checkpoints.pieces_of(placement, walker_bytes=1100) == expected


@both_placements
@pytest.mark.parametrize("trouble", ["unreachable", "lost writes"])
def test_rank_0_writes_for_ranks_that_cannot(trouble, placement, large):
    assert store(3, trouble, placement) == restore(ranks=1)


@both_placements
@pytest.mark.parametrize("trouble", ["unreachable", "compressed"])
def test_rank_0_reads_for_ranks_that_cannot(trouble, placement, large):
    assert store(ranks=1) == restore(4, trouble, placement)
    assert len(MemoryFile.users) == 1


def test_a_failed_write_leaves_no_rank_waiting(large):
    with pytest.raises(OSError, match="full"):
        store(3, "full")


def test_a_failed_read_leaves_no_rank_waiting(large):
    def read(walkers):
        if walkers.start:
            raise OSError("too short")
        return MemoryFile().read(walkers)

    def task(workers):
        workers.restore(placed(workers, LAYOUT), 3, workers.kernel.traits, None, read)

    store(ranks=1)
    with pytest.raises(OSError, match="too short"):
        with_workers(4, task)


@pytest.mark.parametrize(("change", "is_noticed"), [(1e-9, False), (1e-3, True)])
def test_a_walker_that_lacks_its_stored_statistic_is_noticed_on_any_rank(change, is_noticed):
    store(ranks=1)
    MemoryFile.arrays["walkers"]["statistic"][-1] += change
    assert (restore(ranks=4) is True) == is_noticed
