"""No file of a run is ever open to somebody who may not read its result."""

import errno
import os
import stat
import struct

import pytest

import mcmcpar as mc
from mcmcpar.storage import run_file
from mcmcpar.storage.file import replacing

ACL = "system.posix_acl_access"
OTHER = 12345  # a user, and a group
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file to anybody")


@pytest.fixture(autouse=True)
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.h5").write_text("old")
    return tmp_path / "run.h5"


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def replace(path):
    with replacing(path) as partial:
        partial.write_text("new")
        return mode(partial)


def run(path, steps=400, seed=1):
    model, method = mc.models.CoinFlips(n=4), mc.Metropolis(temperatures=[1], learning_steps=100)
    keys = {"seed": seed, "samples": mc.Samples(), "progress": False}
    return mc.run(model, method, steps=steps, output=path, **keys)


@pytest.mark.parametrize("wanted", [0o600, 0o640, 0o664, 0o400], ids=oct)
def test_the_mode_is_kept_and_the_new_file_is_private_until_then(path, wanted):
    path.chmod(wanted)
    with open(f"{path}.partial", "w+") as left_by_a_killed_run:
        assert replace(path) == 0o600
        assert left_by_a_killed_run.read() == ""
    assert (mode(path), path.read_text()) == (wanted, "new")


def test_a_first_file_follows_the_umask(tmp_path):
    os.umask(0o027)
    replace(tmp_path / "run.h5")
    assert mode(tmp_path / "run.h5") == 0o640


@as_root
def test_the_owner_and_group_are_kept(path):
    os.chown(path, OTHER, OTHER)
    path.chmod(0o640)
    replace(path)
    assert (path.stat().st_uid, path.stat().st_gid, mode(path)) == (OTHER, OTHER, 0o640)


@as_root
@pytest.mark.parametrize(("before", "after"), [(0o660, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_another_group_gains_nothing(path, before, after, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    os.chown(path, -1, OTHER)
    path.chmod(before)
    monkeypatch.setattr(os, "chown", refuse)
    replace(path)
    assert mode(path) == after


def let_another_user_read(path, attribute):
    """As `setfacl -m u:12345:r` does to a private file."""
    entries = (0x01, 6, -1), (0x02, 4, OTHER), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, attribute, acl)
    except (AttributeError, OSError):
        pytest.skip("no ACLs here")
    return acl


def test_an_acl_is_kept(path):
    acl = let_another_user_read(path, ACL)
    replace(path)
    assert os.getxattr(path, ACL) == acl


def test_the_folder_adds_no_acl(path):
    path.chmod(0o640)
    let_another_user_read(path.parent, "system.posix_acl_default")
    replace(path)
    assert (ACL in os.listxattr(path), mode(path)) == (False, 0o640)


@pytest.mark.parametrize("wanted", [0o600, 0o664], ids=oct)
def test_the_samples_are_as_open_as_the_result(tmp_path, wanted, monkeypatch):
    run(path := tmp_path / "run.h5")
    path.chmod(wanted)
    seen, append = set(), run_file.RunFile.append_samples

    def watched(self, rows):
        append(self, rows)
        seen.add(mode(run_file.spool_of(path)))

    monkeypatch.setattr(run_file.RunFile, "append_samples", watched)
    run(path, steps=2e4)
    assert seen == {wanted} == {mode(path)}


def test_a_combination_is_as_private_as_any_part_unless_its_file_exists(tmp_path):
    parts = [tmp_path / "1.h5", tmp_path / "2.h5"]
    for seed, part in enumerate(parts):
        run(part, steps=2e4, seed=seed)
    for name, second, expected in ("a", 0o666, 0o644), ("b", 0o440, 0o640), ("c", 0o600, 0o600):
        parts[1].chmod(second)
        mc.combine(parts, tmp_path / name)
        assert mode(tmp_path / name) == expected
    mc.combine(parts, tmp_path / "b")
    assert mode(tmp_path / "b") == 0o640
