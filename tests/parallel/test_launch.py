import sys
from types import SimpleNamespace

import pytest

from mcmcpar.core.errors import InputError
from mcmcpar.parallel import launch

# The process is 30, in group 20. Task 10 is a shell with a terminal, and 11 has no terminal.
SHELL = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_STEP_TASKS_PER_NODE": "4"}
SHELL |= {"SLURM_PTY_PORT": "40667", "SLURM_TASK_PID": "10", "SLURM_STEP_ID": "0"}
PMI2 = {"PMI_FD": "11", "PMI_RANK": "0", "PMI_SIZE": "4", "PMI_JOBID": "7.0"}
PMIX = {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0"}
HYDRA = {"PMI_FD": "9", "PMI_RANK": "0", "PMI_SIZE": "2", "MPI_LOCALNRANKS": "2"}
BY_PORT = {"PMI_PORT": "host:1", "PMI_ID": "0", "MPI_LOCALNRANKS": "2"}


@pytest.fixture
def launched(monkeypatch):
    """Sets the environment, and an MPI whose world has `size` ranks."""

    def set_up(size=1, imported=False, started=True, version="MPICH Version:\t4.2\nmore", **env):
        mpi = SimpleNamespace(COMM_WORLD=SimpleNamespace(size=size))
        mpi.Is_initialized, mpi.Get_library_version = lambda: started, lambda: version
        modules = {"mpi4py.MPI": mpi} if imported else {}
        system = SimpleNamespace(environ=env, getpid=lambda: 30, getpgrp=lambda: 20)
        system.getsid = {10: 10, 11: 5, 20: 20, 30: 30}.__getitem__
        monkeypatch.setattr(launch, "os", system)
        monkeypatch.setattr(launch, "sys", SimpleNamespace(modules=modules))
        monkeypatch.setitem(sys.modules, "mpi4py", SimpleNamespace(MPI=mpi, rc=SimpleNamespace()))
        return mpi

    return set_up


@pytest.mark.parametrize(
    ("env", "size", "rank"),
    [
        ({}, 1, 0),
        ({"PMI_SIZE": "4", "PMI_RANK": "3"}, 4, 3),
        ({"OMPI_COMM_WORLD_SIZE": "8", "OMPI_COMM_WORLD_RANK": "5", "SLURM_PROCID": "1"}, 8, 5),
        ({"SLURM_STEP_NUM_TASKS": "6", "SLURM_PROCID": "2", "PMI_SIZE": ""}, 6, 2),
        ({"SLURM_NTASKS": "6", "SLURM_PROCID": "2"}, 1, 0),  # a batch script's own process
        (BY_PORT | {"PMI_ID": "5"}, 6, 5),
        (BY_PORT | {"SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}, 2, 0),  # srun ran its proxy
        ({"MV2_COMM_WORLD_SIZE": "8", "MV2_COMM_WORLD_RANK": "3", "PMI_ID": "3"}, 8, 3),
        ({"PALS_RANKID": "2", "PALS_LOCAL_SIZE": "12"}, 12, 2),
        ({"PALS_RANKID": "0", "PMI_RANK": "0", "SLURM_STEP_NUM_TASKS": "6"}, 6, 0),
        (SHELL | PMI2 | HYDRA, 2, 0),
        (SHELL | {"OMPI_COMM_WORLD_SIZE": "3"}, 3, 0),
        (SHELL | {"SLURM_TASK_PID": "11"}, 4, 0),  # another srun, from that shell
        (SHELL | {"SLURM_TASK_PID": "30"}, 4, 0),  # srun --pty mcmcpar
        (SHELL | PMI2 | {"SLURM_TASK_PID": "20"}, 4, 0),  # srun --pty script
        (SHELL | {"SLURM_PROCID": "1"}, 4, 1),
    ],
)
def test_the_launch_is_read_from_the_environment(launched, env, size, rank):
    launched(**env)
    assert (launch.launched_size(), launch.launched_rank()) == (size, rank)


@pytest.mark.parametrize(
    ("env", "ranks"),
    [
        ({}, 1),
        ({"SLURM_STEP_TASKS_PER_NODE": "32(x3),16"}, 32),
        ({"SLURM_STEP_TASKS_PER_NODE": "1", "MPI_LOCALNRANKS": "4"}, 4),
        ({"MV2_COMM_WORLD_SIZE": "8", "MV2_COMM_WORLD_LOCAL_SIZE": "4"}, 4),
        ({"PALS_RANKID": "2", "PALS_LOCAL_SIZE": "12"}, 12),
        (SHELL, 1),
    ],
)
def test_ranks_on_the_host(launched, env, ranks):
    launched(**env)
    assert launch.ranks_on_host() == ranks


@pytest.mark.parametrize(
    ("how", "uses_mpi"),
    [
        ({}, False),
        ({"imported": True, "started": False}, False),
        ({"imported": True}, True),
        ({"size": 2, "PMI_SIZE": "2"}, True),
        ({"size": 2, "PMIX_RANK": "0"}, True),
        ({"size": 2, "PMI_PORT": "host:1", "PMI_ID": "0"}, True),  # one rank on each host
        ({"size": 2, "PALS_RANKID": "0", "PALS_LOCAL_SIZE": "1"}, True),
        ({"SLURM_STEP_NUM_TASKS": "1"} | PMIX, False),
        ({"size": 2, "SLURM_STEP_NUM_TASKS": "1"} | PMIX | {"PMIX_NAMESPACE": "prun@1"}, True),
        (SHELL, False),
        (SHELL | PMI2, False),
        (SHELL | PMIX, False),
    ],
)
def test_mpi_is_used_only_under_a_launcher_or_if_the_script_started_it(launched, how, uses_mpi):
    mpi = launched(**how)
    assert launch.world() is (mpi.COMM_WORLD if uses_mpi else None)


@pytest.mark.parametrize(
    ("version", "words"),
    [
        ("MPICH Version:\t4.2\nmore", "(MPICH Version: 4.2). Use `srun --mpi=pmi2`"),
        ("Open MPI v5.0, package: x", "(Open MPI v5.0). Use `srun --mpi=pmix`"),
        ("MPI VERSION : CRAY MPICH version 8.1", "Use `srun --mpi=cray_shasta`"),
    ],
)
def test_processes_that_cannot_find_each_other_are_refused(launched, version, words):
    launched(size=1, version=version, SLURM_STEP_NUM_TASKS="4")
    with pytest.raises(InputError, match="4 processes were started") as refusal:
        launch.world()
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("env", "dropped"),
    [
        (SHELL | PMI2 | BY_PORT, {"PMI_FD", "PMI_RANK", "PMI_SIZE"}),
        (SHELL | PMI2 | {"SLURM_STEP_ID": "1"}, {"PMI_FD", "PMI_RANK", "PMI_SIZE"}),
        (SHELL | PMIX | HYDRA | {"PMIX_MCA_gds": "hash"}, set(PMIX)),
        (SHELL | PMI2 | HYDRA | {"SLURM_STEP_ID": "1"}, set()),
        (SHELL | PMIX, set()),
        (PMIX | HYDRA, set()),
    ],
)
def test_ranks_from_an_interactive_shell_forget_its_plugin_and_keep_theirs(launched, env, dropped):
    launched(**env)
    launch.import_mpi()
    assert set(env) - set(launch.os.environ) == dropped


def test_without_a_library_only_several_ranks_are_refused(launched):
    launched(PMI_SIZE="2")
    del sys.modules["mpi4py"].MPI
    assert launch.library() == ""
    with pytest.raises(InputError, match="pip install mpich"):
        launch.world()


def test_asking_for_the_library_does_not_start_it(launched):
    launched()
    assert launch.library() == "MPICH Version: 4.2"
    assert sys.modules["mpi4py"].rc.initialize is False
