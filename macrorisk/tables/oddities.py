"""Numbers that their column shows to be something else: a code for missing, or another unit."""

from collections.abc import Iterable

import numpy as np

from macrorisk.arrays import Bools, Floats
from macrorisk.tables.cells import Cell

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


def possible_codes(values: Iterable[float]) -> list[float]:
    return list(_CODES.intersection(values))


def codes_among(values: Floats, possible: Bools) -> Bools:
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


def is_percent(cell: Cell) -> bool:
    return isinstance(cell, str) and "%" in cell


def fractions_among_percents(values: Floats, marked: Bools) -> Bools:
    """The numbers without a percent sign, if 100 times their size is nearer to those with one."""
    sized = np.abs(values) > 0
    with_sign, without = np.abs(values[sized & marked]), np.abs(values[sized & ~marked])
    if len(with_sign) and len(without) and 10 * np.median(without) < np.median(with_sign):
        return sized & ~marked
    return np.zeros_like(marked)


def hundredfold_percents(values: Floats, marked: Bools) -> Bools:
    """2.5 pasted into a percent cell is 250%."""
    sizes = np.abs(values[marked])
    return marked & (np.abs(values) >= max(100, 30 * np.median(sizes))) if len(sizes) else marked
