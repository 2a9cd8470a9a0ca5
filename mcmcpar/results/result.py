"""One run's result, as users see it. The work is done in `run_analysis`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.numbers import Estimate, Probability
from ..analysis.samples import KeptStates
from ..core.arrays import Array
from ..core.record import Record
from .arguments import Temperatures
from .inference_data import to_arviz
from .run_analysis import RunAnalysis, TableMakers
from .summary import summarise_run
from .tables import Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Tables):
    """What one run found, with errors. `run` and `load` return it; it is not made directly.

    Printing it shows the main findings, any warnings and a verdict. Tables are NumPy record arrays,
    which ``pandas.DataFrame`` takes as they are. Take columns by name, as in ``rows["mean"]``.

    See Also
    --------
    combine : Joins the results of several runs.

    Notes
    -----
    All temperatures or windows are reweighted together by WHAM/MBAR. Errors are single standard
    errors, from a jackknife over independent groups of walkers. An infinite error means that the
    run cannot say, and NaN that no walker got there. docs/results.md has more.

    A run that was stopped while still learning has only `job`, `done`, `lowest`, `summary` and
    `warnings`. The rest raises `InputError`.

    Examples
    --------
    >>> import mcmcpar as mc
    >>> model = mc.models.Ising(shape=(4, 4))
    >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
    >>> result.done, result.warnings
    (True, [])
    >>> print(str(result).splitlines()[-1])
    Verdict: The run passes every check, and its errors can be trusted.
    """

    def __init__(self, record: Record, path: Path | None, kept: Array | None = None) -> None:
        self._analysis = RunAnalysis(record, path, kept)
        # These and `_kept` are for tests and benchmarks that look inside a run.
        self._record, self._traits, self._path = record, record.traits, path

    @property
    def _kept(self) -> KeptStates:
        return self._analysis.kept

    @property
    def job(self) -> dict[str, Any]:
        """The job as it ran, with its seed.

        Returns
        -------
        dict
            Laid out as a job file is. Settings at their defaults are left out.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> result.job["model"], result.job["seed"]
        ({'name': 'ising', 'shape': [4, 4]}, 1)
        """
        return self._analysis.job

    @property
    def done(self) -> bool:
        """Whether the run reached its `steps`, `error` or `time`, or gave up on its `error`.

        Returns
        -------
        bool
            False if it is still running, or was stopped early and can be continued. Whether to
            trust it is another matter: see `warnings`.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> result.done
        True
        """
        return self._analysis.done

    def density(self) -> np.recarray:
        """The density of states: the log of each bin's number of states, or of its probability.

        Returns
        -------
        numpy.recarray
            `value`, `ln_density` and `error`, for each bin that was reached. It is not divided by
            the bin's width. Unless ``summary()["absolute"]``, it is known only up to a constant.

        Examples
        --------
        The ways for four coins to show 0 to 4 heads are the binomial coefficients.

        >>> import mcmcpar as mc
        >>> model = mc.models.CoinFlips(n=4)
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> import numpy as np
        >>> np.exp(result.density()["ln_density"]).round().tolist()
        [1.0, 4.0, 6.0, 4.0, 1.0]
        """
        return self._analysis.density()

    def tail(self) -> np.recarray:
        """P(s >= threshold) and P(s < threshold) under the base measure, at each bin's lower edge.

        Returns
        -------
        numpy.recarray
            `threshold`, `log10_above`, `error_above`, `log10_below` and `error_below`. The errors
            are of the logarithms. A continuous statistic that went beyond the range has one more
            row, at the range's upper end.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.CoinFlips(n=4)
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> (16 * 10 ** result.tail()["log10_above"]).round().tolist()
        [16.0, 15.0, 11.0, 5.0, 1.0]
        """
        return self._analysis.tail()

    def thermo(self, temperatures: Temperatures = None) -> np.recarray:
        """Thermodynamics at any temperatures, by reweighting, with the statistic as the energy.

        Parameters
        ----------
        temperatures : float or sequence of float, optional
            Each above 0, and possibly infinite. By default those of the ladder. A flat-histogram
            run takes the model's own temperature or range of them, or else a span that it covers.

        Returns
        -------
        numpy.recarray
            `temperature`, and then `ln_z`, `energy`, `heat_capacity`, `entropy` and `free_energy`,
            each followed by its error, as `ln_z_error`. They are totals, not per site. The errors
            are infinite at a temperature that the run does not cover.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> result.thermo([1.0, 2.0])["energy"].round().tolist()
        [-32.0, -28.0]
        """
        return self._analysis.thermo(temperatures)

    def averages(self, temperatures: Temperatures = None) -> np.recarray:
        """The canonical mean of each observable at any temperatures, by reweighting.

        Parameters
        ----------
        temperatures : float or sequence of float, optional
            Each above 0, and possibly infinite. The default is that of `thermo`.

        Returns
        -------
        numpy.recarray
            `temperature`, `observable`, `mean` and `error`. Observables named `X_squared` and
            `X_fourth` add the Binder ratio `X_binder`, which is (3 - <X^4> / <X^2>^2) / 2.

        See Also
        --------
        mean : One row of this table.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> rows = result.averages([1.0, 2.0])
        >>> rows[rows["observable"] == "magnetisation"]["mean"].round(1).tolist()
        [1.0, 0.9]
        """
        return self._analysis.averages(temperatures)

    def probability(self, *, above: float | None = None, below: float | None = None) -> Probability:
        """The probability under the base measure that the statistic lies beyond a threshold.

        Parameters
        ----------
        above : float, optional
            The event is that the statistic is at least this.
        below : float, optional
            The event is that the statistic is less than this. Give only one of the two. With
            neither, the event is that of the method's or the model's `threshold`.

        Returns
        -------
        Probability
            With `log10` and `log10_error`, and also `value` and `error`.

        Raises
        ------
        InputError
            If both thresholds are given, or neither is and the run has none.

        Examples
        --------
        Twenty heads in twenty flips have the probability 2^-20.

        >>> import mcmcpar as mc
        >>> model = mc.models.CoinFlips(n=20)
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> round(result.probability(above=20).log10)
        -6
        """
        return self._analysis.probability(above=above, below=below)

    def conditional(self, *, above: float | None = None, below: float | None = None) -> np.recarray:
        """The means of the statistic and the observables under the base measure, given an event.

        Parameters
        ----------
        above : float, optional
            The event is that the statistic is at least this.
        below : float, optional
            The event is that the statistic is less than this. Give only one of the two. With
            neither, the event is that of the method's or the model's `threshold`.

        Returns
        -------
        numpy.recarray
            `threshold`, `observable`, `mean` and `error`. The first row is that of "statistic".

        Raises
        ------
        InputError
            If both thresholds are given, or neither is and the run has none.

        Examples
        --------
        Given at least three heads in four flips, there are (4 * 3 + 1 * 4) / 5 on average.

        >>> import mcmcpar as mc
        >>> model = mc.models.CoinFlips(n=4)
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> print(result.conditional(above=3)["mean"][0].round(1))
        3.2
        """
        return self._analysis.conditional(above=above, below=below)

    def ln_evidence(self) -> Estimate:
        """The log of a posterior's evidence (marginal likelihood), or of a density's integral.

        Returns
        -------
        Estimate
            `ln_z` at a temperature of 1, with its error.

        Raises
        ------
        InputError
            If the model's temperature is not 1, or `ln_z` is known only up to a constant. It takes
            a prior or bounds, and a run that reaches infinite temperature.

        Examples
        --------
        The mean of exp(-x^2 / 2) under a standard normal prior is 1 / sqrt(2), or 0.71.

        >>> import mcmcpar as mc
        >>> import math
        >>> model = mc.models.Posterior(
        ...     lambda xs: -xs[:, 0] ** 2 / 2, prior="normal(0, 1)", dimension=1, batch=True
        ... )
        >>> method = mc.ReplicaExchange(temperatures=[1, math.inf], learning_steps=2e4)
        >>> result = mc.run(model, method, steps=1e5, seed=1, progress=False)
        >>> round(math.exp(result.ln_evidence().value), 1)
        0.7
        """
        return self._analysis.ln_evidence()

    def samples(self) -> np.recarray:
        """The kept states of all temperatures or windows, with their importance weights.

        Only with the weights are they a sample of the model's own distribution: the posterior, or
        else the base measure. A run keeps states if it is given `samples`.

        Returns
        -------
        numpy.recarray
            `walker`, `step`, `ensemble`, `statistic`, `log_weight` and `state`, which holds an
            array in each row. The weights ``exp(log_weight)`` sum to 1. They are NaN for a run with
            the method's setting `joint`, and for one that did not reach that distribution.

        See Also
        --------
        draws : States of equal weight.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.GaussianMixture(means=[[3.0]])
        >>> method = mc.ReplicaExchange(temperatures=[1, 3])
        >>> result = mc.run(model, method, steps=2e5, samples=mc.Samples(), seed=1, progress=False)
        >>> import numpy as np
        >>> rows = result.samples()
        >>> round(np.exp(rows["log_weight"]) @ rows["state"][:, 0])
        3
        """
        return self._analysis.samples()

    def draws(self, count: int | None = None) -> np.recarray:
        """States of equal weight from the model's own distribution, resampled from `samples`.

        They are correlated, so take errors from `averages`.

        Parameters
        ----------
        count : int, optional
            By default the effective sample size of the weights. More than that repeat themselves.

        Returns
        -------
        numpy.recarray
            A column for each item of the state, named by the model or else `x0`, `x1` and so on.

        Raises
        ------
        InputError
            If the run kept no states or they have no weights, or `count` is not a positive integer.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.GaussianMixture(means=[[3.0]])
        >>> method = mc.ReplicaExchange(temperatures=[1, 3])
        >>> result = mc.run(model, method, steps=2e5, samples=mc.Samples(), seed=1, progress=False)
        >>> draws = result.draws(1000)
        >>> len(draws), round(draws["x0"].mean())
        (1000, 3)
        """
        return self._analysis.draws(count)

    def lowest(self) -> np.recarray:
        """The state with the lowest statistic that any walker met, such as a ground state.

        Returns
        -------
        numpy.recarray
            One row, of `statistic` and `state`.

        Raises
        ------
        InputError
            If the run has not begun.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> ground = result.lowest()[0]
        >>> print(ground["statistic"], abs(ground["state"].sum()))
        -32.0 16
        """
        return self._analysis.lowest()

    def summary(self) -> dict[str, Any]:
        """The run in brief, as ``mcmcpar show --json`` prints it.

        Returns
        -------
        dict
            Among others: `job`, `status`, `steps`, `findings`, `thermo`, `ensembles`, the names of
            the `tables`, `warnings` (each a `kind`, a `message` and `advice`) and `verdict`. `read`
            says what was made of the input files, and while the run is learning, `rough` has its
            guesses. `samples_file` is there if a finished run had no room to move its samples into
            its own file. It is fit for strict JSON, so infinities are the text "inf" or "-inf",
            and NaN is None.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.Ising(shape=(4, 4))
        >>> result = mc.run(model, mc.WangLandau(), steps=2e6, seed=1, progress=False)
        >>> summary = result.summary()
        >>> summary["status"], summary["findings"]["lowest energy"]
        ('done', -32.0)
        """
        return summarise_run(self._analysis)

    def to_arviz(self) -> Any:
        """The kept states as ArviZ draws from the model's own distribution.

        They are the states at the model's own temperature if the ladder has it, and are otherwise
        resampled by their weights.

        Returns
        -------
        arviz.InferenceData
            One chain for each ladder. The posterior has a variable for each named item of the
            state, or else the one variable `x`. `sample_stats` has the `statistic`.

        Raises
        ------
        InputError
            If ArviZ is not installed, or the run kept no states.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model = mc.models.GaussianMixture(means=[[3.0]])
        >>> method = mc.ReplicaExchange(temperatures=[1, 3])
        >>> result = mc.run(model, method, steps=2e5, samples=mc.Samples(), seed=1, progress=False)
        >>> round(float(result.to_arviz().posterior["x"].mean()))
        3
        """
        return to_arviz(self._analysis.kept, self._analysis.estimates)

    def _own_temperature(self) -> float:
        return self._analysis.own_temperature()

    def _table_makers(self, name: str, temperatures: Temperatures) -> TableMakers:
        if name == "lowest":  # the one table that a run has while it is learning
            return {name: self.lowest}
        return self._analysis.table_makers(temperatures)

    def _figure(self, temperatures: Array | None) -> "Figure":
        from .panels import draw_run  # loads Matplotlib

        return draw_run(self._analysis, temperatures)


def analysis_of(result: Result) -> RunAnalysis:
    """The way into a result for the rest of the package, which adds no member for users to see."""
    return result._analysis
