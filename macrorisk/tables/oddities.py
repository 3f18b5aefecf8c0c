"""Numbers that their column shows to be something else: a code for missing, or another unit."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from macrorisk.arrays import Bools, Floats
from macrorisk.tables.cells import Cell
from macrorisk.words import listed

if TYPE_CHECKING:
    from macrorisk.tables.table import Table

_MOST_WARNINGS = 5
_SIZES = {
    *(float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 13) for part in range(7)),
    *(float(digit * length) for digit in "678" for length in range(3, 10)),
    *(float("9" * length + last) for length in range(2, 9) for last in "678"),
    *(2.0**bits - less for bits in (15, 16, 31) for less in (0, 1)),
    *(1e20, 1e30, 1e34, 1e35, 1e36, 1e99),
}
#: These are also rates of growth in a bad quarter, so they count only if they are repeated.
_SMALL = {-9.0, -9.9, -9.99, -9.999}
_CODES = frozenset({*_SIZES, *(-size for size in _SIZES), *_SMALL})


def check(
    table: "Table", columns: Sequence[int], numbers: Floats, values: Mapping[Cell, float]
) -> None:
    """`values` has each distinct cell, so a table with nothing odd costs next to nothing."""
    if any(map(_is_percent, values)):
        for column, own in zip(columns, numbers.T, strict=True):
            _check_percents(table, column, own)
    if codes := _CODES.intersection(values.values()):
        _check_codes(table, columns, numbers, list(codes))


def _check_percents(table: "Table", column: int, values: Floats) -> None:
    marked = np.array([_is_percent(row[column]) for row in table.rows])
    if (odd := _fractions_among_percents(values, marked)).any():
        cause = (
            f"the numbers without a percent sign, in {_rows(table, odd)}, are far smaller than"
            " those with one; give the whole column one format"
        )
        raise table.error(cause, column=column)
    if (odd := _hundredfold_percents(values, marked)).any():
        table.warn(f"the percentages in {_rows(table, odd)} may be 100 times too large", column)


def _check_codes(
    table: "Table", columns: Sequence[int], numbers: Floats, codes: list[float]
) -> None:
    held = np.isin(numbers, codes)
    found = [
        (columns[n], numbers[odd, n], odd)
        for n in np.flatnonzero(held.any(axis=0)).tolist()
        if (odd := _codes_among(numbers[:, n], held[:, n])).any()
    ]
    for column, own, odd in found[:_MOST_WARNINGS]:
        table.warn(
            f"{listed(f'{code:.10g}' for code in own)} in {_rows(table, odd)} looks like a code"
            " for a missing value, but was read as a number; if it is one, empty those cells",
            column,
        )
    if rest := [table.label(column) for column, _, _ in found[_MOST_WARNINGS:]]:
        table.warn(f"there are such codes in more columns: {listed(rest)}")


def _rows(table: "Table", chosen: Bools) -> str:
    numbers = [table.row_numbers[row] for row in np.flatnonzero(chosen).tolist()]
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers, 12)}"


def _codes_among(values: Floats, possible: Bools) -> Bools:
    """Those of the possible codes that stand far from all the column's other values."""
    others = values[~possible & ~np.isnan(values)]
    if not len(others):
        return possible & (values <= -99)
    low, high = np.quantile(others, [0.25, 0.75])
    found = np.zeros_like(possible)
    for code in set(values[possible].tolist()):
        own, gap = values == code, np.abs(others - code).min()
        far = gap > 3 * (high - low) or code < 0 < others.min()
        if far and gap > abs(code) / 2 and (code not in _SMALL or own.sum() > 1):
            found |= own
    return found


def _is_percent(cell: Cell) -> bool:
    return isinstance(cell, str) and "%" in cell


def _fractions_among_percents(values: Floats, marked: Bools) -> Bools:
    """The numbers without a percent sign, if 100 times their size is nearer to those with one."""
    sized = np.abs(values) > 0
    with_sign, without = np.abs(values[sized & marked]), np.abs(values[sized & ~marked])
    if len(with_sign) and len(without) and 10 * np.median(without) < np.median(with_sign):
        return sized & ~marked
    return np.zeros_like(marked)


def _hundredfold_percents(values: Floats, marked: Bools) -> Bools:
    """2.5 pasted into a percent cell is 250%."""
    sizes = np.abs(values[marked])
    return marked & (np.abs(values) >= max(100, 30 * np.median(sizes))) if len(sizes) else marked
