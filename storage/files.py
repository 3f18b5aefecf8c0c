"""Whole files in a folder or a bucket: written atomically, or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from macrorisk.errors import MacroriskError

PARTIAL = ".partial"


class Files:
    """Paths are relative to the location, with forward slashes."""

    def __init__(self, location: str) -> None:
        self.location = location
        self._folder = None if "://" in location else Path(location).expanduser().absolute()

    def address(self, path: str = "") -> str:
        return str(self._folder / path) if self._folder else f"{self.location.rstrip('/')}/{path}"

    def read(self, path: str) -> bytes | None:
        with self._explained("read", path):
            try:
                if self._folder:
                    return (self._folder / path).read_bytes()
                system, root = self._system()
                return system.cat_file(f"{root}/{path}")
            except FileNotFoundError:
                return None

    def write(self, path: str, content: bytes, overwrite: bool = True) -> bool:
        """Returns False if the file was there and `overwrite` is off. Of two racers, one wins."""
        with self._explained("write", path):
            if self._folder:
                return write_atomically(self._folder / path, content, overwrite)
            system, root = self._system()
            try:
                system.pipe_file(
                    f"{root}/{path}", content, mode="overwrite" if overwrite else "create"
                )
            except OSError:
                # Services differ in how they refuse, and a retried request may refuse itself.
                held = None if overwrite else self.read(path)
                if held is None:
                    raise
                return held == content
            return True

    def names(self, folder: str) -> list[str]:
        """The paths of the files below a folder, sorted."""
        with self._explained("list", folder):
            system, root = self._system()
            return sorted(name[len(root) + 1 :] for name in system.find(f"{root}/{folder}"))

    def modified(self, path: str) -> datetime:
        with self._explained("read", path):
            system, root = self._system()
            return system.modified(f"{root}/{path}")

    def delete(self, path: str) -> None:
        with self._explained("delete", path):
            system, root = self._system()
            system.rm_file(f"{root}/{path}")

    def _system(self) -> tuple[Any, str]:
        import fsspec

        try:
            if self._folder:
                return fsspec.filesystem("file"), self._folder.as_posix()
            # A cached listing would hide another machine's newer run.
            system, root = fsspec.url_to_fs(self.location, use_listings_cache=False)
        except (ImportError, ValueError) as error:
            hint = "; install macrorisk[s3]" if self.location.startswith("s3") else ""
            raise MacroriskError(f"cannot open the store {self.location}: {error}{hint}") from None
        return system, root.rstrip("/")

    @contextmanager
    def _explained(self, action: str, path: str) -> Iterator[None]:
        try:
            yield
        except MacroriskError:
            raise
        except Exception as error:
            # Each remote file system raises its own client's errors, which share no base class.
            cause = getattr(error, "strerror", None) or error
            raise MacroriskError(f"cannot {action} {self.address(path)}: {cause}") from None


def write_atomically(target: Path, content: bytes, overwrite: bool = True) -> bool:
    """Write beside the target, flush to disk, and only then give the file its name."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            partial.replace(target)
            return True
        try:
            os.link(partial, target)
        except FileExistsError:
            return False
        return True
    finally:
        partial.unlink(missing_ok=True)
