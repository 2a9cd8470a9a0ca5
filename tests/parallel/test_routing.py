import numpy as np
from thread_ranks import on_ranks

from mcmcpar.parallel.routing import gather_in_order, route


def test_all_rows_of_a_walker_go_to_its_rank():
    def arrived(channel):
        numbers = 10 * channel.rank + np.arange(3)
        rows = {"numbers": numbers, "states": -numbers[:, None], "rings": np.zeros((3, 0))}
        rows = route(channel, rows, np.array([2, 0, 2]))
        assert np.array_equal(rows["states"][:, 0], -rows["numbers"])
        assert rows["rings"].shape == (len(rows["numbers"]), 0)
        return rows["numbers"].tolist()

    assert on_ranks(3, arrived) == [[1, 11, 21], [], [0, 2, 10, 12, 20, 22]]


def test_rows_are_gathered_by_cycle_and_then_by_walker():
    def gathered(channel):
        rows = np.array([(cycle, 1 - channel.rank) for cycle in (1, 2)], row)
        return gather_in_order(channel, rows).tolist()

    row = [("cycle", "<i8"), ("walker", "<i8")]
    assert on_ranks(2, gathered) == [[(1, 0), (1, 1), (2, 0), (2, 1)], []]
