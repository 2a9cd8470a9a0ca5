"""Refusing a job that cannot fit, before the system kills it."""

import math
import os
from pathlib import Path

from .errors import InputError


def available() -> float:
    """Bytes on this host, or less where a batch system or container sets a limit."""
    limits: list[float] = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    try:
        group = Path("/proc/self/cgroup").read_text().splitlines()[-1].split(":")[-1]
        folder = Path("/sys/fs/cgroup") / group.lstrip("/")
        files = [parent / "memory.max" for parent in (folder, *folder.parents)]
        texts = [file.read_text().strip() for file in files if file.exists()]
        limits += [int(text) for text in texts if text.isdigit()]
    except (OSError, IndexError):
        pass
    return min(limits, default=math.inf)


def require(size: float, what: str, advice: str) -> None:
    if size > 1e8 and size > (limit := available()):
        raise InputError(
            f"{what} would need {size / 1e9:,.1f} GB of memory, and this host allows "
            f"{limit / 1e9:.1f} GB. {advice}"
        )
