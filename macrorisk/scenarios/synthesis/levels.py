"""Which columns hold percentiles, and at what levels. The whole header decides what `p0.5` is."""

import re
from typing import NamedTuple

from macrorisk.tables import cells
from macrorisk.tables.table import Table

_NAME = r"(?:p|q|pc|pct|pctl|pctile|perc|percentile|centile|quant|quantile|tau)"
#: As `cells.header_key` spells a header. A last percent sign may be the values' unit.
_LEVEL = re.compile(
    rf"(?P<before>{_NAME})?(?P<digits>\d+(?:\.\d+)?)(?P<percent>%|st|nd|rd|th|pct|percent)?"
    rf"(?P<after>{_NAME}|ile)?%?"
)
_LIKE_A_LEVEL = re.compile(
    r"centile|quantile|quartile|decile|pctl|median|^(?:[pq]|pct)\d|^\d[\d.]*(?:%|th)|^x\d[\d.]*$"
)
_REMEDY = "head it like p5 for the 5th percentile, or 0.5% for the 0.5th"


class _Level(NamedTuple):
    digits: str
    #: The letters that call it a level, such as `p`.
    name: str
    #: Whether it says that it is in percent, as `5%` and `5th` do.
    in_percent: bool

    @property
    def value(self) -> float:
        return float(self.digits)


def names_levels(keys: list[str]) -> bool:
    """Whether a row could be a header with percentiles. One bare number may be a title's."""
    found = [level for key in keys if (level := _level(key))]
    return len(found) > 1 or any(
        level.name or level.in_percent or level.value < 1 for level in found
    )


def level_columns(table: Table) -> dict[float, int]:
    """The column of each level, between 0 and 1. One that could be read two ways is refused."""
    found = {n: level for n, label in enumerate(table.header) if (level := _level(label))}
    if {"q1", "q2", "q3", "q4"} <= set(table.keys):
        found = {n: level for n, level in found.items() if not re.fullmatch(r"q\d", table.keys[n])}
    found = {n: level for n, level in found.items() if level.value < 100 or not _is_bare(level)}
    open_levels = [level for level in found.values() if not level.in_percent]
    fractions = all(level.value < 1 for level in open_levels)
    levels: dict[float, int] = {}
    for column, level in found.items():
        percent = level.value
        if fractions and not level.in_percent:
            percent = round(100 * percent, 10)
        if not 0 < percent < 100:
            raise table.error("a percentile must lie between 0 and 100", column=column)
        if _is_ambiguous(level, list(found.values()), fractions) and _has_numbers(table, column):
            raise table.error(f"its level can be read two ways; {_REMEDY}", column=column)
        if (first := levels.setdefault(percent / 100, column)) != column:
            raise table.error(f"it repeats column {table.header[first]}; keep one", column=column)
    for column, key in enumerate(table.keys):
        if column not in found and _is_unread(key, levels) and _has_numbers(table, column):
            raise table.error(f"it looks like a percentile; {_REMEDY}", column=column)
    return levels


def _level(label: str) -> _Level | None:
    spelled = re.sub(r"[(\[] ?(in )?(%|percent) ?[)\]]$", "", cells.plain(label).casefold())
    # R and Stata allow no point or comma in a name, so 2.5 is spelled 2_5.
    spelled = re.sub(r"(?<=\d)[_-](?=\d)", ".", spelled)
    spelled = re.sub(r"(?<!\d)\.(?=\d)", "0.", re.sub(r"(?<=[a-z])\.(?=\d+\.\d)", "", spelled))
    key = cells.header_key(spelled)
    if key.removesuffix("%") == "median":
        return _Level("50", "median", True)
    if not (found := _LEVEL.fullmatch(key)):
        return None
    name = found["before"] or found["after"] or ""
    return _Level(found["digits"], name, bool(found["percent"]))


def _is_bare(level: _Level) -> bool:
    return not level.name and not level.in_percent


def _is_ambiguous(level: _Level, every: list[_Level], fractions: bool) -> bool:
    if level.in_percent:
        return False
    if fractions:
        return len(every) == 1 and level.name.startswith("p")
    if any(abs(level.value + other.value - 100) < 1e-9 for other in every):
        # Bands come in pairs, and 50 is its own.
        return False
    if level.value < 1:
        # Beside p50 and p90, p0.1 may be meant for the 10th percentile.
        least = min(other.value for other in every if other.value >= 1)
        return level.value > 0.5 or 100 * level.value < least or max(o.value for o in every) == 1
    if len(level.digits) == 3 and level.digits.startswith("0"):
        # q025 is 2.5% in many programs, unless all levels are padded so.
        return any(len(other.digits) < 3 and not other.in_percent for other in every)
    if level.name == "q" and level.digits in ("1", "2", "3", "4"):
        return True  # A quarter, a quartile or a percentile.
    return _is_bare(level) and not any(_is_bare(other) and other.value == 50 for other in every)


def _is_unread(key: str, levels: dict[float, int]) -> bool:
    """`p50 last round` beside `p50` is there for comparison, but alone it would be lost."""
    if not _LIKE_A_LEVEL.search(key) or re.fullmatch(r"q[1-9]|q[1-4]\d{4}", key):
        return False
    digits = re.search(r"\d+(\.\d+)?", key)
    value = 50 if "median" in key else float(digits[0]) if digits else 0
    return value / 100 not in levels and value not in levels


def _has_numbers(table: Table, column: int) -> bool:
    return any(cells.is_number(row[column]) for row in table.rows)
