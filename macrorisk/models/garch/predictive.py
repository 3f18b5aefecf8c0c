"""A GARCH forecast as a function of its predictors."""

import numpy as np

from macrorisk.models.garch.marginal_fit import GarchRecipe, fit_marginal, regression_table
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.predictive import Predictive


def garch_predictive(
    info: InformationSet, recipe: GarchRecipe, variable: str, horizon: int
) -> Predictive:
    """The mean's regressors are a group each. All that moves the variance is `volatility`."""
    fit = fit_marginal(info, recipe, variable, horizon)
    table, count, first = regression_table(info, recipe, variable, horizon)
    used = np.append(fit.rows, table.shape[1] - 1)
    rows = np.column_stack([table[1 : 1 + count, used].T, np.sqrt(fit.garch.variances)])
    design = np.column_stack([np.ones(len(fit.rows)), rows[:-1, :-1]])
    constant, *slopes = np.linalg.lstsq(design, table[0, fit.rows])[0]
    names = [f"past {variable}", *["survey"] * recipe.survey, "financial conditions"][:count]
    return Predictive(
        rows,
        first + horizon + used,
        {name: [column] for column, name in enumerate([*names, "volatility"])},
        lambda at: fit.garch.density(constant + at[:, :-1] @ slopes, at[:, -1]),
    )
