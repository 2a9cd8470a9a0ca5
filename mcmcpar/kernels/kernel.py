"""A model in the form that the chain loop runs: a C library and its parameters."""

import ctypes
import hashlib
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.plan import LANES
from ..core.traits import Traits
from .native import Instance

# In the order of their enums in csrc/include/mcmcpar/setup.h.
_TYPES = ("int8", "int32", "float64")
_TAILS = ("both", "below", "above")

# In `code`, it stands for any of this package's own source. No text of a user's has zero bytes.
USES_OUR_CODE = b"\0uses mcmcpar\0"
_STATE_ALIGNMENT = 8  # states lie end to end, and may hold doubles
_MOST_MOVE_KINDS = 64  # far more than any model needs, so that a stray value is caught
# A walker looks for a finite statistic for this long, at the nominal cost, within these bounds on
# the attempts. So a likelihood may be valid on 1e-4 of its prior, or on 2e-5 if it is compiled.
_START_NANOSECONDS = 5e8
_FEWEST_START_ATTEMPTS, _MOST_START_ATTEMPTS = 10_000, 1_000_000


def built_in(name: str) -> ctypes.CDLL:
    """The library made from csrc/models/<family>/<name>.c."""
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    return ctypes.CDLL(str(Path(__file__).parent / "models" / f"{name}{suffix}"))


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Kernel:
    """`traits` replace or add to what the C file says of itself.

    `code` is whatever else decides the model's behaviour, for the fingerprint. `held` is kept
    alive for the sake of `addresses`. Python callbacks put their exceptions in `raised`.
    """

    is_users_function = False  # of a vector. Then it has `on_nan`, and scouts look at it

    def __init__(
        self,
        library: str | ctypes.CDLL,
        parameters: Mapping[str, Any],
        addresses: Mapping[str, int] | None = None,
        code: bytes = b"",
        held: object = None,
        raised: list[BaseException] | None = None,
        **traits: Any,
    ) -> None:
        self._library = built_in(library) if isinstance(library, str) else library
        self._held = held
        self.raised = [] if raised is None else raised
        entry = ctypes.addressof(ctypes.c_char.in_dll(self._library, "mcmcpar_model"))
        try:
            self.instance = Instance(entry, dict(parameters), dict(addresses or {}))
        except ValueError as error:
            raise InputError(str(error)) from None
        self.traits = Traits(**(_completed(self.instance.traits) | traits))
        _check(self.traits)
        self.fingerprint = _fingerprint(code, parameters)
        self.uses_our_code = USES_OUR_CODE in code

    def statistic(self, state: Array) -> float:
        """Computed from scratch, for the bytes of a whole state."""
        return self.instance.statistic(state)

    def observe(self, states: Array) -> Array:
        """[state, observable], for the bytes of whole states."""
        values = np.zeros((len(states), len(self.traits.observables)))
        if values.size:
            self.instance.observe(states, values)
        return values

    @property
    def failed_calls(self) -> int:
        """How often NaN or an exception was given the meaning that the user chose."""
        return 0

    @property
    def measures_support(self) -> bool:
        """Whether it is a posterior. Its starts are then taken to be draws from the prior."""
        return self.traits.temperature == 1 and self.traits.ln_states == 0

    @property
    def walkers_at_once(self) -> int:
        """So many step together, and fewer would take about as long."""
        return LANES if self.traits.lanes else 1

    @property
    def start_attempts(self) -> int:
        affordable = _START_NANOSECONDS / (self.traits.nanoseconds * self.traits.sweep)
        return int(np.clip(affordable, _FEWEST_START_ATTEMPTS, _MOST_START_ATTEMPTS))

    def finite_draws(self, stream: Array, draws: int) -> Array:
        """Whether each of so many draws from the prior has a finite statistic."""
        statistics = []
        for _ in range(draws):
            state = np.zeros(self.traits.size, np.uint8)
            self.instance.start(state, stream)
            statistics.append(self.statistic(state))
        return np.isfinite(statistics)

    def caches(self, states: Array) -> tuple[Array, Array]:
        """What states hold of a user's code, beside the statistic: as stored, and afresh."""
        return np.zeros(len(states)), np.zeros(len(states))

    def continue_as(self, traits: Traits) -> None:
        """Takes up the rules under which a stored run began."""


def decode(traits: Traits, states: Array) -> Array:
    """The items that states show, from their bytes."""
    shown = traits.length * np.dtype(traits.dtype).itemsize
    return np.ascontiguousarray(states[..., :shown]).view(traits.dtype)


def _fingerprint(code: bytes, parameters: Mapping[str, Any]) -> str:
    """Checkpoints store this, to refuse a changed model. Its recipe is part of the file format."""
    digest = hashlib.sha256(code)
    for name, value in sorted(parameters.items()):
        # Derived tables may differ between machines in a last bit, or in the sign of a zero.
        with np.errstate(over="ignore"):
            rounded = (np.asarray(value, float) + 0.0).astype("<f4")
        digest.update(name.encode() + rounded.tobytes())
    return digest.hexdigest()


def _completed(declared: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Traits`, from those of `mc_setup`."""
    traits = dict(declared)
    if traits["type"] not in range(len(_TYPES)) or traits["tail"] not in range(len(_TAILS)):
        raise InputError("the model's setup gave an unknown `type` or `tail`")
    traits["dtype"] = _TYPES[traits.pop("type")]
    traits["tail"] = _TAILS[traits["tail"]]
    traits["observables"] = tuple(filter(None, map(str.strip, traits["observables"].split(","))))
    size = max(traits["size"], traits["length"] * np.dtype(traits["dtype"]).itemsize)
    traits["size"] = size + -size % _STATE_ALIGNMENT
    traits["sweep"] = traits["sweep"] or traits["length"]
    return traits


def _check(traits: Traits) -> None:
    rules = {
        "`length`, the number of items in a state, should be 1 or more": traits.length >= 1,
        "`sweep` should be 1 or more": traits.sweep >= 1,
        "`spacing` should be 0 or more": 0 <= traits.spacing < np.inf,
        "`lowest` should not be above `highest`": traits.lowest <= traits.highest,
        "`temperature` should be above 0": traits.temperature > 0,
        f"`move_kinds` should be from 0 to {_MOST_MOVE_KINDS}": (
            0 <= traits.move_kinds <= _MOST_MOVE_KINDS
        ),
        "`step_size` and `nanoseconds` should be above 0": (
            traits.step_size > 0 and traits.nanoseconds > 0
        ),
        "`acceptance` should be between 0 and 1": 0 < traits.acceptance < 1,
        "`second_spacing` should be above 0": not traits.second or traits.second_spacing > 0,
        "observables need distinct names": len(set(traits.observables)) == len(traits.observables),
    }
    for rule, holds in rules.items():
        if not holds:
            raise InputError(f"in the model, {rule}")
