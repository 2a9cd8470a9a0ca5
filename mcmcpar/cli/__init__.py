"""The `mcmcpar` command."""

import argparse
import importlib
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .._version import VERSION
from ..core import memory
from ..core.errors import Error, InputError
from ..parallel.launch import launched_rank

DONE, FAILED, BAD_INPUT = 0, 1, 2
RESUMABLE = 75  # EX_TEMPFAIL of sysexits.h: try again later
_READING_COMMANDS = ("show", "export", "plot", "combine")  # in read.py; others have a module each
_SECONDS_FOR_RANK_0 = 1  # to print an error: a launcher may kill it as soon as another rank fails


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="mcmcpar",
        description="Densities of states, rugged landscapes and rare events by Monte Carlo.",
        epilog="Exit status: 0 done, 2 bad input, 75 stopped early and resumable, 1 anything else.",
    )
    top.add_argument("--version", action="version", version=f"mcmcpar {VERSION}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def with_overrides(parser: argparse.ArgumentParser) -> None:
        example = "change a key of the job, such as method.windows=8; an empty value removes it"
        parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=example)

    run = command("run", "run a job, or continue it")
    run.add_argument("job", type=Path)
    run.add_argument("-o", "--output", type=Path, help="default: the job's name with .h5, here")
    with_overrides(run)
    run.add_argument("--time-limit", metavar="TIME", help="checkpoint and exit 75 after, say, 30m")
    run.add_argument(
        "--overwrite", action="store_true", help="start afresh, whatever the file holds"
    )
    run.add_argument(
        "--keep-walkers",
        action="store_true",
        help="continue a file that has other walkers with those, and budgets in proportion",
    )
    run.add_argument(
        "--keep-steps", action="store_true", help="with --keep-walkers, leave stop.steps as it is"
    )

    show = command("show", "say what a run found, how far it is, and whether to trust it")
    show.add_argument("file", type=Path)
    form = show.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true")
    form.add_argument(
        "--status", action="store_true", help="one line that begins running, stopped or done"
    )

    export = command("export", "print a table as CSV")
    export.add_argument("file", type=Path)
    export.add_argument("table", help="density, tail, thermo, averages, samples; `show` lists all")
    export.add_argument("--temperatures", metavar="T,T,...", help="for thermo and averages")

    plot = command("plot", "draw a run")
    plot.add_argument("file", type=Path)
    plot.add_argument("-o", "--output", type=Path, help="default: the file's name with .png, here")
    plot.add_argument(
        "--temperatures", metavar="LOW,HIGH", help="of the curves against temperature"
    )

    new = command("new", "print a commented job; alone, list the models and methods")
    new.add_argument("model", nargs="?")
    new.add_argument("method", nargs="?")

    check = command("check", "test the installation and launch, or a job and its model")
    check.add_argument("job", type=Path, nargs="?")
    with_overrides(check)

    combine = command("combine", "join runs of one model, or of samples of its disorder")
    combine.add_argument("files", type=Path, nargs="+")
    combine.add_argument("-o", "--output", type=Path, required=True)

    slurm = command("slurm", "print an sbatch script for a job")
    slurm.add_argument("job", type=Path)
    slurm.add_argument("--nodes", type=int, default=1)
    slurm.add_argument("--tasks-per-node", type=int, help="default: this host's cores")
    slurm.add_argument("--time", default="1h", help="of one allocation: 90m, 12h or 1-00:00:00")
    slurm.add_argument("--requeues", type=int, default=20, help="the most restarts (default: 20)")
    slurm.add_argument("--array", metavar="FIRST-LAST", help="one run for each of these values")
    slurm.add_argument("--array-key", default="seed", metavar="KEY", help="the key that takes them")
    slurm.add_argument(
        "--mpi", metavar="PLUGIN", help="for srun, such as pmix or cray_shasta; default: by library"
    )
    slurm.add_argument("--partition")
    slurm.add_argument("--account")
    slurm.add_argument("-o", "--output", type=Path, help="the run's result file")
    with_overrides(slurm)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    # Ranks take the cores, so threads in BLAS would only compete with them.
    for library in "OPENBLAS", "OMP", "MKL":
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    try:
        options = parser().parse_args(arguments)
        reads = options.command in _READING_COMMANDS
        # Imported only now, so that --help need not wait for NumPy.
        module = importlib.import_module(f".{'read' if reads else options.command}", __name__)
        with memory.explained():
            status = getattr(module, options.command)(options) or DONE
        sys.stdout.flush()
        return status
    except Error as error:
        # Every rank has the same error.
        if launched_rank() == 0:
            print(f"mcmcpar: {error}", file=sys.stderr, flush=True)
        elif "mpi4py.MPI" not in sys.modules:
            time.sleep(_SECONDS_FOR_RANK_0)  # without MPI, whose end would wait for it
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except BrokenPipeError:  # as under `| head`. Python flushes again at exit, which must not fail
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except KeyboardInterrupt:
        print("mcmcpar: interrupted", file=sys.stderr)
        return FAILED
