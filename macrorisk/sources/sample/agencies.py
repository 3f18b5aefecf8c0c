"""The simulated economy as its statistical agencies published it: late, and revised."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from macrorisk.arrays import Days, Floats
from macrorisk.realtime.vintages import EXACT, Release
from macrorisk.sources.sample.truth import FIRST_YEAR, FRIDAYS, MONTHS, QUARTERS, Truth

#: Nothing is published after this day.
LAST_DAY = date(2025, 11, 28)


def _months_from(first: str) -> Iterator[tuple[int, Days]]:
    """Each month in which something is published, with its place in `MONTHS`."""
    for index in range(int(MONTHS.searchsorted(np.datetime64(first))), len(MONTHS)):
        if MONTHS[index] <= np.datetime64(LAST_DAY):
            yield index, MONTHS[index].astype("datetime64[D]")


def _next(day: Days, weekdays: str) -> date:
    return date.fromisoformat(str(np.busday_offset(day, 0, roll="forward", weekmask=weekdays)))


def _errors(rng: np.random.Generator, steps: list[float], periods: int) -> Floats:
    """A row of errors for each estimate. Each revision removes one step, and the last has none."""
    noise = np.array([*steps, 0.0])[:, None] * rng.standard_normal((len(steps) + 1, periods))
    return np.cumsum(noise[::-1], axis=0)[::-1]


def national_accounts(
    economy: Truth, rng: np.random.Generator
) -> tuple[list[Release], list[Release]]:
    """Real GDP and its price index, late in every month.

    A quarter is estimated in each of the three months after it, and again the next July. Every
    fifth July brings its final value and a new base year.
    """
    growth = economy.growth + _errors(rng, [0.45, 0.25, 0.5, 0.5], len(QUARTERS))
    inflation = economy.inflation + _errors(rng, [0.12, 0.08, 0.2, 0.2], len(QUARTERS))
    real, prices = [], []
    for month, first_day in _months_from("1965-10"):
        quarters = np.arange(month // 3)
        first_estimate = 3 * quarters + 3
        july = month - (month - 6) % 12
        benchmark = month - (month - 6) % 60
        estimate = np.minimum(month - first_estimate, 2)
        estimate[first_estimate + 2 < july] = 3
        estimate[first_estimate + 2 < benchmark] = 4
        volume = np.exp(np.cumsum(growth[estimate, quarters]) / 400)
        index = np.exp(np.cumsum(inflation[estimate, quarters]) / 400)
        base_year = 4 * (benchmark // 12 - 4)
        base = index[base_year : base_year + 4].mean()
        day = _next(first_day + np.timedelta64(25, "D"), "Mon Tue Wed Thu Fri")
        periods = QUARTERS[quarters].astype("datetime64[D]")
        real.append(Release(periods, np.round(240 * base * volume, 3), day, EXACT))
        prices.append(Release(periods, np.round(100 * index / base, 3), day, EXACT))
    return real, prices


def labour_market(
    truth: Floats, error: float, digits: int, rng: np.random.Generator
) -> list[Release]:
    """A monthly series, out on the next month's first Friday and revised each February."""
    estimates = np.round(truth + _errors(rng, [error, error / 2], len(truth)), digits)
    releases = []
    for month, first_day in _months_from("1960-03"):
        months = np.arange(1948 * 12 - FIRST_YEAR * 12, month)
        februaries = (month - 1) // 12 - months // 12
        day = _next(first_day, "Fri")
        values = estimates[np.clip(februaries, 0, 2), months]
        releases.append(Release(MONTHS[months].astype("datetime64[D]"), values, day, EXACT))
    return releases


def financial_conditions(economy: Truth, rng: np.random.Generator) -> list[Release]:
    """The index from 1971, each Wednesday from May 2011. Its last three weeks get revised."""
    estimates = np.round(economy.stress + _errors(rng, [0.03, 0.02, 0.01], len(FRIDAYS)), 3)
    first = int(FRIDAYS.searchsorted(np.datetime64("1971-01-08")))
    wednesdays = (FRIDAYS + np.timedelta64(5, "D")).tolist()
    releases = []
    for week, day in enumerate(wednesdays):
        if date(2011, 5, 25) <= day <= LAST_DAY:
            weeks = np.arange(first, week + 1)
            values = estimates[np.minimum(week - weeks, 3), weeks]
            releases.append(Release(FRIDAYS[weeks], values, day, EXACT))
    return releases
