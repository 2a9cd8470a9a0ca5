"""Finding out how this process was launched, before MPI is touched."""

import os
import sys
from typing import Any, NamedTuple

from ..core.errors import InputError


class _Variables(NamedTuple):
    """What a launcher puts in the environment. Not all say how many ranks there are."""

    rank: str
    size: str = ""
    local_size: str = ""


# SLURM_NTASKS is not the size: it is also set for the single process of a batch script.
_SRUN = _Variables("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")
_PMIX = _Variables("PMIX_RANK")
# In the order of trust. An mpiexec may run inside a step of srun, whose variables it hands on.
_LAUNCHERS = (
    _Variables("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"),
    # MVAPICH's mpirun_rsh, before and since its version 3.
    _Variables("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_LOCAL_SIZE"),
    _Variables("MVP_COMM_WORLD_RANK", "MVP_COMM_WORLD_SIZE", "MVP_COMM_WORLD_LOCAL_SIZE"),
    _Variables("PMI_ID"),  # MPICH's mpiexec -pmi-port
    _Variables("PMI_RANK", "PMI_SIZE"),  # MPICH's and Intel's mpiexec, and srun --mpi=pmi2
    _SRUN,
    _Variables("PALS_RANKID"),  # Cray's mpiexec and aprun
    _PMIX,
    _Variables("PMI_RANK"),
)
_LOCAL_SIZES = ("MPI_LOCALNRANKS", "PALS_LOCAL_SIZE", "PMI_LOCAL_SIZE")  # of more than one launcher
# srun sets none of these, so they show that an mpiexec has started this process.
_SIGNS_OF_MPIEXEC = (
    "OMPI_COMM_WORLD_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "MVP_COMM_WORLD_SIZE",
    "MPI_LOCALNRANKS",
    "PMI_ID",
)
_SIGNS_OF_A_PLUGIN = ("PMI_RANK", "PMIX_RANK", "PALS_RANKID")  # that srun's ranks can meet through


def _number(*names: str) -> int | None:
    """The value of the first of these variables that holds one."""
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)


def _is_typed_at_a_prompt() -> bool:
    """Whether this runs in the shell of `srun --pty bash`, whose other tasks do not run it too.

    An srun from that shell inherits SLURM_PTY_PORT. But only a task with a terminal leads a
    session, and only a shell with a prompt gives each command a process group of its own.
    """
    if "SLURM_PTY_PORT" not in os.environ or _number(_SRUN.rank):
        return False
    if _number(*_SIGNS_OF_MPIEXEC) is not None:
        return False
    if (task := _number("SLURM_TASK_PID")) is None:
        return True
    try:
        if os.getsid(task) != task:
            return False
    except OSError:  # the shell has ended, or this is a container with process ids of its own
        return _number(*_SIGNS_OF_A_PLUGIN) is None or os.isatty(0)
    if task == os.getpid():
        return hasattr(sys, "ps1")  # Python's own prompt
    return os.getpgrp() != task or _number(*_SIGNS_OF_A_PLUGIN) is None


def _launcher() -> _Variables | None:
    if _is_typed_at_a_prompt():
        return None
    found = [each for each in _LAUNCHERS if _number(each.size or each.rank) is not None]
    sruns_pmix = os.environ.get("PMIX_NAMESPACE", "slurm.").startswith("slurm.")
    if found == [_SRUN, _PMIX] and not sruns_pmix:
        return _PMIX
    return found[0] if found else None


def launched_size() -> int:
    """How many processes the launcher says that it started, or else the fewest that it can have."""
    if (launcher := _launcher()) is None:
        return 1
    local_size = _number(launcher.local_size, *_LOCAL_SIZES)
    return _number(launcher.size) or max(launched_rank() + 1, local_size or 1)


def launched_rank() -> int:
    """Known without MPI, so that one process alone speaks even when MPI cannot start."""
    launcher = _launcher()
    return 0 if launcher is None else _number(launcher.rank) or 0


def _may_have_company() -> bool:
    launcher = _launcher()
    return launcher is not None and _number(launcher.size) != 1


def ranks_on_host() -> int:
    """How many ranks share this host's cores and memory."""
    if _is_typed_at_a_prompt():
        return 1
    # srun writes such as "32(x3),16". The first hosts are the fullest.
    per_node = os.environ.get("SLURM_STEP_TASKS_PER_NODE", "").replace("(", ",").split(",")[0]
    local_size = _number((_launcher() or _SRUN).local_size, *_LOCAL_SIZES)
    return local_size or (int(per_node) if per_node.isdecimal() else 1)


def _drop_the_shells_plugin() -> None:
    """Ranks launched from `srun --pty bash` inherit the way to that step's MPI plugin, beside the
    way to their own launcher. MPICH would follow the wrong one, or abort."""
    environ = os.environ
    if "SLURM_PTY_PORT" not in environ:
        return
    by_mpiexec = _number(*_SIGNS_OF_MPIEXEC) is not None
    this_step = f".{environ.get('SLURM_STEP_ID')}"
    namespace, pmi_job = environ.get("PMIX_NAMESPACE", ""), environ.get("PMI_JOBID", this_step)
    stale = []
    if namespace.startswith("slurm.") and (by_mpiexec or not namespace.endswith(this_step)):
        stale += [name for name in environ if name.startswith("PMIX_") and "_MCA_" not in name]
    if "PMI_ID" in environ or not (by_mpiexec or pmi_job.endswith(this_step)):
        stale += ["PMI_FD", "PMI_RANK", "PMI_SIZE"]
    for name in stale:
        environ.pop(name, None)


def import_mpi() -> Any:
    """mpi4py's module MPI. Importing it starts MPI."""
    if "mpi4py.MPI" not in sys.modules:
        _drop_the_shells_plugin()
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError):
        raise InputError(
            "several ranks need an MPI library, and none was found. Install one with "
            "`pip install mpich` (the extra mcmcpar[mpich]), or load your site's MPI module"
        ) from None
    return MPI


def library() -> str:
    """The MPI library's name and version, without starting it. Empty if there is none."""
    if "mpi4py.MPI" not in sys.modules and not _may_have_company():
        import mpi4py

        mpi4py.rc.initialize = False
    try:
        return " ".join(import_mpi().Get_library_version().splitlines()[0].split(",")[0].split())
    except InputError:
        return ""


def srun_flag(library_name: str) -> str:
    """The flag with which srun starts ranks that can find each other under that library."""
    if "CRAY" in library_name.upper():
        return "--mpi=cray_shasta"
    return "--mpi=pmix" if "Open MPI" in library_name else "--mpi=pmi2"


def world() -> Any:
    """MPI's world, or None for a single process, which needs no MPI library."""
    if "mpi4py.MPI" not in sys.modules and not _may_have_company():
        return None
    if launched_size() == 1 and not library():  # any other ranks know better, and say so
        return None
    mpi, asked = import_mpi(), launched_size()
    if asked == 1 and not mpi.Is_initialized():
        return None
    if asked > 1 and mpi.COMM_WORLD.size == 1:
        name = library()
        raise InputError(
            f"{asked} processes were started, but each believes that it is alone: the launcher "
            f"does not match the MPI library ({name}). Use `srun {srun_flag(name)}`, or the "
            "mpiexec that came with that library"
        )
    return mpi.COMM_WORLD
