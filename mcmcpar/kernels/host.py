"""What a compiled library takes for granted of the host that built it."""

import platform
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

# Flags that mean "for this processor" in GCC and clang, and in Intel's and NVIDIA's compilers.
_NATIVE = re.compile(r"-(march|mcpu|tp)=(native|host)(\+.*)?|-xhost|-fast", re.I)
_PROCESSORS = Path("/proc/cpuinfo")
# Its lines that name instructions: on x86-64, aarch64, POWER and RISC-V.
_INSTRUCTIONS = re.compile(r"^(?:flags|Features|cpu|isa)\s*:(.*)", re.M)


@dataclass(frozen=True)
class Host:
    libc: str
    version: list[int]  # of the C library
    instructions: list[str]  # empty unless the library is built for one processor

    @classmethod
    def here(cls, command: list[str]) -> Self:
        """This host, as far as it matters to what `command` compiles."""
        libc, version = platform.libc_ver()
        is_native = any(map(_NATIVE.fullmatch, command))
        numbers = [int(number) for number in re.findall(r"\d+", version)]
        return cls(libc, numbers, _instructions() if is_native else [])

    def lacks(self, builder: Self) -> str:
        """Why this host cannot run what another has built. Empty if it can."""
        if self.libc != builder.libc or self.version < builder.version:
            return f"for {builder._c_library}, and this host has {self._c_library}"
        if not set(builder.instructions) <= set(self.instructions):
            return "for another processor"
        return ""

    @property
    def _c_library(self) -> str:
        return f"{self.libc} {'.'.join(map(str, self.version))}".strip() or "another C library"


def _instructions() -> list[str]:
    """Where the system does not list them, each host counts as a kind of its own."""
    try:
        listed = _INSTRUCTIONS.search(_PROCESSORS.read_text(errors="replace"))
    except OSError:
        listed = None
    return sorted(listed[1].split()) if listed else [f"those of {platform.node()}"]
