"""The GARCH models: marginals from one recipe, joined in one of five ways."""

from collections.abc import Sequence

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.joint import CopulaJoint
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast, Model
from macrorisk.models.garch.correlation import Dependence, constant_correlation, dynamic_correlation
from macrorisk.models.garch.marginal import Marginal, Recipe, fit_marginal
from macrorisk.models.garch.names import NAMES
from macrorisk.models.garch.predictive import garch_predictive
from macrorisk.models.garch.t_copula import t_copula
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.predictive import Predictive

_INDEPENDENT = Dependence(np.eye(3), 0.0)


class GarchModel(Model):
    def __init__(self, name: str) -> None:
        parts = NAMES[name]
        self.name, self.description, self.inputs = name, parts.description, parts.inputs
        self.joint = parts.joint
        errors = parts.joint if parts.joint in ("t", "skewt") else "normal"
        self.recipe = Recipe(parts.survey, parts.extra, errors, parts.rolling)

    @property
    def shares_fits(self) -> str:
        return repr(self.recipe)

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        fits, left_out = info.once((self.recipe, horizon), lambda: self._marginals(info, horizon))
        marginals = {variable: fit.density for variable, fit in fits.items()}
        if left_out:
            return Forecast(marginals, left_out=left_out)
        dependence = self._dependence(list(fits.values()))
        apart = sum(fit.garch.log_likelihood for fit in fits.values())
        return Forecast(
            marginals,
            CopulaJoint(marginals, dependence.correlation, dependence.df),
            details={"log_likelihood": apart + dependence.log_likelihood},
        )

    def predictive(self, info: InformationSet, variable: str, horizon: int) -> Predictive:
        return garch_predictive(info, self.recipe, variable, horizon)

    def _marginals(
        self, info: InformationSet, horizon: int
    ) -> tuple[dict[str, Marginal], dict[str, str]]:
        fits, left_out = {}, {}
        for variable in self.variables:
            try:
                fits[variable] = fit_marginal(info, self.recipe, variable, horizon)
            except Unavailable as reason:
                left_out[variable] = str(reason)
        return fits, left_out

    def _dependence(self, fits: Sequence[Marginal]) -> Dependence:
        if self.joint is None:
            return _INDEPENDENT
        shocks = _common_rows(fits)
        if self.joint == "ccc":
            return constant_correlation(shocks)
        if self.joint == "dcc":
            return dynamic_correlation(shocks)
        units = [(fit.garch.density(0.0, 1.0), z) for fit, z in zip(fits, shocks.T, strict=True)]
        below = np.column_stack([unit.cdf(z) for unit, z in units])
        return t_copula(below, np.column_stack([unit.sf(z) for unit, z in units]))


def _common_rows(fits: Sequence[Marginal]) -> Floats:
    """The standardised residuals of the quarters that every variable has."""
    shocks = np.full((max(fit.rows[-1] for fit in fits) + 1, len(fits)), np.nan)
    for column, fit in enumerate(fits):
        shocks[fit.rows, column] = fit.standardised
    return shocks[~np.isnan(shocks @ np.ones(len(fits)))]
