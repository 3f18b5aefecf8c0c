"""The past as it was first published, at the same point of each quarter as today.

Forecasts are scored on early releases, and made from them. Revised data are smoother and tell a
clearer story, so a model that learns from today's vintage learns from easier forecasts than its
own. Every array here has a row for each quarter from the first survey to the origin's.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import months_of
from macrorisk.realtime import predictors
from macrorisk.realtime.information import InformationSet


@dataclass(frozen=True)
class EarlyFigures:
    #: What each quarter's forecaster saw: the newest period in column 0, then those before it.
    seen: Floats
    #: The newest period, counted from the first of the origin's quarter: -1 is the one before.
    newest: int
    #: Each quarter's own value in an early release. NaN until it is published.
    outcomes: Floats
    #: How many quarters back the newest outcome lies.
    delay: int


def rates(info: InformationSet, variable: str) -> EarlyFigures:
    """Growth or inflation: the last four quarters.

    A quarter's outcome is its value when the next was first published, or else today's.
    """

    def compute() -> EarlyFigures:
        levels, newest = _seen(
            info, info.economy.variable(variable).series, months_apart=3, depth=5
        )
        seen = 400 * np.log(levels[:, :-1] / levels[:, 1:])
        return EarlyFigures(
            seen, newest, ahead(np.append(seen[1:, 1], seen[-1, 0]), -newest), -newest
        )

    return info.once(("house", variable), compute)


def unemployment(info: InformationSet) -> EarlyFigures:
    """The last thirteen months. One that was never published takes the next month's value.

    A quarter's outcome is its mean when the next quarter's first month came out, or else today.
    """

    def compute() -> EarlyFigures:
        series = info.economy.variable("unemployment").series
        seen, newest = _seen(info, series, months_apart=1, depth=13)
        for gap in np.flatnonzero(np.isnan(seen)):
            if gap % seen.shape[1]:
                seen.flat[gap] = seen.flat[gap - 1]
        openings = 3 * np.arange(info.economy.history_from + 1, info.quarter + 2)
        months = info.vintages(series).first_releases(series, 1, 4, openings)
        early = (months[:, 1] + months[:, 2] + months[:, 3]) / 3
        history = info.history("unemployment")
        outcomes = np.where(
            np.isnan(early), history.span(info.economy.history_from, info.quarter), early
        )
        return EarlyFigures(seen, newest, outcomes, info.quarter - history.last)

    return info.once(("house", "unemployment"), compute)


def payroll_growth(info: InformationSet) -> tuple[Floats, Floats]:
    """Annualised log growth over the newest month, and over the newest three."""
    levels, _ = _seen(info, "payrolls", months_apart=1, depth=4)
    return 1200 * np.log(levels[:, 0] / levels[:, 1]), 400 * np.log(levels[:, 0] / levels[:, 3])


def survey(info: InformationSet, variable: str, horizon: int) -> Floats:
    """The newest survey's median for the quarter `horizon` ahead, in our units."""
    read = info.once("house survey", lambda: _surveys(info.vintages("spf").digest, info.quarter))
    if (variable, horizon) not in read:
        medians = predictors.consensus(info, variable, horizon).span(
            info.economy.history_from, info.quarter
        )
        medians.flags.writeable = False
        read[variable, horizon] = medians
    return read[variable, horizon]


@lru_cache(maxsize=16)
def _surveys(digest: str, quarter: int) -> dict[tuple[str, int], Floats]:
    """Room for the medians, shared by the weeks of a quarter that know the same surveys."""
    return {}


def ahead(values: Floats, quarters: int) -> Floats:
    """Each row's value that many quarters later, with NaN past the end."""
    later = np.full(len(values), np.nan)
    later[: max(len(values) - quarters, 0)] = values[quarters:]
    return later


def _seen(info: InformationSet, series: str, months_apart: int, depth: int) -> tuple[Floats, int]:
    """Past rows are first releases. Today's has the revisions that are known today."""
    release = info.release(series)
    recent = months_of(release.periods[-depth:]) // months_apart
    per_quarter = 3 // months_apart
    newest = int(recent[-1]) - per_quarter * info.quarter
    periods = per_quarter * np.arange(info.economy.history_from, info.quarter + 1) + newest
    vintages = info.vintages(series.partition(".")[0])
    seen = vintages.first_releases(series, months_apart, depth, periods)
    back = recent[-1] - recent
    seen[-1] = np.nan
    seen[-1, back[back < depth]] = release.values[-depth:][back < depth]
    return seen, newest
