"""How well the models have forecast calendar years."""

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.evaluation.years import evaluate_years
from macrorisk.report.blocks import Section, Table, Text, tabbed
from macrorisk.report.judged import window_of, window_words
from macrorisk.report.run_view import RunView
from macrorisk.report.words import heading, name_of, terms
from macrorisk.report.years import RECORD_NOTE, year_record_grid


def section(run: RunView) -> Section | None:
    economy, scores = run.economy, _scores(run)
    try:
        window = window_of(run)
    except Unavailable:
        return None
    record = evaluate_years(scores, window)
    names = sorted((v.name for v in run.variables), key=lambda name: name != run.ranked_on)
    tables = {
        heading(name, economy): Table(f"Forecasts of {name_of(name, economy)}", grid, RECORD_NOTE)
        for name in names
        if (grid := year_record_grid(record, [name], economy))
    }
    if not tables:
        return None
    record = record.loc[record["variable"].isin(names)]
    model = run.leader if run.leader in set(record["model"]) else record["model"].iloc[0]
    own = record.loc[record["model"] == model]
    share = (own["inside_90"] * own["observations"]).sum() / own["observations"].sum()
    intro = (
        f"Forecasts of a year's average and of its fourth quarter (Q4), made in "
        f"{f'week {run.week}' if run.as_of else 'the evaluated weeks'} of each quarter, "
        f"for the whole years within {window_words(window)}."
    )
    title = f"{share:.0%} of past years' outcomes fell within the 90% band of {model}"
    return Section(title, [Text(intro), *tabbed(tables)], terms("CRPS", "RMSE", economy=economy))


def _scores(run: RunView) -> pd.DataFrame:
    """A year's outcome is public with that of its fourth quarter."""
    scores = run.table("year_scores")
    if scores.empty or run.as_of is None:
        return scores
    scores = scores.assign(target=scores["year"].astype(str) + "Q4")
    return scores.merge(run.table("outcomes").loc[:, ["variable", "target"]])
