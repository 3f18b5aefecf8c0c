"""Growth-at-Risk (Adrian, Boyarchenko and Giannone, 2019), for each variable.

    quantile[level] = constant[level] + a[level] * lag + b[level] * financial conditions

The four quantiles are sorted where they cross, and a skew-t is fitted to them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from itertools import product

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.skewt import SkewT
from macrorisk.densities.skewt_fit import fit_skew_t
from macrorisk.economy.declaration import ALL_HORIZONS, Economy
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast, Model
from macrorisk.models.financial_index import financial_index, first_row_with_index
from macrorisk.models.quantile_regression import quantile_regression
from macrorisk.models.us_model import without_us_sources
from macrorisk.models.variants import adapted, changed, other_variables
from macrorisk.realtime import predictors
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.predictive import Predictive

LEVELS = np.array([0.05, 0.25, 0.75, 0.95])
#: Ten years, which leaves two rows beyond each outer quantile.
MIN_ROWS = 40
#: Every forecast needs a standard deviation, and one near 2 would be all tail.
LEAST_DF = 3.0


class GrowthAtRisk(Model):
    description = "Growth-at-Risk: quantile regressions on the lag and the NFCI, and a skew-t"
    inputs = (*Model.inputs, "nfci")

    def __init__(self, name: str = "gar") -> None:
        self.name = name

    def for_economy(self, economy: Economy) -> Model:
        return adapted(without_us_sources(self, economy), economy, financial_index(self, economy))

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        usual = info.economy.horizons
        horizons = usual if horizon in usual else _further(info.economy)
        key = "growth at risk", self.variables, horizons
        return info.once(key, lambda: _forecasts(info, self.variables, horizons))[horizon]

    def extensions(self, economy: Economy) -> Iterator[Model]:
        """The horizons on to the end of next year and beyond, and the optional variables."""
        further = tuple(h for h in _further(economy) if h not in self.horizons)
        if further:
            yield changed(self, horizons=further)
        for variable in other_variables(self, economy):
            yield changed(
                self,
                variables=(variable.name,),
                horizons=(*self.horizons, *further),
                inputs=(financial_index(self, economy),),
            )

    def predictive(self, info: InformationSet, variable: str, horizon: int) -> Predictive:
        design, target, _ = regression_rows(info, variable, horizon)
        slopes = quantile_regression(design, target, LEVELS).T
        rows = _design(info, variable)[:, 1:]
        whole = np.flatnonzero(~np.isnan(rows.sum(axis=1)))
        return Predictive(
            rows[whole],
            first_row_with_index(info.economy) + horizon + whole,
            {f"past {variable}": [0], "financial conditions": [1]},
            lambda at: fit_skew_t(LEVELS, np.sort(slopes[0] + at @ slopes[1:]), LEAST_DF).density,
        )


def _further(economy: Economy) -> tuple[int, ...]:
    return tuple(horizon for horizon in ALL_HORIZONS if horizon > economy.horizons[-1])


def _forecasts(
    info: InformationSet, variables: Sequence[str], horizons: Sequence[int]
) -> dict[int, Forecast]:
    """The horizons at once, as a dozen skew-t fits together cost little more than one."""
    quantiles: dict[tuple[int, str], Floats] = {}
    left_out: dict[int, dict[str, str]] = {horizon: {} for horizon in horizons}
    for horizon, variable in product(horizons, variables):
        try:
            quantiles[horizon, variable] = predicted_quantiles(info, variable, horizon)
        except Unavailable as reason:
            left_out[horizon][variable] = str(reason)
    marginals: dict[int, dict[str, SkewT]] = {horizon: {} for horizon in horizons}
    details: dict[int, dict[str, float]] = {horizon: {} for horizon in horizons}
    if quantiles:
        fit = fit_skew_t(LEVELS, np.sort(list(quantiles.values())), LEAST_DF)
        fitted = zip(quantiles.items(), np.transpose(astuple(fit.density)), fit.misfit, strict=True)
        for ((horizon, variable), predicted), parameters, misfit in fitted:
            marginals[horizon][variable] = SkewT(*parameters)
            details[horizon][f"{variable}_crossed"] = float(np.any(np.diff(predicted) < 0))
            details[horizon][f"{variable}_misfit"] = misfit
    return {h: Forecast(marginals[h], None, left_out[h], details[h]) for h in horizons}


def regression_rows(
    info: InformationSet, variable: str, horizon: int
) -> tuple[Floats, Floats, Floats]:
    """The past quarters' predictors, the values that followed them, and today's predictors."""
    design, first = _design(info, variable), first_row_with_index(info.economy)
    history = predictors.past_values(info, variable, horizon)
    target = history.span(first + horizon, info.quarter + horizon)
    complete = ~np.isnan(design.sum(axis=1) + target)
    if complete.sum() < MIN_ROWS:
        raise Unavailable(
            f"too few observations: {complete.sum()} complete quarters, of {MIN_ROWS} needed"
        )
    return design[complete], target[complete], design[-1]


def _design(info: InformationSet, variable: str) -> Floats:
    series = predictors.lag(info, variable), predictors.financial_conditions(info)
    columns = [one.span(first_row_with_index(info.economy), info.quarter) for one in series]
    return np.column_stack([np.ones(len(columns[0])), *columns])


def predicted_quantiles(info: InformationSet, variable: str, horizon: int) -> Floats:
    """The regressions' forecast at each of `LEVELS`, before sorting."""
    design, target, today = regression_rows(info, variable, horizon)
    quantiles = quantile_regression(design, target, LEVELS) @ today
    if not np.ptp(quantiles) > 1e-8:
        raise Unavailable(f"the quantile regressions leave {variable} no spread")
    return quantiles
