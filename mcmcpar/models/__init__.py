"""The models. Each class loads on first use."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .base import Model

# A job's name for each model, and its class. The module is named like the model.
BUILT_IN = {
    "ising": "Ising",
    "potts": "Potts",
    "spin-glass": "SpinGlass",
    "long-range-ising": "LongRangeIsing",
    "coin-flips": "CoinFlips",
    "gaussian-mixture": "GaussianMixture",
    "rough-landscape": "RoughLandscape",
    "growth-factor": "GrowthFactor",
    "largest-eigenvalue": "LargestEigenvalue",
    "regular-graph": "RegularGraph",
    "coupled-map": "CoupledMap",
    "queens": "Queens",
    "latin-square": "LatinSquare",
    "magic-square": "MagicSquare",
    "contingency-table": "ContingencyTable",
    "surrogate": "Surrogate",
    "hp-protein": "HPProtein",
    "bln-protein": "BLNProtein",
    "motif": "Motif",
    "mixture-regression": "MixtureRegression",
}
_MODULES = {kind: name.replace("-", "_") for name, kind in BUILT_IN.items()} | {
    "LogDensity": "functions",
    "Posterior": "functions",
    "Statistic": "functions",
    "Custom": "custom",
    "CFile": "c_file",
}
__all__ = list(_MODULES)


def built_in(name: str) -> type["Model"]:
    return __getattr__(BUILT_IN[name])


def is_own(name: str) -> bool:
    """Whether a job's model.name is "file.py:object" or "file.c"."""
    return name.endswith((".c", ".py")) or ".py:" in name


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
