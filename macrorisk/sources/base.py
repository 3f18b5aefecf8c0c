"""What every source has in common."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd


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
