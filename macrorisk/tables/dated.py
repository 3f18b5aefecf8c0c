"""A table with a row for each period, whose dates are known by their header or by their cells."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from macrorisk.tables import cells, dates, numbered
from macrorisk.tables.cells import Cell
from macrorisk.tables.read import Fit
from macrorisk.tables.table import HEADER_ROWS, Table

#: How far to the right a column of dates may stand, if its header does not name it.
_COLUMNS = 20


def dated(
    whole: Table, names: Sequence[str], wanted: Collection[str] = (), others: Collection[str] = ()
) -> tuple[Table, int]:
    """The rows below the header, and the column of their dates, which one of `names` may head.

    `wanted` are other columns' names, which tell the header from other rows of text.
    `others` head dates that are not the periods.
    """
    found = _find(whole, names, wanted, others)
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
    table: Table, names: Sequence[str], wanted: Collection[str], others: Collection[str] = ()
) -> tuple[int, int | None] | None:
    """The header's row, and the dates' column unless the header names it."""
    keys = set(map(cells.header_key, names))
    top = table.find_header(lambda own: not keys.isdisjoint(own) and sum(map(bool, own)) > 1)
    if top is not None:
        return top, None
    rows = table.rows[: 2 * HEADER_ROWS]
    numeric = [n for n, row in enumerate(rows) if any(map(cells.is_number, row))]
    found = []
    for column in range(min(len(rows[0]), _COLUMNS)):
        with_dates = [n for n in numeric if is_date(rows[n][column])]
        if 2 * len(with_dates) <= len(numeric) or _has_any([row[column] for row in rows], others):
            continue
        above = [
            n
            for n in reversed(range(with_dates[0]))
            if any(rows[n][:column]) or any(rows[n][column + 1 :])
            if not table.has_figures(n)
        ]
        sure = are_surely_dates([rows[n][column] for n in with_dates])
        # Other numbers pass for dates only in the first column, and only if no column is surer.
        if above and (sure or not column):
            # Of equals, the nearest to the figures.
            top = min(above, key=lambda n: (not _has_any(rows[n], wanted), table.has_units(n)))
            found.append((not sure, column, top))
    return (min(found)[2], min(found)[1]) if found else None


def is_date(cell: Cell) -> bool:
    return any(dates.readings(cell)) or numbered.parts(cell) is not None


def are_surely_dates(column: list[Cell]) -> bool:
    """A level of GDP may look like a count of days, but a whole column of them not like `20084`."""
    with suppress(numbered.BadDate):
        column = list(numbered.respelled(column, quarterly=True))
    return 2 * sum(map(cells.is_number, column)) < len(column)


def _has_any(row: Sequence[Cell], names: Collection[str]) -> bool:
    return not set(map(cells.header_key, names)).isdisjoint(map(cells.header_key, row))
