"""The past as it was first published, at the same point of each quarter as today.

Forecasts are scored on early releases, and made from them. Revised data are smoother and tell a
clearer story, so a model that learns from today's vintage learns from easier forecasts than its
own. Every array here has a row for each quarter from `history_from` to the origin's.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import months_of
from macrorisk.economy.declaration import Economy
from macrorisk.models.base import Model
from macrorisk.models.us_model import unlike_us
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.series import Quarterly, bridged
from macrorisk.realtime.survey_path import BACK

US_INPUTS = ("gdp", "unemployment", "spf", "payrolls")
#: So many quarters of levels give `BACK` rates on the year before.
_DEPTH = BACK + 4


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
    """The variable in its last eight whole quarters.

    A quarter's outcome is its value when the next was first published, or else today's.
    """

    def compute() -> EarlyFigures:
        declared = info.economy.variable(variable)
        if info.economy.input_of(declared.series).frequency == "monthly":
            months, newest = _months(info, declared.series)
            newest, extra = divmod(newest + 1 - 3, 3)
            levels = months[:, extra : extra + 3 * _DEPTH].reshape(len(months), -1, 3).mean(2)
        else:
            levels, newest = _seen(info, declared.series, months_apart=3, depth=_DEPTH)
        seen = levels[:, :BACK]
        if declared.annualised:
            seen = 400 * np.log(seen / levels[:, 1 : BACK + 1])
        elif declared.measure == "year-on-year":
            seen = 100 * (seen / levels[:, 4:] - 1)
        return EarlyFigures(
            seen, newest, ahead(np.append(seen[1:, 1], seen[-1, 0]), -newest), -newest
        )

    return info.once(("house rates", variable), compute)


def known_part(info: InformationSet, variable: str, horizon: int) -> tuple[Floats, float] | None:
    """What a monthly index's published months add to a quarter's rate, and their share of it.

    The rate is the mean of five monthly rates, from the second month of the quarter before, with
    weights of 1, 2, 3, 2 and 1.
    """
    declared = info.economy.variable(variable)
    if not declared.annualised or info.economy.input_of(declared.series).frequency != "monthly":
        return None
    months, newest = _months(info, declared.series)
    count = min(newest - (3 * horizon - 2) + 1, 4)
    if count <= 0:
        return None
    weights = np.array([1, 2, 3, 2])[:count][::-1] / 9
    changes = 1200 * np.log(months[:, :count] / months[:, 1 : count + 1])
    return np.einsum("ij,j->i", changes, weights), float(weights.sum())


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


def latest_month(info: InformationSet, variable: str) -> Floats | None:
    """A monthly variable's newest month: its level, or its rate on the year before."""
    declared = info.economy.variable(variable)
    if declared.annualised or info.economy.input_of(declared.series).frequency != "monthly":
        return None
    months, _ = _months(info, declared.series)
    return months[:, 0] if declared.measure == "level" else 100 * (months[:, 0] / months[:, 12] - 1)


@lru_cache(maxsize=8)
def is_us(economy: Economy) -> bool:
    """Whether it has the variables and series for which the equations were chosen."""
    return not unlike_us(Model.variables, US_INPUTS, economy)


def ahead(values: Floats, quarters: int) -> Floats:
    """Each row's value that many quarters later, with NaN past either end."""
    return Quarterly(0, values).span(quarters, quarters + len(values) - 1)


def _months(info: InformationSet, series: str) -> tuple[Floats, int]:
    def compute() -> tuple[Floats, int]:
        seen, newest = _seen(info, series, months_apart=1, depth=3 * _DEPTH + 2)
        return bridged(seen), newest

    return info.once(("house months", series), compute)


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
