"""`mcmcpar slurm`: an sbatch script that runs as it is."""

import argparse
import math
import os
import re
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from ..core.errors import InputError
from ..core.record import Record
from ..core.settings import parse_duration
from ..core.traits import Traits
from ..driver.run import prepare
from ..driver.spec import Job, obstacle_to_continuing
from ..job import read_job
from ..methods.budgets import expected_layout, thin_budgets
from ..parallel import launch
from . import sizing
from .sizing import LEARNING_STEPS, STEPS, WALKERS, Sizes

_ARRAY_VALUE = '"$SLURM_ARRAY_TASK_ID"'
_SHORTEST_SECONDS = 60  # SLURM counts an allocation in minutes
_ARRAY_PART = r"\d+(-\d+(:[1-9]\d*)?)?"  # a value, or a range with or without a step
# The signal to checkpoint comes this long before the end, for SLURM may be a minute off and file
# systems slow. But it takes no more than a fifth of a short allocation.
_WARNING_SECONDS = 300
_WARNING_DIVISOR = 5


def slurm(options: argparse.Namespace) -> None:
    print("\n".join(_script(options)))


def _seconds(text: str) -> int:
    # SLURM reads a bare number as minutes, and the rest of mcmcpar as seconds.
    try:
        bare = text.replace(".", "").isdigit()
        if not bare and (seconds := parse_duration(text)) >= _SHORTEST_SECONDS:
            return math.ceil(seconds)
    except ValueError:
        pass
    raise InputError(
        f"--time should be a minute or more, such as 90m, 12h or 1-00:00:00 (got {text!r})"
    )


def _check(options: argparse.Namespace, tasks: int) -> None:
    """#SBATCH lines cannot be quoted, so only plain words may go into them."""
    if min(options.nodes, tasks) < 1 or options.requeues < 0:
        raise InputError(
            "--nodes and --tasks-per-node should be 1 or more, and --requeues 0 or more"
        )
    for name in "partition", "account", "mpi":
        if not re.fullmatch(r"[\w.,@:+-]+", getattr(options, name) or "unset"):
            raise InputError(f"--{name} should be a plain name (got {getattr(options, name)!r})")
    if (array := options.array) is None:
        return
    well_formed = re.fullmatch(rf"{_ARRAY_PART}(,{_ARRAY_PART})*(%\d+)?", array)
    if not well_formed or next(_array_values(array), None) is None:
        raise InputError(f"--array should be such as 1-20 (got {array!r})")


def _array_values(array: str) -> Iterator[int]:
    for part in array.partition("%")[0].split(","):
        span, _, step = part.partition(":")
        first, _, last = span.partition("-")
        yield from range(int(first), int(last or first) + 1, int(step or 1))


def _files(output: Path, array: str | None) -> Iterator[Path]:
    if array is None:
        return iter([output])
    return (output.with_stem(f"{output.stem}-{value}") for value in _array_values(array))


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _sizes(job: Job, traits: Traits, ranks: int, earlier: Record | None, fixed: set[str]) -> Sizes:
    """For a job that leaves its walkers open: those of its file, or else enough for all ranks."""
    if earlier is None:
        needed = sizing.walkers_to_fill(job, traits, ranks)
        more = needed > expected_layout(job.method, traits).ladders
        return sizing.sizes_for(job, traits, needed, fixed) if more else {}
    stored = sizing.stored_sizes(earlier)
    if stored[WALKERS] is None:
        return {}
    if stored[LEARNING_STEPS] == job.method.learning_steps:  # it was begun without raising that
        fixed = fixed | {LEARNING_STEPS}
    return sizing.sizes_for(job, traits, stored[WALKERS], fixed)


def _run_arguments(options: argparse.Namespace, ranks: int, output: Path) -> list[str]:
    """Checks the job, fits it to the ranks or to its file, and says what that changed."""
    trial = [f"{options.array_key}={next(_array_values(options.array))}"] if options.array else []
    job = read_job(options.job, [*options.set, *trial])
    traits = prepare(job).traits
    # Of an array that is only partly begun, each task looks at its own file when it starts.
    first = next(_files(output, options.array))
    begun = all(path.exists() for path in _files(output, options.array))
    earlier = sizing.earlier_run(first) if begun else None
    # A budget that is given along with the nodes is meant for them.
    keys = (each.partition("=")[0] for each in [*options.set, *trial])
    fixed = {key.strip().lower().replace("-", "_") for key in keys}
    is_open = job.method.walkers is None
    sizes = _sizes(job, traits, ranks, earlier, fixed) if is_open else {}
    job = sizing.resized(job, sizes)
    if earlier is not None:
        _note_on_continuing(job, earlier, first)
    if sizes:
        _note(
            f"Note: the script sets {sizing.described(sizes)}. Each walker needs its own burn-in "
            "and round trips, so budgets grow with the walkers, default ones too, but none given "
            "by --set."
        )
    if expected_layout(job.method, traits).ladders < ranks:
        needed = sizing.walkers_to_fill(job, traits, ranks)
        where = "" if earlier is None else ", but only in a new file (-o)"
        _note(f"Note: method.walkers = {needed} would keep all ranks busy{where}.")
    for text in thin_budgets(job.method, traits, job.stop.steps):
        _note(f"Warning: {text}")
    overrides = [*options.set, *(f"{key}={value:.12g}" for key, value in sizes.items())]
    flags = ["--keep-walkers", *["--keep-steps"] * (STEPS in fixed)] if is_open else []
    return flags + [word for each in overrides for word in ("--set", each)]


def _note_on_continuing(job: Job, earlier: Record, path: Path) -> None:
    if differs := obstacle_to_continuing(earlier.job, job):
        _note(f"Warning: the run will refuse {path}, which holds another job: {differs}.")
    else:
        _note(f"Note: the script continues {path}, with the walkers that it has.")


def _script(options: argparse.Namespace) -> Iterator[str]:
    tasks = (os.cpu_count() or 1) if options.tasks_per_node is None else options.tasks_per_node
    _check(options, tasks)
    seconds, ranks = _seconds(options.time), options.nodes * tasks
    output = (options.output or Path(f"{options.job.stem}.h5")).resolve()
    arguments = _run_arguments(options, ranks, output)
    if ranks > 1 and options.mpi is None:
        launch.library() or launch.import_mpi()  # which says what to install
    program = shlex.join([sys.executable, "-m", "mcmcpar"])
    command = f"{program} run {shlex.join([str(options.job.resolve()), *arguments])}"
    file = shlex.quote(str(output))
    if options.array:
        command += f" --set {shlex.quote(options.array_key)}={_ARRAY_VALUE}"
        file = shlex.quote(f"{output.with_suffix('')}-") + _ARRAY_VALUE + shlex.quote(output.suffix)
    directives = {
        "job-name": re.sub(r"[^A-Za-z0-9_.-]", "_", options.job.stem),
        "nodes": options.nodes,
        "ntasks-per-node": tasks,
        "time": f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}",
        "signal": f"B:USR1@{min(seconds // _WARNING_DIVISOR, _WARNING_SECONDS)}",
        "open-mode": "append",
        "partition": options.partition,
        "account": options.account,
        "array": options.array,
    }
    yield "#!/bin/bash"
    yield from (f"#SBATCH --{name}={value}" for name, value in directives.items() if value)
    yield "#SBATCH --requeue"
    flag = f"--mpi={options.mpi}" if options.mpi else launch.srun_flag(launch.library())
    yield _BODY.format(
        flag=flag, program=program, command=command, file=file, requeues=options.requeues
    )


_BODY = """
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

# The warning signal goes to this script. Passed on, it makes the run checkpoint and exit 75.
warned= launcher=
trap 'warned=1; kill -USR1 "$launcher" 2>/dev/null' USR1
file={file}
file_status() {{ [[ -e $file ]] && {program} show --status "$file"; }}
before=$(file_status)
srun {flag} --kill-on-bad-exit=1 {command} -o {file} &
launcher=$!
while kill -0 "$launcher" 2>/dev/null; do
    sleep 1  # not `wait`, which can lose the status when the warning cuts it short
done
wait "$launcher"
status=$?

# srun kills ranks that are slow to exit, and reports that instead of their 75. So the file decides,
# if this start wrote it. Ranks also die of the warning itself if it meets them while they start.
after=$(file_status)
[[ $after == "$before" ]] && after=
case $after in
    done*) ((status > 128)) && status=0 ;;
    stopped*stop.time*) exit 75 ;;  # another allocation would not help
    stopped*) status=75 ;;
    *) [[ $warned ]] && ((status > 128)) && status=75 ;;
esac

if ((status == 75)); then
    if ((${{SLURM_RESTART_COUNT:-0}} < {requeues})); then
        task=${{SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}}
        scontrol requeue "${{SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}}$task"
    else
        echo "The run is unfinished after {requeues} requeues. Submit this script again." >&2
    fi
fi
exit $status"""
