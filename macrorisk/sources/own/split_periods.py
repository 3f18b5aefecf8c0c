"""Periods that stand in two columns: the year, and the quarter or the month."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from macrorisk.tables import cells, dates
from macrorisk.tables.cells import Cell
from macrorisk.tables.table import HEADER_ROWS, Table

#: How far to the right the two may stand.
_COLUMNS = 20
_PART_NAMES = frozenset({"quarter", "qtr", "q", "month", "m", "period"})


def joined(whole: Table) -> Table:
    """The table with the whole period in the column of the quarter or month, and no year."""
    sample = [row[:_COLUMNS] for row in whole.rows[: 3 * HEADER_ROWS]]
    columns = list(zip(*sample, strict=True))
    done = -1
    for year in (n for n, column in enumerate(columns) if _count(list(map(_year, column)), column)):
        if year <= done:
            continue
        named = [n for n, column in enumerate(columns) if _is_named(column) and n > done]
        beside = [n for n in (year + 1, year - 1) if done < n < len(columns)]
        parts = {n: list(map(_part, columns[n])) for n in [*beside, *named] if n != year}
        # Of a quarter and a month, the month says more.
        counts = {n: _count(own, columns[n]) for n, own in parts.items()}
        if counts.get(part := max(counts, key=counts.__getitem__, default=-1), 0) >= 2:
            whole, done = _join(whole, year, part), max(year, part)
    return whole


def _is_named(column: Sequence[Cell]) -> bool:
    return any(isinstance(c, str) and c.strip().casefold() in _PART_NAMES for c in column)


def _count(read: Sequence[object], column: Sequence[Cell]) -> int:
    """How many different ones were read, if nearly all cells from the first of them on were."""
    first = next((n for n, found in enumerate(read) if found), len(read))
    filled = [found for found, cell in zip(read[first:], column[first:], strict=True) if cell != ""]
    return len(set(filter(None, filled))) if filled.count(None) <= len(filled) / 4 else 0


def _year(cell: Cell) -> int | None:
    found = re.fullmatch(r"((?:19|20)\d\d)(?:[.,]0+)?", cells.plain(cell))
    return int(found[1]) if found else None


def _part(cell: Cell) -> tuple[str, int] | None:
    """`Q` or `M` and its number. A bare number has no letter."""
    spelled = dates.folded(cell).removesuffix(".")
    if found := re.fullmatch(r"(m?)(0?[1-9]|1[0-2])(?:[.,]0+)?", spelled):
        return found[1].upper(), int(found[2])
    if day := dates.quarter_named(f"{spelled} 2000"):
        return "Q", day.month // 3 + 1
    return ("M", month) if (month := dates.month_number(spelled)) else None


def _join(whole: Table, year: int, part: int) -> Table:
    """A year that is written once holds for the rows below it."""
    parts = {cell: _part(cell) for cell in {row[part] for row in whole.rows}}
    numbers = [number for letter, number in filter(None, parts.values()) if not letter]
    unnamed = "Q" if max(numbers, default=0) <= 4 else "M"
    rows, order, current, carried = [list(row) for row in whole.rows], [], None, False
    for n, row in enumerate(rows):
        current = _year(row[year]) if row[year] != "" else current
        if (found := parts[row[part]]) and current:
            carried |= row[year] == ""
            row[year], row[part] = "", f"{current}{found[0] or unnamed}{found[1]}"
            order.append((n, (current, found[1])))
        elif found and order:
            raise whole.error(f"{cells.shown(row[year])} is not a year", n, year)
    steps = [(n, later > earlier) for (_, earlier), (n, later) in pairwise(order)]
    for n, rises in steps if carried else ():
        if rises != steps[0][1]:
            raise whole.error("the periods are out of order, so write the year in every row", n)
    return replace(whole, rows=rows)
