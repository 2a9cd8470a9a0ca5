"""All that methods and results may know about a model."""

import math
from dataclasses import dataclass

from .arrays import Array

MOST_LEVELS = 300_000


@dataclass(frozen=True)
class Traits:
    """The fields up to `second_spacing` are those of `mc_setup`, in csrc/include."""

    dtype: str
    length: int
    size: int
    sweep: int
    spacing: float = 0.0
    lowest: float = -math.inf
    highest: float = math.inf
    ln_states: float = math.nan
    improper: bool = False
    temperature: float = math.inf
    tail: str = "both"
    observables: tuple[str, ...] = ()
    move_kinds: int = 0
    step_size: float = 1.0
    largest_step_size: float = 1e100
    acceptance: float = 0.3
    nanoseconds: float = 50.0
    second: str = ""
    second_lowest: float = 0.0
    second_highest: float = 0.0
    second_spacing: float = 0.0

    statistic: str = "statistic"
    columns: tuple[str, ...] = ()  # names of a state's items
    ln_states_error: float = 0.0
    starts_from_base: bool = False  # `start` draws from the base measure exactly

    # Defaults for the keys of the same names.
    threshold: float = math.nan
    range: tuple[float, ...] = ()
    bins: int = 0
    temperature_range: tuple[float, ...] = ()
    exchange_every: int = 0
    keeps: tuple[float, ...] = ()  # the range of the statistic in which samples are kept

    stride: int = 0  # steps between two counted visits; 0 for the default
    reach: int = 8  # the largest change of bin that transition counts follow
    proposes: bool = True  # false where moves bypass the Metropolis test
    only_temperatures: str = ""  # why the moves need a linear weight, if they do
    lanes: bool = False
    laziness: float = 0.0  # of the lanes' sweeps
    # [kind of move, its change of level or the log of its proposal ratio], if that is not 1
    lane_moves: Array | None = None
    pair_observables: tuple[str, ...] = ()

    # A random walk whose shape is learned: its first widths, and where a state holds its path.
    widths: Array | None = None
    full_shape: bool = False
    path_at: int = 0

    @property
    def levels(self) -> int:
        """How many values a discrete, bounded statistic can take; otherwise 0."""
        count = (self.highest - self.lowest) / self.spacing + 1 if self.spacing else math.inf
        return round(count) if count <= MOST_LEVELS else 0
