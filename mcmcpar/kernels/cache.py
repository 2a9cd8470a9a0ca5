"""Keeps compiled models in a folder that unlike hosts may share, and that may be read-only.

A library is named by its own digest, since a process loads a name only once. Each recipe has a
manifest for each kind of host, which names the library and the files that went into it, as in
ccache's direct mode. So a node without a compiler can use a library that another has built.
"""

import contextlib
import fcntl
import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from .host import Host

_NAME_DIGITS = 32  # of the digest that names a file: 128 bits never collide
_OWNER_ONLY = 0o700  # the cache holds code that will be run


@dataclass(frozen=True)
class _Manifest:
    host: Host
    library: str  # its digest
    inputs: dict[str, str | None]  # their digests, by name


class Cache:
    """The libraries of one recipe: a source, and the command that compiles it."""

    def __init__(self, recipe: bytes, host: Host) -> None:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        self.folder = Path(os.environ.get("MCMCPAR_CACHE") or Path(home, "mcmcpar")).absolute()
        self._recipe, self._host = _digest(recipe), host
        self._manifest = self.folder / f"{self._recipe}-{_digest(repr(host).encode())}.json"

    def find(self, can_compile: bool) -> Path | None:
        """This host's own library. A host that cannot build one takes any that it can run."""
        for manifest in self._read(
            [self._manifest] + ([] if can_compile else self._of_all_hosts())
        ):
            library = self.folder / f"{manifest.library}.so"
            is_whole = _digest_of_file(library) == manifest.library
            if (
                is_whole
                and not self._host.lacks(manifest.host)
                and _is_current(manifest, can_compile)
            ):
                return library
        return None

    def misfits(self) -> list[str]:
        """Why the libraries of other hosts do not serve this one."""
        reasons = {self._host.lacks(each.host) for each in self._read(self._of_all_hosts())}
        return sorted(reasons - {""})

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        """It only saves work. Without it, the renames still make each file whole."""
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                self.folder.mkdir(parents=True, exist_ok=True, mode=_OWNER_ONLY)
                file = stack.enter_context(open(self._manifest.with_suffix(".lock"), "w"))
                fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def store(self, code: bytes, inputs: Iterable[str]) -> Path:
        """Raises OSError if the folder is read-only or full."""
        manifest = _Manifest(self._host, _digest(code), {n: _digest_of_file(n) for n in inputs})
        library = self.folder / f"{manifest.library}.so"
        # Over NFS, replacing a library would take it from under the hosts that are running it.
        if _digest_of_file(library) != manifest.library:
            _write_whole(library, code)
        _write_whole(self._manifest, json.dumps(asdict(manifest)).encode())
        return library

    def _of_all_hosts(self) -> list[Path]:
        try:
            return sorted(self.folder.glob(f"{self._recipe}-*.json"))
        except OSError:
            return []

    @staticmethod
    def _read(paths: list[Path]) -> Iterator[_Manifest]:
        for path in paths:
            try:
                fields = json.loads(path.read_bytes())
                yield _Manifest(Host(**fields["host"]), fields["library"], dict(fields["inputs"]))
            except (OSError, ValueError, KeyError, TypeError):
                continue


def _is_current(manifest: _Manifest, can_compile: bool) -> bool:
    for name, digest in manifest.inputs.items():
        # A node without a compiler lacks the system's headers too.
        if (now := _digest_of_file(name)) != digest and (now or can_compile):
            return False
    return True


def _write_whole(path: Path, data: bytes) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(data)
        draft.replace(path)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_NAME_DIGITS]


def _digest_of_file(name: str | Path) -> str | None:
    try:
        return _digest(Path(name).read_bytes())
    except OSError:
        return None
