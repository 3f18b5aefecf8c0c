"""The economics of the house model: where each forecast starts, what moves it, and what widens it.

mean = anchor + sum(coefficient * predictor)
sd   = risk * the size of recent errors, each divided by its own risk
"""

from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import Unavailable
from macrorisk.models.house import past
from macrorisk.models.house.learning import FAST, running_mean
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.predictors import SURVEY_QUARTERS, survey_age

#: A trend is a running mean with a half-life of six years.
TREND = 0.97
#: Rates of growth, and their gaps from trend, are capped at this many points.
MOST_GROWTH = 6.0
#: The monthly change in unemployment, in points, above which the economy counts as turbulent.
CALM = 0.25
_YEAR = FAST ** np.arange(12) / np.sum(FAST ** np.arange(12))


class Equation(NamedTuple):
    history: past.EarlyFigures
    anchor: Floats
    #: Each predictor, and the prior standard deviation of its coefficient around zero.
    predictors: dict[str, tuple[Floats, float]]
    risk: Floats
    #: The standard deviation in 1968, before any error is known. It counts as one error.
    first_sd: float
    skew: float = 0.0


def growth(info: InformationSet, horizon: int) -> Equation:
    survey = past.anchor(info, "growth", horizon)
    month, three_months = _jobs(info)
    predictors = {
        "constant": (np.ones(len(survey)), 0.3),
        "momentum": (past.survey(info, "growth", 0) - survey, 0.3),
        "jobs": (month, 0.1),
    }
    risk = _turbulence(info) * np.exp(-0.05 * three_months)
    return Equation(past.rates(info, "growth"), survey, predictors, risk, first_sd=3.0)


def inflation(info: InformationSet, horizon: int, variable: str = "inflation") -> Equation:
    """The equation of any price index."""
    history, survey = past.rates(info, variable), past.anchor(info, variable, horizon)

    def for_all_horizons() -> tuple[Floats, Floats]:
        # Forecasters are slow to see a new trend, so their misses come in runs.
        age = survey_age(info, variable)
        misses = history.outcomes - past.ahead(past.survey(info, variable, -age), age)
        return running_mean(misses, FAST, 3.0, history.delay), history.seen[:, :4].mean(axis=1)

    recent_miss, last_year = info.once(("house misses", variable), for_all_horizons)
    gap, anchor, unknown = history.seen[:, 0] - survey, survey + recent_miss / 2, 1.0
    predictors = {"last_quarter": (gap, 0.2), "last_year": (last_year - survey, 0.2)}
    if known := past.known_part(info, variable, horizon):
        # The months to come follow the survey's next quarter, which the known ones hardly touch.
        unknown, later = 1 - known[1], past.anchor(info, variable, horizon + 1)
        anchor = known[0] + unknown * (later + recent_miss / 2)
        predictors = {name: (unknown * x, prior) for name, (x, prior) in predictors.items()}
        predictors["survey"] = survey - anchor, 1.0
    risk = _turbulence(info) * np.hypot(1, gap / 2)
    return Equation(history, anchor, predictors, risk, first_sd=1.5 * unknown)


def unemployment(info: InformationSet, horizon: int) -> Equation:
    history, (_, jobs) = past.unemployment(info), _jobs(info)
    latest = anchor = history.seen[:, 0]
    if history.newest == 3 * horizon + 1:
        anchor = (history.seen[:, 1] + 2 * latest) / 3
    output = info.once("house output", lambda: _above_trend(past.rates(info, "growth").seen[:, 0]))
    predictors = {
        "constant": (np.ones(len(latest)), 0.1),
        "jobs": (jobs, 0.1),
        "last_growth": (output, 0.05),
    }
    try:
        predictors |= {
            "survey": (past.anchor(info, "unemployment", horizon) - anchor, 1.0),
            "surprise": (latest - _expected_month(info, history.newest), 0.5),
        }
    except Unavailable:
        # Okun's law turns the survey for growth into one for unemployment.
        predictors["growth_survey"] = _above_trend(past.anchor(info, "growth", horizon)), 0.1
    risk = _turbulence(info) * np.exp(-0.15 * jobs)
    quarters = max(horizon + 1, 1)
    return Equation(history, anchor, predictors, risk, 0.2 * quarters, skew=0.1 * min(quarters, 4))


def _expected_month(info: InformationSet, month: int) -> Floats:
    """The survey's unemployment rate for a month, on a line through the quarters' middles."""
    age = survey_age(info, "unemployment")
    place = (month - 1) / 3
    left = min(max((month - 1) // 3, -age), SURVEY_QUARTERS - age - 1)
    before, after = (past.survey(info, "unemployment", left + step) for step in (0, 1))
    return before + (place - left) * (after - before)


def _jobs(info: InformationSet) -> tuple[Floats, ...]:
    """Payroll growth above its trend, over one month and over three."""
    return info.once("house jobs", lambda: tuple(map(_above_trend, past.payroll_growth(info))))


def _turbulence(info: InformationSet) -> Floats:
    """One in calm times. Above that, the square root of the size of unemployment's monthly moves.

    It is known within weeks of a shock, long before any forecast error is.
    """

    def compute() -> Floats:
        months = past.unemployment(info).seen
        size = np.sqrt(np.einsum("ij,j->i", np.diff(months) ** 2, _YEAR))
        return np.sqrt(np.maximum(size / CALM, 1.0))

    return info.once("house turbulence", compute)


def _above_trend(rates: Floats) -> Floats:
    gaps = rates - running_mean(rates, TREND, MOST_GROWTH, 0)
    return np.minimum(np.maximum(gaps, -MOST_GROWTH), MOST_GROWTH)


EQUATIONS = {"growth": growth, "inflation": inflation, "unemployment": unemployment}
