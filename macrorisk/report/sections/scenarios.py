"""Conditional scenarios against the marginal forecast."""

import re

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.released import VARIABLES
from macrorisk.errors import Unavailable
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Section, Table, Text
from macrorisk.report.chart import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart
from macrorisk.report.drawing import axis, grid_for, line, numbers, tint
from macrorisk.report.headline import Row, unusable_inputs
from macrorisk.report.run_view import RunView
from macrorisk.report.words import NAMES, UNITS, number, percent, sentence_case, terms
from macrorisk.scenarios.conditional.builtin import AT_QUANTILE, BUILT_IN, MARGINAL

_BUILT_IN = [scenario.name for scenario in BUILT_IN]
_VARIANTS = [name + AT_QUANTILE for name in _BUILT_IN]
#: The bad scenario, the good one, and then the user's own.
_STYLES = ((RED, "solid"), (BLUE, "dash"), (GREEN, "dot"), (PURPLE, "dashdot"))
_STYLES += ((ORANGE, "longdash"), (SKY, "longdashdot"))


def section(run: RunView) -> Section:
    model = run.correlated
    if model is None:
        lack = "scenarios need a joint forecast with correlations, and no model made one"
        problems = unusable_inputs(run)
        raise Unavailable(f"{lack} ({'; '.join(problems)})" if problems else lack)
    rows = run.today("scenarios", model=model)
    horizons = set(rows.loc[rows["scenario"] != MARGINAL, "horizon"])
    horizon = min(horizons, key=lambda horizon: abs(horizon - run.horizon))
    rows = rows.loc[(rows["horizon"] == horizon) & ~rows["scenario"].isin(_VARIANTS)]
    order = {name: place for place, name in enumerate([MARGINAL, *_BUILT_IN])}
    ordered = sorted(rows.to_dict("records"), key=lambda r: order.get(r["scenario"], len(order)))
    groups = {v: [row for row in ordered if row["variable"] == v] for v in VARIABLES}
    marginal, bad = groups["growth"][:2]
    shift = bad["q05"] - marginal["q05"]
    title = (
        f"{sentence_case(bad['scenario'])} would {'raise' if shift > 0 else 'lower'} "
        f"Growth-at-Risk by {number(abs(shift))} points, to {percent(bad['q05'])}"
    )
    intro = (
        f"The forecast of {model} for {bad['target']}, as it stands and given that the other "
        "variables turn out in a tail of their own forecasts."
    )
    if model != run.leader:
        intro += f" The leader, {run.leader}, has no correlations to draw them from."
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
    effect = f"{'raises' if shift > 0 else 'lowers'} the median by {number(abs(shift))} pp"
    effect = "hardly moves the median" if abs(shift) < 0.05 else effect
    data = [pd.DataFrame({"scenario": n, variable: x, "density": y}) for n, y in heights.items()]
    return Chart(
        f"scenarios-{variable}",
        f"{sentence_case(rows[1]['scenario'].replace('-', ' '))} {effect}",
        f"{sentence_case(NAMES[variable])} in {rows[0]['target']}",
        traces,
        {
            # Room for three lines of legend keeps the charts of a row the same height.
            "margin": {"t": 70},
            "xaxis": axis(UNITS[variable], hoverformat=".1f"),
            "yaxis": axis("Density, per point", rangemode="tozero", hoverformat=".3f"),
        },
        pd.concat(data, ignore_index=True),
        across=3,
        height=310,
    )


def _table(groups: dict[str, list[Row]]) -> Table:
    grid = [["Percent", "Given", "Chance", "10%", "Median", "90%"]]
    for variable, rows in groups.items():
        for row in rows:
            own = row["scenario"] != MARGINAL
            name = f"  {row['scenario']}" if own else variable.capitalize()
            figures = (number(row[column]) for column in ("q10", "q50", "q90"))
            grid.append(
                [
                    name,
                    _given(row["given"]) or "nothing (marginal)",
                    _odds(row["probability"]) * own,
                    *figures,
                ]
            )
    note = "The chance is that of the conditions, under the marginal forecast."
    return Table(f"The scenarios for {groups['growth'][0]['target']}", grid, note, left=2)


def _given(conditions: str) -> str:
    conditions = re.sub(r"at or below its ([\d.]+%) quantile", r"in its lowest \1", conditions)
    return conditions.replace("at or above its 90% quantile", "in its highest 10%")


def _odds(probability: float) -> str:
    """Most scenarios are too rare for whole percents to tell them apart."""
    if pd.isna(probability):
        return "n/a"
    if probability < 1e-6:
        return "remote"
    return (
        in_percent(probability)
        if probability >= 0.01
        else f"1 in {float(f'{1 / probability:.2g}'):,.0f}"
    )
