"""The house model: the survey, corrected by news and by its own record, with a t copula."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.families import HansenSkewT, StudentT
from macrorisk.densities.joint import CopulaJoint
from macrorisk.economy.declaration import ALL_HORIZONS, Economy
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast, Model
from macrorisk.models.house.equations import EQUATIONS, inflation
from macrorisk.models.house.learning import DEGREES_OF_FREEDOM, correlation, replay
from macrorisk.models.house.past import ahead
from macrorisk.models.us_model import UsModel
from macrorisk.models.variants import changed, other_variables
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.predictors import past_values
from macrorisk.realtime.surveys import survey_inputs

#: Eight years of past forecasts, by when the first guess at their spread has faded.
MIN_ERRORS = 32


class _Marginal(NamedTuple):
    density: Density
    #: Each past forecast's error in its own standard deviations, NaN if there is none yet.
    shocks: Floats
    details: dict[str, float]


class House(UsModel):
    description = "the survey, corrected by payrolls and its own misses; wider when jobs fall"
    inputs = ("gdp", "unemployment", "spf", "payrolls")
    report_section = "macrorisk.report.sections.house"

    def __init__(self, name: str = "house") -> None:
        self.name = name

    def extensions(self, economy: Economy) -> Iterator[Model]:
        """The backcast and the second year, and the optional price indexes at every horizon."""
        yield changed(self, horizons=tuple(h for h in ALL_HORIZONS if h not in self.horizons))
        for variable in other_variables(self, economy):
            if variable.annualised and variable.survey:
                inputs = "unemployment", *survey_inputs(economy, variable.name)
                yield changed(
                    self, variables=(variable.name,), horizons=ALL_HORIZONS, inputs=inputs
                )

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        if info.quarter < info.economy.history_from + MIN_ERRORS:
            raise Unavailable(f"too few observations: under {MIN_ERRORS} quarters of the survey")
        marginals, shocks, left_out, details = {}, [], {}, {}
        for variable in self.variables:
            try:
                fit = _marginal(info, variable, horizon)
            except Unavailable as reason:
                left_out[variable] = str(reason)
            else:
                marginals[variable] = fit.density
                shocks.append(fit.shocks)
                details |= fit.details
        if left_out or tuple(marginals) != info.economy.joint:
            return Forecast(marginals, None, left_out, details)
        joint = CopulaJoint(marginals, correlation(np.array(shocks)), DEGREES_OF_FREEDOM)
        return Forecast(marginals, joint, details=details)


def _marginal(info: InformationSet, variable: str, horizon: int) -> _Marginal:
    past_values(info, variable, horizon)
    equation = EQUATIONS.get(variable) or partial(inflation, variable=variable)
    history, anchor, named, risk, first_sd, skew = equation(info, horizon)
    values, priors = zip(*named.values(), strict=True)
    predictors, target = np.array(values), ahead(history.outcomes, horizon) - anchor
    means, sds, coefficients = replay(
        predictors, np.array(priors), target, risk, history.delay + horizon, first_sd
    )
    shocks = (target - means) / sds
    if (count := len(shocks) - np.count_nonzero(np.isnan(shocks))) < MIN_ERRORS:
        raise Unavailable(f"too few observations: {count} past errors, of {MIN_ERRORS} needed")
    mean, sd = float(anchor[-1] + means[-1]), float(sds[-1])
    if np.isnan(mean):
        raise Unavailable(f"the recent data behind {variable} have a gap")
    density = (
        HansenSkewT(mean, sd, DEGREES_OF_FREEDOM, skew)
        if skew
        else StudentT(mean, sd, DEGREES_OF_FREEDOM)
    )
    parts = zip(named, (coefficients * predictors[:, -1]).tolist(), strict=True)
    figures = [("anchor", anchor[-1]), *parts, ("risk", risk[-1])]
    return _Marginal(density, shocks, {f"{variable}.{name}": value for name, value in figures})
