"""Real GDP and the price indexes that come out with it: the Philadelphia Fed's monthly snapshots.

A snapshot is named for a month, but says nothing of the day on which its numbers came out. That
is the day of the earliest ALFRED vintage with the same real GDP.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import month_end
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.vintages import ASSUMED, BACKDATED, EXACT, Release, Vintages, changes
from macrorisk.sources import dating, fred, rtdsm
from macrorisk.sources.base import Parser, Source
from macrorisk.sources.fred_files import own_files
from macrorisk.sources.fred_series import FredSeries
from macrorisk.tables.files import RawFile, any_format

REAL = FredSeries("GDPC1", "quarterly", bounds=(50, 1_000_000), revised_within=150)
PRICES = FredSeries("GDPCTPI", "quarterly", bounds=(5, 1_000), revised_within=150)
CORE_PCE = FredSeries("JCXFE", "quarterly", bounds=(5, 1_000), revised_within=150)
#: For each workbook of snapshots, the series of ALFRED that carries it on.
LATER = {rtdsm.REAL: REAL, rtdsm.PRICES: PRICES, rtdsm.CORE_PCE: CORE_PCE}

#: The month of ALFRED's first vintage of real GDP.
ALFRED_BEGINS = date(1991, 12, 1)
#: Half of the last digit where snapshots print only one decimal, and room for binary fractions.
ROUNDING = 0.05 + 1e-6
#: So many snapshots may be newer than ALFRED's file, or match nothing, before that is a warning.
MAY_BE_UNDATED = 2

_ADVICE = "download all vintages of GDPC1 from ALFRED"


def parse(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
    """The vintages of `gdp.real` and `gdp.prices`, with the column `copy`: rtdsm or alfred."""
    return _vintages({"gdp.real": rtdsm.REAL, "gdp.prices": rtdsm.PRICES}, files, previous)


def parse_core_pce(files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
    """The vintages of `core_pce`. The first, of 1996, stands in for the time before it."""
    rows = _vintages({"core_pce": rtdsm.CORE_PCE}, files, previous)
    days = rows["known_from"].to_numpy("datetime64[D]")
    first = rows.loc[days == days[0]]
    periods, values = first["period"].to_numpy("datetime64[D]"), first["value"].to_numpy()
    early = dating.backdated("core_pce", periods, values, CORE_PCE.usual_days(periods), days[0])
    return dating.joined([early.assign(copy="rtdsm"), rows])


def _vintages(
    workbooks: Mapping[str, str], files: Sequence[RawFile], previous: pd.DataFrame | None
) -> pd.DataFrame:
    """Each series from its workbook, with the days of real GDP's snapshots of the same names."""
    found = {name: rtdsm.find(files, name) for name in (*workbooks.values(), rtdsm.REAL)}
    alfred = fred.releases(REAL, own_files(REAL, files))
    snapshots = {name: rtdsm.snapshots(file, rtdsm.VARIABLES[name]) for name, file in found.items()}
    matched = _matched(snapshots[rtdsm.REAL], alfred)
    if not matched:
        name, real = own_files(REAL, files)[0].name, found[rtdsm.REAL].name
        cause = "has no vintages" if len(alfred) == 1 else "has no vintage that matches a snapshot"
        raise MacroriskError(f"{name} {cause}, so {real} cannot be dated; {_ADVICE}")
    parts = []
    for series, name in workbooks.items():
        guessed = _held_days(previous, series, "basis", ASSUMED)
        dated = _dated(snapshots[name], matched, dating.in_hand(found[name]), guessed)
        later = alfred if name == rtdsm.REAL else _if_any(LATER[name], files)
        parts.append(_spliced(series, dated, later, _held_days(previous, series, "copy", "alfred")))
    return dating.joined(parts)


def _if_any(series: FredSeries, files: Sequence[RawFile]) -> list[Release]:
    try:
        return fred.releases(series, own_files(series, files))
    except Unavailable:
        return []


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


def _source(name: str, title: str, parse: Parser, workbook: str) -> Source:
    workbooks = rtdsm.REAL, workbook
    later = tuple(LATER[each] for each in workbooks)
    patterns = (*map(any_format, workbooks), *(p for series in later for p in series.patterns))
    return Source(name, title, patterns, parse, remembers=True, fred=later, philadelphia=workbooks)


SOURCE = replace(_source("gdp", "real GDP and its price index", parse, rtdsm.PRICES), doubts=doubts)
CORE_PCE_SOURCE = _source("core_pce", "the core PCE price index", parse_core_pce, rtdsm.CORE_PCE)
