import errno
import os
import shutil
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from stored import FIXTURES, IN_STAGE

from mcmcpar.core.errors import InputError
from mcmcpar.storage import run_file
from mcmcpar.storage.codec import encode
from mcmcpar.storage.schema import FORMAT_VERSION
from mcmcpar.storage.stage_schema import STAGES


@pytest.fixture
def producing(tmp_path):
    for path in FIXTURES.glob("format-1-rings.h5*"):
        shutil.copy(path, tmp_path)
    return tmp_path / "format-1-rings.h5"


def rewrite(source, target, record, checkpoint):
    rows = run_file.read_walkers(source, range(checkpoint.layout.walkers))
    run_file.RunFile(target).write(record, checkpoint, rows, lambda room: room.write(0, rows))
    return rows


def test_an_old_checkpoint_is_written_in_the_present_format(tmp_path):
    old, new = FIXTURES / "format-1-in-berg.h5", tmp_path / "run.h5"
    stages = IN_STAGE["berg"][1]._stages()
    checkpoint = run_file.read_checkpoint(old, stages)
    rows = rewrite(old, new, run_file.read_sole_record(old), checkpoint)
    with h5py.File(new) as file:
        assert file.attrs["format_version"] == FORMAT_VERSION
        assert file["walkers/walkers"][()].tobytes() == rows["walkers"].tobytes()
    again = run_file.read_checkpoint(new, stages)
    assert again.spent == checkpoint.spent > 0
    np.testing.assert_equal(*(encode(each.stage, STAGES["berg"]) for each in (again, checkpoint)))


def test_a_stage_that_the_method_lacks_counts_as_damage():
    with pytest.raises(InputError, match=r"damaged .*berg"):
        run_file.read_checkpoint(FIXTURES / "format-2-in-berg.h5", IN_STAGE["pilot"][1]._stages())


def test_combined_runs_cannot_be_continued():
    assert len(run_file.read_records(FIXTURES / "format-1-combined.h5")) == 2
    with pytest.raises(InputError, match="combined runs"):
        run_file.read_sole_record(FIXTURES / "format-1-combined.h5")


def test_samples_after_the_last_checkpoint_are_dropped(producing):
    record, file = run_file.read_sole_record(producing), run_file.RunFile(producing)
    samples = run_file.read_samples(producing, record)
    file.append_samples(samples[:3])
    file.reopen_samples(record)
    assert producing.with_suffix(".h5.samples").read_bytes() == samples.tobytes()


def test_a_finished_run_takes_its_samples_into_the_file(producing):
    record = run_file.read_sole_record(producing)
    samples = run_file.read_samples(producing, record)
    record.progress.status = "done"
    rewrite(producing, producing, record, run_file.read_checkpoint(producing, ()))
    assert run_file.RunFile(producing).fold_samples(record, lambda: 0) == ""
    assert list(producing.parent.iterdir()) == [producing]
    assert run_file.read_samples(producing, record).tobytes() == samples.tobytes() != b""


@pytest.fixture
def finished(producing):
    """The record of a run that has written its last checkpoint, and its samples' bytes."""
    record = run_file.read_sole_record(producing)
    record.progress.status = "done"
    rewrite(producing, producing, record, run_file.read_checkpoint(producing, ()))
    return record, run_file.read_samples(producing, record).tobytes()


@pytest.mark.parametrize("obstacle", ["quota", "no room", "signal"])
def test_samples_that_cannot_be_moved_stay_readable_until_they_can(
    producing, finished, obstacle, monkeypatch
):
    def over_quota(descriptor):  # NFS tells only when the data reach the server
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    (record, samples), file, before = finished, run_file.RunFile(producing), producing.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(run_file, "_PIECE_BYTES", len(samples) // 3)
        if obstacle == "quota":
            patch.setattr(os, "fsync", over_quota)
        if obstacle == "no room":
            patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=len(samples)))
        note = file.fold_samples(record, lambda: obstacle == "signal")
    assert f"stay in {producing}.samples" in note
    assert obstacle in note
    assert (producing.read_bytes(), len(list(producing.parent.iterdir()))) == (before, 2)
    assert run_file.read_samples(producing, record).tobytes() == samples

    assert file.fold_samples(record, lambda: 0) == ""
    assert list(producing.parent.iterdir()) == [producing]
    assert run_file.read_samples(producing, record).tobytes() == samples


def test_samples_are_found_through_a_link_to_the_file(producing, finished):
    (link := producing.with_name("latest.h5")).symlink_to(producing)
    assert run_file.read_samples(link, finished[0]).tobytes() == finished[1]
