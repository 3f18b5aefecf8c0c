"""The density regression on its own: forecasts, their drivers over time, and the shadow rate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.machine.progress import counting
from macrorisk.models.density_regression import gibbs, inflation
from macrorisk.models.density_regression.fit import Options, fit
from macrorisk.models.density_regression.inflation import POLICY_RATE
from macrorisk.models.density_regression.rivals import RIVALS, rival_forecast
from macrorisk.models.density_regression.sample import Sample
from macrorisk.realtime.information import Data
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.measures import Preferences
from macrorisk.studies import shadow_rate, user_tables
from macrorisk.studies.risk_history import drivers_over_time, shock_correlations
from macrorisk.studies.risk_summary import NOT_CAUSAL, RiskSummary

#: Gibbs chains with a larger split R-hat have not settled.
_MOST_RHAT = 1.1


@dataclass
class RegressionStudy:
    """Each exercise adds its tables and notes to `summary`."""

    name: str
    sample: Sample
    #: The sample as it would have been with an earlier last quarter.
    until: Callable[[int], Sample]
    summary: RiskSummary = field(default_factory=RiskSummary)

    @classmethod
    def of_consumer_prices(cls, data: Data, day: date | None) -> Self:
        """The paper's US sample, by default on the last day on which no input was too old."""
        day = day or inflation.newest_day(data.known_on(date.max))
        info, summary = data.known_on(day), RiskSummary()
        if not info.real_time:
            summary.notes.append("This is not real-time: some inputs have only a later vintage.")
        until = partial(inflation.paper_sample, info)
        return cls(f"CPI inflation as of {day}", inflation.paper_sample(info), until, summary)

    @classmethod
    def of_file(cls, file: Path, column: str, groups: list[str], lags: int) -> Self:
        sample = user_tables.read_sample(file, column, groups, lags)
        return cls(column, sample, sample.until)

    def use_shocks(self, file: Path | None) -> dict[str, Quarterly]:
        """Put monetary shocks in the policy rate's place, and return any others."""
        shocks = user_tables.read_shocks(file, self.sample.groups) if file else {}
        if POLICY_RATE not in self.sample.names:
            return shocks
        if (monetary := shocks.pop(POLICY_RATE, None)) is None:
            self.summary.notes.append(f"{NOT_CAUSAL} --shocks puts monetary shocks in its place.")
            return shocks
        if np.isnan(monetary.at(self.sample.last)):
            last = quarter_name(self.sample.last)
            raise MacroriskError(f"{file}: there is no monetary shock for {last}, the last quarter")
        until = self.until
        self.until = lambda last: until(last).with_series(POLICY_RATE, monetary)
        self.sample = self.until(self.sample.last)
        return shocks

    def forecast(
        self,
        model: str,
        steps: Sequence[int],
        settings: Options,
        preferences: Preferences,
        edges: Floats | None,
    ) -> None:
        sample, summary = self.sample, self.summary
        targets = {quarter_name(sample.last + step): step for step in steps}
        title = f"{self.name}, from data to {quarter_name(sample.last)} ({model})"
        summary.notes += sample.remarks(steps[0])
        if model in RIVALS:
            made = {
                target: rival_forecast(model, sample.regression(h), h, settings.rescale)
                for target, h in targets.items()
            }
            summary.add_forecasts(title, made, preferences)
            return
        with counting("Draws", len(steps) * gibbs.CHAINS * gibbs.KEPT) as advance:
            fits = {t: fit(sample, h, settings, lambda: advance(1)) for t, h in targets.items()}
        summary.add_forecasts(title, {t: one.forecast for t, one in fits.items()}, preferences)
        summary.add_drivers(fits[min(fits)].predictive, preferences, edges)
        details = pd.DataFrame({target: one.details for target, one in fits.items()}).T
        summary.tables["estimation"] = "The estimation", details
        if max(one.details.get("rhat", 1) for one in fits.values()) > _MOST_RHAT:
            summary.notes.append(f"Warning: R-hat is above {_MOST_RHAT}; raise --sweeps.")
        if any(one.details.get("unsettled_starts") for one in fits.values()):
            summary.notes.append("Warning: some starts were still climbing at the last sweep.")

    def look_back(
        self,
        quarters: int,
        ahead: int,
        settings: Options,
        preferences: Preferences,
        shocks: Mapping[str, Quarterly],
    ) -> None:
        origins = range(self.sample.last - quarters, self.sample.last + 1)
        if origins[0] < self.sample.first:
            raise MacroriskError(f"--history {quarters} goes back beyond the data")
        with counting("Quarters", len(origins)) as advance:
            samples = map(self.until, origins)
            table = drivers_over_time(samples, ahead, settings, preferences, lambda: advance(1))
        title = "What drove the balance of risk, refitted for each target quarter"
        self.summary.tables["history"] = title, table
        self.summary.notes.append(
            "The history is not real-time: every refit uses the same vintage."
        )
        if shocks:
            title = "Contributions against the shocks of the quarter of the forecast"
            self.summary.tables["shocks"] = title, shock_correlations(table, ahead, shocks)

    def shadow_rate(self, shocks: Path | None, preferences: Preferences) -> None:
        actual = self.sample.predictors[:, self.sample.names.index(POLICY_RATE)]
        if self.use_shocks(shocks):
            raise MacroriskError(f"{shocks}: the shadow rate uses only the column {POLICY_RATE}")
        with counting("Horizons", len(shadow_rate.AHEAD)) as advance:
            found = shadow_rate.shadow_rate(
                self.sample, actual, preferences, Options(), lambda: advance(1)
            )
        table = found.table.set_index("quarter")
        title = f"The inflation-risk shadow rate, with {preferences}"
        self.summary.tables["shadow_rate"] = title, table
        self.summary.notes.append(
            f"The weight on risk, against smoothing, is {found.weight:.3f}. The correlation with "
            f"the policy rate is {table.corr().iloc[0, 1]:.2f}."
        )
        if not found.matched:
            self.summary.notes.append("Warning: no weight makes it as volatile as the policy rate.")
        if table["shadow_rate"].isin(shadow_rate.RATES[[0, -1]].tolist()).to_numpy().any():
            low, high = shadow_rate.RATES[[0, -1]]
            self.summary.notes.append(f"Warning: it reaches an end of the search, {low} to {high}.")
