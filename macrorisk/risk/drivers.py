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

from macrorisk.arrays import Floats, Numbers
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

    digits = next(n for n in range(6, 18) if len({f"{e:.{n}g}" for e in edges}) == len(edges))
    names = [f"{edge:.{digits}g}" for edge in edges]
    inner = (f"{low} to {high}" for low, high in pairwise(names))
    return _table(split(predictive, chances), [f"below {names[0]}", *inner, f"above {names[-1]}"])


def bin_rows(
    predictive: Predictive, edges: Floats, chances: pd.DataFrame | None = None
) -> pd.DataFrame:
    """`bin_drivers`, which may be at hand as `chances`, with a row for each bin and group."""
    chances = bin_drivers(predictive, edges) if chances is None else chances
    target, ends = quarter_name(int(predictive.targets[-1])), pairwise([-np.inf, *edges, np.inf])
    rows = [
        (target, name, lower, upper, group, chance)
        for name, (lower, upper) in zip(chances.columns, ends, strict=True)
        for group, chance in chances[name].items()
    ]
    columns = ["target", "bin", "lower", "upper", "group", "chance"]
    return pd.DataFrame(rows, columns=pd.Index(columns))


def _table(found: Split[str], columns: list[str]) -> pd.DataFrame:
    rows = {AVERAGE: found.before, **found.parts, FORECAST: found.after}
    if not found.exact:
        rows[SAMPLING_ERROR] = np.max(list(found.standard_errors.values()), axis=0)
    return pd.DataFrame(rows.values(), pd.Index(rows, name="group"), pd.Index(columns))


def credible_band(draws: Numbers) -> Floats:
    """The two ends of the band, from a figure's draws on the last axis."""
    with np.errstate(invalid="ignore"):
        return np.quantile(draws, [(1 - CREDIBLE) / 2, (1 + CREDIBLE) / 2], axis=-1)


def risk_course(predictive: Predictive, preferences: Preferences) -> pd.DataFrame:
    """Each measure for every row, with today's estimates, and its credible band if any."""
    predictive = predictive.drifted or predictive
    values = risk_measures(predictive.density(predictive.rows), preferences)
    if not np.isfinite(values[BALANCE]).all():
        raise Unavailable("its tails are too heavy for those exponents")
    each = predictive.by_draw and predictive.by_draw(predictive.rows, seeded("credible band"))
    draws = risk_measures(each, preferences) if each else {}
    quarters, tables = list(map(quarter_name, predictive.targets.tolist())), []
    for measure, value in values.items():
        lower, upper = credible_band(draws[measure]) if draws else (np.nan, np.nan)
        columns = {"measure": measure, "value": value, "lower": lower, "upper": upper}
        tables.append(pd.DataFrame({"target": quarters} | columns))
    return pd.concat(tables, ignore_index=True)


def balance_history(predictive: Predictive, preferences: Preferences) -> pd.DataFrame:
    """The balance of risk alone, in the columns of the `risk_history` table."""
    rows = risk_course(predictive, preferences).set_index("measure").loc[[BALANCE]]
    return rows.rename(columns={"value": BALANCE}).reset_index(drop=True)


def recent_drivers(predictive: Predictive, preferences: Preferences, quarters: int) -> pd.DataFrame:
    """`risk_drivers` for each of the last rows, with today's estimates, as one long table."""
    tables = []
    for end in range(max(len(predictive.rows) - quarters, 1), len(predictive.rows)):
        then = replace(predictive, rows=predictive.rows[: end + 1])
        table = risk_drivers(then, preferences).reset_index()
        tables.append(table.assign(target=quarter_name(int(predictive.targets[end]))))
    return pd.concat(tables, ignore_index=True)
