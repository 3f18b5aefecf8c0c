"""The series in a table that nobody has described yet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

import numpy as np

from macrorisk.economy.declaration import Series
from macrorisk.errors import MacroriskError
from macrorisk.realtime.vintages import BACKDATED, Release
from macrorisk.sources.own import long_table, source, vintage_columns
from macrorisk.sources.own.sheets import Sheet
from macrorisk.tables import cells
from macrorisk.tables.table import Table

_VALUES = ("value", "obsvalue")
_DAYS_KNOWN = ("knownfrom", "vintage", "vintagedate", "published", "released", "releasedate")
#: The longest usual step between rows, in days.
_FREQUENCIES = {4: "daily", 10: "weekly", 35: "monthly", 100: "quarterly"}
#: Late enough for most statistical offices.
_RELEASE_LAGS = {"quarterly": 60, "monthly": 30, "weekly": 7, "daily": 1}


@dataclass(frozen=True)
class Found:
    """A series with its newest release, and the frequency of the rows that it was read from."""

    series: Series
    rows: str
    release: Release

    @property
    def has_vintages(self) -> bool:
        return self.release.basis != BACKDATED


def candidates(sheet: Sheet, file: str) -> Iterator[tuple[Series, Table, int]]:
    """Each column of numbers, or each of its groups of rows: with those rows and their periods."""
    table, wide = sheet.table, vintage_columns.headers(sheet)
    others = [n for n in range(len(table.header)) if n not in sheet.dates]
    numeric = [n for n in others if n not in wide and sheet.has_numbers(n)]
    texts = [n for n in others if n not in (*wide, *numeric) and table.header[n]]
    title = table.sheet if len(table.sheets) > 1 else None
    long = [n for n in numeric if table.keys[n] in _VALUES]
    for figures in [list(wide)] if wide else [[n] for n in long or numeric]:
        own, value = source.with_figures(table, figures), figures[0]
        possible = sheet.dates_of(value)
        possible = [n for n in possible if table.keys[n] not in _DAYS_KNOWN] or possible
        when, known = possible[0], [n for n in sheet.dates if n != possible[0] and not wide]
        keys = _telling_apart(own, when, [*known, *texts])
        known = [n for n in known if n in keys or table.keys[n] in _DAYS_KNOWN]
        columns = {"period": when} if sheet.dates_of(value)[1:] else {}
        columns |= ({} if wide else {"value": value}) | ({"known_from": known[0]} if known else {})
        named = tuple((role, table.header[n]) for role, n in columns.items())
        label = table.header[value].removesuffix(wide[value]).strip(" _") if wide else ""
        label = label if wide or long else table.header[value] or f"column {value + 1}"
        keys, groups = [n for n in keys if n in texts], dict[tuple[str, ...], list[int]]()
        for n, row in enumerate(own.rows):
            groups.setdefault(tuple(cells.text(row[key]) for key in keys), []).append(n)
        for codes, rows in groups.items():
            words = ", ".join(filter(None, [*codes, label])) or PurePath(file).stem
            where = tuple(zip((table.header[key] for key in keys), codes, strict=True))
            series = Series(words, words, "quarterly", file=file, where=where, columns=named)
            yield replace(series, sheet=title), own.take(rows), when


def read(sheet: Sheet, series: Series, rows: Table, when: int, today: date) -> Found:
    """Raises `MacroriskError` with the reason why it cannot be used."""
    if "" in dict(series.columns).values():
        raise MacroriskError(f"{rows.place()}: {series.name} or its dates have no header")
    if all(map(_is_year, (row[when] for row in rows.rows))):
        raise rows.error("the periods are years, and must be quarters or months", None, when)
    days = np.unique(rows.days(when))
    step = np.median(np.diff(days).astype(int)) if len(days) > 1 else 90
    frequency = next((name for most, name in _FREQUENCIES.items() if step <= most), None)
    if frequency is None:
        raise rows.error(f"the values of {series.name} are more than a quarter apart", None, when)
    if frequency == "weekly" and not np.is_busday(days, weekmask="Fri").all():
        frequency = "daily"
    if frequency in ("daily", "weekly"):
        series = replace(series, frequency="monthly", averaged=True)
    elif frequency == "monthly":
        series = replace(series, frequency="monthly")
    series = replace(series, release_lag=_RELEASE_LAGS[frequency])
    try:
        release = source.on_sheet(sheet, series, today)[-1]
    except long_table.LagTooShort as error:
        series = replace(series, release_lag=error.needed)
        release = source.on_sheet(sheet, series, today)[-1]
    if len(release.values) > 2 and _only_counts(release):
        raise MacroriskError(f"{rows.place()}: {series.name} is constant, or only counts time")
    return Found(series, frequency, release)


def _is_year(cell: cells.Cell) -> bool:
    return len(text := cells.plain(cell)) == 4 and text.isdecimal()


def _only_counts(release: Release) -> bool:
    years, steps = release.months // 12, np.diff(release.values)
    return bool((release.values == years).all() or (np.ptp(steps) == 0 and abs(steps[0]) in (0, 1)))


def _telling_apart(table: Table, when: int, columns: Sequence[int]) -> list[int]:
    """The fewest columns that, with the period, tell the rows apart. A remark is not among them."""

    def distinct(keys: Sequence[int]) -> int:
        return len({tuple(row[n] for n in (when, *keys)) for row in table.rows})

    keys: list[int] = []
    while columns and distinct(keys) < len(table):
        best = max(columns, key=lambda n: distinct([*keys, n]))
        if distinct([*keys, best]) < 1.1 * distinct(keys):
            break
        keys.append(best)
    return sorted(keys)
