"""A table without vintages gains them: each changed copy is one, from the day a store sees it."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from macrorisk.economy.declaration import Economy, Series
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.freshness import require_fresh
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, Release, Vintages
from macrorisk.sources import dating
from macrorisk.sources.splicing import releases_of
from macrorisk.tables.files import RawFile

#: Fewer shared periods cannot tell another series from a revision.
_FEWEST = 16
#: A revision's changes have this rank correlation with the last copy's, or lie within this share
#: of them, as in a series so smooth that its ranks are only rounding.
_CORRELATION, _NEAR = 0.4, 0.25


def dated(
    series: Series,
    file: RawFile,
    found: list[Release],
    previous: pd.DataFrame | None,
    economy: Economy,
) -> pd.DataFrame:
    """The vintage rows of a file's releases, with the copies of it that a store has seen."""
    if not series.revised:
        return dating.unrevised(series, found[0])
    if file.seen and found[0].basis == BACKDATED:
        name = series.name
        earlier = [] if previous is None else [*releases_of(Vintages.from_frame(previous), name)]
        if earlier and _unrelated(earlier[-1], found[0]):
            raise MacroriskError(
                f"{file.name}: the changes in {name} bear no relation to those in the store's copy"
                f" of {earlier[-1].known_from}, so it is no revision; if it is the right file, use"
                " another store, with --store"
            )
        found = _with_copy(name, found[0], file.seen, earlier, economy)
    usual = dating.usual_days(found[0].periods, series.frequency, series.release_lag)
    return dating.with_history(series.name, found, usual)


def _with_copy(
    series: str, copy: Release, seen: date, earlier: list[Release], economy: Economy
) -> list[Release]:
    """The copies that the store saw before, and this one, which replaces one of the same day.

    A first copy that is too old to forecast from is no vintage. It stays a backdated history,
    which its owner can correct and extend.
    """
    # The clock may have been put back, or the time zone changed.
    seen = max([seen, *(release.known_from for release in earlier)])
    earlier = [release for release in earlier if release.known_from < seen]
    with suppress(Unavailable):
        if not earlier:
            require_fresh(series, copy, seen, economy)
        return [*earlier, replace(copy, known_from=seen, basis=ASSUMED)]
    return [copy]


def _unrelated(last: Release, copy: Release) -> bool:
    """Ranks, so that neither a corrected slip nor a crisis that two countries share decides."""
    both = pd.concat([last.to_series(), copy.to_series()], axis=1, join="inner").to_numpy()
    if len(both) < _FEWEST:
        return False
    steps = np.diff(np.log(both) if (both > 0).all() else both, axis=0)
    old, new = steps.T
    if np.abs(new - old).mean() <= _NEAR * np.abs(old).mean():
        return False
    return bool(pd.DataFrame(steps).rank().corr().to_numpy()[0, 1] < _CORRELATION)
