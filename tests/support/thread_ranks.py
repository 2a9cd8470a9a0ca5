"""Ranks as threads of one process, for unit tests of the code above mpi4py.

`Communicator` has the calls that a `Channel` makes. Each is complete when it is first tested, and
fails instead of waiting for ever.
"""

import queue
import threading
from collections import defaultdict
from types import SimpleNamespace
from unittest import mock

import numpy as np

from mcmcpar.parallel import launch
from mcmcpar.parallel.channel import Channel

SECONDS = 20
COMPLETE = SimpleNamespace(Test=lambda: True)


class Aborted(BaseException):
    """Raised where MPI would end every process."""


class RowType:
    """A contiguous datatype of so many bytes."""

    def __init__(self, size):
        self.size = size

    def Create_contiguous(self, count):
        return RowType(self.size * count)

    def Commit(self):
        return self

    def Free(self):
        self.size = None


MPI = SimpleNamespace(IN_PLACE="in place", BYTE=RowType(1), SUM=np.sum, MAX=np.max)


def parts_of(buffer):
    """Writable bytes for each count of [data, count or counts, type]."""
    data, counts, kind = buffer
    ends = np.cumsum(np.atleast_1d(counts)) * kind.size
    assert ends[-1] == len(data)
    return np.split(data, ends[:-1])


def fill(target, data):
    """MPI would need the lengths to agree, where NumPy may broadcast."""
    assert target.shape == data.shape
    target[...] = data


class Mailboxes:
    """A queue for each communicator, sender and receiver."""

    def __init__(self):
        self._queues, self._lock = defaultdict(queue.SimpleQueue), threading.Lock()

    def __getitem__(self, address):
        with self._lock:
            return self._queues[address]

    def unread(self):
        return [address for address, waiting in self._queues.items() if not waiting.empty()]


class Communicator:
    def __init__(self, mailboxes, name, rank, size):
        self._mailboxes, self._name, self.rank, self.size = mailboxes, name, rank, size
        self._splits = 0

    def _put(self, kind, value, rank):
        self._mailboxes[self._name, kind, self.rank, rank].put(value)

    def _get(self, kind, rank):
        return self._mailboxes[self._name, kind, rank, self.rank].get(timeout=SECONDS)

    def _with_all(self, name, values):
        """Gives one value to each rank, and returns one from each. All must be in the same call."""
        for rank, value in enumerate(values):
            self._put("collective", (name, np.copy(value)), rank)
        names, values = zip(*(self._get("collective", r) for r in range(self.size)), strict=True)
        assert set(names) == {name}
        return values

    def _from_all(self, name, value):
        return self._with_all(name, [value] * self.size)

    def Isend(self, buffer, rank):
        self._put("message", parts_of(buffer)[0].copy(), rank)
        return COMPLETE

    def Irecv(self, buffer, rank):
        return SimpleNamespace(Test=lambda: not fill(*parts_of(buffer), self._get("message", rank)))

    def Ibcast(self, array, root):
        fill(array, self._from_all("Ibcast", array)[root])
        return COMPLETE

    def Iscatter(self, given, mine, root):
        mine[:] = self._from_all("Iscatter", given)[root][self.rank]
        return COMPLETE

    def Iscatterv(self, given, mine, root):
        parts = parts_of(given) if given else [None] * self.size
        fill(*parts_of(mine), self._with_all("Iscatterv", parts)[root])
        return COMPLETE

    def Ireduce(self, mine, total, operation, root):
        values = self._from_all("Ireduce", total if mine is MPI.IN_PLACE else mine)
        if self.rank == root:
            fill(total, operation(values, axis=0))
        return COMPLETE

    def Iallreduce(self, in_place, array, operation):
        fill(array, operation(self._from_all("Iallreduce", array), axis=0))
        return COMPLETE

    def Igather(self, mine, gathered, root):
        values = self._from_all("Igather", mine)
        if self.rank == root:
            fill(gathered, np.concatenate(values))
        return COMPLETE

    def _fill_parts(self, buffer, values):
        for part, value in zip(parts_of(buffer), values, strict=True):
            fill(part, value)
        return COMPLETE

    def Igatherv(self, mine, gathered, root):
        values = self._from_all("Igatherv", *parts_of(mine))
        return self._fill_parts(gathered, values) if self.rank == root else COMPLETE

    def Iallgatherv(self, in_place, buffer):
        return self._fill_parts(buffer, self._from_all("Iallgatherv", parts_of(buffer)[self.rank]))

    def Ialltoallv(self, sent, received):
        return self._fill_parts(received, self._with_all("Ialltoallv", parts_of(sent)))

    def Split(self, colour, key):
        colours = self._from_all("Split", colour)
        members = [rank for rank, each in enumerate(colours) if each == colour]
        self._splits += 1
        name = self._name, self._splits, colour
        return Communicator(self._mailboxes, name, members.index(self.rank), len(members))

    def Idup(self):
        return self.Split(0, self.rank), COMPLETE

    def Free(self):
        self._mailboxes = None

    def Abort(self, status):
        raise Aborted(status)


def on_communicators(size, task):
    """What `task(communicator)` returns or raises on each rank. No message may be left unread."""
    mailboxes, outcomes = Mailboxes(), {}

    def main(rank):
        try:
            outcomes[rank] = task(Communicator(mailboxes, "world", rank, size))
        except BaseException as error:
            outcomes[rank] = error

    threads = [threading.Thread(target=main, args=(rank,), daemon=True) for rank in range(size)]
    with mock.patch.object(launch, "import_mpi", lambda: MPI):
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(2 * SECONDS)
    for outcome in outcomes.values():
        if isinstance(outcome, AssertionError | queue.Empty):
            raise outcome
    assert not mailboxes.unread()
    return [outcomes[rank] for rank in range(size)]


def on_ranks(size, task):
    """The same for `task(channel)`."""
    return on_communicators(size, lambda communicator: task(Channel(communicator)))
