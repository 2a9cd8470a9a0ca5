"""Compiles a user's C file, and loads the library."""

import atexit
import ctypes
import itertools
import mmap
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ..core.errors import InputError
from ..readers.text import read_text
from .cache import Cache
from .flags import FLAGS
from .host import Host

INCLUDE = Path(__file__).parents[1] / "include"

_SHOWN_LINES = 30  # of the compiler's complaint; later errors mostly follow from the first
_SEARCH_PATHS = "CPATH", "C_INCLUDE_PATH"  # variables that tell a compiler where headers are


def source_of(path: Path) -> bytes:
    """The file, and the files beside it that it includes."""
    texts: dict[Path, str] = {}
    waiting = [path.resolve()]
    while waiting:
        file = waiting.pop()
        texts[file] = read_text(file)
        for name in re.findall(r'^\s*#\s*include\s*"([^"]+)"', texts[file], re.M):
            included = (file.parent / name).resolve()
            if included.is_file() and included not in texts:
                waiting.append(included)
    return "\0".join(texts.values()).encode()


def compile_model(path: Path) -> ctypes.CDLL:
    """Compiles only if the source, a file that goes into it, the command or the host is new."""
    compiler, flags = _words_of("CC") or ["cc"], _words_of("MCMCPAR_CFLAGS")
    searched = [str(path.resolve().parent), str(INCLUDE), *map(os.environ.get, _SEARCH_PATHS)]
    searched += _library_folders(flags)
    recipe = compiler, FLAGS, flags, searched, sys.platform, platform.machine()
    cache = Cache(source_of(path) + repr(recipe).encode(), Host.here(compiler + flags))
    can_compile = shutil.which(compiler[0]) is not None
    if not (library := cache.find(can_compile)):
        if not can_compile:
            raise InputError(_without_compiler(compiler[0], path, cache))
        with cache.lock():
            library = cache.find(can_compile) or _build(compiler, flags, path, cache)
    loaded = _load(library, path, cache)
    if not hasattr(loaded, "mcmcpar_model"):
        raise InputError(f"{path} should end with #include <mcmcpar/chain.h>")
    return loaded


def _words_of(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise InputError(f"cannot split {variable} into words: {str(error).lower()}") from None


def _values_of(option: str, flags: list[str]) -> list[str]:
    """Whether they are written as `-lfoo` or as `-l foo`."""
    pairs = itertools.pairwise([*flags, ""])
    return [flag.removeprefix(option) or after for flag, after in pairs if flag.startswith(option)]


def _library_folders(flags: list[str]) -> list[str]:
    """Where the linker looks for the user's libraries, beside the system's folders."""
    folders = _values_of("-L", flags)
    if _values_of("-l", flags):
        folders += filter(None, os.environ.get("LIBRARY_PATH", "").split(os.pathsep))
    return [os.path.abspath(folder) for folder in folders]


def _without_compiler(compiler: str, path: Path, cache: Cache) -> str:
    held = f"has it only {', or '.join(misfits)}" if (misfits := cache.misfits()) else "lacks it"
    return (
        f"cannot run the C compiler {compiler} to build {path}, and the cache {cache.folder} "
        f"{held}. Install a compiler or set CC, or first run `mcmcpar check` on a host like this "
        "one that has a compiler, with the same CC, MCMCPAR_CFLAGS and MCMCPAR_CACHE"
    )


def _build(compiler: list[str], flags: list[str], path: Path, cache: Cache) -> Path:
    try:
        with tempfile.TemporaryDirectory() as folder:
            code, read = _compile(compiler, flags, path, Path(folder))
        try:
            return cache.store(code, [*read, *_linked_files(flags)])
        except OSError:  # compute nodes often have a read-only home
            return _temporary_library(code)
    except OSError as error:
        raise InputError(
            f"cannot compile {path} in a temporary folder: {error.strerror}. Set TMPDIR"
        ) from None


def _compile(
    compiler: list[str], flags: list[str], path: Path, folder: Path
) -> tuple[bytes, list[str]]:
    """The library, and the names of the files that the compiler read."""
    # The copy lies as deep as the file, so that #include "../x.h" finds nothing outside `folder`.
    source = folder.joinpath(*path.resolve().parent.parts[1:], "mcmcpar-model.c")
    source.parent.mkdir(parents=True, exist_ok=True)
    library = folder / "mcmcpar-model.so"
    name = str(path).replace("\\", "\\\\").replace('"', '\\"')
    source.write_bytes(f'#line 1 "{name}"\n{read_text(path)}\n'.encode(errors="surrogateescape"))
    command = [*compiler, *FLAGS, "-fPIC", "-shared", "-iquote", str(path.resolve().parent)]
    # A linker takes from a library only what the files before it need.
    command += [str(source), *flags, "-lm", f"-I{INCLUDE}", "-o", str(library)]
    command += ["-Werror=implicit-function-declaration", "-Werror=return-type"]
    command += ["-MD", "-MT", "model", "-MF", "-"]
    for searched in _library_folders(flags):
        command += ["-Xlinker", "-rpath", "-Xlinker", searched]  # so the loader looks there too
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise InputError(
            f"cannot run the C compiler {compiler[0]}: {error.strerror}. Install one, or set CC"
        ) from None
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines()[:_SHOWN_LINES]
        raise InputError("\n".join([f"{path} does not compile:", *lines]))
    if not library.exists():
        raise InputError(f"{compiler[0]} made no library of {path}. Check CC and MCMCPAR_CFLAGS")
    read = [name for name in _prerequisites(done.stdout) if Path(name).name != source.name]
    return library.read_bytes(), read


def _prerequisites(rules: bytes) -> list[str]:
    """The files that rules for `make` name, with the compiler's escapes undone."""
    words = re.findall(r"(?:\\ |\S)+", os.fsdecode(rules).replace("\\\n", " "))
    names = (re.sub(r"\\([ #])", r"\1", word).replace("$$", "$") for word in words)
    return list(filter(os.path.isfile, names))


def _linked_files(flags: list[str]) -> list[str]:
    """The user's objects and static libraries, whose code is copied into the model's."""
    archives = [
        os.path.join(folder, name[1:] if name.startswith(":") else f"lib{name}.a")
        for folder in _library_folders(flags)
        for name in _values_of("-l", flags)
    ]
    return list(filter(os.path.isfile, archives + flags))


def _temporary_library(code: bytes) -> Path:
    folder = tempfile.mkdtemp(prefix="mcmcpar-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    library = Path(folder, "model.so")
    library.write_bytes(code)
    return library


def _load(library: Path, path: Path, cache: Cache) -> ctypes.CDLL:
    """A library on a file system that is mounted noexec is loaded from a temporary copy."""
    try:
        try:
            return ctypes.CDLL(str(library))
        except OSError:
            if _may_run(library):
                raise
        library = _temporary_library(library.read_bytes())
        return ctypes.CDLL(str(library))
    except OSError as error:
        complaint = f"cannot load the model compiled from {path}: {error}"
        if not _may_run(library):
            complaint += (
                f". Neither the cache {cache.folder} nor the temporary folder can both hold code "
                "and run it (are they mounted noexec?). Set MCMCPAR_CACHE to a folder that can"
            )
        raise InputError(complaint) from None


def _may_run(library: Path) -> bool:
    try:
        with open(library, "rb") as file:
            mmap.mmap(file.fileno(), 0, mmap.MAP_PRIVATE, mmap.PROT_READ | mmap.PROT_EXEC).close()
    except OSError:
        return False
    return True
