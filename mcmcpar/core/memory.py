"""Refusing a job that cannot fit, before the system kills it.

There are two kinds of limit. A host's memory, or that of a job's control group, is shared by all
the ranks there. `ulimit` binds each process by itself.
"""

import contextlib
import errno
import math
import os
import re
import resource
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from .errors import Error, InputError

_ALWAYS_FITS = 1e8  # bytes: about what the interpreter takes, so no host's limit need be looked up
_OWN_GROUP = Path("/proc/self/cgroup")
_OWN_MOUNTS = Path("/proc/self/mountinfo")
_OWN_STATUS = Path("/proc/self/status")
_GROUPS = Path("/sys/fs/cgroup")
# By the name that a user knows: the limit, and the line of the status that counts toward it.
_PROCESS_LIMITS = {
    "ulimit -v": (resource.RLIMIT_AS, "VmSize"),
    "ulimit -d": (resource.RLIMIT_DATA, "VmData"),
}


def available() -> float:
    """Bytes that all ranks of this host share: less where a batch system or container says so."""
    return min([_physical(), *_group_limits()])


def available_to_process() -> float:
    """Bytes that this process may allocate beyond what it holds now. Infinite without a limit."""
    return min(_room_in_process().values(), default=math.inf)


def fits(size: float, on_host: float) -> bool:
    """Whether `require` would pass."""
    return (on_host <= _ALWAYS_FITS or on_host <= available()) and size <= available_to_process()


def require(size: float, what: str, advice: str, on_host: float | None = None) -> None:
    """Raises InputError if `what` cannot fit.

    This process is about to allocate `size` bytes for it, and all ranks of the host together will
    then hold `on_host`, which is by default the same.
    """
    on_host = size if on_host is None else on_host
    if on_host > _ALWAYS_FITS and on_host > (limit := available()):
        shared = " for all the ranks here" if on_host > size else ""
        name = "this host" if limit >= _physical() else "the job's limit on this host (its cgroup)"
        raise InputError(
            f"{what} would need {_gigabytes(on_host)} of memory{shared}, and {name} allows "
            f"{_gigabytes(limit)}. {advice}"
        )
    if size > (room := available_to_process()):
        rooms = _room_in_process()
        name = min(rooms, key=rooms.__getitem__, default="ulimit")
        raise InputError(
            f"{what} would need {_gigabytes(size)} of memory, and `{name}` leaves this process "
            f"{_gigabytes(room)}. {advice}"
        )


def exhausted(cause: BaseException) -> Error:
    """For an allocation that failed although nothing foresaw it."""
    limits = [
        f"`{name}` allows each process {_gigabytes(limit)}"
        for name, (kind, _) in _PROCESS_LIMITS.items()
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY
    ] or [f"this host allows {_gigabytes(available())}"]
    return Error(
        f"out of memory{f' ({cause})' if str(cause) else ''}: {', and '.join(limits)}. Ask for "
        "more, or choose a smaller model, or fewer walkers, bins or samples."
    )


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Turns a failed allocation into an error that needs no traceback."""
    try:
        yield
    except (MemoryError, OSError) as cause:
        if isinstance(cause, OSError) and cause.errno != errno.ENOMEM:
            raise
        raise exhausted(cause) from None


def _gigabytes(size: float) -> str:
    count = min(size, sys.float_info.max) / 1e9  # a whole number may be beyond any float
    return f"{count:,.1f} GB" if 1 <= count < 1e9 else f"{count:.2g} GB"


def _text(path: Path) -> str:
    """Empty where there is no such file, as on macOS."""
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _physical() -> float:
    try:
        pages, page_bytes = os.sysconf("SC_PHYS_PAGES"), os.sysconf("SC_PAGE_SIZE")
    except (OSError, ValueError):
        return math.inf
    return pages * page_bytes if pages > 0 else math.inf


def _room_in_process() -> dict[str, float]:
    rooms: dict[str, float] = {}
    for name, (kind, counter) in _PROCESS_LIMITS.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            used = re.search(rf"^{counter}:\s*(\d+) kB", _text(_OWN_STATUS), re.MULTILINE)
            rooms[name] = max(0, limit - (1024 * int(used[1]) if used else 0))
    return rooms


def _group_limits() -> Iterator[int]:
    """Under version 1 of control groups, version 2, or both at once."""
    for controllers, group in re.findall(r"^\d+:([^:]*):(/.*)$", _text(_OWN_GROUP), re.MULTILINE):
        if controllers and "memory" not in controllers.split(","):
            continue
        for top, below in _places(controllers, PurePosixPath(group)):
            # A control group is bound by its own limit, and by that of each group above it.
            for folder in (top / part for part in (below, *below.parents)):
                text = _text(folder / ("memory.limit_in_bytes" if controllers else "memory.max"))
                if text.strip().isdigit():
                    yield int(text)
            # Version 1 also tells of the groups above the top, which a container does not see.
            inherited = r"hierarchical_memory_limit (\d+)"
            yield from map(int, re.findall(inherited, _text(top / below / "memory.stat")))


def _places(controllers: str, group: PurePosixPath) -> set[tuple[Path, PurePosixPath]]:
    """Where the group's hierarchy is mounted, or usually is, and the way from there to it."""
    places = {(_GROUPS / controllers, group.relative_to("/"))}
    kind = r"cgroup \S+ (?:\S+,)?memory\b" if controllers else "cgroup2 "
    mount = rf"^\d+ \d+ \S+ (\S+) (\S+) .* - {kind}"
    for root, top in re.findall(mount, _text(_OWN_MOUNTS), re.MULTILINE):
        if group.is_relative_to(root):
            places.add((Path(top), group.relative_to(root)))
    return places
