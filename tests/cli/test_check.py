import platform

import pytest
from launching import write_job
from thread_ranks import on_ranks

from mcmcpar.cli import check, main
from mcmcpar.core.errors import Error
from mcmcpar.driver import model_check
from mcmcpar.parallel import launch
from mcmcpar.parallel.channel import Channel


def facts(lines):
    return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}


def test_what_is_missing_is_named(monkeypatch, capsys):
    monkeypatch.setattr(launch, "library", lambda: "")
    monkeypatch.setenv("CC", "absent-cc -O2")
    monkeypatch.setenv("MCMCPAR_VECTOR", "portable")
    assert main(["check"]) == 0
    found = facts(capsys.readouterr().out.splitlines())
    assert found["MPI library"] == "none; for several ranks, pip install mpich"
    assert found["C compiler"] == "none; models in C need one"
    assert (found["ranks"], found["vector path"]) == ("1", "portable")
    assert found["collective"] == "not tested on one rank"


def test_several_ranks_are_counted_and_tested(monkeypatch):
    monkeypatch.setattr(launch, "library", lambda: "Open MPI v5")
    found = facts(on_ranks(3, check._installation)[0])
    assert found["hosts"] == f"{platform.node()} (3)"
    assert found["MPI library"] == "Open MPI v5 (srun --mpi=pmix)"
    assert found["collective"].startswith("ok")


def test_a_wrong_sum_is_an_error():
    channel = Channel()
    channel.broadcast = lambda value: [7]
    with pytest.raises(Error, match="a sum over 1 ranks gave"):
        check._installation(channel)


def test_a_job_is_checked_with_its_overrides(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(model_check, "_MOST_MOVES", 40)
    command = ["check", str(write_job(tmp_path))]
    assert main(command) == 0
    assert capsys.readouterr().out.count("ok: ") == 3
    assert main([*command, "--set", "model.update=swendsen-wang"]) == 2
    assert "wang-landau cannot run this model" in capsys.readouterr().err
