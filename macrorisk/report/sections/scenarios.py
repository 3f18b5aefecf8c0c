"""Conditional scenarios against the marginal forecast."""

import re
from dataclasses import replace

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.declaration import Economy, Variable
from macrorisk.errors import Unavailable
from macrorisk.paths.events import in_percent
from macrorisk.report import kinds
from macrorisk.report.blocks import Section, Table, Text
from macrorisk.report.chart import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart
from macrorisk.report.drawing import abreast, grid_for
from macrorisk.report.headline import Row, unusable_inputs
from macrorisk.report.run_view import RunView
from macrorisk.report.words import (
    at_risk,
    heading,
    name_of,
    number,
    percent,
    sentence_case,
    tail_column,
    terms,
)
from macrorisk.scenarios.conditional.builtin import AT_QUANTILE, MARGINAL

#: The bad scenario, the good one, and then the user's own.
_STYLES = ((RED, "solid"), (BLUE, "dash"), (GREEN, "dot"), (PURPLE, "dashdot"))
_STYLES += ((ORANGE, "longdash"), (SKY, "longdashdot"))


def section(run: RunView) -> Section | None:
    economy, model = run.economy, run.correlated
    built_in = [scenario.name for scenario in economy.scenarios]
    rows = run.today("scenarios", model=model)
    horizons = set(rows.loc[rows["scenario"] != MARGINAL, "horizon"]) if len(rows) else set()
    if not horizons and not built_in:
        return None
    if not horizons:
        lack = "scenarios need a joint forecast with correlations, and no model made one"
        problems = unusable_inputs(run)
        raise Unavailable(f"{lack} ({'; '.join(problems)})" if problems else lack)
    horizon = min(horizons, key=lambda horizon: abs(horizon - run.horizon))
    variants = [name + AT_QUANTILE for name in built_in]
    rows = rows.loc[(rows["horizon"] == horizon) & ~rows["scenario"].isin(variants)]
    order = {name: place for place, name in enumerate([MARGINAL, *built_in])}
    ordered = sorted(rows.to_dict("records"), key=lambda r: order.get(r["scenario"], len(order)))
    groups = {v: [row for row in ordered if row["variable"] == v.name] for v in economy.variables}
    groups = {variable: group for variable, group in groups.items() if group[1:]}
    first, (marginal, bad, *_) = next(iter(groups.items()))
    risk = bad[tail_column(first)]
    shift = risk - marginal[tail_column(first)]
    title = (
        f"{sentence_case(bad['scenario'])} would {'raise' if shift > 0 else 'lower'} "
        f"{at_risk(first.name, economy)} by {number(abs(shift))} points, to {percent(risk)}"
    )
    intro = (
        f"The forecast of {model} for {bad['target']}, as it stands and given that the other "
        "variables turn out in a tail of their own forecasts."
    )
    if model != run.leader:
        intro += f" The leader, {run.leader}, has no correlations to draw them from."
    charts = [_densities(variable, group, abreast(groups)) for variable, group in groups.items()]
    blocks = [Text(intro), *charts, _table(groups, bad["target"], economy)]
    return Section(title, blocks, terms("Density", "Marginal", "Conditional", economy=economy))


def _densities(variable: Variable, rows: list[Row], across: int) -> Chart:
    densities = {row["scenario"]: decode(row["density"]) for row in rows}
    x = grid_for(densities.values())
    heights = {name: density.pdf(x) for name, density in densities.items()}
    curves = [kinds.Curve(MARGINAL, f"of {MARGINAL}", GREY, "filled")]
    for place, name in enumerate(list(heights)[1:]):
        curves.append(kinds.Curve(name, f"of {name}", *_STYLES[place % len(_STYLES)]))
    shift = rows[1]["q50"] - rows[0]["q50"]
    effect = f"{'raises' if shift > 0 else 'lowers'} the median by {number(abs(shift))} pp"
    effect = "hardly moves the median" if abs(shift) < 0.05 else effect
    data = [
        pd.DataFrame({"scenario": n, variable.name: x, "density": y}) for n, y in heights.items()
    ]
    caption = kinds.Caption(
        f"scenarios-{variable.name}",
        f"{sentence_case(rows[1]['scenario'].replace('-', ' '))} {effect}",
        f"{sentence_case(variable.short_label)} in {rows[0]['target']}",
    )
    drawn = pd.DataFrame({"value": x} | {f"of {name}": y for name, y in heights.items()})
    chart = kinds.densities(caption, drawn, variable.units, curves, across=across, height=310)
    return replace(chart, data=pd.concat(data, ignore_index=True))


def _table(groups: dict[Variable, list[Row]], target: str, economy: Economy) -> Table:
    grid = [["Percent", "Given", "Chance", "10%", "Median", "90%"]]
    for variable, rows in groups.items():
        for row in rows:
            own = row["scenario"] != MARGINAL
            name = f"  {row['scenario']}" if own else heading(variable.name, economy)
            figures = (number(row[column]) for column in ("q10", "q50", "q90"))
            grid.append(
                [
                    name,
                    _given(row["given"], economy) or "nothing (marginal)",
                    _odds(row["probability"]) * own,
                    *figures,
                ]
            )
    note = "The chance is that of the conditions, under the marginal forecast."
    return Table(f"The scenarios for {target}", grid, note, left=2)


def _given(conditions: str, economy: Economy) -> str:
    names = rf"(?:^|(?<= and ))(?:{'|'.join(economy.names)})\b"
    conditions = re.sub(r"at or below its ([\d.]+%) quantile", r"in its lowest \1", conditions)
    conditions = conditions.replace("at or above its 90% quantile", "in its highest 10%")
    return re.sub(names, lambda name: name_of(name[0], economy), conditions)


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
