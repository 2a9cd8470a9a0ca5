"""Trading rows whose bytes have only two values, such as spins, at one bit for each."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from .channel import Channel, Message

_FEWEST_BYTES = 1 << 16  # in a message. With fewer, a second message costs more than is saved
_NOT_TWO = np.array([1, 0], np.uint8)  # a lowest and a highest that no bytes have


def _two_values(data: Array) -> Array:
    low, high = data.min(), data.max()
    return np.array([low, high]) if ((data == low) | (data == high)).all() else _NOT_TWO


def _are_two(values: Array) -> bool:
    return bool(values[0] <= values[1])


def trade_like(channel: Channel, sends: Sequence[Message]) -> list[Array]:
    """Returns, for each message, rows of the same shape and type from its rank."""
    going = [(rank, rows.reshape(-1).view(np.uint8)) for rank, rows in sends]
    coming = [(rank, np.empty_like(data)) for rank, data in going]
    whole = [data for _, data in coming]
    large = [index for index, data in enumerate(whole) if len(data) >= _FEWEST_BYTES]
    mine = {index: _two_values(going[index][1]) for index in large}
    theirs = {index: np.empty(2, np.uint8) for index in large}
    channel.trade(*([(going[i][0], values[i]) for i in large] for values in (mine, theirs)))

    for index in large:
        rank, data = going[index]
        if _are_two(mine[index]):
            going[index] = rank, np.packbits(data == mine[index][1])
        if _are_two(theirs[index]):
            coming[index] = rank, whole[index][: -(-len(data) // 8)]
    channel.trade(going, coming)

    for index in large:
        if _are_two(theirs[index]):
            low, high = theirs[index]
            bits = np.unpackbits(coming[index][1], count=len(whole[index]))
            whole[index] = low + bits * (high - low)
    return [
        data.view(rows.dtype).reshape(rows.shape)
        for data, (_, rows) in zip(whole, sends, strict=True)
    ]
