import numpy as np

from mcmcpar.parallel.packing import LINE, Scratch, line_count, pack, unpack


def test_values_come_back_from_their_own_lines():
    values = [None, {"a": np.arange(1000.0), "b": np.ones((3, 0))}, np.arange(12).reshape(3, 4).T]
    packed, counts = pack(values, Scratch())
    parts = np.split(packed, np.cumsum(counts)[:-1])
    assert [line_count(part[:1]) for part in parts] == counts
    nothing, named, strided = map(unpack, parts)
    assert nothing is None
    assert (named["a"].tolist(), named["b"].shape) == (list(range(1000)), (3, 0))
    assert np.array_equal(strided, values[2])


def test_an_array_travels_beside_the_pickle_and_arrives_as_a_view():
    packed, _ = pack([("three", np.ones(3, np.uint8), np.arange(10_000.0))], Scratch())
    _, _, array = unpack(packed)
    assert packed.nbytes < array.nbytes + 10 * LINE
    assert np.shares_memory(array, packed)
    assert array.flags.aligned
    assert array.flags.writeable


def test_scratch_is_used_again_unless_it_is_huge():
    scratch = Scratch()
    first, huge, second = scratch.take(100), scratch.take(2**27), scratch.take(10)
    assert np.shares_memory(first, second)
    assert not np.shares_memory(huge, second)
