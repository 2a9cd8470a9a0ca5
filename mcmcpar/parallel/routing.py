"""Sending walkers to other ranks, outside the cycles."""

import numpy as np

from ..core.arrays import Array
from ..core.checkpoint import Rows
from .channel import Channel


def route(channel: Channel, rows: Rows, ranks: Array) -> Rows:
    """Every rank sends a copy of each walker to its one of `ranks`, and returns those that came."""
    if channel.size == 1:
        return rows
    order, one_each = np.argsort(ranks, kind="stable"), np.ones(channel.size, np.int64)
    sent = np.bincount(ranks, minlength=channel.size)
    received = channel.all_to_all(sent, one_each, one_each)
    return {name: channel.all_to_all(array[order], sent, received) for name, array in rows.items()}


def gather_in_order(channel: Channel, rows: Array) -> Array:
    """Rows with the fields "cycle" and "walker", on rank 0, in the order that one rank has them."""
    if channel.size == 1:
        return rows
    gathered = channel.gather(rows)
    return gathered[np.lexsort((gathered["walker"], gathered["cycle"]))]
