"""Forecasts' risk measures and their drivers, as titled tables with notes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.evaluation.leader import HORIZON
from macrorisk.models.registry import get_model, model_names
from macrorisk.realtime.information import InformationSet
from macrorisk.risk import drivers
from macrorisk.risk.measures import Preferences, measure_names, risk_measures, tail_means
from macrorisk.risk.predictive import Predictive
from macrorisk.tables.schemas import QUANTILES

NOT_CAUSAL = (
    "The policy rate responds to the outlook, so its effect here is a correlation, not a cause."
)


@dataclass
class RiskSummary:
    """`summary[name]` is one of the tables in `names`, computed when it is first asked for."""

    #: What the terminal shows, by name: each table's title, and its figures.
    tables: dict[str, tuple[str, pd.DataFrame]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _makers: dict[str, Callable[[], pd.DataFrame]] = field(default_factory=dict, repr=False)
    #: The terminal's words for a column, where they are not its name.
    headings: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def names(self) -> list[str]:
        return list(self._makers)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._makers:
            raise MacroriskError(f"there is no table {name!r} here, only {', '.join(self.names)}")
        try:
            return self._makers[name]()
        except Unavailable as reason:
            raise Unavailable(f"No table of {name}: {reason}") from None

    def everything(self) -> dict[str, pd.DataFrame]:
        """Each table that can be made. The others get a note."""
        found = {}
        for name in self.names:
            try:
                found[name] = self[name]
            except Unavailable as reason:
                self.notes += [f"{reason}."] * (f"{reason}." not in self.notes)
        return found

    def offer(self, name: str, make: Callable[[], pd.DataFrame]) -> None:
        """A table to export, which the terminal does not show."""
        self._makers[name] = cache(make)

    def add(self, name: str, title: str, table: pd.DataFrame, index: str = "target") -> None:
        """A table to show and to export."""
        self.tables[name] = title, table
        self.offer(name, table.rename_axis(index).reset_index)

    def add_forecasts(
        self, title: str, densities: Mapping[str, Density], preferences: Preferences | None
    ) -> None:
        """`densities` are by target quarter. Without `preferences` only the tails are measured."""
        summary, measures = {}, {}
        for target, density in densities.items():
            quantiles = {name: density.ppf(QUANTILES[name]) for name in ("q05", "q50", "q95")}
            summary[target] = {"mean": density.mean(), "sd": density.sd()} | quantiles
            summary[target] |= tail_means(density)
            measures[target] = risk_measures(density, preferences) if preferences else {}
        self.add("forecasts", title, pd.DataFrame(summary, dtype=float).T)
        if preferences:
            table = pd.DataFrame(measures, dtype=float).T
            self.add("risks", f"Risk, with {preferences}", table)
            if not np.isfinite(table.to_numpy()).all():
                self.notes.append("n/a: the density's tails are too heavy for those exponents.")

    def add_drivers(
        self, predictive: Predictive, preferences: Preferences | None, edges: Floats | None
    ) -> None:
        target = quarter_name(int(predictive.targets[-1]))
        if preferences:
            try:
                table = drivers.risk_drivers(predictive, preferences)
                self.add("drivers", f"What drives the risk in {target}", table, "group")
            except Unavailable as reason:
                self.notes.append(f"No drivers of the risk: {reason}.")
        if edges is not None:
            title = f"What drives the chance of each outcome in {target}, in percent"
            chances = drivers.bin_drivers(predictive, edges)
            self.tables["bins"] = title, 100 * chances
            self.offer("bins", lambda: drivers.bin_rows(predictive, edges, chances))
        if self.tables.keys() & {"drivers", "bins"}:
            self.notes.append("The past average and the groups' parts add up to the forecast.")


def summarise(
    info: InformationSet,
    forecasts: pd.DataFrame,
    model: str,
    variable: str,
    target: str | None,
    preferences: Preferences | None,
    edges: Floats | None,
) -> RiskSummary:
    """One model's forecasts of a day, with the drivers of `target`, by default next quarter."""
    rows = forecasts.loc[forecasts["variable"] == variable]
    if model not in set(rows["model"]):
        others = ", ".join(sorted(set(rows["model"]))) or "none"
        raise MacroriskError(
            f"{model} has no forecast of {variable} on {info.origin}; --model can be: {others}"
        )
    rows = rows.loc[rows["model"] == model].sort_values("target")
    densities = dict(zip(rows["target"], map(decode, rows["density"]), strict=True))
    quarter = parse_quarter(target) if target else info.quarter + HORIZON
    if quarter_name(quarter) not in densities:
        if target:
            raise MacroriskError(f"{model} forecasts {', '.join(densities)}, not {target}")
        quarter = parse_quarter(min(densities))

    declared = info.economy.variable(variable)
    summary = RiskSummary(headings=measure_names(declared))
    name = declared.label if declared.optional or info.economy != US else variable.capitalize()
    title = f"{name} from {model} as of {info.origin}, in percent"
    summary.add_forecasts(title, densities, preferences)
    known = get_model(model, info.economy) if model in model_names() else None
    if known and (predictive := known.predictive(info, variable, quarter - info.quarter)):
        summary.add_drivers(predictive, preferences, edges)
        if preferences is None and edges is None:
            summary.notes.append(f"For what drives {variable}, give --bins.")
        summary.notes += [NOT_CAUSAL] * ("policy rate" in predictive.groups)
    else:
        summary.notes.append(f"{model} has no predictors to split its risk among; try --model.")
    if not rows["real_time"].to_numpy().all():
        summary.notes.append("This forecast is not real-time: it rests on later information.")
    return summary
