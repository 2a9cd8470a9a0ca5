"""A sound file is never called damaged, whatever the system does to a reader."""

import errno
import io
import itertools
import os
import shutil
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from launching import digest

import mcmcpar as mc
from mcmcpar.storage import faults, file, run_file
from mcmcpar.storage.faults import UnreadableError


def run(path, steps=400):
    model, method = mc.models.CoinFlips(n=4), mc.Metropolis(temperatures=[1], learning_steps=100)
    keys = {"seed": 1, "samples": mc.Samples(), "progress": False}
    return mc.run(model, method, steps=steps, output=path, **keys)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    run(path := tmp_path_factory.mktemp("original") / "run.h5")
    return path


@pytest.fixture(scope="module")
def extended():
    return digest(run(None, steps=2e4))


@pytest.fixture
def path(original, tmp_path, monkeypatch):
    monkeypatch.setattr(faults, "time", SimpleNamespace(sleep=lambda seconds: None))
    return shutil.copy(original, tmp_path / "run.h5")


@pytest.fixture
def failing(monkeypatch):
    """Call it with an errno, and a test of the number of an operation on the result file."""

    def arrange(number, fails):
        counter, stat = itertools.count(), os.stat

        def operate():
            if fails(next(counter)):
                raise OSError(number, os.strerror(number))

        class Flaky(io.FileIO):
            def readinto(self, buffer):
                operate()
                return super().readinto(buffer)

        def flaky_open(name, mode, **keys):
            if mode != "rb":
                return open(name, mode, **keys)
            operate()
            return Flaky(name)

        def flaky_stat(name, **keys):
            if str(name).endswith("run.h5"):
                operate()
            return stat(name, **keys)

        monkeypatch.setattr(file, "open", flaky_open, raising=False)
        monkeypatch.setattr(faults, "os", SimpleNamespace(**vars(os) | {"stat": flaky_stat}))
        return counter

    return arrange


@pytest.mark.parametrize("keys", [{}, {"locking": False}, {"mode": "r+"}], ids=str)
def test_a_file_that_is_open_in_h5py_opens_and_continues(path, original, extended, keys):
    with h5py.File(path, **keys) as held:
        assert digest(path) == digest(original)
        assert digest(run(path, steps=2e4)) == extended
        assert len(held["samples"]) == len(mc.load(original).samples())


def test_a_stale_handle_at_any_moment_is_opened_again(path, original, failing):
    counter = failing(errno.ESTALE, lambda _: False)
    run_file.read_records(path)
    operations, expected = next(counter), digest(original)
    for moment in 0, 1, 2, 3, operations // 2, operations - 1, operations + 5:
        counter = failing(errno.ESTALE, lambda count, moment=moment: count in (moment, moment + 1))
        assert digest(path) == expected
        assert next(counter) > moment + 1


def test_a_run_continues_through_passing_faults(path, extended, failing):
    failing(errno.EIO, lambda count: count & (count + 1) == 0)  # 0, 1, 3, 7 ...
    assert digest(run(path, steps=2e4)) == extended


@pytest.mark.parametrize("first", [0, 2, 20], ids=["looking", "opening", "reading"])
@pytest.mark.parametrize("number", [errno.ESTALE, errno.EIO, errno.EACCES, errno.EMFILE])
def test_a_lasting_fault_is_named_and_nothing_is_overwritten(path, failing, number, first):
    before = path.read_bytes()
    for use in mc.load, run:
        failing(number, lambda count: count >= first)
        with pytest.raises(UnreadableError, match=os.strerror(number).lower()) as caught:
            use(path)
        assert not {"damaged", "--overwrite"} & set(str(caught.value).split())
    assert path.read_bytes() == before


def test_data_that_could_not_be_read_are_never_taken_for_zeros(tmp_path, failing):
    with file.writing(tmp_path / "run.h5") as new:
        new["ones"] = np.ones(10_000)
    broken = []
    failing(errno.EIO, lambda _: broken)
    with pytest.raises(UnreadableError), file.reading(tmp_path / "run.h5") as opened:
        ones = opened["ones"]
        broken.append(True)
        ones[()]


def test_a_result_may_follow_a_user_block(tmp_path):
    with h5py.File(tmp_path / "run.h5", "w", userblock_size=2048) as new:
        new.attrs["format"], new.attrs["format_version"] = "mcmcpar", 2
    assert run_file.read_format_version(tmp_path / "run.h5") == 2
