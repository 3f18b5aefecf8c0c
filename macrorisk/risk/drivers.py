"""What drives a forecast: Shapley values of its bins and risk measures, by groups of predictors.

A coalition of groups keeps its values of the quarter in question, and the other groups take those
of an earlier quarter. Its worth is the figure's mean over all earlier quarters. So

    the figure = its mean over the earlier quarters + the sum of the groups' contributions.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import Unavailable
from macrorisk.realtime.information import seeded
from macrorisk.risk.measures import BALANCE, MEASURES, Preferences, risk_measures
from macrorisk.risk.predictive import Predictive
from macrorisk.risk.shapley import Split, shapley

#: The rows of a table of drivers that are not groups.
AVERAGE, FORECAST, SAMPLING_ERROR = "past average", "forecast", "sampling error"
EXACT_UP_TO = 10
#: With more groups, about this many coalitions are visited, along random orders.
COALITIONS = 2000
#: The credible band of Schröder (2024).
CREDIBLE = 0.86


def split(predictive: Predictive, figures: Callable[[Density], Floats]) -> Split[str]:
    """Split today's `figures`, which gives a column for each density that it is given."""
    past, today = predictive.rows[:-1], predictive.rows[-1]

    def worth(coalition: frozenset[str]) -> Floats:
        rows = past.copy()
        for group in coalition:
            columns = list(predictive.groups[group])
            rows[:, columns] = today[columns]
        values = figures(predictive.density(rows)).mean(axis=-1)
        if not np.isfinite(values).all():
            raise Unavailable("its tails are too heavy for those exponents")
        return values

    groups = list(predictive.groups)
    orders = 2 * max(COALITIONS // (2 * len(groups)), 2)
    return shapley(groups, worth, exact_up_to=EXACT_UP_TO, orders=orders)


def risk_drivers(predictive: Predictive, preferences: Preferences) -> pd.DataFrame:
    """A column for each measure, and rows for the past average, each group and the forecast."""
    found = split(predictive, lambda d: np.array([*risk_measures(d, preferences).values()]))
    return _table(found, list(MEASURES))


def bin_drivers(predictive: Predictive, edges: Floats) -> pd.DataFrame:
    """Likewise for the chance of each bin between rising `edges`, and of the two open ends."""

    def chances(density: Density) -> Floats:
        return np.diff([density.cdf(edge) for edge in edges], axis=0, prepend=0, append=1)

    names = [f"{edge:g}" for edge in edges]
    inner = (f"{low} to {high}" for low, high in pairwise(names))
    return _table(split(predictive, chances), [f"below {names[0]}", *inner, f"above {names[-1]}"])


def _table(found: Split[str], columns: list[str]) -> pd.DataFrame:
    rows = {AVERAGE: found.before, **found.parts, FORECAST: found.after}
    if not found.exact:
        rows[SAMPLING_ERROR] = np.max(list(found.standard_errors.values()), axis=0)
    return pd.DataFrame(rows.values(), pd.Index(rows, name="group"), pd.Index(columns))


def balance_history(predictive: Predictive, preferences: Preferences) -> pd.DataFrame:
    """The balance of risk for every row, with today's estimates, and its credible band if any."""
    balance = risk_measures(predictive.density(predictive.rows), preferences)[BALANCE]
    if not np.isfinite(balance).all():
        raise Unavailable("its tails are too heavy for those exponents")
    ends = np.full((2, len(balance)), np.nan)
    if predictive.by_draw:
        each = predictive.by_draw(predictive.rows, seeded("credible band"))
        levels = (1 - CREDIBLE) / 2, (1 + CREDIBLE) / 2
        ends = np.quantile(risk_measures(each, preferences)[BALANCE], levels, axis=-1)
    quarters = list(map(quarter_name, predictive.targets.tolist()))
    return pd.DataFrame({"target": quarters, BALANCE: balance, "lower": ends[0], "upper": ends[1]})


def recent_drivers(predictive: Predictive, preferences: Preferences, quarters: int) -> pd.DataFrame:
    """`risk_drivers` for each of the last rows, with today's estimates, as one long table."""
    tables = []
    for end in range(max(len(predictive.rows) - quarters, 1), len(predictive.rows)):
        then = replace(predictive, rows=predictive.rows[: end + 1])
        table = risk_drivers(then, preferences).reset_index()
        tables.append(table.assign(target=quarter_name(int(predictive.targets[end]))))
    return pd.concat(tables, ignore_index=True)
