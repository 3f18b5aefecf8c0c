"""A user's table with a row for each period, and a column for each vintage."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from macrorisk.arrays import Days
from macrorisk.economy.declaration import Series
from macrorisk.realtime.vintages import ASSUMED, EXACT, Release
from macrorisk.sources import dating
from macrorisk.sources.own import long_table
from macrorisk.sources.own.sheets import Sheet
from macrorisk.tables import dates
from macrorisk.tables.table import Table


def headers(sheet: Sheet) -> dict[int, str]:
    """The columns whose header is a date or ends in one, as `GDP_20191129` does, and that date."""
    found = {}
    for column, header in enumerate(sheet.table.header):
        starts = (m.end() for m in re.finditer(r"^|[ _]|(?<=[A-Za-z])(?=\d)", header))
        # The Philadelphia Fed writes `08M11`.
        ends = (
            re.sub(r"(?i)^\d\d(?=m\d\d?$)", lambda m: str(dates.full_year(m[0])), header[start:])
            for start in starts
        )
        spelled = next((end for end in ends if any(dates.readings(end))), None)
        # Five digits are a series' code sooner than a spreadsheet's count of days.
        if spelled and not re.fullmatch(r"\d{5}", spelled) and column not in sheet.dates:
            found[column] = spelled
    figures = [n for n in range(len(sheet.table.header)) if n in found or sheet.has_numbers(n)]
    return found if found and set(figures) <= {*found, *sheet.dates} else {}


def releases(
    table: Table, series: Series, when: int, vintages: dict[int, str], today: date
) -> list[Release]:
    periods, columns = long_table.periods_of(table, when, series), list(vintages)
    days, basis = _days(table, vintages, np.datetime64(today))
    long_table.require_once(table, periods, np.zeros(len(table), "M8[D]"), series, [when, *columns])
    order, found = np.argsort(periods), list[Release]()
    for column, day in sorted(zip(columns, days, strict=True), key=lambda pair: pair[1]):
        values = long_table.values_of(table, column, series)
        long_table.require_ended(table, when, periods, values, np.full(len(table), day), series)
        if found and found[-1].known_from == day.item():
            raise table.error(f"the vintage of {day} is there twice", None, column)
        if len(given := order[~np.isnan(values[order])]):
            found.append(Release(periods[given], values[given], day.item(), basis))
    return _published(found, series, today) if basis == ASSUMED else found


def _published(found: list[Release], series: Series, today: date) -> list[Release]:
    """Vintages that are named for their own last period came out `release_lag` days after it."""
    ends = (dating.usual_days(one.periods, series.frequency, 0)[-1].item() for one in found)
    if all(end < one.known_from for end, one in zip(ends, found, strict=True)):
        return found
    lag = timedelta(series.release_lag)
    by_day = {min(one.known_from + lag, today): one for one in found}
    return [replace(one, known_from=day) for day, one in by_day.items()]


def _days(table: Table, vintages: dict[int, str], today: np.datetime64) -> tuple[Days, str]:
    """A vintage that is named for a month or a quarter counts from its last day."""
    columns, spelled = list(vintages), list(vintages.values())
    try:
        days = np.array(dates.days(spelled), "datetime64[D]")
    except dates.BadDate as error:
        raise table.error(str(error), None, columns[error.position]) from None
    for n in np.flatnonzero(days > today).tolist():
        raise table.error(f"this vintage is later than the file itself ({today})", None, columns[n])
    months = days.astype("datetime64[M]")
    vague = np.array([not long_table.is_day(cell) for cell in spelled])
    quarters = np.array([dates.quarter_named(cell) is not None for cell in spelled])
    if len(days) > 2 and (days == months).all() and not vague.any():
        # A spreadsheet stores a month, or a quarter, as its first day.
        vague[:], quarters[:] = True, not (months.astype(int) % 3).any()
    ends = (dating.usual_days(days, frequency, 0) for frequency in ("quarterly", "monthly"))
    last = np.minimum(np.where(quarters, *ends), today)
    return np.where(vague, last, days), ASSUMED if vague.any() else EXACT
