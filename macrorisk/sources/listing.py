"""What a data folder holds. A look that fails is an error, and never means "not there"."""

import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from macrorisk.economy.declaration import Economy
from macrorisk.errors import MacroriskError
from macrorisk.machine.disk import if_present
from macrorisk.sources.alfred import recognition
from macrorisk.sources.base import Source
from macrorisk.sources.registry import sources
from macrorisk.tables.files import matches


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MacroriskError(f"{path}: it cannot be read ({error.strerror})") from None


def is_there(path: Path) -> bool:
    """A link to nowhere is there, so that reading it fails."""
    with _reading(path), suppress(NotADirectoryError):
        return if_present(os.lstat, path) is not None
    return False


def names(folder: Path, enters: Callable[[str], bool] = lambda name: False) -> list[str]:
    """The names in a folder, and in those of its own folders that `enters` accepts."""
    found = None
    with _reading(folder), suppress(NotADirectoryError):
        found = if_present(os.listdir, folder)
    if found is None:
        raise MacroriskError(f"{folder}: there is no such data folder")
    for name in list(filter(enters, found)):
        with _reading(folder / name), suppress(NotADirectoryError):
            found += [f"{name}/{inner.name}" for inner in (folder / name).iterdir()]
    return sorted(found)


def within(paths: Iterable[str]) -> Callable[[str], bool]:
    """Accepts the folders that these names or patterns begin with."""
    folders = {path.partition("/")[0].casefold() for path in paths if "/" in path}
    return lambda name: name.casefold() in folders


def is_claimed(name: str, economy: Economy) -> bool:
    """Whether a file's name says which input it is."""
    return any(matches(name, source.patterns) for source in sources(None, economy))


def candidates(folder: Path, wanted: Sequence[Source], economy: Economy) -> list[str]:
    """The files named for these inputs, and the unclaimed ones that mention a series of theirs."""
    patterns = [pattern for source in wanted for pattern in source.patterns]
    series = [each for source in wanted for each in source.fred]
    showing = [source for source in wanted if source.shows]
    codes, usual = [each.code for each in series], within(patterns)
    # An archive unpacks into a folder of its own name, such as `UNRATE_1` or `fredgraph (2)`.
    unpacked = re.compile(rf"({'|'.join([*codes, '(al)?fredgraph'])})[\d_ ()]*", re.IGNORECASE)

    def is_candidate(name: str) -> bool:
        if matches(name, patterns) or any(each.is_named(name) for each in series):
            return True
        is_data = recognition.may_be_data(name.casefold().removesuffix(".gz"))
        if not (codes or showing) or not is_data or is_claimed(name, economy):
            return False
        with _reading(folder / name):
            try:
                mode = (folder / name).stat().st_mode
            except FileNotFoundError:
                if not (folder / name).is_symlink():
                    raise
                # A link to nowhere matters only if its name suggests data.
                return recognition.is_download(name)
            if not stat.S_ISREG(mode):
                return False
            with (folder / name).open("rb") as stream:
                head = stream.read(recognition.HEAD) if showing else b""
                if any(source.is_shown(name, head) for source in showing):
                    return True
                stream.seek(0)
                return bool(codes) and recognition.may_hold(stream, codes)

    listed = names(folder, lambda name: usual(name) or bool(codes and unpacked.fullmatch(name)))
    return list(filter(is_candidate, listed))
