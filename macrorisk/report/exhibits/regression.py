"""The sections of `regress --report` and `shadow-rate --report`, from their tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.report.blocks import Block, Section, Table, Text, tabbed
from macrorisk.report.chart import BLUE, INK, PALETTE, RED, Chart
from macrorisk.report.exhibits import risk
from macrorisk.report.kinds import Caption, Curve, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.words import number, sentence_case, terms

Tables = Mapping[str, pd.DataFrame]

RISK_TERMS = [
    ("Downside risk", "Minus the expected cost of outcomes below the target: deflation risk."),
    ("Upside risk", "The expected cost of outcomes above it: excess inflation risk."),
    ("Balance of risk", "Their weighted sum. It is positive when the upside is the greater."),
]
_FITTED = "One fit on all the data, applied to each past quarter's predictors"


def regression_sections(
    tables: Tables, units: str, preferences: str, run: RunView | None = None
) -> dict[str, Section]:
    """A section for each result that `tables` holds. `units` names the target."""
    sections = {"Density": _density(tables, units)}
    bins = risk.bins_chart("bin-drivers", tables["bins"], units)
    sections["Drivers"] = Section("What moves the density, bin by bin", [bins], [risk.CONTRIBUTION])
    stated = Text(f"With {preferences}.")
    if "fitted_risks" in tables:
        blocks = _courses("fitted", tables["fitted_risks"], _FITTED, run)
        sections["Risk"] = Section("Risk over time, from one fit", [stated, *blocks], RISK_TERMS)
    if "history" in tables:
        blocks = _courses("refitted", tables["refitted_risks"], "Refitted each quarter", run)
        drivers = {
            sentence_case(risk.NAMES[m]): risk.drivers_chart(f"drivers-{m}", tables["history"], m)
            for m in risk.NAMES
        }
        blocks = [stated, *blocks, *tabbed(drivers)]
        sections["History"] = Section("Risk and its drivers, refitted each quarter", blocks)
    if "shock_history" in tables:
        groups = enumerate(tables["shock_history"].groupby("group", sort=False), 1)
        charts = [_shock_chart(f"shocks-{n}", rows, run) for n, (_, rows) in groups]
        sections["Shocks"] = Section("Contributions beside your shocks", charts)
    if "confidence_set" in tables and len(tables["confidence_set"]):
        sections["Evaluation"] = _evaluation(tables, run)
    return sections


def shadow_section(rows: pd.DataFrame, run: RunView | None, note: str = "") -> Section:
    table = rows.rename(columns={"quarter": "target"})
    correlation = number(np.corrcoef(table["policy_rate"], table["shadow_rate"])[0, 1], 2)
    caption = Caption(
        "shadow-rate",
        f"The shadow rate's correlation with the policy rate is {correlation}",
        "The policy rate that would have minimised each quarter's inflation risk",
        note,
    )
    curves = [
        Curve("Policy rate", "policy_rate"),
        Curve("Shadow rate", "shadow_rate", RED, "solid"),
    ]
    chart = through_time(caption, table, "Percent", curves, run=run, level=0, height=340)
    return Section("The inflation-risk shadow rate", [chart])


def _density(tables: Tables, units: str) -> Section:
    rows, forecasts = tables["density"], tables["forecasts"]
    panels: dict[str, Block] = {
        target: risk.forecast_chart(f"density-{target}", rows, target, units)
        for target in forecasts["target"]
    }
    panels["The past"] = risk.average_chart("density-past", rows, units, "in the past")
    grid = [["Quarter", "Mean", "SD", "5%", "Median", "95%"]]
    for target, *values in forecasts.iloc[:, :6].to_numpy():
        grid.append([target, *map(risk.figure, values)])
    target, _, _, low, median, high = grid[1]
    title = f"For {target} the median is {median}, with a 90% band from {low} to {high}"
    return Section(title, [*tabbed(panels), Table("The forecasts", grid)], terms("Density"))


def _courses(name: str, rows: pd.DataFrame, how: str, run: RunView | None) -> list[Block]:
    panels: dict[str, Block] = {}
    for measure in risk.NAMES:
        table = risk.measure_table(rows, measure)
        note = "This model has no posterior, and so no band." * bool(table["lower"].isna().all())
        chart = risk.course_chart(
            f"{name}-{measure}", table, f"{how}, by target quarter", note, run
        )
        panels[sentence_case(risk.NAMES[measure])] = chart
    return tabbed(panels)


def _shock_chart(name: str, rows: pd.DataFrame, run: RunView | None) -> Chart:
    both = rows.loc[:, ["contribution", "shock"]]
    correlation = number(both.corr().to_numpy()[0, 1], 2)
    caption = Caption(
        name,
        f"For {rows['group'].iloc[0]}, the correlation is {correlation}",
        "Its contribution to the balance of risk, and its shock in the quarter of the forecast",
    )
    table = pd.concat([rows["target"], both / both.std()], axis=1)
    curves = [Curve("Contribution", "contribution", BLUE), Curve("Shock", "shock", INK, "dot", 1.5)]
    return through_time(caption, table, "Standard deviations", curves, run=run, level=0)


def _evaluation(tables: Tables, run: RunView | None) -> Section:
    ranking, scores = tables["confidence_set"], tables["scores"]
    rankings: dict[str, Block] = {}
    charts: dict[str, Block] = {}
    for ahead, rows in ranking.groupby("ahead"):
        grid = [["Model", "Log score", "CRPS", "RMSE", "p-value", "PIT test"]]
        for row in rows.to_dict("records"):
            scored = (risk.figure(row[name], 3) for name in ("mean_score", "crps", "rmse"))
            tested = (f"{row[name]:.3f}" for name in ("p_value", "calibration_p_value"))
            grid.append([row["model"] + " *" * row["included"], *scored, *tested])
        label = f"{ahead} ahead"
        note = "* In the 90% confidence set. The PIT test's p-value is Rossi and Sekhposyan's."
        title = f"The ranking on {rows['observations'].iloc[0]} targets, best first"
        rankings[label] = Table(title, grid, note)
        if len(finite := list(rows.loc[np.isfinite(rows["mean_score"]), "model"])) > 1:
            own = scores.loc[scores["ahead"] == ahead]
            charts[label] = _gaps_chart(f"score-differences-{ahead}", own, finite, run)
    best = ranking.iloc[0]
    when = "a quarter" if best["ahead"] == 1 else f"{best['ahead']} quarters"
    title = f"Out of sample, {best['model']} scores best {when} ahead"
    intro = Text(f"Targets {best['first_target']} to {best['last_target']}, refitted for each.")
    explained = terms("Log score", "CRPS", "RMSE", "Confidence set", "Calibrated")
    return Section(title, [intro, *tabbed(rankings), *tabbed(charts)], explained)


def _gaps_chart(name: str, scores: pd.DataFrame, ranked: list[str], run: RunView | None) -> Chart:
    best, *others = ranked
    losses = (
        scores.pivot(index="target", columns="model", values="log_score").loc[:, ranked].dropna()
    )
    gaps = losses[others].sub(losses[best], axis=0).cumsum()
    caption = Caption(
        name,
        f"{best} ends {number(gaps[others[0]].iloc[-1])} log points ahead of {others[0]}",
        f"Cumulative log score less that of {best}; a line rises while {best} does better",
    )
    hues = (*PALETTE, INK, INK)
    curves = [Curve(model, model, hue) for model, hue in zip(others, hues, strict=False)]
    return through_time(caption, gaps.reset_index(), "Log points", curves, run=run, level=0)
