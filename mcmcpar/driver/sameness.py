"""Refusing ranks that were given different jobs. Rank 0 drives, so all would get its result."""

import json
import os
from pathlib import Path

from ..core.errors import InputError
from ..kernels.kernel import Kernel
from ..parallel.channel import Channel
from ..parallel.commands import agree
from ..parallel.workers import Workers
from .spec import Job, difference

_ADVICE = (
    "The ranks share one run, so all must ask for the same. For a run of its own on each rank, "
    "pass comm=MPI.COMM_SELF"
)


def _deciding(job: Job) -> str:
    """The settings that decide the result. `stop.time` is often worked out from a clock."""
    sections = json.loads(job.describe(job.options.seed)) | {"placement": job.options.placement}
    sections["stop"].pop("time", None)
    return json.dumps(sections)


def require_same_job(channel: Channel, job: Job, kernel: Kernel) -> None:
    if channel.size == 1:
        return
    mine = _deciding(job)
    theirs, fingerprint = channel.broadcast((mine, kernel.fingerprint))

    def check() -> None:
        sections = "model", "method", "seed", "stop", "samples", "placement"
        if differs := difference(theirs, mine, sections, ("on rank 0", f"on rank {channel.rank}")):
            raise InputError(f"{differs}. {_ADVICE}")
        if kernel.fingerprint != fingerprint:
            raise InputError(
                f"the model's code or data on rank {channel.rank} differ from those on rank 0. If "
                f"the data are random, seed their generator, and make any work arrays within "
                f"the function. {_ADVICE}"
            )

    agree(channel, check)


def require_same_values(workers: Workers) -> None:
    """Of the model, once the walkers have moved. A fingerprint does not see plain numbers."""
    if not workers.have_one_model():
        raise InputError(f"the ranks' models give different values for one state. {_ADVICE}")


def same_output(channel: Channel, output: str | os.PathLike[str] | None) -> Path | None:
    """Rank 0's path. The others must spell it alike, or lead to the same place."""
    spelt = None if output is None else os.fspath(output)
    path = None if spelt is None else Path(os.path.realpath(spelt))
    their_spelling, their_path = channel.broadcast((spelt, path))

    def check() -> None:
        if spelt != their_spelling and path != their_path:
            raise InputError(
                f"output is {their_spelling!r} on rank 0, and {spelt!r} on rank {channel.rank}. "
                f"{_ADVICE}"
            )

    agree(channel, check)
    return their_path
