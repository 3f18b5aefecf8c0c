"""The density regression on its own: forecasts, their drivers over time, and the shadow rate."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.window import Window
from macrorisk.machine.progress import counting
from macrorisk.models.density_regression import gibbs, inflation
from macrorisk.models.density_regression.fit import Options
from macrorisk.models.density_regression.inflation import POLICY_RATE
from macrorisk.models.density_regression.rivals import RIVALS, fit_named
from macrorisk.models.density_regression.sample import Sample
from macrorisk.realtime.information import Data
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.curves import density_table, round_edges
from macrorisk.risk.drivers import bin_rows, risk_drivers
from macrorisk.risk.measures import BALANCE, Preferences
from macrorisk.risk.predictive import Predictive
from macrorisk.studies import shadow_rate, user_tables
from macrorisk.studies.regression_record import out_of_sample, ranking
from macrorisk.studies.risk_history import (
    beside_shocks,
    fitted_risks,
    refitted,
    shock_correlations,
)
from macrorisk.studies.risk_summary import NOT_CAUSAL, RiskSummary
from macrorisk.studies.user_tables import Source

#: Gibbs chains with a larger split R-hat have not settled.
_MOST_RHAT = 1.1
#: The columns of a ranking that the terminal shows, with their headings.
_SHOWN = {"mean_score": "log_score"}
_SHOWN |= {name: name for name in ("crps", "rmse", "p_value", "calibration_p_value")}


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
        if data.economy != US:
            raise MacroriskError(f"without a table, regress is for the US, not {data.economy.name}")
        day = day or inflation.newest_day(data.known_on(date.max))
        info, summary = data.known_on(day), RiskSummary()
        if not info.real_time:
            summary.notes.append("This is not real-time: some inputs have only a later vintage.")
        until = partial(inflation.paper_sample, info)
        return cls(f"CPI inflation as of {day}", inflation.paper_sample(info), until, summary)

    @classmethod
    def of_file(cls, file: Source, column: str, groups: Iterable[str], lags: int) -> Self:
        sample = user_tables.read_sample(file, column, groups, lags)
        return cls(column, sample, sample.until)

    def use_shocks(self, file: Source | None) -> dict[str, Quarterly]:
        """Put monetary shocks in the policy rate's place, and return any others."""
        shocks = {} if file is None else user_tables.read_shocks(file, self.sample.groups)
        if POLICY_RATE not in self.sample.names:
            return shocks
        if (monetary := shocks.pop(POLICY_RATE, None)) is None:
            self.summary.notes.append(f"{NOT_CAUSAL} --shocks puts monetary shocks in its place.")
            return shocks
        if np.isnan(monetary.at(self.sample.last)):
            last = quarter_name(self.sample.last)
            name = user_tables.name_of(file)
            raise MacroriskError(f"{name}: there is no monetary shock for {last}, the last quarter")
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
        against: Sequence[str] = (),
    ) -> None:
        """The drivers, and the risk in each past quarter, are those of the first of `steps`."""
        sample, summary = self.sample, self.summary
        targets = {quarter_name(sample.last + step): step for step in steps}
        title = f"{self.name}, from data to {quarter_name(sample.last)} ({model})"
        summary.notes += sample.remarks(steps[0])
        with counting("Draws", len(steps) * gibbs.CHAINS * gibbs.KEPT) as advance:
            fits = {
                target: fit_named(model, sample, ahead, settings, lambda: advance(1))
                for target, ahead in targets.items()
            }
        summary.add_forecasts(title, {t: one.forecast for t, one in fits.items()}, preferences)
        first = fits[min(fits)].predictive
        bins = cache(lambda: round_edges([one.forecast for one in fits.values()], sample.target))

        @cache
        def everyones() -> dict[str, list[Predictive]]:
            others = {m: [fit_named(m, sample, h, settings) for h in steps] for m in against}
            every = {model: fits.values(), **others}
            return {name: [one.predictive for one in own] for name, own in every.items()}

        summary.offer("density", lambda: density_table(everyones(), bins(), sample.target))
        summary.offer("drivers", lambda: risk_drivers(first, preferences).reset_index())
        summary.offer("bins", lambda: bin_rows(first, bins()))
        summary.offer(
            "fitted_risks",
            lambda: fitted_risks({name: own[0] for name, own in everyones().items()}, preferences),
        )
        if model not in RIVALS or edges is not None:
            summary.add_drivers(first, preferences, edges)
        if model in RIVALS:
            return
        details = pd.DataFrame({target: one.details for target, one in fits.items()}).T
        summary.add("estimation", "The estimation", details)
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
        model: str | None = None,
    ) -> None:
        origins, summary = range(self.sample.last - quarters, self.sample.last + 1), self.summary
        if origins[0] < self.sample.first:
            raise MacroriskError(f"--history {quarters} goes back beyond the data")

        def fits() -> Iterator[Predictive]:
            for sample in map(self.until, origins):
                yield fit_named(model or settings.method, sample, ahead, settings).predictive
                advance(1)

        with counting("Quarters", len(origins)) as advance:
            risks, drivers = refitted(fits(), preferences)
        wide = drivers.pivot(index="target", columns="group", values=BALANCE)
        title = "What drove the balance of risk, refitted for each target quarter"
        summary.tables["history"] = title, wide.loc[:, drivers["group"].unique()]
        summary.offer("history", drivers.copy)
        summary.offer("refitted_risks", risks.copy)
        summary.notes.append("The history is not real-time: every refit uses the same vintage.")
        if shocks:
            pairs = beside_shocks(drivers, ahead, shocks)
            title = "Contributions against the shocks of the quarter of the forecast"
            summary.add("shocks", title, shock_correlations(pairs, shocks), "group")
            summary.offer("shock_history", pairs.copy)

    def evaluate(
        self, models: Sequence[str], steps: Sequence[int], window: Window, settings: Options
    ) -> None:
        tables, remarks = out_of_sample(self.sample, self.until, models, steps, window, settings)
        ranked, summary = ranking(tables), self.summary
        for name, table in (tables | {"confidence_set": ranked}).items():
            summary.offer(name, table.copy)
        shown = ranked.set_index(ranked["ahead"].astype(str) + " ahead: " + ranked["model"])
        span = f"{quarter_name(window.first)} to {quarter_name(window.last)}"
        span += f", less {window.exclusions}" * bool(window.excluded)
        title = f"Out of sample on {span}, best first; lower scores are better"
        summary.tables["confidence_set"] = title, shown.loc[:, [*_SHOWN]].rename(columns=_SHOWN)
        summary.notes += [
            "A model is in the 90% confidence set if its p value is 0.10 or more, and is not "
            "calibrated if its calibration p value is below 0.05.",
            "The evaluation is not real-time: no refit sees a later row, but all use one vintage.",
            *remarks,
            *(
                f"Not ranked {row['ahead']} ahead: {row['model']}, as {row['reason']}."
                for row in tables["unranked"].to_dict("records")
            ),
        ]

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
        self.summary.add("shadow_rate", title, table, "quarter")
        self.summary.notes.append(
            f"The weight on risk, against smoothing, is {found.weight:.3f}. The correlation with "
            f"the policy rate is {table.corr().iloc[0, 1]:.2f}."
        )
        if not found.matched:
            self.summary.notes.append("Warning: no weight makes it as volatile as the policy rate.")
        if table["shadow_rate"].isin(shadow_rate.RATES[[0, -1]].tolist()).to_numpy().any():
            low, high = shadow_rate.RATES[[0, -1]]
            self.summary.notes.append(f"Warning: it reaches an end of the search, {low} to {high}.")
