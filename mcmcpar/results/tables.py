"""What a single run and a combination of runs both offer."""

import html
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.numbers import Estimate
from ..core.arrays import Array
from ..core.errors import InputError
from ..core.settings import suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Temperatures = ArrayLike | None


def checked_temperatures(given: Any) -> Array:
    try:
        temperatures = np.atleast_1d(np.array(given, float))
    except (TypeError, ValueError):
        temperatures = np.zeros(1)
    if temperatures.ndim != 1 or not np.all(temperatures > 1e-100):
        raise InputError(f"temperatures should be numbers above 0 (got {given!r})")
    return temperatures


class Tables:
    def density(self) -> np.recarray:
        raise NotImplementedError

    def tail(self) -> np.recarray:
        raise NotImplementedError

    def thermo(self, temperatures: Temperatures = None) -> np.recarray:
        raise NotImplementedError

    def averages(self, temperatures: Temperatures = None) -> np.recarray:
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        raise NotImplementedError

    def _figure(self, temperatures: Array | None) -> "Figure":
        raise NotImplementedError

    def mean(self, observable: str, temperature: float | None = None) -> Estimate:
        """One row of `averages`. The temperature is the model's own by default."""
        rows = self.averages(self._own_temperature() if temperature is None else [temperature])
        names = rows["observable"].tolist()
        if observable not in names:
            raise InputError(
                f"no observable is named {observable!r}. {suggestion(observable, names)}"
            )
        row = rows[names.index(observable)]
        return Estimate(float(row["mean"]), float(row["error"]))

    def _own_temperature(self) -> float:
        raise NotImplementedError

    def plot(
        self, output: str | os.PathLike[str] | None = None, temperatures: Temperatures = None
    ) -> "Figure":
        """The panels that fit the run, saved too if `output` is given. Curves against temperature
        span `temperatures`."""
        figure = self._figure(None if temperatures is None else checked_temperatures(temperatures))
        try:
            if output is not None:
                figure.savefig(output, dpi=110)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot write {output}: {cause}") from None
        return figure

    def _makers(self, temperatures: Temperatures) -> dict[str, Any]:
        return {
            "density": self.density,
            "tail": self.tail,
            "thermo": lambda: self.thermo(temperatures),
            "averages": lambda: self.averages(temperatures),
        }

    def _column_names(self) -> Sequence[str]:
        """Of a state's items."""
        return ()

    def table(self, name: str, temperatures: Temperatures = None) -> np.recarray | str:
        """Any table that `mcmcpar export` offers. Formats of their own, such as XYZ, are text."""
        makers = self._makers(temperatures)
        if name not in makers:
            raise InputError(f"this result has no table {name!r}. {suggestion(name, makers)}")
        return makers[name]()

    @property
    def warnings(self) -> list[str]:
        """Each reason not to trust the errors, with what to change. Empty if there is none."""
        return [f"{w['message']} {w['advice']}" for w in self.summary()["warnings"]]

    def __repr__(self) -> str:
        from .text import describe

        return describe(self.summary())

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
