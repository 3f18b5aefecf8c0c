"""Whether the GARCH models' correlations and fat tails earn their parameters."""

import pandas as pd
from scipy import special

from macrorisk.economy.calendar import parse_quarter
from macrorisk.models.garch.nesting import likelihood_ratios, nested_pairs
from macrorisk.report.blocks import Section, Table, Text, tabbed
from macrorisk.report.chart import RED, Chart
from macrorisk.report.judged import window_of
from macrorisk.report.kinds import Caption, Curve, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import SIGNIFICANCE, Grid, week_labels
from macrorisk.report.words import ahead, terms

TITLE = "Likelihood-ratio p-values, on the sample of the window's last forecast"
NOTE = "A small p-value favours the first model, which nests the second."


def section(run: RunView) -> Section | None:
    if not nested_pairs(run.findings.get("models", ())):
        return None
    forecasts = run.record("forecasts")
    asked = forecasts["model"].isin(run.findings["models"])
    asked &= forecasts["horizon"].isin(run.table("confidence_set")["horizon"])
    rows = likelihood_ratios(forecasts.loc[asked], run.economy)
    rows = rows.loc[window_of(run).holds(rows["target"].map(parse_quarter).to_numpy(int))]
    if (shown := rows.loc[rows["horizon"] == run.horizon]).empty:
        return None
    charts = {str(model): _chart(own, run) for model, own in shown.groupby("model", sort=False)}
    last = shown.drop_duplicates("model", keep="last")
    better = sum(last["p_value"] < SIGNIFICANCE)
    title = f"The larger model fits significantly better in {better} of {len(last)} pairs"
    intro = (
        "Each model is tested against the largest that it nests, on the sample that it was "
        f"estimated on. The charts repeat the test at each origin, {ahead(run.horizon)}."
    )
    blocks = [Text(intro), Table(TITLE, last_tests(rows), NOTE, left=2), *tabbed(charts)]
    return Section(title, blocks, terms("p-value", economy=run.economy))


def last_tests(rows: pd.DataFrame) -> Grid:
    """Each pair's p-value at its last origin, with a row a horizon and a column a week."""
    last, weeks = (
        rows.drop_duplicates(["model", "horizon", "week"], keep="last"),
        sorted(set(rows["week"])),
    )
    grid = [["Model", "Against", "Horizon", *week_labels(weeks)]]
    for _, own in last.groupby(["model", "horizon"]):
        found = dict(zip(own["week"], own["p_value"], strict=True))
        cells = (f"{found[week]:.3f}" if week in found else "n/a" for week in weeks)
        grid.append([*map(str, own.iloc[0][["model", "against", "horizon"]]), *cells])
    return grid


def _chart(rows: pd.DataFrame, run: RunView) -> Chart:
    model, against, restrictions = rows.iloc[0][["model", "against", "restrictions"]]
    caption = Caption(
        f"likelihood-ratio-{model}",
        f"{model} fitted better than {against} at {sum(rows['p_value'] < SIGNIFICANCE)} of "
        f"{len(rows)} origins",
        f"The likelihood-ratio statistic, with {restrictions} restrictions, by target quarter",
    )
    rows = rows.assign(critical_value=special.chdtri(restrictions, SIGNIFICANCE))
    curves = [Curve("Statistic", "statistic"), Curve("5% critical value", "critical_value", RED)]
    return through_time(caption, rows, "Twice the gain in log likelihood", curves, run=run, level=0)
