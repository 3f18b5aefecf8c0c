"""Real GDP and its price index: the Philadelphia Fed's monthly snapshots, dated by ALFRED.

A snapshot is named for a month, but says nothing of the day on which its numbers came out. That
is the day of the earliest ALFRED vintage with the same numbers.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import month_end
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, EXACT, Release, Vintages, changes
from macrorisk.sources import dating, fred, rtdsm
from macrorisk.sources.base import Source
from macrorisk.sources.fred_files import own_files
from macrorisk.sources.fred_series import FredSeries
from macrorisk.tables.files import RawFile

REAL = FredSeries("GDPC1", "quarterly", bounds=(50, 1_000_000), revised_within=150)
PRICES = FredSeries("GDPCTPI", "quarterly", bounds=(5, 1_000), revised_within=150)

#: The month of ALFRED's first vintage of real GDP.
ALFRED_BEGINS = date(1991, 12, 1)
#: Half of the last digit where snapshots print only one decimal, and room for binary fractions.
ROUNDING = 0.05 + 1e-6
#: So many snapshots may be newer than ALFRED's file, or match nothing, before that is a warning.
MAY_BE_UNDATED = 2

_ADVICE = "download all vintages of GDPC1 from ALFRED"


def parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
    """The vintages of `gdp.real` and `gdp.prices`, with the column `copy`: rtdsm or alfred."""
    real_file, price_file = rtdsm.find(files, rtdsm.REAL), rtdsm.find(files, rtdsm.PRICES)
    alfred = fred.releases(REAL, own_files(REAL, files))
    real = rtdsm.snapshots(real_file, rtdsm.VARIABLES[rtdsm.REAL])
    prices = rtdsm.snapshots(price_file, rtdsm.VARIABLES[rtdsm.PRICES])
    matched = _matched(real, alfred)
    if not matched:
        name = own_files(REAL, files)[0].name
        cause = "has no vintages" if len(alfred) == 1 else "has no vintage that matches a snapshot"
        raise MacroriskError(f"{name} {cause}, so {real_file.name} cannot be dated; {_ADVICE}")
    try:
        alfred_prices = fred.releases(PRICES, own_files(PRICES, files))
    except Unavailable:
        alfred_prices = []
    parts = []
    for series, snapshots, file, later in (
        ("gdp.real", real, real_file, alfred),
        ("gdp.prices", prices, price_file, alfred_prices),
    ):
        guessed = _held_days(previous, series, "basis", ASSUMED)
        dated = _dated(snapshots, matched, dating.in_hand(file), guessed)
        parts.append(_spliced(series, dated, later, _held_days(previous, series, "copy", "alfred")))
    return dating.joined(parts)


def doubts(files: Sequence[RawFile], vintages: Vintages) -> list[str]:
    """A warning if ALFRED's file has too few vintages to date the snapshots."""
    bases = [basis for day, basis in vintages.bases("gdp.real").items() if day >= ALFRED_BEGINS]
    late = bases.count(ASSUMED)
    if late <= min(MAY_BE_UNDATED, len(bases) // 2):
        return []
    names = " and ".join(file.name for file in own_files(REAL, files)[:3])
    return [
        f"{names}: too few vintages to date {late} of {len(bases)} releases of GDP, so those count "
        f"as known up to two months late and forecasts may be a quarter stale; {_ADVICE}"
    ]


def _agree(one: Release, other: Release, tolerance: float) -> bool:
    """Whether two releases end together, and have the same value in every shared quarter."""
    if one.periods[-1] != other.periods[-1]:
        return False
    _, ours, theirs = np.intersect1d(one.periods, other.periods, True, return_indices=True)
    return bool(np.abs(one.values[ours] - other.values[theirs]).max() <= tolerance)


def _matched(snapshots: dict[date, Release], alfred: list[Release]) -> dict[date, Release]:
    """For each snapshot that has one, the earliest ALFRED vintage with the same numbers."""
    by_end: dict[np.datetime64, list[Release]] = {}
    for release in alfred:
        if release.basis == EXACT:
            by_end.setdefault(release.periods[-1], []).append(release)
    matched = {}
    for month, snapshot in snapshots.items():
        candidates = by_end.get(snapshot.periods[-1], []) if month >= ALFRED_BEGINS else []
        if same := next((c for c in candidates if _agree(snapshot, c, ROUNDING)), None):
            matched[month] = same
    return matched


def _dated(
    snapshots: dict[date, Release], matched: dict[date, Release], in_hand: date, guessed: set[date]
) -> list[Release]:
    """The snapshots with their days, which rise. `guessed` are days assumed in earlier runs."""
    dated: list[Release] = []
    for month, snapshot in snapshots.items():
        end = month_end(month.year, month.month)
        # A day that was held back to the day of its download stays there after later downloads.
        cautious = min(end, in_hand, *(day for day in guessed if month <= day <= end))
        day, basis = cautious, ASSUMED
        if month < ALFRED_BEGINS:
            day = month_end(month.year, month.month - 1)
        elif (match := matched.get(month)) and match.periods[-1] == snapshot.periods[-1]:
            day, basis = min(match.known_from, in_hand), EXACT
        if basis == EXACT and (first := next((r for r in dated if r.known_from == day), None)):
            if _agree(first, snapshot, 0.0) or (first.basis == EXACT and cautious <= day):
                continue
            if first.basis == EXACT:
                # Real GDP stood still while these numbers moved, so its day is not theirs.
                day, basis = cautious, ASSUMED
        # A cautious day may fall after a newer snapshot's true one, and must not undo it.
        while dated and dated[-1].known_from >= day:
            dated.pop()
        dated.append(replace(snapshot, known_from=day, basis=basis))
    return dated


def _held_days(previous: pd.DataFrame | None, series: str, column: str, value: str) -> set[date]:
    if previous is None or column not in previous:
        return set()
    held = ((previous["series"] == series) & (previous[column] == value)).to_numpy()
    return set(np.unique(previous["known_from"].to_numpy("datetime64[D]")[held]).tolist())


def _spliced(
    series: str, snapshots: list[Release], alfred: list[Release], held: set[date]
) -> pd.DataFrame:
    """The snapshots, then ALFRED's later vintages, and those that a store got first.

    The two copies of a release differ by rounding, so swapping one for the other would remake
    forecasts for nothing. A snapshot that differs by more does take its place.
    """
    chosen = {snapshot.known_from: snapshot for snapshot in snapshots}
    copied = []
    for release in alfred:
        day = release.known_from
        kept = day in held and (day not in chosen or _agree(chosen[day], release, ROUNDING))
        if release.basis != BACKDATED and (kept or day > snapshots[-1].known_from):
            chosen[day] = release
            copied.append(day)
    rows = changes(series, chosen.values())
    days = rows["known_from"].to_numpy("datetime64[D]")
    from_alfred = np.isin(days, np.array(copied, dtype="datetime64[D]"))
    return rows.assign(copy=np.where(from_alfred, "alfred", "rtdsm"))


SOURCE = Source(
    "gdp",
    "real GDP and its price index",
    (*rtdsm.PATTERNS, *REAL.patterns, *PRICES.patterns),
    parse,
    remembers=True,
    doubts=doubts,
    fred=(REAL, PRICES),
    philadelphia=(rtdsm.REAL, rtdsm.PRICES),
)
