"""Files on a disk or a network share: written whole or not at all, and never absent by mistake."""

import errno
import os
import random
import stat
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

#: Ends the name of a file that is still being written.
PARTIAL = ".partial"

#: How file systems without hard links refuse one.
_NO_LINKS = {
    *(errno.EPERM, errno.EACCES, errno.ENOTSUP, errno.EOPNOTSUPP),
    *(errno.ENOSYS, errno.EINVAL, errno.EMLINK, errno.EXDEV),
}
#: Windows' codes for a drive or share that is out of reach, which Python calls "not found".
_UNREACHABLE = {15, 53, 67}
#: Seconds to wait, in turn, for a reader or a virus scanner to let go of a file.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def patiently(action: Callable[[], T]) -> T:
    """Windows denies access to a file while another program holds it, so try for a few seconds."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def if_present(action: Callable[[Path], T], path: Path) -> T | None:
    """`action` on the path, or None if nothing is there.

    A share that has dropped says "not found" too. So that is believed only if it is said again,
    after a folder above the path has answered.
    """
    try:
        return patiently(lambda: action(path))
    except FileNotFoundError:
        if not any(map(_is_there, path.absolute().parents)):
            raise
        return patiently(lambda: action(path)) if _is_there(path) else None


def _is_there(path: Path) -> bool:
    try:
        os.lstat(path)
    except FileNotFoundError as error:
        if getattr(error, "winerror", None) in _UNREACHABLE:
            raise
        return False
    return True


def write_atomically(target: Path, content: bytes, overwrite: bool = True) -> bool:
    """Write beside the target, flush to disk, and only then give the file its name.

    A file that is replaced keeps its permissions. Without `overwrite`, returns False if the name
    is taken: of two racers, one wins.
    """
    if not target.parent.is_dir():
        target.parent.mkdir(parents=True, exist_ok=True)
    old = if_present(os.stat, target) if overwrite else None
    prefix = "." if overwrite else f".{target.name}."
    while True:
        partial = target.with_name(f"{prefix}{uuid.uuid4().hex[:12]}{PARTIAL}")
        try:
            _write(partial, content, old)
            if overwrite:
                patiently(lambda partial=partial: partial.replace(target))
                return True
            if (won := _claim(partial, target, prefix)) is not None:
                return won
        finally:
            # What stays behind is no result, and must not hide the error that came first.
            with suppress(OSError):
                partial.unlink()
        time.sleep(random.uniform(0, 0.05))


def _write(path: Path, content: bytes, like: os.stat_result | None) -> None:
    mode = stat.S_IMODE(like.st_mode) if like else 0o666
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        if like and hasattr(os, "fchown"):
            # Only root may give a file away, and many shares fix the owner and the mode.
            for owner in (-1, like.st_uid):
                with suppress(OSError):
                    os.fchown(file.fileno(), owner, like.st_gid)
            with suppress(OSError):
                os.fchmod(file.fileno(), mode)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _claim(partial: Path, target: Path, prefix: str) -> bool | None:
    """Whether the file got the name. None if a rival removed it, so that it must be written again.

    Without hard links, a writer removes its rivals' files, looks that the name is free, and renames
    its own. Of any two, the later to list the folder sees the other's file or the taken name, so
    both cannot succeed. No lock is held, so a crash blocks nobody.
    """
    try:
        try:
            os.link(partial, target)
        except OSError as error:
            if error.errno not in _NO_LINKS:
                raise
            for rival in list(target.parent.iterdir()):
                if rival.name.startswith(prefix) and rival != partial:
                    patiently(lambda rival=rival: rival.unlink(missing_ok=True))
            if if_present(os.lstat, target):
                return False
            patiently(lambda: partial.rename(target))
    except FileExistsError:
        return False
    except FileNotFoundError:
        if _is_there(partial):
            raise
        return None
    return True
