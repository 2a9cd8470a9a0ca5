"""The words for a model's failure."""

import traceback

import numpy as np

from ..core.arrays import Array
from ..core.errors import ModelError
from .kernel import Kernel, decode
from .native import LARGEST_VALUE

# In the order of their enum in csrc/include/mcmcpar/run.h.
FINE, _NOT_A_NUMBER, _OFF_GRID, _BAD_OBSERVABLE, _NO_START, _FORBIDDEN = range(6)
_SHOWN_ITEMS = 64  # of a state, in a message
_ON_NAN = ". If the function may fail, say what that means with model.on_nan"


def raise_if_raised(kernel: Kernel, where: str) -> None:
    """For calls of the model outside the chains."""
    if kernel.raised:
        raise ModelError(f"{_cause(kernel, FINE, 0)} {where}") from kernel.raised[0]


def raise_in_chain(kernel: Kernel, kind: int, value: float, place: str, state: Array) -> None:
    """`kind` and `value` are those of `mc_failure`, and `state` is the walker's bytes."""
    items = decode(kernel.traits, state)
    shown = np.array2string(items, threshold=_SHOWN_ITEMS, separator=", ", floatmode="unique")
    cause = next(iter(kernel.raised), None)
    is_call = kernel.is_users_function and kind == _NOT_A_NUMBER
    advice = _ON_NAN if is_call and not isinstance(cause, ModelError) else ""
    raise ModelError(f"{_cause(kernel, kind, value)} at {place}, state {shown}{advice}") from cause


def _cause(kernel: Kernel, kind: int, value: float) -> str:
    traits = kernel.traits
    for error in kernel.raised:
        if isinstance(error, ModelError):
            return f"{error},"
        frames = [f for f in traceback.extract_tb(error.__traceback__) if ".pyx" not in f[0]]
        place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
        return f"the model raised {type(error).__name__}: {error}{place}"
    if kind == _OFF_GRID:
        return (
            f"the statistic is {value:g}, but the model declares values from {traits.lowest:g} "
            f"to {traits.highest:g} in steps of {traits.spacing:g},"
        )
    if kind == _FORBIDDEN:
        return f"`update` went to {value:g}, where the weight is zero,"
    if kind == _BAD_OBSERVABLE:
        limit = f"{LARGEST_VALUE:g}".replace("+", "")
        return f"the observable {traits.observables[int(value)]} is NaN or beyond {limit}"
    if kind == _NO_START:
        return (
            "the statistic is infinite, or the density zero, at every starting state that was "
            "tried. Narrow the prior or the start to where it is not, or return finite values "
            "that lead there. The last try was"
        )
    return "the model returned NaN, or a log-density of plus infinity,"
