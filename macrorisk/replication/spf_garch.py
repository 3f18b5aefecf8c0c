"""Schick and Opschoor (2026): Tables 2 to 5 and A.1 to A.10, beside `spf_garch.csv`."""

from collections.abc import Collection, Iterator
from datetime import date
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import orjson
import pandas as pd

from macrorisk.economy.calendar import calendar_origin, parse_quarter, parse_span
from macrorisk.errors import Unavailable
from macrorisk.evaluation.scores import score
from macrorisk.evaluation.window import Window
from macrorisk.forecasting.running import Request, run_models
from macrorisk.forecasting.schedule import backfill_requests
from macrorisk.models.garch.nesting import likelihood_ratios, nested_pairs
from macrorisk.models.registry import get_model
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcomes
from macrorisk.replication.page import Replication
from macrorisk.report.blocks import Section

WEEKS = (4, 8, 12)
#: Table 2 uses the first vintage of 2025Q2.
SUMMARY_DAY = date(2025, 4, 30)
#: At this quarter's origins, the estimation sample is the paper's 1968Q4 to 2019Q4.
IN_SAMPLE_QUARTER = parse_quarter("2020Q1")

#: Table, row, column, published, computed, and a note on the table.
Figure = tuple[str, str, str, float, float, str | None]


class Exercise(NamedTuple):
    statistic: str
    horizons: tuple[int, int] = (1, 0)
    window: Window = Window.parse("1990Q1", "2019Q4")


_LONG = (3, 2)
EXERCISES = {
    **dict.fromkeys(["3", "5", "A.3", "A.4", "A.5"], Exercise("mean")),
    **dict.fromkeys(["A.1", "A.6"], Exercise("fit")),
    **dict.fromkeys(["A.7", "A.9"], Exercise("mean", _LONG)),
    "4": Exercise("sum"),
    "A.2": Exercise("mean", window=Window.parse("1990Q1", "2025Q1")),
    "A.8": Exercise("sum", _LONG),
    "A.10": Exercise("fit", _LONG),
}
_STARS = {0: "not significant", 1: "below 0.10", 2: "below 0.05", 3: "below 0.01"}


def replicate(data: Data, only: Collection[str] | None = None) -> pd.DataFrame:
    return replication(data, only).rows


def replication(data: Data, only: Collection[str] | None = None) -> Replication:
    """The figures of all tables or `only` some, computed as far as the data reach."""
    with files(__package__ or "").joinpath("spf_garch.csv").open() as file:
        published = pd.read_csv(file, comment="#", dtype=str)
    published = published.loc[published["table"].isin(["2", *(only or EXERCISES)])]
    tables = {
        str(name): rows.to_dict("records") for name, rows in published.groupby("table", sort=False)
    }
    forecasts = run_models(data, _requests(tables, data.newest_release)).forecasts
    scores = score(forecasts, outcomes(data.known_on(data.newest_release)))
    figures = list(_summary(data, tables.pop("2")))
    for name, rows in tables.items():
        fit = EXERCISES[name].statistic == "fit"
        figures += _fits(name, rows, forecasts) if fit else _scores(name, rows, scores)
    columns = pd.Index(["table", "row", "column", "published", "computed", "note"])

    def drawn() -> dict[str, Section]:
        from macrorisk.replication import spf_garch_figures

        return spf_garch_figures.figures(data, forecasts)

    return Replication(pd.DataFrame(figures, columns=columns), drawn)


def _requests(tables: dict[str, list[dict]], until: date) -> list[Request]:
    requests = []
    for name in sorted(tables.keys() & EXERCISES.keys()):
        statistic, horizons, window = EXERCISES[name]
        models = [get_model(row["subject"]) for row in tables[name]]
        if statistic == "fit":
            origins = [calendar_origin(IN_SAMPLE_QUARTER, week) for week in WEEKS]
            requests += [Request(m, day, h) for m in models for day in origins for h in horizons]
        else:
            targets = window.first, window.last
            requests += backfill_requests(models, targets, WEEKS, horizons, until)
    return list(dict.fromkeys(requests))


def _summary(data: Data, rows: list[dict]) -> Iterator[Figure]:
    statistics = {"mean": np.mean, "sd": lambda x: np.std(x, ddof=1), "min": np.min}
    statistics |= {"max": np.max, "median": np.median}
    for row in rows:
        try:
            history = data.known_on(SUMMARY_DAY).history(row["variable"])
            values = history.span(*parse_span(row["subject"]))
        except Unavailable:
            values = np.full(2, np.nan)
        for column, (label, statistic) in zip("abcde", statistics.items(), strict=True):
            name = f"{row['variable']}, {row['subject']}"
            yield "2", name, label, float(row[column]), float(statistic(values)), None


def _columns(table: str) -> Iterator[tuple[str, int, int, str]]:
    cells = [(horizon, week) for horizon in EXERCISES[table].horizons for week in WEEKS]
    for column, (horizon, week) in zip("abcdef", cells, strict=True):
        yield column, horizon, week, f"horizon {horizon}, week {week}"


def _scores(table: str, rows: list[dict], scores: pd.DataFrame) -> list[Figure]:
    """Each column compares its models on the targets that all of them have."""
    statistic, _, window = EXERCISES[table]
    inside = scores.loc[window.holds(np.array([parse_quarter(t) for t in scores["target"]], int))]
    wanted = pd.MultiIndex.from_tuples([(row["subject"], row["variable"]) for row in rows])
    results: dict[str, Any] = {}
    counts = []
    for column, horizon, week, _ in _columns(table):
        cell = inside.loc[(inside["horizon"] == horizon) & (inside["week"] == week)]
        losses = cell.pivot(index="target", columns=["model", "variable"], values="log_score")
        common = losses.reindex(columns=wanted).dropna(axis=1, how="all").dropna()
        results[column] = common.agg(statistic).to_dict() if len(common) else {}
        counts.append(len(common))
    full = int(window.holds(np.arange(window.first, window.last + 1)).sum())
    reach = " to ".join(map(str, dict.fromkeys([min(counts), max(counts)])))
    note = f"Table {table}: the data reach {reach} of the paper's {full} targets."
    return [
        (
            *(table, model if statistic == "mean" else f"{model}, {variable}", label),
            *(float(row[column]), results[column].get((model, variable), np.nan)),
            note if min(counts) < full else None,
        )
        for row, (model, variable) in zip(rows, wanted, strict=True)
        for column, _, _, label in _columns(table)
    ]


def _fits(table: str, rows: list[dict], forecasts: pd.DataFrame) -> Iterator[Figure]:
    """In-sample log likelihoods, and the likelihood-ratio test of each nested pair."""
    days = [str(calendar_origin(IN_SAMPLE_QUARTER, week)) for week in WEEKS]
    forecasts = forecasts.loc[forecasts["origin"].isin(days)]
    fitted = {
        (row["model"], row["horizon"], row["week"]): orjson.loads(row["details"])
        for row in forecasts.to_dict("records")
    }

    def height(model: str, horizon: int, week: int) -> float:
        return fitted.get((model, horizon, week), {}).get("log_likelihood", np.nan)

    printed = {row["subject"]: row for row in rows}
    for model, row in printed.items():
        for column, horizon, week, label in _columns(table):
            computed = height(model, horizon, week)
            yield table, model, label, float(row[column].rstrip("*")), computed, None
    tests = likelihood_ratios(forecasts.loc[forecasts["model"].isin(list(printed))])
    p_values = tests.set_index(["model", "horizon", "week"])["p_value"].to_dict()
    for large, small in nested_pairs(printed).items():
        for column, horizon, week, label in _columns(table):
            p_value = p_values.get((large, horizon, week), np.nan)
            stars = max(printed[model][column].count("*") for model in (small, large))
            row = f"LR p-value, {small} against {large}"
            yield table, row, f"{label} (published: {_STARS[stars]})", np.nan, p_value, None
