"""What every source has in common."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from macrorisk.realtime.vintages import Vintages

if TYPE_CHECKING:
    from macrorisk.sources.copies import Copy
    from macrorisk.sources.fred import Series

#: Only these count as data, so that a backup such as `UNRATE.csv.bak` is left alone.
EXTENSIONS = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class RawFile:
    """A publisher's file, byte for byte.

    `name` is its path within the data folder, with forward slashes. `fetched` is the day on
    which it was downloaded, where that was recorded.
    """

    name: str
    content: bytes = field(repr=False)
    fetched: date | None = None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Download:
    """A file that its publisher overwrites. Each new copy is kept, named for its day."""

    #: The setting of `Publishers` that holds its address.
    setting: str
    name: str
    publisher: str
    read: Callable[[RawFile], "Copy"]

    @property
    def stem(self) -> str:
        return self.name.rpartition(".")[0] + "_"

    def name_on(self, day: date) -> str:
        return f"{self.stem}{day}.{self.name.rpartition('.')[2]}"


@dataclass(frozen=True)
class Source:
    """How one input is made from the publishers' files.

    `parse` gets every file that `patterns` match, and the vintages that it gave last time in this
    store, if any. It returns a table with the columns of `vintages.COLUMNS`, whose series are
    named `name` or `name.something`. It raises `Unavailable` if a file that it needs is not
    among them, and `MacroriskError` if one is unreadable.
    """

    name: str
    title: str
    patterns: tuple[str, ...]
    parse: Callable[[Sequence[RawFile], pd.DataFrame | None], pd.DataFrame]
    #: A run stops without a required input. Without any other, it leaves forecasts out.
    required: bool = False
    #: Whether `parse` looks at the last vintages, which then count among its inputs.
    remembers: bool = False
    #: What a live run downloads: series from ALFRED, the Philadelphia Fed's files, or another.
    fred: tuple["Series", ...] = ()
    philadelphia: tuple[str, ...] = ()
    download: Download | None = None
    #: Warnings about the files, given the vintages that were made from them.
    doubts: Callable[[Sequence[RawFile], Vintages], list[str]] = lambda files, vintages: []


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Whether a data file's name fits a pattern, in any letter case. `*` stops at a slash."""
    name = name.casefold()
    return name.endswith(EXTENSIONS) and any(
        name.count("/") == pattern.count("/") and fnmatchcase(name, pattern.casefold())
        for pattern in patterns
    )


def any_format(name: str) -> str:
    """The pattern for a publisher's file, also when it was saved again in another format."""
    return name.rpartition(".")[0] + ".*"
