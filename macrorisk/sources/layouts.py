"""The layouts in which a series comes from FRED and ALFRED.

Wide: a row for each period, and a column such as `UNRATE_20081107` for each vintage.
Long: a row for each value, with the day from which it held (`realtime_start`).
Plain: a row for each period and one column of values, so no vintages at all.
Each may be delimited text or a workbook, and the first two also the API's JSON.
"""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import orjson

from macrorisk.arrays import Days, Floats
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.sources.base import RawFile
from macrorisk.tables import cells, delimited, workbook
from macrorisk.tables.limits import check_cells, check_size
from macrorisk.tables.read import Table, read_table

PERIOD = ("date", "observation_date", "period_start_date", "period", "Friday_of_Week")
START, END = ("realtime_start", "realtime_start_date"), ("realtime_end", "realtime_end_date")

#: In a grid of vintages: this day says nothing about this period.
UNCHANGED = np.inf

_PERIOD_KEYS = {cells.header_key(name) for name in PERIOD}


@dataclass(frozen=True)
class Grid:
    """What one file says: a row for each of `days`, and a column for each of `periods`."""

    file: RawFile
    periods: Days
    #: None for a plain file, whose one row has no day of its own.
    days: Days | None
    values: Floats
    #: Whether each row is a whole release, which withdraws the periods that it lacks.
    whole: bool = True


def read(file: RawFile, code: str) -> Grid:
    """The series `code` from a file in any layout."""
    table = _table(file, code)
    period = table.require(*PERIOD)
    table = whole_rows(table)
    prefix = cells.header_key(code)
    wide = [n for n, key in enumerate(table.keys) if re.fullmatch(rf"{prefix}\d{{8}}", key)]
    if wide:
        return _wide(file, table, period, wide)
    value = table.column(code)
    value = table.column("value") if value is None else value
    if value is None:
        found = ", ".join(label[:30] for label in table.header[:3])
        raise table.error(f"there is no column of {code}; the columns begin {found}")
    if (start := table.column(*START)) is not None:
        return _long(file, table, period, value, start)
    periods = distinct(table, table.days(period), period)
    return Grid(file, periods, None, table.numbers(value)[None, :])


def whole_rows(table: Table) -> Table:
    """A table of dated numbers without notes. Refuses rows that are cut short or run over."""
    end = len(table)
    while end > 1 and not table.has_figures(end - 1) and not _opens_with_digit(table, end - 1):
        end -= 1
    # A row of units may stand under the header.
    start = int(end > 1 and not table.has_figures(0) and not _opens_with_digit(table, 0))
    table = table.take(range(start, end))
    width = max(index for index, label in enumerate(table.header) if label) + 1
    if table.widths[-1] < width <= min(table.widths[:-1], default=width):
        cause = f"the last row has {table.widths[-1]} of {width} cells, so the file is cut short"
        raise table.error(cause, len(table) - 1)
    if len(table.header) > width:
        for index, row in enumerate(table.rows):
            if any(map(cells.is_number, row[width:])):
                raise table.error("the row has more numbers than the header has columns", index)
    return table


def distinct(table: Table, periods: Days, column: int) -> Days:
    _, first = np.unique(periods, return_index=True)
    if len(first) < len(periods):
        row = int(np.setdiff1d(np.arange(len(periods)), first)[0])
        raise table.error(f"the period {periods[row]} is there twice", row, column)
    return periods


def _opens_with_digit(table: Table, row: int) -> bool:
    return cells.text(table.rows[row][0])[:1].isdigit()


def _is_header(keys: list[str]) -> bool:
    return sum(map(bool, keys)) > 1 and not _PERIOD_KEYS.isdisjoint(keys)


def _table(file: RawFile, code: str) -> Table:
    check_size(file.name, len(file.content))
    if not workbook.is_workbook(file.content) and b"{" in file.content[:16]:
        table = _json_table(file)
    else:
        table = read_table(file.name, file.content)
    # FRED's workbooks open with a sheet of notes.
    for sheet in table.sheets:
        if table.find_header(_is_header) is None and sheet != table.sheet:
            table = read_table(file.name, file.content, sheet)
    return table.under_header(_is_header, f"a date column and {code}")


def _json_table(file: RawFile) -> Table:
    try:
        reply = orjson.loads(delimited.decode(file.name, file.content))
    except orjson.JSONDecodeError as error:
        cause = "the JSON is damaged or cut short"
        raise MacroriskError(f"{file.name}, line {error.lineno}: {cause}") from None
    reply = reply if isinstance(reply, dict) else {}
    records = reply.get("observations")
    if records is None and "vintage_dates" in reply:
        raise Unavailable(f"{file.name} lists vintage dates, but has no values")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise MacroriskError(f"{file.name}: the JSON has no list of observations")
    if reply.get("count", len(records)) != len(records):
        cause = f"it has {len(records)} of {reply['count']} observations, so it is only one page"
        raise MacroriskError(f"{file.name}: {cause}")
    header = list({key: None for record in records for key in record})
    check_cells(file.name, len(header) * len(records))
    rows = [header, *([str(r.get(key, "")).replace("None", "") for key in header] for r in records)]
    # A message's row number then counts the observations.
    return Table(file.name, rows, range(len(rows)), [len(header)] * len(rows))


def _wide(file: RawFile, table: Table, period: int, columns: list[int]) -> Grid:
    days: dict[date, None] = {}
    for column in columns:
        try:
            day = date.fromisoformat(table.keys[column][-8:])
        except ValueError:
            raise table.error("the name does not end in a date", column=column) from None
        if day in days:
            raise table.error("this vintage is there twice", column=column)
        days[day] = None
    periods, values = distinct(table, table.days(period), period), table.matrix(columns).T
    if (empty := np.isnan(values).all(axis=1)).any():
        cause = "this vintage has no values; is the file cut short?"
        raise table.error(cause, column=columns[int(empty.argmax())])
    return Grid(file, periods, np.array(list(days), dtype="datetime64[D]"), values)


def _long(file: RawFile, table: Table, period: int, value: int, start: int) -> Grid:
    periods, slots = np.unique(table.days(period), return_inverse=True)
    starts, numbers = table.days(start), table.numbers(value)
    ended, ends = [], starts[:0]
    if (end := table.column(*END)) is not None:
        marks = {row[end] for row in table.rows}
        current = {m for m in marks if cells.is_missing(m) or "9999" in cells.text(m)}
        ended = [index for index, row in enumerate(table.rows) if row[end] not in current]
        ends = table.take(ended).days(end) + np.timedelta64(1, "D")
        if not current:
            # The last day of a closed window ends the question, not the values.
            ended, ends = np.flatnonzero(ends < ends.max()), ends[ends < ends.max()]
    days = np.union1d(starts, ends)
    check_cells(file.name, len(days) * len(periods))
    values, rows = np.full((len(days), len(periods)), UNCHANGED), days.searchsorted(starts)
    values[days.searchsorted(ends), slots[ended]] = np.nan
    values[rows, slots] = numbers
    stored = values[rows, slots]
    if (clash := (stored != numbers) & ~(np.isnan(stored) & np.isnan(numbers))).any():
        raise table.error("another row has this period and this vintage", int(clash.argmax()))
    return Grid(file, periods, days, values, whole=False)
