import errno
import math
import os
import resource
import subprocess
import sys

import pytest

from mcmcpar.core import memory
from mcmcpar.core.errors import Error, InputError

PHYSICAL = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
NO_LIMIT_IN_VERSION_1 = 9223372036854771712


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Stands in for /proc/self, /sys/fs/cgroup and ulimit. Call it with the files' texts."""
    monkeypatch.setattr(memory, "_OWN_GROUP", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_OWN_MOUNTS", tmp_path / "mountinfo")
    monkeypatch.setattr(memory, "_OWN_STATUS", tmp_path / "status")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    limits = {}
    unlimited = resource.RLIM_INFINITY
    monkeypatch.setattr(
        resource, "getrlimit", lambda kind: (limits.get(kind, unlimited), unlimited)
    )

    def describe(files, **ulimits):
        limits.update({getattr(resource, f"RLIMIT_{name}"): n for name, n in ulimits.items()})
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return describe


@pytest.mark.parametrize(
    ("job", "step", "expected"),
    [(5000, "max", 5000), (5000, 300, 300), ("max", "max", PHYSICAL), (10**18, "max", PHYSICAL)],
)
def test_the_tightest_limit_counts(system, job, step, expected):
    system({"cgroup": "0::/job/step", "job/memory.max": job, "job/step/memory.max": step})
    assert memory.available() == expected


@pytest.mark.parametrize("last_line", ["1:name=systemd:/other", "0::/other"], ids=["1", "hybrid"])
def test_version_1_of_control_groups_counts(system, last_line):
    system(
        {
            "cgroup": f"5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n{last_line}",
            "memory/memory.limit_in_bytes": NO_LIMIT_IN_VERSION_1,
            "memory/other/memory.limit_in_bytes": 10,
            "memory/slurm/job_7/memory.limit_in_bytes": 5000,
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": NO_LIMIT_IN_VERSION_1,
        }
    )
    assert memory.available() == 5000


@pytest.mark.parametrize(
    ("line", "kind", "file"),
    [
        ("3:cpu,memory:/box/job", "cgroup cgroup rw,cpu,memory", "memory.limit_in_bytes"),
        ("0::/box/job", "cgroup2 cgroup2 rw", "memory.max"),
    ],
)
def test_a_group_is_found_wherever_a_part_of_its_tree_is_mounted(
    system, tmp_path, line, kind, file
):
    mounts = [
        f"40 36 0:36 /box {tmp_path}/odd rw,relatime shared:9 - {kind}",
        f"41 36 0:36 /another {tmp_path}/foreign rw - {kind}",
    ]
    system({"cgroup": line, "mountinfo": "\n".join(mounts)})
    system({f"odd/job/{file}": 700, f"foreign/{file}": 10})
    assert memory.available() == 700


def test_a_limit_above_what_a_container_sees_counts(system):
    stat = "cache 12\nhierarchical_memory_limit 900\nhierarchical_memsw_limit 1800"
    system({"cgroup": "4:memory:/", "memory/memory.stat": stat})
    assert memory.available() == 900


def test_without_proc_the_host_and_the_whole_ulimit_are_the_limits(system):
    assert (memory.available(), memory.available_to_process()) == (PHYSICAL, math.inf)
    system({}, AS=5000)
    assert (memory.available(), memory.available_to_process()) == (PHYSICAL, 5000)


@pytest.mark.parametrize(
    ("ulimits", "room", "flag"),
    [
        ({"AS": 3_024_000_000}, 2e9, "-v"),
        ({"DATA": 2_102_400_000}, 2e9, "-d"),
        ({"AS": 3_024_000_000, "DATA": 1_102_400_000}, 1e9, "-d"),
        ({"AS": 1000}, 0, "-v"),
    ],
)
def test_what_the_process_holds_is_taken_from_its_ulimit(system, ulimits, room, flag):
    system({"status": "VmPeak:\t 9 kB\nVmSize:\t 1000000 kB\nVmData:\t  100000 kB"}, **ulimits)
    assert memory.available_to_process() == room
    memory.require(room, "The walkers", "Use fewer.", on_host=1)
    with pytest.raises(InputError, match=rf"need 2\.5 GB of memory, and `ulimit {flag}` leaves"):
        memory.require(2.5e9, "The walkers", "Use fewer.", on_host=1)


def test_ranks_share_the_host_but_not_a_ulimit(system):
    system({"cgroup": "0::/", "memory.max": 800_000_000}, AS=200_000_000)
    memory.require(2e8, "The walkers", "Use fewer.", on_host=8e8)
    with pytest.raises(InputError, match=r"1\.0 GB of memory for all the ranks here, .* 0\.8 GB"):
        memory.require(2e8, "The walkers", "Use fewer.", on_host=1e9)


def test_a_refusal_gives_both_figures_the_limit_and_the_advice(system):
    with pytest.raises(InputError, match=r"need 1\.8e\+299 GB of memory, and this host allows"):
        memory.require(10**400, "The walkers", "Use fewer.")
    system({"cgroup": "0::/", "memory.max": 200_000_000})
    words = r"^The walkers would need 1,500\.0 GB of memory, .* cgroup\) allows 0\.2 GB\. Use fewer"
    with pytest.raises(InputError, match=words):
        memory.require(1.5e12, "The walkers", "Use fewer.")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems hardly enforce these limits")
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_room_is_what_the_system_grants(kind):
    script = f"""
import mmap, resource
from mcmcpar.core.memory import available_to_process
resource.setrlimit(resource.{kind}, (1 << 31, 1 << 31))
room = int(available_to_process())
mmap.mmap(-1, room - (1 << 22), mmap.MAP_PRIVATE).close()
print("fits", flush=True)
mmap.mmap(-1, room + (1 << 22), mmap.MAP_PRIVATE)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "fits\n"
    assert "Cannot allocate memory" in done.stderr


@pytest.mark.parametrize("cause", [MemoryError("8 TB"), OSError(errno.ENOMEM, "8 TB")], ids=repr)
def test_a_failed_allocation_is_told_with_the_limit(system, cause):
    system({}, AS=3e9)
    words = r"^out of memory \(.*8 TB\): `ulimit -v` allows each process 3\.0 GB\."
    with pytest.raises(Error, match=words), memory.explained():
        raise cause
    with pytest.raises(FileNotFoundError), memory.explained():
        raise FileNotFoundError
