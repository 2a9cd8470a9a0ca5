"""Many runs as one result, as users see it. The work is done in `combination`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.numbers import Estimate, Probability
from ..core.arrays import Array
from ..core.errors import InputError
from ..storage.lock import claimed
from ..storage.run_file import RunFile, read_records, write_records
from .arguments import Temperatures
from .combination import Combination, check_combinable
from .result import Result, analysis_of
from .run_analysis import TableMakers
from .summary import summarise_combination
from .tables import Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Combined(Tables):
    """Repeats of a model under other seeds, or samples of its disorder, as one result.

    `combine` returns it, and so does `load` for a file that `combine` wrote. Its tables have the
    columns of those of a `Result`.

    Attributes
    ----------
    runs : list of Result
        The runs, in the order given.

    Notes
    -----
    Repeats are weighted by their steps, and their errors add in quadrature. Samples of disorder
    count alike, and the error comes from their scatter. An error that is infinite in any run is
    infinite here.

    Examples
    --------
    >>> import mcmcpar as mc
    >>> model, method = mc.models.Ising(shape=(4, 4)), mc.WangLandau()
    >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
    >>> combined = mc.combine(runs)
    >>> [run.job["seed"] for run in combined.runs], combined.warnings
    ([1, 2], [])
    """

    def __init__(self, runs: list[Result]) -> None:
        self.runs = runs
        self._combination = Combination([analysis_of(run) for run in runs])

    @property
    def done(self) -> bool:
        """Whether every run is done.

        Returns
        -------
        bool

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.CoinFlips(n=4), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> mc.combine(runs).done
        True
        """
        return self._combination.done

    def density(self) -> np.recarray:
        """The log of the mean density of states.

        Returns
        -------
        numpy.recarray
            `value`, `ln_density` and `error`, for each bin that any run reached. The error is
            infinite in a bin that one of several repeats missed.

        Raises
        ------
        InputError
            If runs of a continuous statistic have different bins.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.CoinFlips(n=4), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> import numpy as np
        >>> np.exp(mc.combine(runs).density()["ln_density"]).round().tolist()
        [1.0, 4.0, 6.0, 4.0, 1.0]
        """
        return self._combination.density()

    def tail(self) -> np.recarray:
        """The means of P(s >= threshold) and of P(s < threshold), at each bin's lower edge.

        Returns
        -------
        numpy.recarray
            `threshold`, `log10_above`, `error_above`, `log10_below` and `error_below`.

        Raises
        ------
        InputError
            If runs of a continuous statistic have different bins.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.CoinFlips(n=4), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> (16 * 10 ** mc.combine(runs).tail()["log10_above"]).round().tolist()
        [16.0, 15.0, 11.0, 5.0, 1.0]
        """
        return self._combination.tail()

    def probability(self, *, above: float | None = None, below: float | None = None) -> Probability:
        """The mean probability under the base measure that the statistic lies beyond a threshold.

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
            The mean of the probabilities, and not of their logarithms.

        Raises
        ------
        InputError
            If both thresholds are given, or neither is and a run has none.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.CoinFlips(n=4), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> round(16 * mc.combine(runs).probability(above=3).value)
        5
        """
        return self._combination.probability(above=above, below=below)

    def ln_evidence(self) -> Estimate:
        """The mean of the runs' logs of the evidence (marginal likelihood).

        Returns
        -------
        Estimate
            With `value` and `error`.

        Raises
        ------
        InputError
            If any run has no evidence: see `Result.ln_evidence`.

        Examples
        --------
        The mean of exp(-x^2 / 2) under a standard normal prior is 1 / sqrt(2), or 0.71.

        >>> import mcmcpar as mc
        >>> import math
        >>> model = mc.models.Posterior(
        ...     lambda xs: -xs[:, 0] ** 2 / 2, prior="normal(0, 1)", dimension=1, batch=True
        ... )
        >>> method = mc.ReplicaExchange(temperatures=[1, math.inf], learning_steps=2e4)
        >>> runs = [mc.run(model, method, steps=5e4, seed=s, progress=False) for s in (1, 2)]
        >>> round(math.exp(mc.combine(runs).ln_evidence().value), 1)
        0.7
        """
        return self._combination.ln_evidence()

    def thermo(self, temperatures: Temperatures = None) -> np.recarray:
        """The mean of the runs' thermodynamics. Over disorder, that is the quenched average.

        Parameters
        ----------
        temperatures : float or sequence of float, optional
            Each above 0, and possibly infinite. By default those of the first run's `thermo`.

        Returns
        -------
        numpy.recarray
            `temperature`, and then `ln_z`, `energy`, `heat_capacity`, `entropy` and `free_energy`,
            each followed by its error, as `ln_z_error`.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.Ising(shape=(4, 4)), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> mc.combine(runs).thermo([1.0, 2.0])["energy"].round().tolist()
        [-32.0, -28.0]
        """
        return self._combination.thermo(temperatures)

    def averages(self, temperatures: Temperatures = None) -> np.recarray:
        """The mean over the runs of each observable's canonical mean.

        Parameters
        ----------
        temperatures : float or sequence of float, optional
            Each above 0, and possibly infinite. The default is that of `thermo`.

        Returns
        -------
        numpy.recarray
            `temperature`, `observable`, `mean` and `error`. Over disorder, a Binder ratio is that
            of the averaged moments, and not the average of the ratios.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.Ising(shape=(4, 4)), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> rows = mc.combine(runs).averages([1.0, 2.0])
        >>> rows[rows["observable"] == "magnetisation"]["mean"].round(1).tolist()
        [1.0, 0.9]
        """
        return self._combination.averages(temperatures)

    def summary(self) -> dict[str, Any]:
        """The combination in brief, as ``mcmcpar show --json`` prints it.

        Returns
        -------
        dict
            Like `Result.summary`, without the diagnostics of a single run. Steps and seconds are
            totals, and `warnings` holds those of every run, with its number.

        Examples
        --------
        >>> import mcmcpar as mc
        >>> model, method = mc.models.CoinFlips(n=4), mc.WangLandau()
        >>> runs = [mc.run(model, method, steps=1e6, seed=s, progress=False) for s in (1, 2)]
        >>> summary = mc.combine(runs).summary()
        >>> summary["reason"], summary["tables"]
        ('2 runs are combined', ['density', 'tail', 'thermo', 'averages'])
        """
        return summarise_combination(self._combination)

    def _own_temperature(self) -> float:
        return self._combination.own_temperature()

    def _table_makers(self, name: str, temperatures: Temperatures) -> TableMakers:
        return self._combination.table_makers(temperatures)

    def _figure(self, temperatures: Array | None) -> "Figure":
        from .panels import draw_combination  # loads Matplotlib

        return draw_combination(self._combination, temperatures)


def combine(
    runs: Iterable[Result | str | os.PathLike[str]], output: str | os.PathLike[str] | None = None
) -> Combined:
    """Join repeats of one model, or samples of its disorder, into one result.

    Parameters
    ----------
    runs : iterable of Result, str or path
        Results or their files, two runs or more in all. A file may itself hold combined runs. The
        models may differ in their disorder alone, and the methods freely.
    output : str or path, optional
        A file to write the combination to, which `load` opens. It leaves out kept states. By
        default nothing is written.

    Returns
    -------
    Combined
        With `density`, `tail`, `thermo`, `averages`, `mean`, `probability`, `ln_evidence`, `table`,
        `plot`, `summary` and `warnings`, as a `Result` has. `runs` holds the single results.

    Raises
    ------
    InputError
        If the models differ, two runs of one model share a seed, a run has no estimates yet, or
        `output` holds a single run. Also if `ln_z` is known only up to a constant, and the hottest
        temperatures differ.

    Examples
    --------
    A disorder average over eight spin glasses:

    >>> import mcmcpar as mc
    >>> glasses = [mc.models.SpinGlass(shape=(4, 4), disorder_seed=seed) for seed in range(8)]
    >>> method = mc.ReplicaExchange(temperatures=[1, 2, 4], learning_steps=1e5)
    >>> runs = [mc.run(glass, method, steps=5e5, seed=1, progress=False) for glass in glasses]
    >>> combined = mc.combine(runs)
    >>> combined.summary()["findings"]
    {'samples of disorder': 8}
    >>> print(-24 < combined.thermo(1.0)["energy"][0] < -16)
    True
    """
    named: list[tuple[str, Result]] = []
    for index, run in enumerate(runs, 1):
        if isinstance(run, Result):
            named.append((str(analysis_of(run).path or f"result {index}"), run))
        else:
            named += [(str(run), Result(record, Path(run))) for record in read_records(Path(run))]
    check_combinable([(name, analysis_of(run)) for name, run in named])
    results = [run for _, run in named]
    if output is not None:
        with claimed(path := Path(output)):
            if RunFile(path).exists() and len(read_records(path)) == 1:
                raise InputError(f"{path} holds a run. Choose another output file")
            parts = [analysis_of(run) for run in results]
            write_records(path, [part.record for part in parts], [p.path for p in parts if p.path])
    return Combined(results)
