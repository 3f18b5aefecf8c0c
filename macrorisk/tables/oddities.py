"""Numbers that their column shows to be something else: a code for missing, or another unit."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from macrorisk.arrays import Bools, Floats
from macrorisk.errors import MacroriskError
from macrorisk.tables.cells import Cell
from macrorisk.words import listed

_MOST_WARNINGS = 5
#: More than the growth of 2020, in percent at an annual rate.
_BEYOND_GROWTH = 40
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


class _Sheet(Protocol):
    """What the checks need of a `Table`, which imports them."""

    @property
    def rows(self) -> Sequence[Sequence[Cell]]: ...
    @property
    def row_numbers(self) -> Sequence[int]: ...
    @property
    def sheet(self) -> str | None: ...
    def label(self, column: int) -> str: ...
    def error(self, cause: str, *, column: int | None) -> MacroriskError: ...
    def warn(self, cause: str, column: int | None = None) -> None: ...


def check(
    table: _Sheet,
    columns: Sequence[int],
    numbers: Floats,
    values: Mapping[Cell, float],
    one_unit: bool,
) -> None:
    """`values` has each distinct cell. With `one_unit`, percents are judged across the columns."""
    if any(map(_is_percent, values)):
        marked = np.array([[_is_percent(row[column]) for column in columns] for row in table.rows])
        for part in [slice(None)] if one_unit else [slice(n, n + 1) for n in range(len(columns))]:
            _check_percents(table, columns[part], numbers[:, part], marked[:, part])
    _check_codes(table, columns, numbers, list(_CODES.intersection(values.values())))


def _check_percents(table: _Sheet, columns: Sequence[int], values: Floats, marked: Bools) -> None:
    """In text a number is as it was typed. In a workbook, the format decides what 0.3 means."""
    column = columns[0] if len(columns) == 1 else None
    bare, in_workbook = ~marked & (np.abs(values) > 0), table.sheet is not None
    small = _are_fractions(values, marked)
    if in_workbook and small and any(map(_are_fractions, values.T, marked.T)):
        cause = (
            f"the numbers without a percent sign, in {_rows(table, bare)}, are far smaller than"
            " those with one; give them all one format"
        )
        raise table.error(cause, column=column)
    if small or (in_workbook and bare.any() and marked.any()):
        odd, sign = (marked, "a") if marked.sum() < bare.sum() else (bare, "no")
        table.warn(
            f"numbers in {_rows(table, odd)} have {sign} percent sign, unlike the others; without"
            " one, 0.3 means 0.3% and not 30%, so give them all one format",
            column,
        )
    if (odd := _hundredfold_percents(values, marked)).any():
        table.warn(f"the percentages in {_rows(table, odd)} may be 100 times too large", column)


def _check_codes(
    table: _Sheet, columns: Sequence[int], numbers: Floats, codes: list[float]
) -> None:
    found = []
    for column, own in zip(columns, numbers.T, strict=True):
        possible = [*codes, *_repeated_outliers(own)]
        if possible and (odd := _codes_among(own, np.isin(own, possible))).any():
            found.append((column, own[odd], odd))
    for column, own, odd in found[:_MOST_WARNINGS]:
        table.warn(
            f"{listed(f'{code:.10g}' for code in own)} in {_rows(table, odd)} looks like a code"
            " for a missing value, but was read as a number; if it is one, empty those cells",
            column,
        )
    if rest := [table.label(column) for column, _, _ in found[_MOST_WARNINGS:]]:
        table.warn(f"there are such codes in more columns: {listed(rest)}")


def _rows(table: _Sheet, chosen: Bools) -> str:
    numbers = [table.row_numbers[row] for row in np.unique(np.nonzero(chosen)[0]).tolist()]
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers, 12)}"


def _repeated_outliers(values: Floats) -> list[float]:
    """A vendor may choose any code, but true extremes do not come twice."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if (count := len(distinct)) < 5:
        return []
    low, middle, high = distinct[[count // 4, count // 2, -1 - count // 4]]
    far = (np.abs(distinct - middle) > 8 * (high - low)) & (np.abs(distinct) >= _BEYOND_GROWTH)
    return distinct[far & (counts > 1)].tolist()


def _codes_among(values: Floats, possible: Bools) -> Bools:
    """Those of the possible codes that stand far from all the column's other values."""
    if not possible.any():
        return possible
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


def _are_fractions(values: Floats, marked: Bools) -> bool:
    """Whether 100 times the numbers without a percent sign is nearer to those with one."""
    sized = np.abs(values) > 0
    with_sign, without = np.abs(values[sized & marked]), np.abs(values[sized & ~marked])
    return bool(len(with_sign) and len(without) and 10 * np.median(without) < np.median(with_sign))


def _hundredfold_percents(values: Floats, marked: Bools) -> Bools:
    """2.5 pasted into a percent cell is 250%. 0.3 is 30%, which is rounder than a true extreme."""
    sizes = np.where(marked, np.abs(values), 0)
    usual = np.median(sizes[sizes > 0]) if sizes.any() else np.inf
    rounded = sizes % np.where(sizes < _BEYOND_GROWTH, 10, 1) == 0
    return (sizes >= max(100, 30 * usual)) | (rounded & (sizes >= max(20, 8 * usual)))
