import numpy as np
import pytest
from thread_ranks import Aborted, on_ranks

from mcmcpar.core.errors import InputError, ModelError
from mcmcpar.parallel.channel import Channel
from mcmcpar.parallel.commands import Commands, agree, as_error


def test_any_exception_becomes_a_readable_error():
    ours = InputError("wrong")
    assert as_error(ours) is ours
    assert str(as_error(MemoryError("8 TB"))).startswith("out of memory (8 TB): ")
    assert str(as_error(KeyError("lost"))) == "KeyError: 'lost'"


def test_ranks_that_agree_keep_their_own_values():
    assert on_ranks(3, lambda channel: agree(channel, lambda: channel.rank)) == [0, 1, 2]


def test_all_ranks_raise_the_error_of_the_first_that_failed():
    def task(rank):
        if rank >= 2:
            raise InputError(f"on rank {rank}")

    errors = on_ranks(4, lambda channel: agree(channel, lambda: task(channel.rank)))
    assert [repr(error) for error in errors] == ["InputError('on rank 2')"] * 4


class Example:
    """Rank 2 has received signal 15."""

    def __init__(self, channel):
        self.channel = channel
        self.commands = Commands(channel, lambda: 15 * (channel.rank == 2))
        self.commands.register(self._do_multiply, self._do_fail, self._do_break, self._do_send)

    def _do_multiply(self, factor):
        self.channel.add_up(total := np.array([self.commands.agree(lambda: self.channel.rank)]))
        return factor * int(total[0])

    def _do_fail(self, rank, error):
        self.commands.agree(lambda: self._do_break(rank, error))

    def _do_break(self, rank, error):
        if self.channel.rank == rank:
            raise error

    def _do_send(self):
        self.channel.send(-self.channel.rank, 0)


def on_rank_0(task):
    """Every rank of four returns what the task does on rank 0."""

    def main(channel):
        example = Example(channel)
        if channel.rank:
            return example.commands.serve()
        example.commands.finish(outcome := task(example, example.commands))
        return outcome

    return on_ranks(4, main)


def test_a_command_runs_on_every_rank_and_brings_back_signals():
    def task(example, commands):
        return commands.signal, commands.issue(example._do_multiply, 10), commands.signal

    assert on_rank_0(task) == [(0, 60, 15)] * 4


def test_all_ranks_learn_of_what_is_true_on_one():
    def answers(channel):
        ask = Example(channel).commands.on_any_rank
        return ask(lambda: channel.rank == 1), ask(lambda: None)

    assert on_ranks(3, answers) == [(True, False)] * 3


def test_an_error_on_one_rank_is_raised_on_rank_0_and_the_others_serve_on():
    def task(example, commands):
        with pytest.raises(ModelError, match="NaN"):
            commands.issue(example._do_fail, 3, ModelError("NaN"))
        return commands.issue(example._do_multiply, 1)

    assert on_rank_0(task) == [6] * 4


def test_rank_0_can_answer_the_others_while_they_execute():
    def task(example, commands):
        commands.issue_to_others(example._do_send)
        return [example.channel.receive(rank) for rank in (1, 2, 3)]

    assert on_rank_0(task) == [[-1, -2, -3]] * 4


def test_an_exception_outside_an_agreement_aborts_all_ranks(capsys):
    def main(channel):
        if channel.rank:
            return Example(channel).commands.serve()
        return channel.broadcast(("break", (1, KeyError("a bug"))))

    assert isinstance(on_ranks(2, main)[1], Aborted)
    assert "mcmcpar: rank 1: Traceback" in capsys.readouterr().err


def test_on_one_rank_an_unexpected_exception_is_left_as_it_is():
    example = Example(Channel())
    with pytest.raises(KeyError):
        example.commands.issue(example._do_fail, 0, KeyError("a bug"))
    with pytest.raises(ZeroDivisionError):
        agree(Channel(), lambda: 1 / 0)
