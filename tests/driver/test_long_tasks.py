import contextlib
import signal
import threading
import time

import pytest

import mcmcpar as mc
from mcmcpar.driver import long_tasks
from mcmcpar.driver.interrupts import caught_signals
from mcmcpar.driver.long_tasks import StoppedEarly, unless_signalled
from mcmcpar.parallel.channel import Channel


@pytest.fixture(autouse=True)
def never_exits(monkeypatch):
    monkeypatch.setattr(long_tasks, "_SECONDS_TO_FINISH", 0.01)
    monkeypatch.setattr(long_tasks, "_SECONDS_TO_GIVE_WAY", None)


def slow(number=signal.SIGUSR1, catching=Exception):
    signal.raise_signal(number)
    with contextlib.suppress(catching):
        time.sleep(20)


@pytest.mark.parametrize("catching", [Exception, BaseException])
def test_a_slow_task_is_abandoned_whatever_it_catches(catching, capsys):
    with caught_signals(), pytest.raises(StoppedEarly) as stopped:
        unless_signalled(Channel(), lambda: slow(catching=catching), "waiting")
    assert stopped.value.code == 75
    assert "received SIGUSR1 while waiting" in capsys.readouterr().err


@pytest.mark.parametrize(("owns", "raised"), [(False, KeyboardInterrupt), (True, StoppedEarly)])
def test_an_interrupt_in_a_script_is_the_usual_exception(owns, raised):
    with caught_signals(owns), pytest.raises(raised):
        unless_signalled(Channel(), lambda: slow(signal.SIGINT), "waiting")


def test_a_signal_from_before_the_task_counts():
    with caught_signals(), pytest.raises(StoppedEarly):
        signal.raise_signal(signal.SIGTERM)
        unless_signalled(Channel(), lambda: time.sleep(20), "waiting")


def test_a_quick_task_ends_as_usual_and_leaves_nothing_behind(monkeypatch):
    monkeypatch.setattr(long_tasks, "_SECONDS_TO_FINISH", None)
    threads = threading.active_count()
    with caught_signals() as signalled:
        with pytest.raises(ZeroDivisionError):
            unless_signalled(Channel(), lambda: 1 / 0, "dividing")
        assert (
            unless_signalled(Channel(), lambda: signal.raise_signal(signal.SIGTERM) or 7, "") == 7
        )
        assert signalled() == signal.SIGTERM
    assert (threading.active_count(), signal.set_wakeup_fd(-1)) == (threads, -1)


def test_a_run_answers_while_its_model_is_built(monkeypatch):
    monkeypatch.setattr(mc.models.CoinFlips, "_kernel", lambda self: slow())
    with pytest.raises(SystemExit, match="75"):
        mc.run(mc.models.CoinFlips(n=4), mc.Metropolis(temperatures=[1]), progress=False)


def test_term_in_the_last_moments_of_a_run_still_ends_the_script(tmp_path, monkeypatch):
    late = "mcmcpar.storage.run_file.RunFile.fold_samples"
    monkeypatch.setattr(late, lambda *_: signal.raise_signal(signal.SIGTERM))
    model, method = mc.models.CoinFlips(n=4), mc.Metropolis(temperatures=[1], learning_steps=100)
    with pytest.raises(SystemExit, match="75"):
        mc.run(model, method, steps=100, output=tmp_path / "run.h5", progress=False)
    assert mc.load(tmp_path / "run.h5").done
