"""One variable's forecast: a direct regression for the mean, and a GARCH on its residuals."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.densities.base import Density
from macrorisk.errors import Unavailable
from macrorisk.models.financial_index import first_row_with_index
from macrorisk.models.garch.mean import regress
from macrorisk.models.garch.variance import Errors, Garch, fit_garch
from macrorisk.realtime import predictors
from macrorisk.realtime.information import InformationSet

ROLLING_ROWS = 100
#: Ten years. With fewer rows, up to ten parameters would fit noise.
MIN_ROWS = 40
#: `exp(gamma * x)` is unbounded: in May 2020 it gives unemployment an sd in the millions. The
#: recursion alone cannot reach this multiple of the residuals' root mean square.
WIDEST = 50


class GarchRecipe(NamedTuple):
    survey: bool
    extra: str | None
    errors: Errors
    rolling: bool


@dataclass(frozen=True)
class MarginalFit:
    density: Density
    garch: Garch
    #: The estimation rows, counted from the recipe's first, and the residual of each.
    rows: Ints
    residuals: Floats

    @property
    def standardised(self) -> Floats:
        return self.residuals / np.sqrt(self.garch.variances[:-1])


def regression_table(
    info: InformationSet, recipe: GarchRecipe, variable: str, horizon: int
) -> tuple[Floats, int, int]:
    """The target, the mean's predictors and then any for the variance, with a column a quarter.

    Also returns the number of the mean's predictors, and the first quarter.
    """
    in_mean = [predictors.lag(info, variable)]
    in_variance = []
    if recipe.survey:
        in_mean.append(predictors.survey_or_path(info, variable, horizon))
    first, last = info.economy.history_from, info.quarter
    if recipe.extra == "iqr-var":
        in_variance.append(predictors.survey(info, variable, horizon, "spf_iqr"))
    elif recipe.extra:
        first = first_row_with_index(info.economy)
        place = in_mean if recipe.extra == "nfci-mean" else in_variance
        place.append(predictors.financial_conditions(info))
    table = np.array(
        [
            predictors.past_values(info, variable, horizon).span(first + horizon, last + horizon),
            *(series.span(first, last) for series in in_mean + in_variance),
        ]
    )
    if last < first + MIN_ROWS:
        raise Unavailable(f"too few observations: under {MIN_ROWS} quarters to estimate on")
    return table, len(in_mean), first


def fit_marginal(
    info: InformationSet, recipe: GarchRecipe, variable: str, horizon: int
) -> MarginalFit:
    """Regress the value `horizon` quarters after each quarter on what was known in that quarter."""
    table, in_mean, _ = regression_table(info, recipe, variable, horizon)
    rows, fitted = regress(table, in_mean, ROLLING_ROWS if recipe.rolling else table.shape[1])
    if len(rows) < MIN_ROWS:
        raise Unavailable(
            f"too few observations: {len(rows)} complete quarters, of {MIN_ROWS} needed"
        )
    if not np.abs(fitted[:-1]).max() > 1e-9 * np.abs(table[0, rows]).max():
        raise Unavailable(f"{variable} follows its past exactly, which leaves it no spread")
    regressor = table[-1, np.append(rows, -1)] if len(table) > 1 + in_mean else None
    garch = fit_garch(fitted[:-1], regressor, recipe.errors)
    if garch.variances[-1] > WIDEST**2 * (fitted[:-1] @ fitted[:-1]) / len(rows):
        raise Unavailable(
            f"the variance's regressor is so far outside its past range that the sd would be over "
            f"{WIDEST} times the residuals'"
        )
    density = garch.density(float(fitted[-1]), math.sqrt(garch.variances[-1]))
    return MarginalFit(density, garch, rows, fitted[:-1])
