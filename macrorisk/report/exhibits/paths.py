"""Sections on any model's paths: bands, tilted or not, stated paths on them, and densities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.densities.paths import Paths, Quantity
from macrorisk.errors import Unavailable
from macrorisk.paths.bands import bands_of, beside_untilted
from macrorisk.paths.plausibility import VERDICTS, Plausibility
from macrorisk.paths.targets import parse_year
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.series import Quarterly
from macrorisk.report.blocks import Section, Table, Text, or_why, tabbed
from macrorisk.report.chart import Chart
from macrorisk.report.exhibits import fan
from macrorisk.report.exhibits.fan import JOINT, MOST_PATHS, PATH, POINTWISE, UNTILTED
from macrorisk.report.exhibits.peaks import density_chart
from macrorisk.report.kinds import Caption
from macrorisk.report.words import number, sentence_case, spaced, terms
from macrorisk.words import listed

#: Stated paths lie on the bands at which their verdict changes.
_VERDICT_LEVELS = [limit / 100 for limit in VERDICTS][:3]
_HISTORY_QUARTERS = 12
_BELOW_ZERO = "Some of the model's paths go below zero."

#: Each stated path's values by `Quantity` or `Year`, by its name.
Stated = Mapping[str, Mapping[Quantity, float]]


class About(NamedTuple):
    """A variable as a subtitle and as a sentence would name it, and its data if there are any."""

    label: str
    short_label: str
    units: str
    history: Quarterly | None = None


def about(info: InformationSet, name: str) -> About:
    if name in info.economy.names:
        declared = info.economy.variable(name)
        return About(declared.label, declared.short_label, declared.units, info.history(name))
    if name == "policy_rate" and name in info.inputs:
        history = info.monthly(name).whole_quarters()
        return About("Federal funds rate", "the policy rate", "Percent", history)
    return About(sentence_case(spaced(name)), spaced(name), "")


@dataclass(frozen=True)
class PathExhibits:
    paths: Paths
    model: str
    about: Callable[[str], About]
    #: The same draws before a tilt.
    untilted: Paths | None = None

    def bands(self, rows: pd.DataFrame, stated: Stated | None = None, name: str = "fan") -> Section:
        """A fan for each variable in `rows`, a table of `bands`. `name` starts their names."""
        by_variable = {str(variable): own for variable, own in rows.groupby("variable", sort=False)}
        charts = [
            or_why(f"fan chart of {variable}", self._fan, f"{name}-{variable}", own, stated or {})
            for variable, own in by_variable.items()
        ]
        held = listed(self.about(variable).short_label for variable in by_variable)
        targets = sorted(set(rows["target"]))
        span = f"{targets[0]} to {targets[-1]}" if fan.are_consecutive(targets) else listed(targets)
        scope = Text(f"A joint band holds all of this at once: {held}, in {span}.")
        widest = rows.loc[rows["level"] == rows["level"].max()]
        level, joint = f"{100 * widest['level'].iloc[0]:g}%", _width(widest, JOINT)
        if self.untilted is not None:
            title = f"Tilting {_change(joint, _width(widest, UNTILTED + JOINT), level)}"
        elif pointwise := _width(widest, POINTWISE):
            title = (
                f"The {level} joint band is {joint / pointwise:.1f} times as wide as the pointwise"
            )
        else:
            title = "All of this is published, so the bands have no width"
        return Section(title, [scope, *charts], terms("Pointwise band", "Joint band"))

    def stated(
        self,
        found: Sequence[Plausibility],
        levels: Sequence[float] = _VERDICT_LEVELS,
        name: str = "fan",
    ) -> Section:
        """Paths that were judged, in a table and on the fans of the variables that they state."""
        grid = [["Path", "Verdict", "Furthest out", "Distance", "Percentile"]]
        grid += [
            [p.name, p.verdict, str(p.extreme), number(p.distance, 2), number(p.percentile)]
            for p in found
        ]
        note = "The percentile is the share of the model's paths that are more central."
        note += f" The first {MOST_PATHS} paths are drawn." * (len(found) > MOST_PATHS)
        drawn = {path.name: path.values for path in found[:MOST_PATHS]}
        cells = [cell for values in drawn.values() for cell in values]
        quarters = [cell for cell in cells if isinstance(cell, Quantity)]
        note += " Calendar years are judged, and not drawn." * (len(quarters) < len(cells))
        worst = max(found, key=lambda path: (path.percentile, path.distance))
        title = f"{worst.name} is {worst.verdict}"
        if len(found) > 1:
            title = f"Of {len(found)} paths, {worst.name} is furthest out, and is {worst.verdict}"
        table = Table("How plausible each path is", grid, note, left=3)
        if not quarters:
            return Section(title, [table])
        fans = self.bands(self.band_rows(self._reaching(quarters), levels), drawn, name)
        return replace(fans, title=title, blocks=[table, *fans.blocks])

    def band_rows(self, cells: Sequence[Quantity], levels: Sequence[float]) -> pd.DataFrame:
        table = partial(bands_of, cells=cells, levels=levels)
        return beside_untilted(table, self.paths, self.untilted)

    def densities(self, rows: pd.DataFrame) -> Section:
        """A chart for each variable in `rows`, a table of `path_densities`."""
        if rows.empty:
            return Section("Not available", [Text("Why: all of this is published.", "missing")])
        size = self.paths.effective_size
        charts: dict[str, Chart] = {}
        # The policy rate's is the one that a band misdescribes.
        for variable in sorted(dict.fromkeys(rows["variable"]), key=lambda v: v != "policy_rate"):
            label, short, units, _ = self.about(variable)
            subtitle = f"{label}: densities from the {self._source}"
            own = rows.loc[rows["variable"] == variable].drop(columns="variable")
            units = "Percent" if any(map(parse_year, own["target"].unique())) else units
            chart = density_chart(f"density-{variable}", short, subtitle, own, units, size)
            charts[sentence_case(short)] = chart
        return Section(next(iter(charts.values())).title, tabbed(charts), terms("Density"))

    @property
    def _source(self) -> str:
        return f"{'tilted ' * (self.untilted is not None)}paths of {self.model}"

    def _reaching(self, stated: Sequence[Quantity]) -> list[Quantity]:
        """Each variable's quarters, from the origin's to the last stated. A band needs two."""
        cells, start = [], self.paths.first
        for variable in dict.fromkeys(cell.variable for cell in stated):
            own = [cell.first for cell in stated if cell.variable == variable]
            last = max(*own, min(start + 1, self.paths.reach[variable].last))
            cells += [Quantity(variable, q, q) for q in range(min(*own, start), last + 1)]
        return cells

    def _fan(self, name: str, bands: pd.DataFrame, stated: Stated) -> Chart:
        variable = bands["variable"].iloc[0]
        label, short, units, history = self.about(variable)
        rows = fan.by_target(bands)
        past = fan.recent(history, _HISTORY_QUARTERS)
        rows = rows.loc[rows["target"] > max(past["target"], default="")]
        if not (fan.are_consecutive(list(dict.fromkeys(bands["target"]))) and len(rows)):
            raise Unavailable(
                "it needs two or more quarters in a row, not all published, and no years"
            )
        for path, values in stated.items():
            own = {c.target: value for c, value in values.items() if c.variable == variable}
            if own.keys() & set(rows["target"]):
                rows = rows.assign(**{PATH + path: [own.get(at, np.nan) for at in rows["target"]]})
        level = fan.levels_in(rows, JOINT)[0]
        if stated:
            title = _leaving(rows, short)
        elif self.untilted is None:
            title = fan.median_finding(short, rows)
        else:
            widths = (_width(rows, kind, f"_{level}") for kind in (JOINT, UNTILTED + JOINT))
            title = f"For {short}, tilting {_change(*widths, level=f'{level}%')}"
        subtitle = f"{label}, with the {self._source}"
        below = variable == "policy_rate" and rows[fan.ends(JOINT, level)[0]].min() < 0
        caption, economy = (
            Caption(name, title, subtitle, _BELOW_ZERO * bool(below)),
            self.paths.economy,
        )
        return fan.draw_fan(caption, past, rows, units, economy, (JOINT, POINTWISE), height=320)


def _width(rows: pd.DataFrame, kind: str, level: str = "") -> float:
    return float(np.mean(rows[f"{kind}_upper{level}"] - rows[f"{kind}_lower{level}"]))


def _change(after: float, before: float, level: str) -> str:
    if abs(after - before) <= 0.005 * before:
        return f"leaves the {level} joint band as wide as it was"
    verb = "narrows" if after < before else "widens"
    return f"{verb} the {level} joint band by {abs(after / before - 1):.0%}"


def _leaving(rows: pd.DataFrame, short_label: str) -> str:
    """The widest joint band that a stated path leaves, or else the narrowest."""
    paths, levels = rows.filter(regex=f"^{PATH}"), fan.levels_in(rows, JOINT)
    for level in levels:
        lower, upper = (rows[end] for end in fan.ends(JOINT, level))
        outside = (paths.lt(lower, axis=0) | paths.gt(upper, axis=0)).any()
        if names := [column.removeprefix(PATH) for column in paths.columns[outside]]:
            verb = "leave" if len(names) > 1 else "leaves"
            return f"For {short_label}, {listed(names, 3)} {verb} the {level}% joint band"
    who = "every path" if paths.shape[1] > 1 else paths.columns[0].removeprefix(PATH)
    return f"For {short_label}, {who} stays inside the {levels[-1]}% joint band"
