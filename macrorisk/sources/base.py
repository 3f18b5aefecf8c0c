"""What every source has in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from macrorisk.moves import forwarding
from macrorisk.realtime.vintages import Vintages
from macrorisk.sources.copies import Copy
from macrorisk.sources.fred_series import FredSeries
from macrorisk.tables.files import RawFile

__getattr__ = forwarding(__name__)

Parser = Callable[[Sequence[RawFile], pd.DataFrame | None], pd.DataFrame]


@dataclass(frozen=True)
class Download:
    """A file that its publisher overwrites. Each new copy is kept, named for its day."""

    #: The setting of `Publishers` that holds its address.
    setting: str
    name: str
    publisher: str
    read: Callable[[RawFile], Copy]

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
    parse: Parser
    #: A run stops without a required input. Without any other, it leaves forecasts out.
    required: bool = False
    #: Whether `parse` looks at the last vintages, which then count among its inputs.
    remembers: bool = False
    #: What a live run downloads: series from ALFRED, the Philadelphia Fed's files, or another.
    fred: tuple[FredSeries, ...] = ()
    philadelphia: tuple[str, ...] = ()
    download: Download | None = None
    #: Warnings about the files, given the vintages that were made from them.
    doubts: Callable[[Sequence[RawFile], Vintages], list[str]] = lambda files, vintages: []
