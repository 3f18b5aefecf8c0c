"""One series from several files or sources. On each day it is one source's whole release, so that
two base years never mix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.realtime.vintages import BACKDATED, Release, Vintages, changes
from macrorisk.sources import dating
from macrorisk.sources.base import Source
from macrorisk.sources.fred_files import own_of
from macrorisk.tables.files import RawFile


def spliced(series: str, tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The vintages of all these tables, of which an earlier one wins a tie.

    A release takes over from another table's unless it ends sooner, as a database that is updated
    seldom must not undo a newer figure. Backdated values stand only before the first true vintage,
    and after the last.
    """
    if len(tables) == 1:
        return tables[0]
    vintages = list(map(Vintages.from_frame, tables))
    true = [(r, n) for n, own in enumerate(vintages) for r in releases_of(own, series)]
    longest = max(range(len(tables)), key=lambda n: tables[n]["period"].max())
    if not true:
        return tables[longest]
    true.sort(key=lambda found: (found[0].known_from, -found[0].months[-1], found[1]))
    (first, origin), *others = true
    early = tables[origin].loc[tables[origin]["basis"] == BACKDATED]
    chosen = [first]
    for release, own in others:
        follows = own == origin or release.periods[-1] >= chosen[-1].periods[-1]
        if follows and release.known_from > chosen[-1].known_from:
            chosen.append(release)
            origin = own
    for release in releases_of(vintages[longest], series, True, after=chosen[-1].known_from):
        chosen += [release] * bool(release.periods[-1] > chosen[-1].periods[-1])
    return dating.joined([early, changes(series, chosen)])


def releases_of(
    vintages: Vintages, series: str, backdated: bool = False, after: date = date.min
) -> Iterator[Release]:
    """The true releases, oldest first, or else the backdated ones."""
    for day, basis in vintages.bases(series).items():
        wanted = (basis == BACKDATED) == backdated and day > after
        if wanted and (release := vintages.until(day).latest(series)):
            yield release


def combined(parts: Sequence[Source]) -> Source:
    """The source of a series that has several. Any one of them is enough."""
    main = parts[0]

    def parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
        held = [(part, own) for part in parts if (own := own_of(part, files))] or [(main, [])]
        if held[1:]:
            # What a store remembers is the whole series, so only a lone table gains vintages there.
            held = [(part, [replace(file, seen=None) for file in own]) for part, own in held]
            previous = None
        tables, reasons = [], []
        for part, own in held:
            try:
                tables.append(part.parse(own, previous))
            except Unavailable as reason:
                reasons.append(reason)
        if not tables:
            raise reasons[0]
        return spliced(main.name, tables)

    def doubts(files: Sequence[RawFile], vintages: Vintages) -> list[str]:
        held = ((part, own_of(part, files)) for part in parts)
        return [doubt for part, own in held if own for doubt in part.doubts(own, vintages)]

    return replace(
        main,
        patterns=tuple(pattern for part in parts for pattern in part.patterns),
        parse=parse,
        remembers=any(part.remembers for part in parts),
        fred=tuple(series for part in parts for series in part.fred),
        doubts=doubts,
        feeds=tuple(feed for part in parts for feed in part.feeds),
        shows=tuple(test for part in parts for test in part.shows),
    )
