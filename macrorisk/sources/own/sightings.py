"""A table without vintages gains them: each changed copy is one, from the day a store sees it."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.errors import Unavailable
from macrorisk.realtime.freshness import require_fresh
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, Release, Vintages


def with_copy(
    series: str, copy: Release, seen: date, previous: pd.DataFrame | None, economy: Economy
) -> list[Release]:
    """The copies that the store saw before, and this one, which replaces one of the same day.

    A first copy that is too old to forecast from is no vintage. It stays a backdated history,
    which its owner can correct and extend.
    """
    earlier = [] if previous is None else _true_releases(series, Vintages.from_frame(previous))
    # The clock may have been put back, or the time zone changed.
    seen = max([seen, *(release.known_from for release in earlier)])
    earlier = [release for release in earlier if release.known_from < seen]
    with suppress(Unavailable):
        if not earlier:
            require_fresh(series, copy, seen, economy)
        return [*earlier, replace(copy, known_from=seen, basis=ASSUMED)]
    return [copy]


def _true_releases(series: str, vintages: Vintages) -> list[Release]:
    days = (day for day, basis in vintages.bases(series).items() if basis != BACKDATED)
    return [release for day in days if (release := vintages.until(day).latest(series))]
