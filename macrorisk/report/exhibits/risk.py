"""A forecast's density, its drivers bin by bin, and its risk and their drivers over time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.report.chart import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Chart
from macrorisk.report.kinds import Band, Caption, Curve, contributions, densities, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.words import number, sentence_case
from macrorisk.risk.curves import OUTCOMES
from macrorisk.risk.drivers import AVERAGE, CREDIBLE, FORECAST, SAMPLING_ERROR
from macrorisk.risk.measures import BALANCE

#: The measures that are drawn.
NAMES: dict[str, str] = {BALANCE: "balance of risk", "deflation_risk": "downside risk"}
NAMES["excess_inflation_risk"] = "upside risk"
CONTRIBUTION = (
    "Contribution",
    "The effect of a group's values in place of earlier quarters', averaged over every order of "
    "the groups: its Shapley value.",
)
_BAND = f"{CREDIBLE:.0%} credible band"
_OTHERS = (ORANGE, INK, GREEN, PURPLE, SKY, RED, GREY, BLUE)
#: There are so many colours for groups.
_MOST_GROUPS = 8
_TOGETHER = "all together"


def forecast_chart(
    name: str, rows: pd.DataFrame, target: str, units: str, outcome: float | None = None, **how: Any
) -> Chart:
    """One target of a `density` table. Its first model leads, beside that model's past average."""
    table, curves, bands = _curves(rows.loc[rows["target"] == target], banded=1)
    model = curves[0].column
    past = rows.loc[(rows["target"] == AVERAGE) & (rows["model"] == model), "density"]
    table[AVERAGE] = past.to_numpy()
    curves.insert(0, Curve(sentence_case(AVERAGE), AVERAGE, GREY, "filled"))
    title = f"For {target} the density peaks at {_peak(table, model)}"
    title += "" if outcome is None else f", and the outcome was {figure(outcome, 1)}"
    marks = None if outcome is None else {"Outcome": outcome}
    caption = Caption(name, title, f"The forecast density from {model}")
    return _drawn(caption, table, units, curves, bands, marks=marks, **how)


def average_chart(name: str, rows: pd.DataFrame, units: str, when: str, **how: Any) -> Chart:
    """Each model's past average in a `density` table, over the histogram of the outcomes."""
    rows = rows.loc[rows["target"] == AVERAGE]
    observed = rows["model"] == OUTCOMES
    table, curves, bands = _curves(rows.loc[~observed], banded=2)
    table[OUTCOMES] = rows.loc[observed, "density"].to_numpy()
    title = f"The mean density peaks at {_peak(table, curves[0].column)}"
    caption = Caption(name, title, f"The outcomes, and the mean of the fitted densities, {when}")
    curves.insert(0, Curve("Outcomes", OUTCOMES, GREY, "filled"))
    return _drawn(caption, table, units, curves, bands, **how)


def bins_chart(name: str, rows: pd.DataFrame, units: str) -> Chart:
    """One target's rows of a `bins` table."""
    table, parts = _split(rows.assign(chance=100 * rows["chance"]), "bin", "chance")
    gainer = table.loc[table[_TOGETHER].idxmax()]
    largest = max(parts.values(), key=lambda group: gainer[group])
    caption = Caption(
        name,
        f"In {rows['target'].iloc[0]}, the bin {gainer['bin']} gains most, "
        f"{number(gainer[_TOGETHER])} pp, above all from {largest}",
        "The chance of each bin, and what moves it from its past average",
        "In each bin, the bars add up to the forecast less the past average.",
    )
    curves = [
        Curve("Forecast", FORECAST, RED, "solid"),
        Curve("Past average", AVERAGE, GREY, "dot"),
        Curve("All together", _TOGETHER, INK, "dash", 1.5),
    ]
    return contributions(caption, table, "Percent", parts, curves, along=units, height=420)


def measure_table(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """From `fitted_risks` or `refitted_risks`: the first model's measure and band, and others'."""
    rows = rows.loc[rows["measure"] == measure]
    first, *others = rows.groupby("model", sort=False) if "model" in rows else [("", rows)]
    table = first[1].loc[:, ["target", "value", "lower", "upper"]]
    beside = {str(model): own["value"].to_numpy() for model, own in others}
    return table.rename(columns={"value": measure}).assign(**beside)


def course_chart(
    name: str, table: pd.DataFrame, subtitle: str, note: str, run: RunView | None
) -> Chart:
    """The columns are `target`, a measure, `lower`, `upper`, and any other models' measure."""
    _, measure, _, _, *others = map(str, table.columns)
    now, label, bands = table.iloc[-1], sentence_case(NAMES[measure]), []
    title = f"For {now['target']} the {NAMES[measure]} is {figure(now[measure], signed=True)}"
    if pd.notna(now["lower"]):
        bands = [Band(_BAND, "lower", "upper")]
        title += f", probably between {figure(now['lower'])} and {figure(now['upper'])}"
    curves = [Curve(label, measure)]
    curves += [Curve(one, one, hue, width=1.2) for one, hue in zip(others, _OTHERS, strict=False)]
    caption, height = Caption(name, title, subtitle, note), 340 if others else 280
    return through_time(caption, table, label, curves, bands, run=run, level=0, height=height)


def drivers_chart(name: str, rows: pd.DataFrame, measure: str = BALANCE, about: str = "") -> Chart:
    """From rows with a `target`, a `group` and the measure. `about` ends the subtitle."""
    table, parts = _split(rows.sort_values("target", kind="stable"), "target", measure)
    now = table.iloc[-1]
    largest = max(parts.values(), key=lambda group: abs(now[group]))
    part = figure(now[largest], signed=True)
    note = f"The past average is now {figure(now[AVERAGE])}. These are correlations, not causes"
    caption = Caption(
        name,
        f"The largest driver is {largest}, at {part} in {now['target']}",
        f"The {NAMES[measure]} less its past average, by group of predictors{about}",
        note + ", the policy rate's above all" * ("policy rate" in table) + ".",
    )
    style = ("dots", 3.5) if len(table) < 20 else ("solid", 1.2)
    together = Curve("All together", _TOGETHER, INK, *style)
    return contributions(caption, table, "Contribution", parts, [together])


def figure(value: float, digits: int = 2, signed: bool = False) -> str:
    """With two digits that count, as a user's target may be in small units."""
    size = abs(value)
    return number(
        value, 1 - int(np.floor(np.log10(size))) if 1e-12 < size < 0.01 else digits, signed
    )


def _curves(rows: pd.DataFrame, banded: int) -> tuple[pd.DataFrame, list[Curve], list[Band]]:
    """A column and a curve for each model, and a band for the first few."""
    columns, curves, bands = {}, [], []
    for (model, own), hue in zip(rows.groupby("model", sort=False), (BLUE, *_OTHERS), strict=False):
        model = str(model)
        columns |= {"value": own["value"].to_numpy(), model: own["density"].to_numpy()}
        if len(curves) < banded and own["lower"].notna().to_numpy().all():
            ends = {f"{model} {end}": own[end].to_numpy() for end in ("lower", "upper")}
            columns |= ends
            lower, upper = ends
            bands.append(Band(f"{model}, {CREDIBLE:.0%} band", lower, upper, hue, 0.18))
        curves.append(Curve(model, model, hue, "dash" if curves else "solid"))
    return pd.DataFrame(columns), curves, bands


def _drawn(caption: Caption, table: pd.DataFrame, *drawing: Any, **how: Any) -> Chart:
    chart = densities(caption, table, *drawing, up="Density", height=340, **how)
    if "qr" not in table:
        return chart
    others = table.drop(columns=["value", "qr"]).to_numpy().max()
    top = 1.2 * max(others, 2 * table["qr"].quantile(0.9))
    note = "qr has spikes where its quantiles nearly meet, and the scale may cut them off."
    layout = {**chart.layout, "yaxis": chart.layout["yaxis"] | {"range": [0, float(top)]}}
    return replace(chart, layout=layout, note=note)


def _peak(table: pd.DataFrame, column: str) -> str:
    span = np.ptp(table["value"].to_numpy())
    return number(table.at[table[column].idxmax(), "value"], max(2 - int(np.log10(span) // 1), 0))


def _split(rows: pd.DataFrame, along: str, figures: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """A column for each group, and the columns to stack by label. The least groups share one."""
    wide = rows.pivot(index=along, columns="group", values=figures).loc[rows[along].unique()]
    # A user's predictor may bear the name of one of the chart's own columns.
    wide = wide.rename(columns={own: f"{own} (predictor)" for own in (along, _TOGETHER)})
    groups = [str(g) for g in wide.columns if g not in (AVERAGE, FORECAST, SAMPLING_ERROR)]
    rest = []
    if len(groups) > _MOST_GROUPS:
        rest = sorted(groups, key=lambda group: -wide[group].abs().sum())[_MOST_GROUPS - 1 :]
    drawn = sorted(set(groups) - set(rest), key=lambda g: (not g.startswith("past"), g.lower(), g))
    if rest:
        drawn.append(f"the other {len(rest)} groups")
        wide[drawn[-1]] = wide[rest].sum(axis=1)
    wide[_TOGETHER] = wide[FORECAST] - wide[AVERAGE]
    return wide.rename_axis(columns=None).reset_index(), {g: g for g in drawn}
