"""Whole files in a folder or a bucket: written atomically, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present, patiently, write_atomically


class Files:
    """Paths are relative to the location, with forward slashes.

    What cannot be read or listed is an error. Only what is shown to be absent is None or empty.
    """

    def __init__(self, location: str) -> None:
        self.location = location
        self._folder = None if "://" in location else Path(location).expanduser().absolute()

    def address(self, path: str = "") -> str:
        return str(self._folder / path) if self._folder else f"{self.location.rstrip('/')}/{path}"

    def read(self, path: str) -> bytes | None:
        with self._explained("read", path):
            if self._folder:
                return if_present(Path.read_bytes, self._folder / path)
            system, root = self._system()
            try:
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
        found = []
        for name, is_folder in self._entries(folder):
            found += self.names(f"{folder}/{name}") if is_folder else [f"{folder}/{name}"]
        return sorted(found)

    def _entries(self, folder: str) -> list[tuple[str, bool]]:
        """fsspec's own `find` is not used, as it takes a folder that it cannot list for empty."""
        with self._explained("list", folder):
            if self._folder:
                return if_present(_scan, self._folder / folder) or []
            system, root = self._system()
            try:
                entries = system.ls(f"{root}/{folder}", detail=True)
            except FileNotFoundError:
                return []
            # A bucket may list the folder itself, as an empty object.
            below = [e for e in entries if e["name"].strip("/") != f"{root}/{folder}".strip("/")]
            return [
                (e["name"].rstrip("/").rpartition("/")[2], e["type"] == "directory") for e in below
            ]

    def modified(self, path: str) -> datetime:
        with self._explained("read", path):
            if self._folder:
                return datetime.fromtimestamp((self._folder / path).stat().st_mtime, UTC)
            system, root = self._system()
            return system.modified(f"{root}/{path}")

    def delete(self, path: str) -> None:
        with self._explained("delete", path):
            if self._folder:
                return patiently((self._folder / path).unlink)
            system, root = self._system()
            system.rm_file(f"{root}/{path}")

    def _system(self) -> tuple[Any, str]:
        import fsspec

        try:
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


def _scan(folder: Path) -> list[tuple[str, bool]]:
    with os.scandir(folder) as entries:
        return [(entry.name, entry.is_dir(follow_symlinks=False)) for entry in entries]
