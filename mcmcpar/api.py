"""`mcmcpar.run` and `mcmcpar.load`."""

import os
import signal
from pathlib import Path
from typing import Any

from .core.errors import InputError
from .driver.interrupts import caught_signals
from .driver.run import run_job
from .driver.sameness import same_output
from .driver.spec import Job, Options, Samples, Stop, seconds_allowed
from .methods.base import Method
from .models.base import Model
from .parallel.channel import Channel
from .parallel.commands import agree
from .progress import display
from .results.combined import Combined
from .results.result import Result
from .storage.run_file import read_records


def run(
    model: Model,
    method: Method,
    *,
    steps: float | None = None,
    error: float | None = None,
    time: float | str | None = None,
    seed: int | None = None,
    samples: Samples | None = None,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    time_limit: float | str | None = None,
    checkpoint_every: float | str = 60.0,
    progress: bool = True,
    comm: Any = None,
    placement: str | None = None,
) -> Result:
    """Run a model under a method, and return the result.

    The run first learns its weights or temperatures, which is also the burn-in. It then freezes
    them, and measures until `steps`, `error` or `time` is reached, whichever comes first. With none
    of the three it ends at an error of 0.01, or after about two minutes' worth of one core's steps.

    Parameters
    ----------
    model : model
        What to sample: an instance of a class in `mcmcpar.models`, such as
        ``Ising(shape=(8, 8))``, or ``Posterior(log_likelihood, prior=...)`` for your own.
    method : method
        How to sample it: an instance of `WangLandau`, `Multicanonical`, `ReplicaExchange`
        (parallel tempering), `SimulatedTempering`, `EquiEnergy` or `Metropolis`.
    steps : float, optional
        End after so many steps of production, summed over walkers. By default there is no limit.
    error : float, optional
        End when the largest standard error is this small, and the run has enough round trips and
        independent samples. It is the error of ``ln_density`` under a flat histogram, and of
        ``ln_z`` under temperatures. By default there is no such goal.
    time : float or str, optional
        End after this wall time, summed over all starts of the run: seconds, or such as
        ``"1h30m"``. By default there is no limit.
    seed : int, optional
        Decides the result, on any number of ranks. By default one is drawn, and stored in
        ``result.job``.
    samples : Samples, optional
        Which states to keep. By default the model decides.
    output : str or path, optional
        The HDF5 file for checkpoints and the result. If it exists, the run continues from it, and
        a higher budget extends a finished run. By default nothing is written.
    overwrite : bool, default False
        Start afresh, whatever `output` holds.
    time_limit : float or str, optional
        Pause this call after so long, with ``result.done`` false. With `output`, the same call
        continues the run. By default only the end of a SLURM allocation pauses it.
    checkpoint_every : float or str, default 60.0
        Wall time between two checkpoints: seconds, or such as ``"10m"``.
    progress : bool, default True
        Show progress on standard error.
    comm : mpi4py.MPI.Comm, optional
        The ranks that share the work. Each must make this call with the same job, and each gets the
        result. By default they are all that the launcher started. With ``MPI.COMM_SELF`` each rank
        runs a job of its own.
    placement : {"ladders", "rungs"}, optional
        What a rank holds: whole ladders, or only its own windows or temperatures. It does not
        change the result. By default the run chooses, from the memory and the number of ranks.

    Returns
    -------
    Result
        The estimates, with their errors and any warnings.

    Raises
    ------
    InputError
        If an argument is wrong, the method cannot run the model, the job would not fit in memory,
        `output` holds another job, or the ranks were given different jobs.
    ModelError
        If the model raises an exception, or returns NaN or an impossible value.

    See Also
    --------
    load : Open the result in a file.

    Notes
    -----
    The signals USR1, INT and TERM pause the run as `time_limit` does. After TERM the script then
    exits with status 75. After INT without `output`, KeyboardInterrupt is raised. While a slow
    model is being built there is no result to return, so USR1 acts as TERM does, and INT raises.

    Examples
    --------
    The chance that 20 coins all show heads is 2^-20, or 10^-6.02:

    >>> import mcmcpar as mc
    >>> coins = mc.models.CoinFlips(n=20)
    >>> result = mc.run(coins, mc.WangLandau(), error=0.02, seed=1, progress=False)
    >>> result.done
    True
    >>> round(result.probability(above=20).log10)
    -6
    """

    def checked() -> tuple[Job, float]:
        _require(model, Model, "model", "models.Ising(shape=(8, 8))")
        _require(method, Method, "method", "WangLandau()")
        _require(samples or Samples(), Samples, "samples", "Samples()")
        # Untyped, for the settings take more than they store, such as "1h" for 3600.0.
        stop: dict[str, Any] = {"steps": steps, "error": error, "time": time}
        options: dict[str, Any] = {
            "seed": seed,
            "checkpoint_every": checkpoint_every,
            "placement": placement,
        }
        job = Job(model, method, Stop(**stop), Options(**options), samples)
        return job, seconds_allowed(time_limit)

    channel = Channel.open(comm)
    try:
        job, seconds = agree(channel, checked)
        path = same_output(channel, output)
        with caught_signals() as signalled, display(progress and channel.rank == 0) as show:
            finished = run_job(job, channel, path, show, seconds, overwrite)
    finally:
        channel.close()
    assert finished is not None
    record, kept = finished
    if "SIGTERM" in record.progress.reason or signalled() == signal.SIGTERM:
        raise SystemExit(os.EX_TEMPFAIL)  # the process was asked to end, and not only this run
    if path is None and "SIGINT" in record.progress.reason:
        raise KeyboardInterrupt
    return Result(record, path, kept)


def _require(value: object, kind: type, name: str, example: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} should be such as mcmcpar.{example} (got {value!r})")


def load(path: str | os.PathLike[str]) -> Result | Combined:
    """Open the result in a file, whether its run is finished, paused or still going.

    None of the model's code is run.

    Parameters
    ----------
    path : str or path
        A file that `run`, ``mcmcpar run`` or ``mcmcpar combine`` wrote.

    Returns
    -------
    Result or Combined
        The run as of its last checkpoint. A file of several runs gives what `combine` returns.

    Raises
    ------
    InputError
        If the file is missing, damaged, another program's, or of a newer format.

    Examples
    --------
    >>> import mcmcpar as mc
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path, coins = f"{folder}/coins.h5", mc.models.CoinFlips(n=4)
    ...     _ = mc.run(coins, mc.WangLandau(), steps=1e5, seed=7, output=path, progress=False)
    ...     result = mc.load(path)
    ...     print(result.done, result.job["seed"], result.density()["value"])
    True 7 [0. 1. 2. 3. 4.]
    """
    results = [Result(record, Path(path)) for record in read_records(Path(path))]
    return results[0] if len(results) == 1 else Combined(results)
