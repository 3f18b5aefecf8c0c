"""The layouts in which a series comes from FRED and ALFRED.

Wide: a row for each period, and a column such as `UNRATE_20081107` for each vintage.
Long: a row for each value, with the day from which it held (`realtime_start`).
Plain: a row for each period and one column of values, so no vintages at all.
Each may be delimited text, a workbook or JSON.
"""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from macrorisk.arrays import Days
from macrorisk.errors import MacroriskError, warn
from macrorisk.sources.alfred import forms, replies
from macrorisk.sources.alfred.grid import UNCHANGED, Grid
from macrorisk.tables import cells
from macrorisk.tables.dated import dated, dated_fit
from macrorisk.tables.files import RawFile
from macrorisk.tables.limits import check_cells, check_size
from macrorisk.tables.read import Table, read_sheets
from macrorisk.words import listed

# The names of FRED, ALFRED and the Chicago Fed, and of the clients for R, Python and Stata.
PERIOD = ("date", "observation_date", "period_start_date", "period", "Friday_of_Week", "datestr")
START, END = ("realtime_start", "realtime_start_date"), ("realtime_end", "realtime_end_date")
VINTAGE = ("realtime_period", "vintage_date")
VALUE, SERIES = ("value", "price", "0"), ("series_id", "symbol")

_PERIOD_KEYS = {cells.header_key(name) for name in PERIOD}
#: pandas and R's zoo put the dates first, under one of these.
_INDEX_KEYS = ("", "index")
#: What FRED adds to a column's name when the units are not the series' own.
_UNITS = "chg|ch1|pch|pc1|pca|cch|cca|log|nbd"


def read(file: RawFile, code: str, form: int | None = None) -> Grid:
    """The series `code` from a file in any layout. `form` is what ALFRED's notes say of it."""
    [(table, period), *rivals], stated = _tables(file, code, by_cells=True)
    if rivals:
        others = listed(rival.sheet for rival, _ in rivals)
        advice = "put the right one first, or save each as a file of its own to merge them"
        warn(f"{file.name}: the sheet {table.sheet} was used, but {others} would fit too; {advice}")
    form = stated or form or forms.named_in(file.name)
    if form == forms.FIRST_RELEASES:
        raise forms.first_releases_error(file.name)
    table = whole_rows(table)
    if wide := _columns(table, code, r"\d{8}"):
        return _wide(file, table, period, wide, form)
    table, value = _values(table, code)
    if (start := table.column(*START)) is not None:
        return _long(file, table, period, value, start)
    if (start := table.column(*VINTAGE)) is not None:
        # The table by vintage, melted: the rows that it lacks were its empty cells.
        grid = replace(_long(file, table, period, value, start), may_be_changes=True)
        values = np.where(grid.values == UNCHANGED, np.nan, grid.values)
        if forms.has_changes_only(file.name, values):
            return grid
        return replace(grid, values=values, whole=True, may_be_changes=forms.repeats_none(values))
    periods, values = distinct(table, table.days(period), period), table.numbers(value)
    # Beside a series of another frequency, most rows are empty.
    given = ~np.isnan(values)
    return Grid(file, periods[given], None, values[None, given])


def shows(file: RawFile, code: str, vintages: bool) -> bool:
    """Whether a file's own columns name the series, and with `vintages`, have those too."""
    [(table, _), *_], _ = _tables(file, code, by_cells=False)
    if _columns(table, code, rf"({_UNITS})?\d{{8}}"):
        return True
    if vintages and table.column(*START) is None and table.column(*VINTAGE) is None:
        return False
    return bool(_columns(table, code, rf"({_UNITS})?") or _rows_of(table, code))


def _columns(table: Table, code: str, ending: str) -> list[int]:
    name = re.compile(re.escape(cells.header_key(code)) + ending)
    return [column for column, key in enumerate(table.keys) if name.fullmatch(key)]


def _rows_of(table: Table, code: str) -> list[int] | None:
    """The series' rows, if a column says which series each row belongs to."""
    if (column := table.column(*SERIES)) is None:
        return None
    return [row for row, name in enumerate(table.texts(column)) if name.upper() == code.upper()]


def _values(table: Table, code: str) -> tuple[Table, int]:
    """The series' rows, and the column of its values."""
    if (value := table.column(code)) is not None:
        return table, value
    if changed := _columns(table, code, rf"({_UNITS})\d*"):
        cause = f"these are not the units of {code}; {replies.UNITS_ADVICE}"
        raise table.error(cause, column=changed[0])
    found = (table.column(name) for name in VALUE)
    if (value := next((column for column in found if column is not None), None)) is None:
        labels = ", ".join(label[:30] for label in table.header[:3])
        raise table.error(f"there is no column of {code}; the columns begin {labels}")
    if (rows := _rows_of(table, code)) == []:
        raise table.error(f"no row is of {code}", column=table.column(*SERIES))
    return table.take(rows) if rows else table, value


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


def _tables(file: RawFile, code: str, by_cells: bool) -> tuple[list[tuple[Table, int]], int | None]:
    """The sheets that fit best, each with its column of periods, and the form that the file states.

    With `by_cells`, that column may have any header.
    """
    check_size(file.name, len(file.content))
    if replies.is_json(file.content):
        (first, form), others = replies.read(file), ()
    else:
        (first, others), form = read_sheets(file.name, file.content), None
    own = re.compile(rf"{re.escape(cells.header_key(code))}(\d{{8}})?|0")

    def is_dated(keys: list[str]) -> bool:
        return sum(map(bool, keys)) > 1 and not _PERIOD_KEYS.isdisjoint(keys)

    def is_indexed(keys: list[str]) -> bool:
        return keys[0] in _INDEX_KEYS and any(map(own.fullmatch, keys))

    def fitted(sheet: Table) -> tuple[Table, int] | None:
        top = sheet.find_header(is_dated)
        if top is None and by_cells and dated_fit(PERIOD, [])(sheet):
            table, period = dated(sheet, PERIOD, [code, *VALUE], START + END + VINTAGE)
            if _columns(table, code, r"\w*") or _has_values(table):
                return table, period
        if top is None and (top := sheet.find_header(is_indexed)) is None:
            return None
        table = sheet.under(top)
        return table, table.column(*PERIOD) or 0

    # FRED's workbooks open with a sheet of notes, and have a sheet for each frequency.
    found: list[tuple[Table, int]] = []
    for sheet in (first, *others):
        try:
            found += filter(None, [fitted(sheet)])
        except MacroriskError:
            if not found:
                raise
    if not found:
        raise first.error(f"no header row with a date column and {code} was found")
    named = [each for each in found if _columns(each[0], code, r"\d*")]
    return named or [each for each in found if _has_values(each[0])] or found[:1], form


def _has_values(table: Table) -> bool:
    return not set(VALUE).isdisjoint(table.keys)


def _wide(file: RawFile, table: Table, period: int, columns: list[int], form: int | None) -> Grid:
    columns = sorted(columns, key=lambda column: table.keys[column])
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
    order, vintages = periods.argsort(), np.array(list(days), dtype="datetime64[D]")
    periods, values = periods[order], values[:, order]
    if form == forms.CHANGES or (form != forms.WHOLE and forms.has_changes_only(file.name, values)):
        marks = np.array([[table.rows[row][c] != "" for c in columns] for row in order.tolist()]).T
        # Where cells are empty for "as before", one that says "missing" is a withdrawal.
        gaps = forms.follows_a_value(values)
        withdrawn = gaps & marks & (gaps & ~marks).any()
        values = np.where(np.isnan(values) & ~withdrawn, UNCHANGED, values)
        return Grid(
            file, periods, vintages, values, whole=False, has_ends=False, may_be_changes=True
        )
    if (empty := np.isnan(values).all(axis=1)).any():
        cause = "this vintage has no values; is the file cut short?"
        raise table.error(cause, column=columns[int(empty.argmax())])
    unsure = form != forms.WHOLE and forms.repeats_none(values)
    return Grid(file, periods, vintages, values, may_be_changes=unsure)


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
    return Grid(file, periods, days, values, whole=False, has_ends=len(ends) > 0)
