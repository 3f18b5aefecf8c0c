"""A data file's bytes, and what its name says."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property

#: The publisher marks a corrected file between the year and the month: `2026-rev-08-qd.csv`.
_MONTH = re.compile(
    r"(?<!\d)((?:19|20)\d\d)(?:[-_ ]?r(?:ev[a-z]*)?\d*[-_ ]|[-_ ]?rev[a-z]*|[-_]?m|[-_])"
    r"(1[0-2]|0?[1-9])(?!\d)",
    re.IGNORECASE,
)
#: Only these count as data, so that a backup such as `UNRATE.csv.bak` is left alone.
EXTENSIONS = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xlsm", ".xls")
#: A table that an economy names may also be this.
OWN_EXTENSIONS = (*EXTENSIONS, ".parquet")


@dataclass(frozen=True)
class RawFile:
    """A publisher's file, byte for byte.

    `name` is its path within the data folder, with forward slashes. `fetched` is the day on
    which it was downloaded, where that was recorded. `seen` is the day on which a store first met
    this copy of a user's table.
    """

    name: str
    content: bytes = field(repr=False)
    fetched: date | None = None
    seen: date | None = None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Whether a data file's name fits a pattern, in any letter case. `*` stops at a slash."""
    name = name.casefold()
    return any(
        name.count("/") == pattern.count("/") and fnmatchcase(name, pattern.casefold())
        for pattern in patterns
        if name.endswith(EXTENSIONS) or pattern.casefold().endswith((*OWN_EXTENSIONS, ".zip"))
    )


def any_format(name: str) -> str:
    """The pattern for a publisher's file, also when it was saved again in another format."""
    return name.rpartition(".")[0] + ".*"


def is_zip(name: str) -> bool:
    return name.casefold().endswith(".zip")


def month_named(name: str) -> tuple[int, int] | None:
    found = _MONTH.search(name)
    return (int(found[1]), int(found[2])) if found else None
