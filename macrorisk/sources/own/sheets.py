"""Where the header and the periods stand in a user's table."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from macrorisk.errors import MacroriskError
from macrorisk.sources.own import split_periods
from macrorisk.tables import cells, delimited, parquet, workbook
from macrorisk.tables.cells import Cell
from macrorisk.tables.dated import are_surely_dates, is_date
from macrorisk.tables.files import RawFile
from macrorisk.tables.read import read_sheets
from macrorisk.tables.table import HEADER_ROWS, Table
from macrorisk.words import listed

_PERIOD_NAMES = ("period", "date", "quarter", "month", "time", "time_period", "observation_date")


@dataclass(frozen=True)
class Sheet:
    """The rows below a header, and the columns that hold dates."""

    table: Table
    dates: tuple[int, ...]

    def column(self, header: str) -> int | None:
        """Headers that differ only in their signs, as `GDP, $` and `GDP, €` do, are told apart."""
        same = [n for n, own in enumerate(self.table.header) if own == cells.text(header)]
        if len(same) == 1:
            return same[0]
        return self.table.column(header) if same or cells.header_key(header) else None

    def require(self, header: str) -> int:
        found = self.column(header)
        if found is None:
            raise self.table.error(f"there is no column {header}, only {self.headers}")
        return found

    @property
    def headers(self) -> str:
        return listed(map(cells.shown, filter(None, self.table.header)), 12)

    def dates_of(self, value: int, but: int | None = None) -> list[int]:
        """The columns that may hold a column's periods, as tables may stand side by side."""
        dates = [column for column in self.dates if column not in (but, value)]
        left = [column for column in dates if column < value]
        apart = (n for n in range(value) if n not in self.dates and self.has_numbers(n))
        start = max((n for n in apart if left and left[0] < n < left[-1]), default=-1)
        own = [column for column in left if column > start] or dates
        return [n for n in own if _has([self.table.header[n]], _PERIOD_NAMES)] or own

    def has_numbers(self, column: int) -> bool:
        filled = {row[column] for row in self.table.rows}
        filled = [cell for cell in filled if not cells.is_missing(cell)]
        return 2 * sum(map(cells.is_number, filled)) > len(filled)


def read(
    file: RawFile, title: str | None, headers: Collection[str], words: Collection[str] | None
) -> list[Sheet]:
    """The sheets with dates that have most of `headers`. `words` tell a text file's code page."""
    content = file.content
    if not workbook.is_workbook(content):
        if title is not None:
            raise MacroriskError(f"{file.name}: it is not a workbook, so it has no sheet {title!r}")
        if words is not None and not parquet.is_parquet(content):
            content = delimited.recoded(content, words)
    wholes = _wholes(file.name, content, title)
    found = [(own, top) for own in wholes if (top := _top(*own, headers)) is not None]
    if not found:
        first = wholes[0][0]
        if any(
            sum(map(is_date, row)) > 8 and are_surely_dates(list(row)) for row in first.rows[:20]
        ):
            cause = "its periods run across; turn the table, so that each period has a row"
        elif wholes[0][1]:
            cause = "there is no header above its figures"
        else:
            cause = "no column of periods was found; write them like 2008Q4 or 2008-11"
        raise first.error(cause)
    hits = [_has(whole.rows[top], headers) for (whole, _), top in found]
    return [
        Sheet(_under(whole, top, dates), tuple(dates))
        for ((whole, dates), top), count in zip(found, hits, strict=True)
        if count == max(hits)
    ]


@lru_cache(maxsize=2)
def _wholes(name: str, content: bytes, title: str | None) -> list[tuple[Table, dict[int, int]]]:
    """One file often holds all of an economy's series, and is read once for them."""
    first, others = read_sheets(name, content, title)
    tables = map(split_periods.joined, (first, *others))
    return [(table, dict(_date_columns(table))) for table in tables]


def _date_columns(whole: Table) -> Iterator[tuple[int, int]]:
    """Each column of dates, with the row of its first."""
    found = {}
    for n, column in enumerate(zip(*whole.rows[: 2 * HEADER_ROWS], strict=True)):
        filled = [row for row, cell in enumerate(column) if cell != ""]
        dated = [row for row in filled if is_date(column[row])]
        # A date in a title stands alone.
        runs = [row for row in dated if row + 1 in dated] or dated[-1:]
        own = [row for row in dated if row >= runs[0]]
        if own and 2 * len(own) > sum(row >= own[0] for row in filled):
            named = _has(column[: own[0]], _PERIOD_NAMES)
            found[n] = own, named or are_surely_dates([column[row] for row in own])
    # Other numbers pass for dates only in the first column, and only if no column is surer.
    longest = max((len(own) for own, _ in found.values()), default=0)
    sure = [n for n, (own, is_sure) in found.items() if is_sure and 16 * len(own) > longest]
    first = next(n for n in range(len(whole.rows[0])) if any(row[n] != "" for row in whole.rows))
    return ((n, found[n][0][0]) for n in sure or found.keys() & {first})


def _top(whole: Table, dates: dict[int, int], headers: Collection[str]) -> int | None:
    """Among titles, codes, labels and units, the row that best tells the columns apart."""
    if not dates:
        return None
    start, when = min(dates.values()), min(dates)
    below = zip(*whole.rows[start : start + HEADER_ROWS], whole.rows[-1], strict=True)
    used = [n for n, column in enumerate(below) if n != when and any(c != "" for c in column)]

    def merit(top: int) -> tuple[int, ...]:
        row = whole.rows[top]
        names = {row[n] for n in used if row[n] != ""}
        # A row of base years or of the first figures is no header, but one of vintages is.
        words = [name for name in names if not cells.is_number(name) or len(cells.text(name)) == 8]
        adjoins = whole.row_numbers[start] - whole.row_numbers[top] == start - top
        named = _has([row[when]], _PERIOD_NAMES)
        return (
            _has(row, headers) * bool(names),
            len(words),
            named,
            adjoins,
            not whole.has_units(top),
        )

    return max(range(start), key=merit, default=None)


def _under(whole: Table, top: int, dates: Collection[int]) -> Table:
    """Rows of units, sources and the like stand between the header and the first period."""

    def has_period(row: Sequence[Cell]) -> bool:
        return any(is_date(row[n]) or any(map(str.isdigit, cells.text(row[n]))) for n in dates)

    table = whole.under(top)
    first = next((n for n, row in enumerate(table.rows) if has_period(row)), 0)
    # A first row of figures without its period is a fault, which its reader names.
    while first and table.rows[first - 1][min(dates)] == "" and table.has_figures(first - 1):
        first -= 1
    return table.take(range(first, len(table)))


def _has(row: Sequence[Cell], names: Collection[str]) -> int:
    keys = {cells.header_key(cell) for cell in row if cell != ""}
    return sum(cells.header_key(name) in keys for name in names)
