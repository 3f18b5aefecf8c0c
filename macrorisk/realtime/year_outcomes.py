"""The outcome of a calendar year, and how far revisions have moved such outcomes."""

from datetime import date

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import calendar_origin
from macrorisk.economy.years import MEASURES, Year, from_levels, from_quarters
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.series import Quarterly, levels, measured
from macrorisk.realtime.vintages import BACKDATED, Release

#: Revisions are measured over this many years.
REVISION_YEARS = 20


def year_outcome(info: InformationSet, year: Year) -> float | None:
    """The figure in the vintage that scores the fourth quarter, if that was public."""
    found = _quarter_outcome(info, year.variable, year.last)
    release = found and _release_on(info, year.variable, found[1])
    if release is None:
        return None
    declared = info.economy.variable(year.variable)
    two_years = levels(info.economy, declared, release).span(year.first - 4, year.last)
    value = float(from_levels(year, declared.measure, two_years))
    return None if np.isnan(value) else value


def year_outcomes(info: InformationSet) -> pd.DataFrame:
    """Every year's outcome that was public by the origin: variable, year, measure and outcome."""
    rows = [
        (*year, value)
        for variable in info.variables
        for number in range(info.economy.history_from // 4, info.origin.year)
        for year in (Year(variable, number, measure) for measure in MEASURES)
        if (value := year_outcome(info, year)) is not None
    ]
    return pd.DataFrame(rows, columns=pd.Index(["variable", "year", "measure", "outcome"]))


def base_year(published: Quarterly, year: Year) -> tuple[int, Floats]:
    """The newest year before this one whose levels are all published, and those levels."""
    number = min(year.year, (published.last + 1) // 4) - 1
    return number, published.span(4 * number, 4 * number + 3)


def revision_size(info: InformationSet, year: Year) -> float:
    """The root mean square by which revisions alone have moved this figure.

    In the same week of past years, it is the figure's outcome less what a forecaster would have
    said who knew each unpublished quarter's outcome. Without vintages it is zero.
    """
    economy, declared = info.economy, info.economy.variable(year.variable)
    newest, misses = info.history(year.variable).last, []
    for back in range(1, REVISION_YEARS + 1):
        past = Year(year.variable, year.year - back, year.measure)
        if any(map(economy.excludes, range(past.first - 4, past.last + 1))):
            continue
        then = _release_on(info, year.variable, calendar_origin(info.quarter - 4 * back, info.week))
        if then is None or then.basis == BACKDATED or (truth := year_outcome(info, past)) is None:
            continue
        seen = measured(economy, declared, then)
        values = seen.span(past.first - 12, past.last)
        for quarter in range(min(newest - 4 * back, seen.last) + 1, past.last + 1):
            if quarter >= past.first - 12:
                found = _quarter_outcome(info, year.variable, quarter)
                values[quarter - past.last - 1] = found[0] if found else np.nan
        base = base_year(levels(economy, declared, then), past)
        foresight = Quarterly(past.first - 12, values).span
        misses.append(truth - from_quarters(past, declared.measure, foresight, base))
    usable = np.array(misses)[np.isfinite(misses)]
    return float(np.sqrt(np.mean(usable**2))) if len(usable) else 0.0


def _quarter_outcome(info: InformationSet, variable: str, target: int) -> tuple[float, date] | None:
    return info.once(("outcome", variable, target), lambda: outcome(info, variable, target))


def _release_on(info: InformationSet, variable: str, day: date) -> Release | None:
    declared = info.economy.variable(variable)
    return info.vintages(declared.input).until(day).latest(declared.series)
