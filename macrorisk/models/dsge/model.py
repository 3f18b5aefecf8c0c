"""`zlb-dsge`. Its compiled parts are imported on use, so that listing the models stays quick."""

from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.models.base import Forecast
from macrorisk.models.dsge.observables import INPUTS, observables
from macrorisk.models.us_model import UsModel
from macrorisk.realtime.information import InformationSet

#: Enough for some hundreds of effective draws of every parameter.
POSTERIOR_DRAWS = 40_000


class ZlbDsge(UsModel):
    description = "New Keynesian DSGE model that switches to and from a zero lower bound"
    variables = ("growth", "inflation")
    inputs = INPUTS
    report_section = "macrorisk.report.sections.policy_rate"

    def __init__(self, name: str = "zlb-dsge", draws: int | None = None) -> None:
        self.name, self.draws = name, POSTERIOR_DRAWS if draws is None else draws

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        from macrorisk.models.dsge.forecasts import forecast

        return forecast(info, horizon)

    def posterior(self, info: InformationSet) -> pd.DataFrame:
        """The draws given today's data, as `estimation.posterior_draws` lays them out."""
        from macrorisk.models.dsge.estimation import posterior_draws

        return info.estimate(posterior_draws, observables(info).data, self.draws)

    def paths(self, info: InformationSet, draws: int, rng: np.random.Generator) -> Paths:
        from macrorisk.models.dsge.diagnostics import verdict
        from macrorisk.models.dsge.outlook import Projector, thinned

        known, posterior = observables(info), self.posterior(info)
        notes = (
            f"Each path draws its shocks, its regimes, and its parameters from the posterior on"
            f" {known.span}. {verdict(posterior)}",
            f"Growth is growth per head plus {known.population_growth:.2f} for the population."
            " The policy rate is the federal funds rate, in percent.",
        )
        rate = float(info.monthly("policy_rate").whole_quarters().values[-1])
        paths = Projector(known, thinned(posterior), info.quarter).paths(draws, rng)
        return replace(paths, last_published={"policy_rate": rate}, notes=notes)
