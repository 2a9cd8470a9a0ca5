"""Running a job on all ranks, from a fresh start or from its checkpoint."""

import contextlib
import functools
import json
import math
import os
import platform
import secrets
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from .._version import VERSION
from ..analysis.multihistogram import Multihistogram
from ..core import memory
from ..core.arrays import Array, log_sum
from ..core.checkpoint import PartialRound
from ..core.errors import Error, InputError
from ..core.record import Record
from ..core.traits import Traits
from ..kernels.changes import changed_observables
from ..kernels.kernel import Kernel
from ..kernels.lanes import vector_path
from ..methods.budgets import thin_budgets
from ..methods.learner import Learner
from ..methods.stage import EarlierDensity
from ..parallel import launch
from ..parallel.channel import Channel
from ..parallel.commands import as_error
from ..parallel.workers import Workers
from ..storage import run_file
from ..storage.faults import UnreadableError
from ..storage.lock import claimed
from . import footprint
from .controller import Controller, Status
from .interrupts import caught_signals, seconds_left_in_allocation
from .long_tasks import ended_by_signals, unless_signalled
from .sameness import require_same_job
from .spec import Job, obstacle_to_continuing

Finished = tuple[Record, Array | None]  # the kept samples, if there is no file to hold them
_SEED_BITS = 31  # of a drawn seed, which is then short enough to type
_UNCHECKED = (
    "Warning: an earlier mcmcpar wrote {}, and its fingerprint of your function cannot be checked. "
    "If you have changed the observables since, start afresh."
)
_ELSEWHERE = "Choose another output file, or start afresh with --overwrite (overwrite=True)"


def prepare(job: Job) -> Kernel:
    """Builds the model, and refuses a method that cannot run it."""
    vector_path()
    model, method = job.model, job.method
    for size in model._bytes_to_build():
        advice = "Choose a smaller model, or ask for more memory for each rank."
        memory.require(size, "building the model", advice, size * launch.ranks_on_host())
    kernel = model._kernel() if method._plain_temperatures else model._kernel_for_any_weight()
    if kernel.traits.only_temperatures and not method._plain_temperatures:
        raise InputError(f"{method._name} cannot run this model: {kernel.traits.only_temperatures}")
    method._check(kernel.traits)
    return kernel


@memory.explained()
def run_job(
    job: Job,
    channel: Channel,
    output: Path | None,
    show: Callable[[Status], None],
    time_limit: float = math.inf,
    overwrite: bool = False,
    everywhere: bool = True,
) -> Finished | None:
    """Every rank calls it, and all raise the same error if there is one.

    Ranks other than 0 get the outcome only if `everywhere`.
    """
    deadline = time.monotonic() + time_limit
    with caught_signals() as signalled, threadpool_limits(1):
        kernel = unless_signalled(channel, lambda: prepare(job), "building the model")
        require_same_job(channel, job, kernel)
        workers = Workers(channel, kernel, signalled)
        if channel.rank:
            if isinstance(outcome := workers.serve(), Error):
                raise outcome
            return outcome
        try:
            with contextlib.nullcontext() if output is None else claimed(output):
                finished = _control(job, workers, output, show, deadline, overwrite)
        except BaseException as error:
            workers.finish(as_error(error))
            raise
        workers.finish(finished if everywhere else None)
        return finished


def _control(
    job: Job,
    workers: Workers,
    output: Path | None,
    show: Callable[[Status], None],
    deadline: float,
    overwrite: bool,
) -> Finished:
    file = None if output is None else run_file.RunFile(output)
    with ended_by_signals(workers.channel, "setting up the run"):
        deadline = min(deadline, time.monotonic() + seconds_left_in_allocation())
        if file and file.exists() and not overwrite:
            record, learner, partial = _resume(job, workers, file, show)
            note = f"Continuing {output}."
        else:
            record, learner, partial = *_start(job, workers.kernel), PartialRound()
            note = ""
    seed, ranks = json.loads(record.job)["seed"], workers.channel.size
    record.versions, record.reading = _versions(ranks), job.model._reading()
    names = f"{job.model._name} by {job.method._name}"
    notes = [f"{names} on {ranks} rank{'s' * (ranks > 1)}, seed {seed}. {note}".strip()]
    notes += [*record.reading.facts, *(f"Warning: {text}" for text in record.reading.cautions)]
    if record.progress.status != "done":
        notes += [f"Warning: {t}" for t in thin_budgets(job.method, record.traits, job.stop.steps)]
    if (here := launch.ranks_on_host()) > (cores := os.cpu_count() or 1):
        notes.append(f"{here} ranks share {cores} cores. Start fewer (mpiexec -n) to lose no time.")
    for note in notes:
        show(Status("starting", 0, record.progress.seconds, note=note))

    in_memory: list[Array] = []
    keep = file.append_samples if file else in_memory.append
    Controller(job, seed, workers, record, learner, partial, file, keep, show, deadline).run()
    if file and (note := file.fold_samples(record, lambda: workers.signal)):
        show(Status("done", record.steps, record.progress.seconds, note=note))
    return record, np.concatenate(in_memory) if in_memory else None


def _versions(ranks: int) -> dict[str, str]:
    versions = {"mcmcpar": VERSION, "python": platform.python_version(), "numpy": np.__version__}
    return versions | {"vector_path": vector_path(), "mpi": launch.library() if ranks > 1 else ""}


def _start(job: Job, kernel: Kernel) -> tuple[Record, Learner]:
    seed = secrets.randbits(_SEED_BITS) if job.options.seed is None else job.options.seed
    record = Record(job.describe(seed), kernel.fingerprint, kernel.traits, {}, job.model._stored())
    source = job.method._earlier_run
    earlier = None if source is None else _earlier_density(source, kernel.traits)
    return record, Learner.start(job.method, kernel.traits, earlier)


def _earlier_density(source: Path, traits: Traits) -> EarlierDensity:
    earlier = run_file.read_records(source)[0]
    if earlier.production is None or not earlier.steps:
        raise InputError(f"method.weights_from: {source} has no estimates yet")
    if (earlier.traits.spacing, earlier.traits.length) != (traits.spacing, traits.length):
        raise InputError(f"method.weights_from: {source} is a run of another model")
    plan = earlier.production.design.plan
    ln_cells = Multihistogram(earlier.production.tally, plan.grid, plan.ensembles).ln_cells()[0]
    ln_masses = log_sum(ln_cells.reshape(plan.grid.count, -1))  # over any second statistic
    seen = np.isfinite(ln_masses)
    return EarlierDensity(plan.grid.centres[seen], ln_masses[seen])


@contextlib.contextmanager
def _advising() -> Iterator[None]:
    """Adds what to do about a file that cannot be continued."""
    try:
        yield
    except UnreadableError:
        raise
    except InputError as error:
        raise InputError(f"{error}. {_ELSEWHERE}") from None


def _resume(
    job: Job, workers: Workers, file: run_file.RunFile, show: Callable[[Status], None]
) -> tuple[Record, Learner, PartialRound]:
    path = file.path
    with _advising():
        record = run_file.read_sole_record(path)
    if differs := obstacle_to_continuing(record.job, job):
        raise InputError(f"{path} holds another job: {differs}. {_ELSEWHERE}")
    changed = InputError(
        f"the model's code or data have changed since {path} was written. {_ELSEWHERE}"
    )
    kernel = workers.kernel
    if kernel.uses_our_code and run_file.read_format_version(path) == 1:
        # That format hashed our source of the time, so only the walkers' states can be checked.
        record.fingerprint = kernel.fingerprint
        show(Status("starting", 0, record.progress.seconds, note=_UNCHECKED.format(path)))
    if record.fingerprint != kernel.fingerprint or record.traits.size != kernel.traits.size:
        raise changed
    with _advising():
        checkpoint = run_file.read_checkpoint(path, job.method._stages())
    in_file = run_file.locate_walkers(path)
    read = functools.partial(run_file.read_walkers, path)
    choices = footprint.candidates(checkpoint.layout, workers.channel.size, job.options.placement)
    state_bytes = kernel.traits.size + read(range(0))["rings"].shape[1]
    placement = footprint.choose(choices, lambda each: footprint.of_walkers(each, state_bytes))
    if workers.restore(placement, checkpoint.ring_epoch, record.traits, in_file, read):
        raise changed
    if (stored := checkpoint.observed) is not None:
        states = read(range(len(stored)))["states"]
        for name in changed_observables(kernel, states, stored):
            raise InputError(
                f"the observable {name} has changed since {path} was written. {_ELSEWHERE}"
            )
    record.job = job.describe(json.loads(record.job)["seed"])
    state = checkpoint.stage if record.production is None else record.production.design
    learner = Learner.resume(job.method, record.traits, checkpoint.spent, state)
    return record, learner, checkpoint.partial
