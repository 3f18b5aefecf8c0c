"""A table with a row for each period, whose dates are known by their header or by their cells."""

from collections.abc import Collection, Sequence

from macrorisk.tables import cells, dates, numbered
from macrorisk.tables.cells import Cell
from macrorisk.tables.read import Fit
from macrorisk.tables.table import HEADER_ROWS, Table

#: How far to the right a column of dates may stand, if its header does not name it.
_COLUMNS = 20


def dated(whole: Table, names: Sequence[str], wanted: Collection[str] = ()) -> tuple[Table, int]:
    """The rows below the header, and the column of their dates, which one of `names` may head.

    `wanted` are other columns' names, which tell the header from other rows of text.
    """
    found = _find(whole, names, wanted)
    if found is None:
        raise whole.error(f"no header row with a column {names[0]} and another was found")
    table = whole.under(found[0])
    when = table.require(*names) if found[1] is None else found[1]
    # Units and descriptions stand between the header and the first figure.
    first = next((row for row in range(len(table)) if table.has_figures(row)), 0)
    return table.take(range(first, len(table))), when


def dated_fit(names: Sequence[str], wanted: Collection[str]) -> Fit:
    """A sheet fits if it has dates and numbers, and better if it has a wanted column."""

    def fit(table: Table) -> int:
        if (found := _find(table, names, wanted)) is None:
            return 0
        below = table.rows[found[0] + 1 : found[0] + HEADER_ROWS]
        has_numbers = any(cells.is_number(cell) for row in below for cell in row)
        return has_numbers + _has_any(table.rows[found[0]], wanted)

    return fit


def _find(
    table: Table, names: Sequence[str], wanted: Collection[str]
) -> tuple[int, int | None] | None:
    """The header's row, and the dates' column unless the header names it."""
    keys = set(map(cells.header_key, names))
    top = table.find_header(lambda own: not keys.isdisjoint(own) and sum(map(bool, own)) > 1)
    if top is not None:
        return top, None
    rows = table.rows[: 2 * HEADER_ROWS]
    numeric = [n for n, row in enumerate(rows) if any(map(cells.is_number, row))]
    for column in range(min(len(rows[0]), _COLUMNS)):
        with_dates = [n for n in numeric if _is_date(rows[n][column], column)]
        if 2 * len(with_dates) > len(numeric):
            above = [
                n
                for n in reversed(range(with_dates[0]))
                if any(rows[n][:column]) or any(rows[n][column + 1 :])
                if not table.has_figures(n)
            ]
            # Of equals, the nearest to the figures.
            above.sort(key=lambda n: (not _has_any(rows[n], wanted), table.has_units(n)))
            return (above[0], column) if above else None
    return None


def _is_date(cell: Cell, column: int) -> bool:
    """A number passes for a date only in the first column."""
    if column and cells.is_number(cell):
        return False
    return any(dates.readings(cell)) or numbered.parts(cell) is not None


def _has_any(row: Sequence[Cell], names: Collection[str]) -> bool:
    return not set(map(cells.header_key, names)).isdisjoint(map(cells.header_key, row))
