"""The density regression as a registered model of inflation."""

import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast
from macrorisk.models.density_regression.fit import fit
from macrorisk.models.density_regression.inflation import INPUTS, real_time_sample
from macrorisk.models.density_regression.sample import Sample
from macrorisk.models.us_model import UsModel
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.predictive import Predictive

#: Ten years, as for the other models.
MIN_ROWS = 40
_MIXTURE = ["weights", "locs", "scales"]


class DensityRegression(UsModel):
    description = "A mixture of regressions for inflation, on commodities, cycles and credit"
    variables = ("inflation",)
    inputs = ("gdp", "unemployment", *INPUTS)
    explains_risk = True

    def __init__(self, name: str = "density-regression") -> None:
        self.name = name

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        sample = _sample(info, horizon)
        table = info.estimate(_estimate, sample.target, sample.predictors, horizon)
        density = NormalMixture(*(table[part].to_numpy(float) for part in _MIXTURE))
        details = table.drop(columns=_MIXTURE).iloc[0].to_dict()
        return Forecast({"inflation": density}, details=details)

    def predictive(self, info: InformationSet, variable: str, horizon: int) -> Predictive:
        return fit(_sample(info, horizon), horizon).predictive


def _sample(info: InformationSet, horizon: int) -> Sample:
    sample = info.once("density regression", lambda: real_time_sample(info))
    if (rows := len(sample.regression(horizon).outcomes)) < MIN_ROWS:
        raise Unavailable(f"too few observations: {rows} complete quarters, of {MIN_ROWS} needed")
    return sample


def _estimate(target: Floats, predictors: Floats, horizon: int) -> pd.DataFrame:
    """Weeks with the same data share this."""
    names = [str(column) for column in range(predictors.shape[1])]
    found = fit(Sample(0, target, predictors, names, names), horizon)
    return pd.DataFrame({part: getattr(found.forecast, part) for part in _MIXTURE} | found.details)
