"""Quarters, weeks and origins.

A quarter is the integer `4 * year + (quarter - 1)`, so that horizons are differences. Tables
and messages spell it `2008Q4`.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo

import numpy as np

from macrorisk.arrays import Days, Ints
from macrorisk.errors import MacroriskError

WEEKS = tuple(range(1, 13))

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[\s:\-/._]*Q\s*(?P<quarter>[1-4])", re.IGNORECASE)
_YEAR_LAST = re.compile(r"Q\s*(?P<quarter>[1-4])[\s:\-/._]*(?P<year>\d{4})", re.IGNORECASE)


def parse_quarter(text: str) -> int:
    """Read `2008Q4`, `2008 Q4`, `2008:Q4` or `Q4 2008`, in any letter case."""
    found = _YEAR_FIRST.fullmatch(text.strip()) or _YEAR_LAST.fullmatch(text.strip())
    if not found or not 1800 <= int(found["year"]) <= 2200:
        raise MacroriskError(f"{text!r} is not a quarter; write it like 2008Q4")
    return 4 * int(found["year"]) + int(found["quarter"]) - 1


def parse_span(text: str) -> tuple[int, int]:
    """Read `2009Q1:2009Q4`, or one quarter, as its first and last quarter."""
    quarter = r"\d{4}[\s:\-/._]*Q\s*[1-4]|Q\s*[1-4][\s:\-/._]*\d{4}"
    found = re.fullmatch(rf"\s*({quarter})\s*(?::|-|–|to)\s*({quarter})\s*", text, re.IGNORECASE)
    first, last = map(parse_quarter, found.groups() if found else (text, text))
    if first > last:
        raise MacroriskError(f"the span {text!r} ends before it starts")
    return first, last


def today_in(zone: tzinfo | None) -> date:
    return datetime.now(zone).date()


def quarter_name(quarter: int) -> str:
    return f"{quarter // 4}Q{quarter % 4 + 1}"


def quarter_of(day: date) -> int:
    return 4 * day.year + (day.month - 1) // 3


def months_of(days: Days) -> Ints:
    """The month of each day, as `12 * year + (month - 1)`; a third of it is the quarter."""
    return days.astype("datetime64[M]").astype(np.int64) + 12 * 1970


def month_end(year: int, month: int) -> date:
    """The last day of a month. Month 0 is the December before, and 13 the January after."""
    return date(year + month // 12, month % 12 + 1, 1) - timedelta(days=1)


def quarter_start(quarter: int) -> date:
    return date(quarter // 4, 3 * (quarter % 4) + 1, 1)


def quarter_end(quarter: int) -> date:
    return quarter_start(quarter + 1) - timedelta(days=1)


def week_of(day: date) -> int:
    """1 to 12: each month has four weeks, ending on days 7, 14, 21 and its last day."""
    return 4 * ((day.month - 1) % 3) + min((day.day - 1) // 7, 3) + 1


def calendar_origin(quarter: int, week: int) -> date:
    """The day on which that week of that quarter ends."""
    months, weeks = divmod(week - 1, 4)
    year, month = quarter // 4, 3 * (quarter % 4) + months + 1
    return month_end(year, month) if weeks == 3 else date(year, month, 7 * (weeks + 1))


def is_calendar_origin(day: date) -> bool:
    return day == calendar_origin(quarter_of(day), week_of(day))


def target_span(first: str, last: str) -> tuple[int, int]:
    span = parse_quarter(first), parse_quarter(last)
    if span[0] > span[1]:
        raise MacroriskError(f"the window {first} to {last} ends before it starts")
    return span


def within(values: Iterable[int] | None, allowed: Sequence[int], what: str) -> list[int]:
    """The weeks or horizons asked for, by default all."""
    if values is None:
        return list(allowed)
    values = list(values) if isinstance(values, Iterable) else [values]
    if not values:
        raise MacroriskError(f"the list of {what}s is empty")
    for value in values:
        if value not in allowed:
            limits = f"{what}s run from {allowed[0]} to {allowed[-1]}"
            raise MacroriskError(f"there is no {what} {value}: {limits}")
    return sorted(set(values))


def parse_day(text: str) -> date:
    """Read `2008-11-30`. Only year-first dates will do, as 03/04/2008 is two different days."""
    found = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)", text.strip())
    with suppress(ValueError):
        if found:
            return date(*(int(part) for part in found.groups() if part))
    raise MacroriskError(f"{text!r} is not a date; write it like 2008-11-30")
