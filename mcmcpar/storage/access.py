"""Who may read the files of a run: nobody who may not read its result.

Setting permissions may fail, as on a file system that has none. A file then stays as private as it
was made.
"""

import contextlib
import os
import stat
import sys
from collections.abc import Iterable
from pathlib import Path

from .faults import status_of

_PRIVATE = 0o600
_USUAL = 0o666  # of a new file, before the umask
_ACL = "system.posix_acl_access"  # where Linux keeps what `setfacl` grants


def create(path: Path, private: bool) -> None:
    """Makes an empty file. It is a new one, for somebody may still have an older one open."""
    path.unlink(missing_ok=True)
    os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _PRIVATE if private else _USUAL))


def inherit(path: Path, original: Path, writable: bool = False) -> None:
    """Gives `path` the owner, group, mode and ACL of `original`, as far as this user may."""
    if (wanted := status_of(original)) is None:
        return
    mode, acl = stat.S_IMODE(wanted.st_mode) | _PRIVATE * writable, _acl_of(original)
    present = os.stat(path)
    if present.st_uid != wanted.st_uid:
        _succeeds_in_owning(path, wanted.st_uid, -1)
    grouped = present.st_gid == wanted.st_gid or _succeeds_in_owning(path, -1, wanted.st_gid)
    if not (_succeeds_in_setting_acl(path, acl if grouped else None) and grouped):
        mode = _for_another_group(mode)
    with contextlib.suppress(OSError):
        os.chmod(path, mode)


def share_like(path: Path, sources: Iterable[Path]) -> None:
    """Gives a private file the usual mode, less what any of the files that it came from denies."""
    umask = os.umask(0o077)  # the only way to read it
    os.umask(umask)
    mode, group = _USUAL & ~umask, os.stat(path).st_gid
    for source in sources:
        if (status := status_of(source)) is not None:
            alike = status.st_gid == group and _acl_of(source) == _acl_of(path)
            mode &= _PRIVATE | (status.st_mode if alike else _for_another_group(status.st_mode))
    with contextlib.suppress(OSError):
        os.chmod(path, mode)


def _for_another_group(mode: int) -> int:
    """The group and all others get only what both had."""
    common = mode >> 3 & mode & stat.S_IRWXO
    return mode & stat.S_IRWXU | common << 3 | common


def _succeeds_in_owning(path: Path, user: int, group: int) -> bool:
    try:
        os.chown(path, user, group)
    except OSError:
        return False
    return True


def _acl_of(path: Path) -> bytes | None:
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            return os.getxattr(path, _ACL)
    return None


def _succeeds_in_setting_acl(path: Path, acl: bytes | None) -> bool:
    """With None, it removes one that the folder gave."""
    if sys.platform == "linux" and acl != _acl_of(path):
        try:
            if acl is None:
                os.removexattr(path, _ACL)
            else:
                os.setxattr(path, _ACL, acl)
        except OSError:
            return False
    return True
