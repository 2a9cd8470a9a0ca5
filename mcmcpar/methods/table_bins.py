"""The key `bins`, and the edges that it gives the tables."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.grid import between_values
from ..core.settings import Count, Finite
from ..core.traits import Traits

MOST_BINS = 100_000


def _check_bins(bins: Any) -> Any:
    if isinstance(bins, tuple) and (len(bins) < 2 or np.any(np.diff(bins) <= 0)):
        raise ValueError("should be a count, or two or more rising edges")
    if (len(bins) if isinstance(bins, tuple) else bins or 0) > MOST_BINS:
        raise ValueError(f"should be at most {MOST_BINS}")
    return bins


BinsKey = Annotated[Count | tuple[Finite, ...] | None, AfterValidator(_check_bins)]


def table_edges(
    low: float, high: float, bins: Any, scale: str, traits: Traits, any_value: float
) -> Array:
    """The edges of the tables' bins. A discrete statistic's range includes both ends."""
    spacing = traits.spacing
    if isinstance(bins, tuple):
        edges = np.array(bins)
    else:
        high = high + spacing * 0.999 if spacing else max(high, low + 1e-9 * (abs(low) or 1))
        values = round((high - low) / spacing) if spacing else math.inf
        count = bins or (2 * int(values) if values <= 2000 else 100)
        if scale == "log" and low <= 0:
            raise InputError(f'method.bin_scale = "log" needs a method.range above 0 (not {low:g})')
        edges = (np.geomspace if scale == "log" else np.linspace)(low, high, count + 1)
    edges = between_values(edges, spacing, any_value)
    return edges if len(edges) > 1 else edges[0] + np.array([0, spacing])
