"""The releases in one SDMX-CSV file, or in a download from the ECB's portal."""

import re
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from macrorisk.arrays import Days, Floats
from macrorisk.economy.calendar import month_end, today_in
from macrorisk.economy.declaration import Series
from macrorisk.errors import Unavailable
from macrorisk.realtime.vintages import ASSUMED, EXACT, Release
from macrorisk.sources import dating
from macrorisk.sources.international.packing import gunzipped
from macrorisk.sources.international.query import Query
from macrorisk.sources.own import long_table
from macrorisk.tables import cells
from macrorisk.tables.files import RawFile
from macrorisk.tables.limits import check_cells
from macrorisk.tables.read import Table, read_table
from macrorisk.words import listed

#: The columns that say when a row held. Any other before `TIME_PERIOD` tells series apart.
_WHEN = ("validfrom", "revdate", "edition")
#: On the portal, a column's header ends in its series' key.
PORTAL_KEY = re.compile(r"\((\w+(?:\.[\w-]+)+)\)\s*$")


def releases(file: RawFile, series: Series, query: Query | None, zone: ZoneInfo) -> list[Release]:
    """Those of the series that `query` and `where` pick, oldest first.

    A file without vintages is one release: of the day it was fetched, or else backdated.
    """
    table, what = _picked(_table(file), series, query)
    when, today = table.require("TIME_PERIOD"), file.fetched or today_in(zone)
    table = _in_plain_words(table, when, what, today)
    assumed = False
    if table.column("VALID_FROM") is not None:
        found = _history(table, series, (when, what), today, zone)
    else:
        vintage = table.column("revdate", "EDITION")
        found = long_table.releases(table, series, (when, what, vintage), today)
        assumed = table.column("EDITION") is not None or (vintage is None and file.fetched)
    found = [dating.averaged(one, series.frequency) for one in found] if series.averaged else found
    found = dating.as_price(series, found, today, table)
    found = [replace(release, basis=ASSUMED) for release in found] if assumed else found
    if not (found := [release for release in found if len(release.periods)]):
        raise table.error(f"there are no values of {series.name}")
    return found


def has_vintages(file: RawFile) -> bool:
    return any(key in _WHEN for key in _table(file).keys)


@lru_cache(maxsize=1)
def _table(file: RawFile) -> Table:
    """One file may hold all of an economy's series, and is read once for them."""
    whole = read_table(file.name, gunzipped(file.name, file.content))
    # With labels, a header reads `TIME_PERIOD: Time period`.
    top = whole.find_header(lambda keys: any(key.startswith("timeperiod") for key in keys))
    if top is None:
        raise whole.error("no header row with TIME_PERIOD and OBS_VALUE was found")
    table = whole.under(top)
    if table.delimiter and table.widths[-1] < min(table.widths[0], whole.widths[top]):
        raise table.error("the last row lacks cells, so the file is cut short", len(table) - 1)
    header = [own if PORTAL_KEY.search(own) else own.partition(":")[0] for own in table.header]
    # Or the label has a column of its own, after that of the code.
    keys = list(map(cells.header_key, header))
    again = (key in keys[:column] for column, key in enumerate(keys))
    names = (f"{own} label" if twice else own for own, twice in zip(header, again, strict=True))
    return replace(table, header=tuple(names))


def _picked(table: Table, series: Series, query: Query | None) -> tuple[Table, int]:
    """The rows of one series, and the column of its values."""
    keys = {n: found[1] for n, own in enumerate(table.header) if (found := PORTAL_KEY.search(own))}
    columns = [n for n, key in keys.items() if query is None or query.names(key)]
    columns = columns if keys else [table.require("OBS_VALUE")]
    rows = query.rows(table) if query else range(len(table))
    if not (columns and rows):
        raise Unavailable(f"{table.name} does not hold {query}")
    if columns[1:]:
        several = listed(keys[column] for column in columns)
        raise table.error(f"it holds {several}; name one of them in the address of {series.name}")
    table = long_table.picked(table.take(rows), series)
    for column in [] if keys else _dimensions(table):
        codes = list(dict.fromkeys(table.texts(column)))
        if len(set(map(cells.header_key, codes))) > 1:
            cause = f"it tells {len(codes)} series apart: {listed(codes, 4)}"
            pick = f'where = {{ {table.label(column)} = "{codes[0]}" }}'
            raise table.error(f"{cause}; give {series.name} one, as in {pick}", None, column)
    return table, columns[0]


def _dimensions(table: Table) -> list[int]:
    """The columns before `TIME_PERIOD`, but for those that describe a vintage or a row."""
    dated = [n for n, key in enumerate(table.keys) if key in _WHEN]
    labels = [n + 1 for n in dated if "structurename" in table.keys]
    others = ("action", "lastupdate", "validto", "obs", "confstatus")
    before = range(table.require("TIME_PERIOD"))
    own = [n for n in before if n not in dated + labels and not table.keys[n].startswith(others)]
    # The whole key is a poor name for what differs.
    return sorted(own, key=lambda column: table.keys[column] == "key")


def _in_plain_words(table: Table, when: int, what: int, today: date) -> Table:
    """A week is dated by its Friday, an edition by its month's last day unless we had it sooner,
    and a row that deletes has no value."""
    action, edition = table.column("ACTION"), table.column("EDITION")
    rows = [list(row) for row in table.rows]
    for row in rows:
        row[when] = _friday(row[when])
        if action is not None and cells.text(row[action])[:1].upper() == "D":
            row[what] = ""
        if edition is not None:
            row[edition] = _last_day(row[edition], today)
    return replace(table, rows=rows)


@lru_cache(maxsize=2**12)
def _friday(cell: cells.Cell) -> cells.Cell:
    week = re.fullmatch(r"([12]\d{3})-?W(0[1-9]|[1-4]\d|5[0-3])", cells.text(cell))
    return datetime.strptime(f"{week[1]} {week[2]} 5", "%G %V %u").date() if week else cell


@lru_cache(maxsize=2**12)
def _last_day(cell: cells.Cell, today: date) -> cells.Cell:
    if not (month := re.fullmatch(r"([12]\d{3})-?(0[1-9]|1[0-2])(:.*)?", cells.text(cell))):
        return cell
    last = month_end(int(month[1]), int(month[2]))
    return max(min(last, today), last.replace(day=1))


def _history(
    table: Table, series: Series, columns: tuple[int, int], today: date, zone: ZoneInfo
) -> list[Release]:
    """The series after each day's changes, however few or many they are."""
    periods = long_table.periods_of(table, columns[0], series)
    log = _changes(table, periods, long_table.values_of(table, columns[1], series), zone)
    for row, day in log.loc[log["day"] > today, ["row", "day"]].itertuples(index=False):
        raise table.error(f"{day} is later than the file itself ({today})", row)
    rows, values = log["row"].to_numpy(), log["value"].to_numpy(float)
    periods, days = periods[rows], np.array(log["day"].tolist(), "datetime64[D]")
    long_table.require_ended(table.take(rows), columns[0], periods, values, days, series)
    every, found = np.unique(periods), []
    check_cells(table.name, len(every) * len(np.unique(days)))
    current = np.full(len(every), np.nan)
    for day in np.unique(days):
        current[every.searchsorted(periods[days == day])] = values[days == day]
        if (given := ~np.isnan(current)).any():
            found.append(Release(every[given], current[given], day.item(), EXACT))
    return found


def _changes(table: Table, periods: Days, values: Floats, zone: ZoneInfo) -> pd.DataFrame:
    """Each period's last change on each day.

    A value holds from `VALID_FROM`. At `VALID_TO` its period is withdrawn, unless another value
    begins then.
    """
    opens, closes, changes = table.require("VALID_FROM"), table.require("VALID_TO"), []
    for row, own in enumerate(table.rows):
        columns = [column for column in (opens, closes) if not cells.is_missing(own[column])]
        needed = opens not in columns and not (columns and np.isnan(values[row]))
        for column in [opens] if needed else columns:
            if (time := _time(own[column], zone)) is None:
                cause = f"{cells.shown(own[column])} is not a time like 2019-03-07T15:30:00+01:00"
                raise table.error(cause, row, column)
            value = values[row] if column == opens else np.nan
            changes.append(
                (periods[row], time.timestamp(), column == opens, value, time.date(), row)
            )
    moment = ["period", "time", "opens"]
    log = pd.DataFrame(changes, columns=pd.Index([*moment, "value", "day", "row"]))
    log = log.sort_values(moment).drop_duplicates([*moment, "value"])
    for row in log.loc[log.duplicated(moment), "row"].tolist():
        raise table.error("another row gives this period another value at the same time", row)
    return log.drop_duplicates(["period", "day"], keep="last")


@lru_cache(maxsize=2**12)
def _time(cell: cells.Cell, zone: ZoneInfo) -> datetime | None:
    """By the economy's clock, which decides the day. A time without a zone is taken as it is."""
    try:
        time = datetime.fromisoformat(cells.plain(cell))
        return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
    except (ValueError, OverflowError):
        return None
