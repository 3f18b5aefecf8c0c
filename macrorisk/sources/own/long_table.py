"""A user's long table: a row for each period, or for each period in each vintage."""

import glob
import re
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from macrorisk.arrays import Days, Floats
from macrorisk.economy.declaration import Series
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime.vintages import BACKDATED, EXACT, Release
from macrorisk.sources import dating
from macrorisk.sources.base import Source
from macrorisk.tables import cells
from macrorisk.tables.files import RawFile
from macrorisk.tables.limits import check_cells
from macrorisk.tables.read import Table, having, read_table
from macrorisk.words import listed

_PART = r"(\d+(?!\d)|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
#: A day has three parts, unlike `2008-11` and `2008Q4`, or is `20081101` or a spreadsheet's number.
_DAY = re.compile(rf"{_PART}(\D*?{_PART}){{2}}|\d{{8}}|(?<!\d)\d{{5}}(?!\d)", re.IGNORECASE)

_FLASH_DAYS = 14
#: Vintages that never have more periods than this, nor most of all, are changes only.
_FEW_PERIODS = 12


def source(series: Series, title: str) -> Source:
    return Source(series.name, title, (glob.escape(str(series.file)),), partial(_parse, series))


def _parse(series: Series, files: Sequence[RawFile], previous: pd.DataFrame | None) -> pd.DataFrame:
    if not files:
        raise Unavailable(f"there is no {series.file}")
    if files[1:]:
        raise MacroriskError(f"{listed(f.name for f in files)} have the same name; remove one")
    headers = {"period": "period", "value": "value"} | dict(series.columns)
    table = _picked(_table(files[0], headers["period"], headers["value"]), series)
    when, what = table.require(headers["period"]), table.require(headers["value"])
    named = headers.get("known_from")
    vintage = table.require(named) if named else table.column("known_from")
    periods, values = _periods(table, when, series), _values(table, what, series)
    today = np.datetime64(dating.in_hand(files[0]))
    days = np.full(len(table), today) if vintage is None else _days(table, vintage, today)
    # A flash estimate may come a little before its period ends.
    earliest = dating.usual_days(periods, series.frequency, -_FLASH_DAYS)
    for row in np.flatnonzero((earliest > days) & ~np.isnan(values)).tolist():
        cause = f"it has a value on {days[row]}, long before it ended"
        advice = f"is that the day it was published, and is {series.name} {series.frequency}?"
        raise table.error(f"{cause}; {advice}", row, when)
    _require_once(table, periods, days, series, (when, what, vintage))
    found = _releases(table.name, periods, values, days, BACKDATED if vintage is None else EXACT)
    usual = dating.usual_days(found[0].periods, series.frequency, series.release_lag)
    return dating.with_history(series.name, found, usual)


@lru_cache(maxsize=1)
def _table(file: RawFile, period: str, value: str) -> Table:
    """One file often holds all of an economy's series, and is read once for them."""

    def is_header(keys: list[str]) -> bool:
        return cells.header_key(period) in keys and cells.header_key(value) in keys

    whole = read_table(file.name, file.content, fit=having(is_header))
    return whole.under_header(is_header, f"the columns {period} and {value}")


def _picked(table: Table, series: Series) -> Table:
    """The rows that `where` names, in any letter case and with or without a full stop."""
    for header, wanted in series.where:
        column = table.require(header)
        texts, spelled = table.texts(column), _spelling(wanted)
        rows = [row for row, text in enumerate(texts) if _spelling(text) == spelled]
        if not rows:
            raise table.error(
                f"no row has {wanted!r}, only {listed(map(cells.shown, dict.fromkeys(texts)))}",
                None,
                column,
            )
        table = table.take(rows)
    return table


@lru_cache(maxsize=1024)
def _spelling(text: str) -> str:
    return cells.plain(text).casefold().removesuffix(".")


def _periods(table: Table, column: int, series: Series) -> Days:
    """Any day of a month or a quarter stands for it. A week is dated by its Friday."""
    days = table.days(column)
    if series.frequency == "weekly":
        for row in np.flatnonzero(~np.is_busday(days, weekmask="Fri")).tolist():
            raise table.error(f"{days[row]} is not a Friday, which dates a week", row, column)
        return days
    length = 3 if series.frequency == "quarterly" else 1
    months = days.astype("datetime64[M]").astype(np.int64) // length * length
    steps = np.diff(np.unique(months))
    if len(steps) >= 8 and steps.min() > length:
        cause = f"the periods are {steps.min()} months apart, but {series.name} is"
        raise table.error(f"{cause} {series.frequency}", None, column)
    return months.astype("datetime64[M]").astype("datetime64[D]")


def _values(table: Table, column: int, series: Series) -> Floats:
    values, (low, high) = series.scale * table.numbers(column), series.bounds
    for row in np.flatnonzero((values < low) | (values > high) | np.isinf(values)).tolist():
        cause = f"{values[row]:g} is outside the bounds of {series.name}, {low:g} to {high:g}"
        raise table.error(f"{cause}; correct it, or the series' scale", row, column)
    return values


def _days(table: Table, column: int, today: np.datetime64) -> Days:
    days = table.days(column)
    # A month would stand for its first day, when the release was still to come.
    for row in np.flatnonzero(days == days.astype("datetime64[M]")).tolist():
        if not _DAY.search(cells.plain(cell := table.rows[row][column])):
            cause = f"{cells.shown(cell)} is not a day; if that is unknown, give the last possible"
            raise table.error(cause, row, column)
    for row in np.flatnonzero(days > today).tolist():
        raise table.error(f"{days[row]} is later than the file itself ({today})", row, column)
    return days


def _require_once(
    table: Table, periods: Days, days: Days, series: Series, used: Sequence[int | None]
) -> None:
    for row in np.flatnonzero(pd.DataFrame({"period": periods, "day": days}).duplicated()).tolist():
        first = np.flatnonzero((periods == periods[row]) & (days == days[row]))[0]
        pairs = enumerate(zip(table.rows[first], table.rows[row], strict=True))
        apart = [column for column, (one, other) in pairs if one != other]
        if used[0] in apart:
            advice = f"is {series.name} really {series.frequency}?"
        elif others := [table.label(column) for column in apart if column not in used]:
            advice = f"they differ in {listed(others)}, so name that in `where` or as `known_from`"
        else:
            advice = "remove one"
        raise table.error(f"row {table.row_numbers[first]} has the same period; {advice}", row)


def _releases(name: str, periods: Days, values: Floats, days: Days, basis: str) -> list[Release]:
    """The series on each of its days. An empty value withdraws a period.

    While each vintage restates most periods, it is a whole release, and withdraws the others too:
    they may be on an older base. In a table of changes, a row holds until another replaces it.
    """
    periods, slots = np.unique(periods, return_inverse=True)
    order = np.argsort(days)
    vintages, starts = np.unique(days[order], return_index=True)
    check_cells(name, len(periods) * len(vintages))
    whole = np.diff([*starts, len(days)]).max() > min(_FEW_PERIODS, len(periods) / 2)
    found, current = [], np.full(len(periods), np.nan)
    for day, rows in zip(vintages, np.split(order, starts[1:]), strict=True):
        held = ~np.isnan(current)
        whole = whole and (not held.any() or 2 * held[slots[rows]].sum() > held.sum())
        current = np.full(len(periods), np.nan) if whole else current
        current[slots[rows]] = values[rows]
        if (given := ~np.isnan(current)).any():
            found.append(Release(periods[given], current[given], day.item(), basis))
    if not found:
        raise MacroriskError(f"{name}: there are no values")
    return found
