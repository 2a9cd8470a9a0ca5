import numpy as np
import pytest
from thread_ranks import on_ranks

from mcmcpar.parallel import channel as module
from mcmcpar.parallel.channel import Channel


def test_a_single_rank_needs_no_mpi():
    channel, value, rows = Channel(), object(), np.arange(3)
    assert (channel.rank, channel.size) == (0, 1)
    assert channel.broadcast(value) is channel.scatter([value]) is value
    assert channel.gather(rows) is channel.highest(rows) is rows
    assert channel.split((3,)) is channel
    assert channel.traffic.messages == 0


@pytest.mark.parametrize(("ranks", "root"), [(2, 0), (7, 5)])
def test_a_broadcast_gives_every_rank_the_value_of_one(ranks, root):
    assert on_ranks(ranks, lambda c: c.broadcast({"of": c.rank}, root)) == [{"of": root}] * ranks


def test_a_short_command_is_one_message():
    assert on_ranks(3, lambda c: (c.broadcast(("run", (1, 2))), c.traffic.messages)[1]) == [1] * 3


@pytest.mark.parametrize("length", [0, 700, 800, 900, 5000])
def test_a_value_of_any_length_arrives_whole(length, monkeypatch):
    monkeypatch.setattr(module, "_PIECE_BYTES", 1000)
    value = np.arange(length).astype(np.uint8)
    for found in on_ranks(2, lambda c: c.broadcast(None if c.rank else value)):
        assert np.array_equal(found, value)


def test_a_scatter_gives_each_rank_its_own_value_while_they_last():
    values = ["own", "a" * 200, (1, 2)]
    assert on_ranks(4, lambda c: c.scatter(() if c.rank else values)) == [*values, None]


def test_sums_and_maxima_go_in_pieces(monkeypatch):
    def reduced(channel):
        sums, highest = (np.arange(5) * (channel.rank - 1) + 10 for _ in range(2))
        channel.add_up(sums)
        return sums.tolist(), channel.highest(highest).tolist(), channel.traffic.messages

    monkeypatch.setattr(module, "_PIECE_BYTES", 16)
    first, _, _, last = on_ranks(4, reduced)
    assert first == ([40, 42, 44, 46, 48], [10, 12, 14, 16, 18], 6)
    assert last[1] == first[1]


def test_a_gather_joins_rows_in_the_order_of_the_ranks():
    def gathered(channel):
        rows = np.full((counts[channel.rank], 2), channel.rank)
        briefly = channel.gather_briefly(rows[:, 0], [] if channel.rank else counts).tolist()
        return channel.gather(rows).tolist(), briefly

    counts = [2, 0, 1]
    assert on_ranks(3, gathered) == [([[0, 0], [0, 0], [2, 2]], [0, 0, 2]), ([], []), ([], [])]


def test_all_gather_completes_the_rows_on_every_rank():
    def gathered(channel):
        rows = np.full((5, 2), float(channel.rank))
        channel.all_gather(rows, [2, 0, 3])
        return rows[:, 1].tolist()

    assert on_ranks(3, gathered) == [[0, 0, 2, 2, 2]] * 3


def test_all_to_all_sends_each_rank_its_rows():
    counts = np.array([[1, 2], [0, 3]])  # [from, to]

    def arrived(c):
        return c.all_to_all(10 * c.rank + np.arange(3), counts[c.rank], counts[:, c.rank]).tolist()

    assert on_ranks(2, arrived) == [[0], [1, 2, 10, 11, 12]]


def test_a_value_goes_from_one_rank_to_another():
    value = {"rows": list(range(300))}
    assert on_ranks(2, lambda c: c.receive(0) if c.rank else c.send(value, 1)) == [None, value]


def test_a_split_joins_the_ranks_of_one_colour_and_shares_their_traffic():
    def first_of_colour(channel):
        part = channel.split((0, 1, 0, 1, 2))
        assert channel.split((0, 1, 0, 1, 2)) is part
        return part.broadcast(channel.rank), channel.traffic.messages

    assert on_ranks(5, first_of_colour) == [(0, 1), (1, 1), (0, 1), (1, 1), (4, 0)]
