"""`mcmcpar run`."""

import argparse
import faulthandler
import sys
from pathlib import Path

from ..driver.interrupts import caught_signals
from ..driver.long_tasks import StoppedEarly, unless_signalled
from ..driver.run import run_job
from ..driver.sameness import same_output
from ..driver.spec import Job, seconds_allowed
from ..job import read_job
from ..parallel.channel import Channel
from ..parallel.commands import agree
from ..progress import display
from ..results.result import Result
from . import DONE, RESUMABLE, sizing


def _with_the_files_walkers(job: Job, output: Path, keep_steps: bool, channel: Channel) -> Job:
    """Only rank 0 need be able to reach the file."""
    sizes = channel.broadcast(
        agree(
            channel,
            lambda: {} if channel.rank else sizing.sizes_to_continue(job, output, keep_steps),
        )
    )
    if sizes and channel.rank == 0:
        print(f"{output} keeps its walkers: {sizing.described(sizes)}.", file=sys.stderr)
    return agree(channel, lambda: sizing.resized(job, sizes))


def run(options: argparse.Namespace) -> int:
    if not faulthandler.is_enabled() and sys.stderr is sys.__stderr__:
        faulthandler.enable(all_threads=False)  # says where, if a model's C code crashes
    channel = Channel.open()
    try:
        with caught_signals(owns_process=True):  # from the start, and until the summary is out
            return _run(options, channel)
    except StoppedEarly:
        return RESUMABLE


def _run(options: argparse.Namespace, channel: Channel) -> int:
    limit = seconds_allowed(options.time_limit)
    job = unless_signalled(channel, lambda: read_job(options.job, options.set), "reading the job")
    output = same_output(channel, options.output or f"{options.job.stem}.h5")
    assert output is not None
    if options.keep_walkers and not options.overwrite:
        job = _with_the_files_walkers(job, output, options.keep_steps, channel)
    with display(channel.rank == 0) as show:
        finished = run_job(job, channel, output, show, limit, options.overwrite, everywhere=False)
    # Only rank 0 has the outcome, but every rank must exit with its status.
    if channel.broadcast(finished and finished[0].progress.status != "done"):
        if finished:
            reason = finished[0].progress.reason
            print(f"Stopped because {reason}. The same command continues it.", file=sys.stderr)
        return RESUMABLE

    def summarise() -> str:
        return repr(Result(finished[0], output)) if finished else ""

    try:
        if summary := unless_signalled(channel, summarise, f"summarising {output}", DONE):
            print(summary)
    except StoppedEarly:
        pass  # the run is done, with or without its summary
    finally:
        if finished:
            print(f"The result is in {output}.", file=sys.stderr)
    return DONE
