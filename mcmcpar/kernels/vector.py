"""The kernel of a real vector, which can also be drawn from and evaluated outside the chains."""

import ctypes
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Array, log
from ..core.traits import Traits
from .kernel import Kernel

_ROWS_AT_ONCE = 256  # MC_BATCH: the most that a batch function is promised
_NUMBERS_AT_ONCE = 2**22  # of direct draws, to bound their memory
_PRIOR_SWEEPS_PER_START = 300  # at most, roughly; see `start` in vector.c
# Chains from the starting box whose ends give a first idea of a log-density prior's widths.
_WIDTH_CHAINS = 8


class Rules(ctypes.Structure):
    """`call_rules` in csrc/models/continuous/vector_model.h. They are not in the fingerprint."""

    _fields_ = (
        ("forgiving", ctypes.c_int32),
        ("wide_moves", ctypes.c_int32),
        ("starts_from_prior", ctypes.c_int32),
        ("failed", ctypes.c_int64),
        ("nan_means", ctypes.c_double),
        ("infinite_from", ctypes.c_double),
    )

    def __init__(self, nan_means: float = math.nan, infinite_from: float = math.inf) -> None:
        super().__init__(nan_means=nan_means, infinite_from=infinite_from)

    @property
    def lenient(self) -> bool:
        return not math.isnan(self.nan_means)

    @property
    def forgiving_address(self) -> int:
        return ctypes.addressof(self) + Rules.forgiving.offset


class VectorKernel(Kernel):
    """csrc/models/continuous/vector.c. A place is a z under named priors, and otherwise an x."""

    def __init__(
        self,
        parameters: Mapping[str, Any],
        addresses: Mapping[str, int],
        rules: Rules,
        is_users: bool = False,
        **options: Any,
    ) -> None:
        addresses = {**addresses, "rules": ctypes.addressof(rules)}
        options["infinite_from"] = rules.infinite_from
        super().__init__("vector", parameters, addresses, **options)
        self.rules, self.normal = rules, "families" in parameters
        self.is_users_function = is_users
        self._has_log_prior = "log_prior" in addresses
        self._is_batched = "batch" in addresses
        n = self.traits.length
        self._z = slice(n, 2 * n) if self.normal else slice(n)
        if rules.starts_from_prior:
            self._take_widths_from_prior()

    def _take_widths_from_prior(self) -> None:
        """The starting box says nothing of them. An improper prior keeps the box."""
        streams = np.random.default_rng(0).integers(1, 2**63, (_WIDTH_CHAINS, 4), np.uint64)
        ends = np.concatenate([self.draw(stream, 1) for stream in streams])
        self.raised.clear()  # the walkers will meet any error again, and say where
        if len(ends) < _WIDTH_CHAINS / 2:
            self.rules.starts_from_prior = False
            return
        # Rounded to powers of 2, so that no last bit differs between hosts.
        widths = 2 ** np.log2(np.subtract(*np.percentile(ends, [75, 25], axis=0))).round()
        if self.traits.widths is None:
            self.traits = replace(self.traits, step_size=float(widths.mean()))
        else:
            self.traits = replace(self.traits, widths=widths)

    def _call(self, name: str, *arguments: Array | int) -> int:
        converted = (
            ctypes.c_void_p(each.ctypes.data)
            if isinstance(each, np.ndarray)
            else ctypes.c_int64(each)
            for each in arguments
        )
        return getattr(self._library, name)(ctypes.c_void_p(self.instance.address), *converted)

    def _blank(self, count: int) -> Array:
        return np.zeros((count, self.traits.size // np.dtype(float).itemsize))

    def _drawn(self, stream: Array, count: int, burn_in: int) -> Array:
        states = self._blank(count)
        return states if self._call("draw_states", states, count, burn_in, stream) else states[:0]

    def draw(self, stream: Array, count: int) -> Array:
        """Places from the base measure or the starting box. None, if a prior has no bulk."""
        return self._drawn(stream, count, 0)[:, self._z]

    def place_of(self, state: Array) -> Array:
        return state.view(float)[self._z]

    def vectors_at(self, places: Array) -> tuple[Array, Array]:
        """Each one's x, and the log of the base measure's density at the place."""
        states = self._blank(len(places))
        states[:, self._z] = places
        self._call("complete_states", states, len(states))
        return states[:, : self.traits.length], states[:, -1] - self._ln_normal_total

    @cached_property
    def _ln_normal_total(self) -> float:
        """The integral of exp(-z^2 / 2) within the bounds."""
        if not self.normal:
            return 0.0
        shares = np.zeros(self.traits.length)
        self._call("shares_within_bounds", shares)
        return float(log(shares * math.sqrt(2 * math.pi)).sum())

    def statistics_at(self, vectors: Array, forgiving: bool = False) -> Array:
        """With `forgiving`, a call that raises gives NaN."""
        vectors, values = np.ascontiguousarray(vectors), np.empty(len(vectors))
        self.rules.forgiving = forgiving
        for first in range(0, len(vectors), _ROWS_AT_ONCE):
            rows = vectors[first : first + _ROWS_AT_ONCE]
            self._call("evaluate_rows", rows, len(rows), values[first:])
        self.rules.forgiving = False
        return values

    # What any kernel has.

    @property
    def failed_calls(self) -> int:
        return self.rules.failed

    @property
    def measures_support(self) -> bool:
        return math.isfinite(self.traits.temperature) and math.isfinite(self.traits.ln_states)

    @property
    def walkers_at_once(self) -> int:
        return _ROWS_AT_ONCE if self._is_batched else 1

    @property
    def start_attempts(self) -> int:
        return super().start_attempts // (
            _PRIOR_SWEEPS_PER_START if self.rules.starts_from_prior else 1
        )

    def finite_draws(self, stream: Array, draws: int) -> Array:
        at_once = draws if self._has_log_prior else max(1, _NUMBERS_AT_ONCE // self.traits.length)
        finite = np.zeros(draws, bool)
        for first in range(0, draws, at_once):
            states = self._drawn(stream, min(at_once, draws - first), burn_in=draws)
            inside = np.flatnonzero(np.isfinite(states[:, -1]))
            values = self.statistics_at(states[inside, : self.traits.length])
            finite[first + inside] = np.isfinite(values)
        return finite

    def caches(self, states: Array) -> tuple[Array, Array]:
        stored = states.view(float)
        fresh = stored.copy()
        self._call("complete_states", fresh, len(fresh))
        return stored[:, -1], fresh[:, -1]

    def continue_as(self, traits: Traits) -> None:
        self.rules.infinite_from = traits.infinite_from
