"""Conditional scenarios against the marginal forecast."""

import re

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.errors import Unavailable
from macrorisk.report.blocks import Section, Table, Text
from macrorisk.report.chart import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart
from macrorisk.report.drawing import axis, grid_for, line, numbers, tint
from macrorisk.report.headline import Row
from macrorisk.report.material import Material
from macrorisk.report.words import NAMES, UNITS, number, percent, sentence_case, terms
from macrorisk.scenarios.builtin import AT_QUANTILE, BUILT_IN, MARGINAL
from macrorisk.scenarios.events import in_percent
from macrorisk.variables import VARIABLES

_BUILT_IN = [scenario.name for scenario in BUILT_IN]
_VARIANTS = [name + AT_QUANTILE for name in _BUILT_IN]
#: The bad scenario, the good one, and then the user's own.
_STYLES = ((RED, "solid"), (BLUE, "dash"), (GREEN, "dot"), (PURPLE, "dashdot"))
_STYLES += ((ORANGE, "longdash"), (SKY, "longdashdot"))


def section(material: Material) -> Section:
    model = material.correlated
    if model is None:
        raise Unavailable("no model has a joint forecast with correlations, which scenarios need")
    rows = material.today("scenarios", model=model)
    horizons = set(rows.loc[rows["scenario"] != MARGINAL, "horizon"])
    horizon = min(horizons, key=lambda horizon: abs(horizon - material.horizon))
    rows = rows.loc[(rows["horizon"] == horizon) & ~rows["scenario"].isin(_VARIANTS)]
    order = {name: place for place, name in enumerate([MARGINAL, *_BUILT_IN])}
    ordered = sorted(rows.to_dict("records"), key=lambda r: order.get(r["scenario"], len(order)))
    groups = {v: [row for row in ordered if row["variable"] == v] for v in VARIABLES}
    marginal, bad = groups["growth"][:2]
    title = (
        f"In {bad['scenario']}, Growth-at-Risk for {bad['target']} would be "
        f"{percent(bad['q05'])}, against {percent(marginal['q05'])} otherwise"
    )
    intro = f"Each scenario puts the other variables in a tail of their own forecast, from {model}."
    if model != material.leader:
        intro += f" The leader, {material.leader}, has no correlations to draw them from."
    charts = [_densities(variable, group) for variable, group in groups.items()]
    blocks = [Text(intro), *charts, _table(groups)]
    return Section(title, blocks, terms("Density", "Marginal", "Conditional"))


def _densities(variable: str, rows: list[Row]) -> Chart:
    densities = {row["scenario"]: decode(row["density"]) for row in rows}
    x = grid_for(densities.values())
    heights = {name: density.pdf(x) for name, density in densities.items()}
    marginal = line(MARGINAL, numbers(x), heights[MARGINAL], GREY, width=1)
    traces = [marginal | {"fill": "tozeroy", "fillcolor": tint(GREY, 0.2)}]
    for place, name in enumerate(list(heights)[1:]):
        traces.append(line(name, numbers(x), heights[name], *_STYLES[place % len(_STYLES)]))
    shift = rows[1]["q50"] - rows[0]["q50"]
    effect = f"{'raises' if shift > 0 else 'lowers'} the median by {number(abs(shift))} points"
    effect = "hardly moves the median" if abs(shift) < 0.05 else effect
    data = [pd.DataFrame({"scenario": n, variable: x, "density": y}) for n, y in heights.items()]
    return Chart(
        f"scenarios-{variable}",
        f"{sentence_case(rows[1]['scenario'].replace('-', ' '))} {effect}",
        f"{sentence_case(NAMES[variable])} in {rows[0]['target']}",
        traces,
        {
            "xaxis": axis(UNITS[variable], hoverformat=".1f"),
            "yaxis": axis("Density, per point", rangemode="tozero", hoverformat=".3f"),
        },
        pd.concat(data, ignore_index=True),
        across=3,
        height=290,
    )


def _table(groups: dict[str, list[Row]]) -> Table:
    grid = [["Percent", "Given", "Chance of that", "10%", "Median", "90%"]]
    for variable, rows in groups.items():
        for row in rows:
            own = row["scenario"] != MARGINAL
            name = f"  {row['scenario']}" if own else f"{variable.capitalize()}, {MARGINAL}"
            chance = "n/a" if pd.isna(row["probability"]) else in_percent(row["probability"])
            figures = (number(row[column]) for column in ("q10", "q50", "q90"))
            grid.append([name, _given(row["given"]), chance if own else "", *figures])
    note = "P90 is the 90th percentile of that variable's own forecast, and so on."
    return Table(f"The scenarios for {groups['growth'][0]['target']}", grid, note, left=2)


def _given(conditions: str) -> str:
    return re.sub(r"\bq(?=\d)", "P", conditions).replace(">=", "≥").replace("<=", "≤")
