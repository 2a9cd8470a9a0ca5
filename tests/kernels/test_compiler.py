"""Compiling and caching a user's file. The files only pose as models, which is far quicker."""

import ctypes
import errno
import os
import platform
import subprocess
import sys
import tempfile

import pytest

from mcmcpar.core.errors import InputError
from mcmcpar.kernels import cache, compiler, host
from mcmcpar.kernels.compiler import compile_model, source_of


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setenv("MCMCPAR_CACHE", str(tmp_path / "cache"))
    (tmp_path / "value.h").write_text("#ifndef VALUE\n#define VALUE 1\n#endif\n")
    (tmp_path / "model.c").write_text('#include "value.h"\nint mcmcpar_model = VALUE;\n')
    return tmp_path / "model.c"


def compiled_value(source):
    return ctypes.c_int.in_dll(compile_model(source), "mcmcpar_model").value


def test_the_source_takes_in_each_neighbouring_header_once(tmp_path):
    first, second = '#include "b.h"\n#include "absent.h"\n', '# include "a.c"\n'
    (tmp_path / "a.c").write_text(first)
    (tmp_path / "b.h").write_text(second)
    assert source_of(tmp_path / "a.c") == f"{first}\0{second}".encode()


def test_an_unchanged_file_is_compiled_once(source, monkeypatch):
    assert compiled_value(source) == 1
    monkeypatch.setattr(compiler, "_compile", lambda *_: pytest.fail("compiled again"))
    assert compiled_value(source) == 1


def test_new_flags_or_a_changed_header_are_compiled_afresh(source, monkeypatch):
    assert compiled_value(source) == 1
    with monkeypatch.context() as patch:
        patch.setenv("MCMCPAR_CFLAGS", "-DVALUE=2")
        assert compiled_value(source) == 2
    (source.parent / "value.h").write_text("#define VALUE 3\n")
    assert compiled_value(source) == 3


@pytest.mark.parametrize(
    ("variable", "setting"),
    [("MCMCPAR_CFLAGS", "-I'{}'"), ("MCMCPAR_CFLAGS", "-isystem '{}'"), ("CPATH", "{}")],
)
def test_a_changed_header_is_noticed_wherever_it_was_found(source, monkeypatch, variable, setting):
    folder = source.parent / "my $ #1 headers"
    folder.mkdir()
    monkeypatch.setenv(variable, setting.format(folder))
    (folder / "outer.h").write_text("#define NAME <inner.h>\n#include NAME\n")
    source.write_text("#include <outer.h>\nint mcmcpar_model = VALUE;\n")
    for value in 1, 2, 1:
        (folder / "inner.h").write_text(f"#define VALUE {value}\n")
        assert compiled_value(source) == value


def test_a_node_without_a_compiler_or_its_headers_uses_the_cache(source, monkeypatch):
    monkeypatch.delenv("CC", raising=False)  # a whole path would be found without PATH
    header = source.parent / "system.h"
    header.write_text("#define VALUE 5\n")
    monkeypatch.setenv("MCMCPAR_CFLAGS", f"-include {header}")
    assert compiled_value(source) == 5
    header.unlink()
    with pytest.raises(InputError, match="does not compile"):
        compile_model(source)
    monkeypatch.setenv("PATH", "")
    assert compiled_value(source) == 5


def test_a_new_release_of_our_headers_is_compiled_afresh(source, tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "INCLUDE", tmp_path / "include")
    compiler.INCLUDE.mkdir()
    source.write_text("#include <ours.h>\nint mcmcpar_model = RELEASE;\n")
    for release in 1, 2:
        (compiler.INCLUDE / "ours.h").write_text(f"#define RELEASE {release}\n")
        assert compiled_value(source) == release


def test_a_cache_that_cannot_be_made_gives_way_to_a_temporary_one(source, tmp_path, monkeypatch):
    monkeypatch.setenv("MCMCPAR_CACHE", str(source / "below a file"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert compiled_value(source) == 1
    assert len(list(tmp_path.glob("mcmcpar-*/*.so"))) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\nint broken(void) { return missing(); }", r"(?s)does not compile.*model\.c:2"),
        ("int no_model;", "should end with #include <mcmcpar/chain.h>"),
        ("extern int absent; int *mcmcpar_model = &absent;", "cannot load"),
    ],
)
def test_a_faulty_file_is_refused_with_the_reason(source, text, words):
    source.write_text(text)
    with pytest.raises(InputError, match=words):
        compile_model(source)


def test_a_missing_compiler_is_named(source, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", str(tmp_path / "no-cc"))
    with pytest.raises(InputError, match=r"cannot run the C compiler .*no-cc"):
        compile_model(source)


@pytest.mark.parametrize("name", ["value.h", "../value.h"])
def test_a_header_is_not_taken_from_the_current_or_temporary_folder(source, monkeypatch, name):
    (elsewhere := source.parent / "elsewhere").mkdir()
    (elsewhere / "value.h").write_text("#define VALUE 9\n")
    monkeypatch.chdir(elsewhere)
    monkeypatch.setattr(tempfile, "tempdir", str(elsewhere))
    if name.startswith(".."):
        source = source.parent / "below" / source.name
        source.parent.mkdir()
    source.write_text(f'#include "{name}"\nint mcmcpar_model = VALUE;\n')
    assert compiled_value(source) == 1


def test_a_char_is_signed_whatever_the_compiler_prefers(source, monkeypatch):
    monkeypatch.setenv("CC", "cc -funsigned-char")
    source.write_text("int mcmcpar_model = (char)-1;")
    assert compiled_value(source) == -1


def test_a_compiler_that_prefers_fast_math_still_sees_nan(source, monkeypatch):
    monkeypatch.setenv("CC", "cc -ffast-math")
    source.write_text("int mcmcpar_model(double x) { return x != x; }")
    assert compile_model(source).mcmcpar_model(ctypes.c_double(float("nan")))


@pytest.mark.parametrize(
    ("flags", "words"),
    [("-I'open", "cannot split MCMCPAR_CFLAGS"), ("-fsyntax-only", "no library")],
)
def test_faulty_flags_are_named(source, monkeypatch, flags, words):
    monkeypatch.setenv("MCMCPAR_CFLAGS", flags)
    with pytest.raises(InputError, match=words):
        compile_model(source)


@pytest.fixture
def caller(source, monkeypatch):
    """A model that calls `foo`, in a folder that is the current one."""
    monkeypatch.chdir(source.parent)
    (source.parent / "my libs").mkdir()
    source.write_text("int foo(void);\nint mcmcpar_model(void) { return foo(); }\n")
    return source


def make_foo(folder, value, then):
    (folder / "foo.h").write_text(f"#define FOO {value}\n")
    (folder / "foo.c").write_text('#include "foo.h"\nint foo(void) { return FOO; }\n')
    subprocess.run(f"cc -fPIC -c foo.c && {then}", shell=True, cwd=folder, check=True)


@pytest.mark.parametrize(
    ("flags", "library_path"),
    [("-L'my libs' -lfoo", ""), ("-l foo", "my libs"), ("foo.o", ""), ("foo.c", "")],
)
def test_other_code_is_linked_and_followed(caller, monkeypatch, flags, library_path):
    monkeypatch.setenv("MCMCPAR_CFLAGS", flags)
    monkeypatch.setenv("LIBRARY_PATH", library_path)
    for value in 1, 2:
        make_foo(caller.parent, value, "ar rc 'my libs/libfoo.a' foo.o")
        assert compile_model(caller).mcmcpar_model() == value


def test_a_shared_library_is_loaded_from_where_it_was_linked(caller, monkeypatch):
    make_foo(caller.parent, 7, "cc -shared foo.o -o 'my libs/libfoo.so'")
    monkeypatch.setenv("MCMCPAR_CFLAGS", "-L 'my libs' -lfoo")
    assert compile_model(caller).mcmcpar_model() == 7


def refuse(*_, **__):
    raise OSError(errno.EROFS, os.strerror(errno.EROFS))


@pytest.mark.parametrize("has_compiler", [True, False])
def test_a_warm_cache_is_only_read(source, monkeypatch, has_compiler):
    assert compiled_value(source) == 1
    # Modes do not bind root, so every way to write is closed as well.
    (source.parent / "cache").chmod(0o500)
    monkeypatch.setattr(
        os, "access", lambda path, mode, can=os.access: mode != os.W_OK and can(path, mode)
    )
    monkeypatch.setattr(cache.Cache, "lock", refuse)
    monkeypatch.setattr(tempfile, "mkdtemp", refuse)
    if not has_compiler:
        monkeypatch.setenv("PATH", "")
    assert compiled_value(source) == 1


def test_a_full_cache_gives_way_to_a_temporary_folder(source, monkeypatch):
    monkeypatch.setattr(cache, "_write_whole", refuse)
    assert compiled_value(source) == 1


def test_the_temporary_folder_goes_with_the_process(source, tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    script = f"import pathlib, {compiler.__name__} as c; c.compile_model(pathlib.Path('{source}'))"
    settings = {"MCMCPAR_CACHE": str(source / "below a file"), "TMPDIR": str(temporary)}
    subprocess.run([sys.executable, "-c", script], env=os.environ | settings, check=True)
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("pattern", ["*.so", "*.json"])
def test_a_damaged_cache_is_mended(source, pattern):
    cached = source.parent / "cache"
    assert compiled_value(source) == 1
    (file,) = cached.glob(pattern)
    half = file.read_bytes()[: file.stat().st_size // 2]
    file.unlink()  # this process has the library mapped
    file.write_bytes(half)
    assert compiled_value(source) == 1
    assert len(file.read_bytes()) > len(half)


def mount_noexec(folder, monkeypatch):
    """Pretends to, since only root can. .ci/compilers tries a real mount."""

    def load(name, real=ctypes.CDLL):
        if name.startswith(str(folder)):
            raise OSError(f"{name}: failed to map segment from shared object")
        return real(name)

    monkeypatch.setattr(ctypes, "CDLL", load)
    monkeypatch.setattr(compiler, "_may_run", lambda library: folder not in library.parents)


def test_a_noexec_cache_still_serves(source, monkeypatch):
    mount_noexec(source.parent / "cache", monkeypatch)
    assert compiled_value(source) == 1
    monkeypatch.setenv("PATH", "")
    assert compiled_value(source) == 1


def test_where_no_folder_may_run_code_the_variable_is_named(source, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    mount_noexec(tmp_path, monkeypatch)
    with pytest.raises(InputError, match=r"noexec.*Set MCMCPAR_CACHE"):
        compile_model(source)


@pytest.fixture
def value_on(source, tmp_path, monkeypatch):
    """Loads the model on a pretended node, whose compiler gives it a value of its own."""
    wrapper = tmp_path / "node-cc"
    monkeypatch.setenv("CC", f"{wrapper} -march=native")
    monkeypatch.setattr(host, "_PROCESSORS", tmp_path / "cpuinfo")

    def load(glibc, instructions, builds=None):
        monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", glibc))
        (tmp_path / "cpuinfo").write_text(f"processor\t: 0\nflags\t\t: {instructions}\n")
        wrapper.unlink(missing_ok=True)
        if builds:
            wrapper.write_text(f'#!/bin/sh\nshift\nexec cc -DVALUE={builds} "$@"\n')
            wrapper.chmod(0o755)
        return compiled_value(source)

    return load


def test_unlike_nodes_keep_a_library_each_in_one_cache(value_on):
    nodes = [("2.28", "avx2"), ("2.34", "avx2"), ("2.28", "avx2 avx512f")]
    assert [value_on(*node, builds=k) for k, node in enumerate(nodes, 1)] == [1, 2, 3]
    assert [value_on(*node, builds=9) for node in nodes] == [1, 2, 3]
    assert [value_on(*node) for node in nodes] == [1, 2, 3]


def test_a_node_without_a_compiler_takes_only_what_it_can_run(value_on):
    assert value_on("2.28", "sse2 avx2", builds=4) == 4
    assert value_on("2.34", "sse2 avx2 avx512f") == 4
    with pytest.raises(InputError, match=r"for glibc 2\.28, and this host has glibc 2\.9\."):
        value_on("2.9", "sse2 avx2")
    with pytest.raises(InputError, match=r"only for another processor.*MCMCPAR_CACHE"):
        value_on("2.28", "sse2")
