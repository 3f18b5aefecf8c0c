"""What `risk`, `regress` and `shadow-rate` print."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.risk import drivers
from macrorisk.risk.measures import Preferences, risk_measures, tail_means
from macrorisk.risk.predictive import Predictive
from macrorisk.tables.schemas import QUANTILES

from ...storage.exports import to_bytes
from .. import options
from .terminal import note, say, show

MOST_EDGES = 40
NOT_CAUSAL = (
    "The policy rate responds to the outlook, so its effect here is a correlation, not a cause."
)


def parse_edges(text: str | None) -> Floats | None:
    if text is None:
        return None
    try:
        edges = np.array([float(word.replace("−", "-")) for word in text.split(",")])
    except ValueError:
        edges = np.array([np.nan])
    if len(edges) > MOST_EDGES or not np.isfinite(edges).all() or (np.diff(edges) <= 0).any():
        wanted = f"up to {MOST_EDGES} rising numbers, like 0,2,4"
        raise MacroriskError(f"--bins must be {wanted}, not {text!r}")
    return edges


@dataclass
class Answer:
    format: str
    simulated: bool = False
    #: By name: each table's title, and its figures.
    tables: dict[str, tuple[str, pd.DataFrame]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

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
        self.tables["forecasts"] = title, pd.DataFrame(summary, dtype=float).T
        if preferences:
            table = pd.DataFrame(measures, dtype=float).T
            self.tables["risks"] = f"Risk, with {preferences}", table
            if not np.isfinite(table.to_numpy()).all():
                self.notes.append("n/a: the density's tails are too heavy for those exponents.")

    def add_drivers(
        self, predictive: Predictive, preferences: Preferences | None, edges: Floats | None
    ) -> None:
        target = quarter_name(int(predictive.targets[-1]))
        if preferences:
            try:
                table = drivers.risk_drivers(predictive, preferences)
                self.tables["drivers"] = f"What drives the risk in {target}", table
            except Unavailable as reason:
                self.notes.append(f"No drivers of the risk: {reason}.")
        if edges is not None:
            title = f"What drives the chance of each outcome in {target}, in percent"
            self.tables["bins"] = title, 100 * drivers.bin_drivers(predictive, edges)
        if self.tables.keys() & {"drivers", "bins"}:
            self.notes.append("The past average and the groups' parts add up to the forecast.")

    def give(self) -> None:
        if self.format == "csv":
            rows = [
                (name, row, column, value if np.isfinite(value) else np.nan)
                for name, (_, table) in self.tables.items()
                for row, values in table.iterrows()
                for column, value in values.items()
            ]
            long = pd.DataFrame(rows, columns=pd.Index(["table", "row", "column", "value"]))
            long = long.assign(simulated=True) if self.simulated else long
            for remark in self.notes:
                note(remark)
            options.deliver(to_bytes(long, "csv", "risk"), None)
            return
        for title, table in self.tables.values():
            say(title + " (simulated data)" * self.simulated, "bold")
            grid = [["", *(str(column).replace("_", " ") for column in table.columns)]]
            values = table.to_numpy(float)
            # A target in small units would otherwise print as zeros.
            largest = np.abs(values[np.isfinite(values)]).max(initial=0)
            style = "z.2f" if 0.3 <= largest < 1e7 else "z.3g"
            for row, line in zip(table.index, values, strict=True):
                grid.append(
                    [str(row), *(f"{v:{style}}" if np.isfinite(v) else "n/a" for v in line)]
                )
            show(grid)
            say()
        for remark in self.notes:
            say(remark)
