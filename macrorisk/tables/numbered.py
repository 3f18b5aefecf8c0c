"""Periods spelled in digits alone, such as `20081` and `2008-2`. Only their column can tell
quarters from months and from a spreadsheet's counts of days."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from macrorisk.tables.cells import Cell, plain, shown

_YEAR = r"(?P<year>(?:1[7-9]|2[01])\d\d)"
_SPELLINGS = [
    re.compile(spelling)
    for spelling in (
        rf"{_YEAR}(?P<mark>[-/:_ .,]?)(?P<part>\d\d?)",
        rf"(?P<part>\d\d?)(?P<mark>[-/]){_YEAR}",
        rf"{_YEAR}(?P<mark>[.,]?)(?P<part>(?:(?<=[.,])\d+)?)",
    )
]
_QUARTER_FIRST = re.compile(rf"([1-4]){_YEAR}")
_FRACTIONS = ("", "25", "5", "75")


class BadDate(ValueError):
    """A cell that is no date, or not one date, with its position among those given."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position


def bare(cell: Cell) -> str:
    """Without a spreadsheet's apostrophe, or the `.0` that a program gives a whole number."""
    return re.sub(r"^(\d{5,8})[.,]0+$", r"\1", plain(cell).removeprefix("'"))


def parts(cell: Cell) -> tuple[int, str, str] | None:
    """The year, the mark and the other digits, if the cell is spelled so."""
    spelled = bare(cell)
    found = next(filter(None, (spelling.fullmatch(spelled) for spelling in _SPELLINGS)), None)
    return (int(found["year"]), found["mark"].replace(",", "."), found["part"]) if found else None


def respelled(cells: Sequence[Cell], quarterly: bool = False) -> Sequence[Cell]:
    """The column with such periods as their first days. `quarterly` if quarters are expected."""
    if days := _quarters_first(cells):
        return days
    found: dict[Cell, tuple[int, str, str]] = {}
    for cell in dict.fromkeys(cells):
        if own := parts(cell):
            found[cell] = own
        elif "q" not in plain(cell).casefold():
            return cells
    if not found:
        return cells
    months = _months(list(found.values()), quarterly)
    if months is None:
        cell = next(cell for cell, (_, _, part) in found.items() if int(part) > 1)
        cause = f"{shown(cell)} could be a month or a quarter; write it like 2008Q4"
        raise BadDate(cells.index(cell), cause)
    if not months:
        return cells
    days = {}
    for (cell, (year, _, _)), month in zip(found.items(), months, strict=True):
        if not 1 <= month <= 12:
            cause = f"{shown(cell)} is not spelled as the column's other periods are"
            raise BadDate(cells.index(cell), cause)
        days[cell] = date(year, month, 1)
    return [days.get(cell, cell) for cell in cells]


def _quarters_first(cells: Sequence[Cell]) -> list[date]:
    """`12008`, `22008` and so on. As counts of days they would be 27 years apart."""
    days = []
    for cell in cells:
        if not (found := _QUARTER_FIRST.fullmatch(bare(cell))):
            return []
        days.append(date(int(found["year"]), 3 * int(found[1]) - 2, 1))
    return days if 3 in _steps([day.year for day in days], [day.month for day in days]) else []


def _months(found: list[tuple[int, str, str]], quarterly: bool) -> list[int] | None:
    """Each period's first month. None if that is ambiguous, and empty if they are no periods."""
    years, marks, digits = zip(*found, strict=True)
    if "." in marks and all(part.rstrip("0") in _FRACTIONS for part in digits):
        # R and MATLAB count 2008.0, 2008.25 and so on. Whole years alone are no quarters.
        months = [3 * _FRACTIONS.index(part.rstrip("0")) + 1 for part in digits]
        return months if max(months) > 1 else []
    if "" in digits:
        return []
    padded = any(part.startswith("0") and len(part) > 1 for part in digits)
    # As a number, October's 2008.10 loses its zero.
    numbers = [int(part.ljust(2, "0") if padded and "." in marks else part) for part in digits]
    quarters = [3 * number - 2 for number in numbers]
    if set(marks) <= {"", "."} and all(len(part) == 1 for part in digits):
        # Days counted from 1900 end in any digit, so one in ten may be a slip, but not more.
        return quarters if sum(1 <= n <= 4 for n in numbers) >= 0.9 * len(numbers) else []
    if any(not mark and len(part) == 1 for _, mark, part in found):
        return []
    if max(numbers) > 4 or max(numbers) == 1:
        return numbers
    as_months, as_quarters = _steps(years, numbers), _steps(years, quarters)
    several = len(set(numbers))
    if len(as_months) > 1 and (as_quarters == {3} or several > 2):
        return quarters
    if padded or not quarterly or (len(as_months) == 1 and as_quarters != {3}):
        return numbers
    return quarters if as_quarters == {3} else None


def _steps(years: Sequence[int], months: Sequence[int]) -> set[int]:
    counted = sorted({12 * year + month for year, month in zip(years, months, strict=True)})
    return {later - earlier for earlier, later in pairwise(counted)}
