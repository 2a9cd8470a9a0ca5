import numpy as np
import pytest
from thread_ranks import on_ranks

from mcmcpar.parallel.bits import trade_like

SHAPE = 3, 30_001


def drawn(values, rank):
    return np.random.default_rng(rank).choice(np.array(values, np.int8), SHAPE)


@pytest.mark.parametrize(
    ("values", "eighths"),
    [
        ([(-1, 1), (0, 1)], 2),
        ([(5,), (-1, 1)], 2),
        ([(-1, 1), (0, 1, 2)], 9),
        ([(0, 1, 2)] * 2, 16),
    ],
    ids=["spins", "all alike", "spins one way", "colours"],
)
def test_rows_arrive_whole_and_two_values_take_an_eighth(values, eighths):
    def traded(channel):
        other, mine = 1 - channel.rank, drawn(values[channel.rank], channel.rank)
        sends = [(other, np.array([channel.rank + 0.5])), (other, mine), (other, np.ones((3, 0)))]
        small, large, empty = trade_like(channel, sends)
        assert (small.tolist(), empty.shape) == ([other + 0.5], (3, 0))
        assert np.array_equal(large, drawn(values[other], other))
        return channel.traffic.bytes

    assert on_ranks(2, traded) == [pytest.approx(eighths * np.prod(SHAPE) / 8, abs=25)] * 2
