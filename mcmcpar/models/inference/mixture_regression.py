"""A mixture of two exponential regressions (Kou, Zhou and Wong 2006, Ann. Stat. 34, 1581, eq. 16).

The knee, beyond which the energy grows as a logarithm, is our own.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...analysis.numbers import Estimate
from ...analysis.samples import Outcome
from ...core.arrays import Array, table
from ...core.errors import InputError
from ...core.reading import Reading
from ...core.settings import Count, Finite, Positive, setting
from ...kernels.kernel import Kernel
from ...priors.distributions import Normal, Uniform
from ...readers.regression import read_regression, regression_reading, response_column
from ...readers.tables import DataTable
from ..continuous.vector import Entry, Space, VectorModel
from ..table_size import bytes_to_read

_LANES = 8  # as in csrc/models/inference/mixture_regression.c
_MOST_COVARIATES = 200
_LARGEST = 1e50  # so that no term of the likelihood overflows
_KNEE_UNIT = 100  # of energy: the knee is a multiple, at least p + 2 of them above a plain fit
_MOST_FINDINGS = 21  # parameters that a summary lists; the table `modes` has them all
_CALL_COST, _ROW_COST = 150.0, 3  # nominal nanoseconds, beside 1/4 for each covariate of a row
_BYTES_PER_VALUE = 44  # of the data: measured, at the peak of building the kernel
_EXAMPLE = [[0.1, 2], [0.3, 310], [0.5, 9], [0.8, 2400], [1.1, 15], [1.4, 91000], [1.9, 160]]


class MixtureRegression(VectorModel):
    """The posterior of a mixture of two exponential regressions, which has two mirror modes.

    Notes
    -----
    With probability alpha a response is exponential with mean exp(beta1 . x), and otherwise with
    mean exp(beta2 . x). Alpha has a uniform prior, and each coefficient a normal one. The state,
    and the observables, are `alpha`, `beta1_1` to `beta1_p`, and `beta2_1` to `beta2_p`.

    No move exchanges the components, so the observable `first_is_lower` has mean 0.5 only if the
    method crosses between the modes. The table `modes` describes each mode by itself.

    References
    ----------
    .. [1] S. C. Kou, Q. Zhou and W. H. Wong, Ann. Stat. 34, 1581 (2006).

    Examples
    --------
    By symmetry, each mode holds half of the posterior.

    >>> import mcmcpar as mc
    >>> model = mc.models.MixtureRegression(data=[[1], [2], [300], [500]], sigma=3)
    >>> method = mc.ReplicaExchange(temperatures=[1, 3, float("inf")], learning_steps=1e5)
    >>> result = mc.run(model, method, steps=1e6, seed=1, progress=False)
    >>> print(f"{result.mean('first_is_lower').value:.1f}")
    0.5
    """

    _name = "mixture-regression"
    _exports = ("modes",)

    data: Path | tuple[tuple[Finite, ...], ...] = setting(
        "A CSV file, or its rows: the covariates and the response.", example=_EXAMPLE
    )
    response: Count | str | None = setting(
        "The response's column, by name or from 1. Default: the one named y, or the last.",
        default=None,
        example=2,
    )
    intercept: bool = setting("Add a covariate that is always 1.", default=True)
    sigma: Annotated[Positive, Field(ge=1e-6, le=1e6)] = setting(
        "The standard deviation of each coefficient's normal prior.", default=10.0
    )

    def _table(self) -> DataTable:
        if isinstance(self.data, Path):
            return read_regression(self.data)
        if len({len(row) for row in self.data}) != 1 or not self.data[0]:
            raise InputError("model.data should be a file, or rows of one length")
        lines = list(range(1, len(self.data) + 1))
        places = list(range(len(self.data[0])))
        values = np.array(self.data, float)
        return DataTable(Path("model.data"), values, lines, [""] * len(places), places)

    def _reading(self) -> Reading:
        data = self._table()
        return regression_reading(data, response_column(data, self.response))

    def _observations(self) -> tuple[Array, Array]:
        """The responses, and the covariates as [row, covariate]."""
        data = self._table()
        column = response_column(data, self.response)
        y = data.values[:, column]
        covariates = np.delete(data.values, [column, *data.indexes], axis=1)
        if (y <= 0).any():
            row = int(np.argmax(y <= 0))
            raise data.error(
                row, f"the response, in column {data.places[column] + 1}, should be above 0"
            )
        if (huge := np.abs(data.values).max(axis=1) > _LARGEST).any():
            raise data.error(int(np.argmax(huge)), f"a value is beyond {_LARGEST:g}. Rescale it")
        if self.intercept:
            covariates = np.c_[np.ones(len(y)), covariates]
        if not 1 <= covariates.shape[1] <= _MOST_COVARIATES:
            raise InputError(
                f"model.data should give 1 to {_MOST_COVARIATES} covariates, counting the intercept"
            )
        return y, covariates

    def _knee(self, y: Array, covariates: Array) -> float:
        """An energy so far above that of a plain fit that the posterior has no mass beyond it.

        Over the prior the energy spans dozens of decades, which no ladder or histogram can cover,
        so from here on it grows as a logarithm. It is rounded, to be the same on every machine.
        """
        fit = np.linalg.lstsq(covariates, np.log(y), rcond=None)[0]
        ln_means = covariates @ fit
        with np.errstate(over="ignore"):
            energy = np.sum(ln_means + y * np.exp(-ln_means)) + fit @ fit / self.sigma**2
        return float(_KNEE_UNIT * np.ceil(energy / _KNEE_UNIT + 2 + len(fit)))

    def _bytes_to_build(self) -> Iterator[float]:
        if isinstance(self.data, Path):
            yield bytes_to_read(self.data)
        else:
            yield _BYTES_PER_VALUE * sum(map(len, self.data))

    def _kernel(self) -> Kernel:
        y, covariates = self._observations()
        rows, p = covariates.shape
        columns = np.pad(np.c_[y, covariates], ((0, -rows % _LANES), (0, 0))).T
        constants = np.r_[rows, self._knee(y, covariates), covariates.mean(axis=0), columns.ravel()]
        function, gradient, mode = (
            Entry.built_in("mixture_regression", name, constants)
            for name in ("log_likelihood", "log_likelihood_gradient", "first_is_lower")
        )
        priors = [Uniform(), *[Normal(0, self.sigma)] * (2 * p)]
        return self._vector_kernel(
            Space(2 * p + 1, priors=priors, names=_names(p)),
            {"function": function, "gradient": gradient},
            {"first_is_lower": mode},
            constants=constants,
            nanoseconds=_CALL_COST + rows * (_ROW_COST + p / 4),
        )

    def _stored(self) -> dict[str, Array]:
        return {"covariate_means": self._observations()[1].mean(axis=0)}

    @classmethod
    def _findings(cls, outcome: Outcome) -> dict[str, Any]:
        """The raw means blur the two modes, so here the labels are put in order."""
        kept = outcome.kept()
        if not len(kept):
            return {}
        x, p = kept.states, len(outcome.data["covariate_means"])
        mirrored = np.c_[1 - x[:, 0], x[:, p + 1 :], x[:, 1 : p + 1]]
        means, errors = kept.mean(np.where(_first_is_lower(x, outcome)[:, None], x, mirrored))
        return {
            f"{name}, lower component first": Estimate(float(mean), float(error))
            for name, mean, error in zip(_names(p)[:_MOST_FINDINGS], means, errors, strict=False)
        }

    @classmethod
    def _export(cls, name: str, outcome: Outcome) -> np.recarray:
        kept, names = outcome.kept(), _names(len(outcome.data["covariate_means"]))
        if not len(kept):
            raise InputError("the run has kept no states. Continue it, or widen samples.range")
        lower = _first_is_lower(kept.states, outcome)
        weights, weight_errors = kept.mean(np.c_[lower, ~lower].astype(float))
        means, errors, spreads = np.full((3, 2, len(names)), math.nan)
        for mode, part in enumerate((kept[lower], kept[~lower])):
            if len(part):
                means[mode], errors[mode] = part.mean(part.states)
                spreads[mode] = np.sqrt(part.mean((part.states - means[mode]) ** 2)[0])
        return table(
            first_is_lower=np.repeat([1, 0], len(names)),
            weight=np.repeat(weights, len(names)),
            weight_error=np.repeat(weight_errors, len(names)),
            parameter=np.tile(names, 2),
            mean=means.ravel(),
            error=errors.ravel(),
            standard_deviation=spreads.ravel(),
        )


def _names(p: int) -> tuple[str, ...]:
    return ("alpha", *(f"beta{k}_{j}" for k in (1, 2) for j in range(1, p + 1)))


def _first_is_lower(states: Array, outcome: Outcome) -> Array:
    """Whether the first component has the smaller mean, at the covariates' means."""
    first, second = np.split(states[:, 1:], 2, axis=1)
    return (second - first) @ outcome.data["covariate_means"] > 0
