import sys
from types import SimpleNamespace

import pytest
from thread_ranks import COMPLETE, Aborted

from mcmcpar.core.errors import Error, InputError
from mcmcpar.parallel import attendance


def said_by(rank, size, monkeypatch, capsys, answers=(False, False, True)):
    monkeypatch.setattr(attendance, "_PATIENCE_SECONDS", 0)
    request = SimpleNamespace(Test=iter(answers).__next__)
    comm = SimpleNamespace(rank=rank, size=size, Idup=lambda: ("a copy", request))
    assert attendance.private_copy(comm) == "a copy"
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("rank", "size", "awaited"),
    [(0, 2, "rank 1 has"), (0, 4, "ranks 1 to 3 have"), (1, 4, "ranks 0 and 2 to 3 have")],
)
def test_a_long_wait_says_who_is_awaited(rank, size, awaited, monkeypatch, capsys):
    note = said_by(rank, size, monkeypatch, capsys)
    assert f"{awaited} not called run" in note
    assert "comm=MPI.COMM_SELF" in note


def test_nothing_is_said_if_all_have_come(monkeypatch, capsys):
    assert not said_by(0, 2, monkeypatch, capsys, answers=[True])


def test_few_of_many_ranks_speak(monkeypatch, capsys):
    assert sum(bool(said_by(rank, 1024, monkeypatch, capsys)) for rank in range(1024)) == 15


@pytest.fixture
def world(monkeypatch):
    """Rank 1 of 3. It notes what it says in all-reduces, in which the others say `others`."""

    def all_reduce(in_place, number, operation):
        world.said.append(int(number[0]))
        number[0] = max(number[0], world.others)
        return COMPLETE

    def abort(status):
        raise Aborted(status)

    world = SimpleNamespace(rank=1, size=3, others=-1, said=[], at_exit=[])
    world.Idup = lambda: (world, COMPLETE)
    world.Iallreduce, world.Abort = all_reduce, abort
    mpi = SimpleNamespace(COMM_WORLD=world, IN_PLACE=None, MAX=None, Is_finalized=lambda: False)
    hooks = SimpleNamespace(register=world.at_exit.append, unregister=world.at_exit.remove)
    monkeypatch.setattr(attendance.launch, "import_mpi", lambda: mpi)
    monkeypatch.setattr(attendance, "atexit", hooks)
    monkeypatch.setattr(attendance, "sys", SimpleNamespace(modules={}, stdout=sys.stdout))
    return world


def test_a_rank_says_when_it_exits(world):
    attendance._ExitWatch().require_all_ranks()
    world.at_exit[0]()
    assert world.said == [-1, 1]


def test_a_run_is_refused_once_a_rank_has_exited(world):
    world.others = 0
    with pytest.raises(Error, match="rank 0 has left the script"):
        attendance._ExitWatch().require_all_ranks()
    assert not world.at_exit  # nobody would answer


def test_an_uncaught_exception_aborts_unless_all_ranks_have_it(world):
    attendance._ExitWatch()
    attendance.sys.last_value = InputError("on every rank")
    world.at_exit[0]()
    assert world.said == [1]
    attendance.sys.last_value = KeyError("on this rank")
    with pytest.raises(Aborted):
        world.at_exit[0]()
