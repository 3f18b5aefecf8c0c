"""An evaluation on the terminal."""

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.evaluation.calibration import HEADLINE
from macrorisk.report import summary
from macrorisk.words import listed

from ...storage.runs import read_run, read_table
from ...storage.store import Store
from .outlook import store_flag
from .terminal import say, say_warnings, show


def show_ranking(store: Store, number: int, variable: str | None) -> None:
    run = read_run(store, number)
    found = run.findings
    ranking, calibration, unranked = (
        read_table(store, run, table, own=True)
        for table in ("confidence_set", "calibration", "unranked")
    )
    variable = variable or summary.ranked_on(ranking, run.economy)
    rows = ranking.loc[ranking["variable"] == variable]
    mark = " (simulated data)" if store.simulated else ""
    window = f"{found.first_target} to {found.last_target}"
    say(f"Mean {variable} log score on {window}; lower is better{mark}", "bold")
    say(f"Excluded targets: {found.excluded}. Models compared: {len(set(rows['model']))}.")
    for horizon in sorted(set(rows["horizon"])):
        say()
        show(summary.ranking_grid(ranking, variable, horizon))
    say("* in the 90% model confidence set. † used data that are not real-time.")
    say()
    calibration = calibration.loc[calibration["model"].isin(found.models)]
    show(_other_scores(ranking, calibration, run.economy))
    left = unranked.loc[unranked["variable"] == variable]
    for model, group in left.groupby("model"):
        cells = (
            f"week {listed(sorted(group['week']), 12)}, horizon {listed(sorted(group['horizon']))}"
        )
        say(f"Not ranked: {model} ({cells}): {group['reason'].iloc[-1]}.", "yellow")
    say_warnings(found.warnings)
    tables = "confidence_set, comparisons or calibration"
    say(f"Run {number}. Every figure: macrorisk export TABLE{store_flag(store)}, with {tables}")


def _other_scores(
    ranking: pd.DataFrame, calibration: pd.DataFrame, economy: Economy
) -> summary.Grid:
    """Each model's CRPS by variable, and how often its calibration is rejected."""
    variables = [v for v in economy.names if v in set(ranking["variable"])]
    crps = ranking.pivot(index=["variable", "week", "horizon"], columns="model", values="crps")
    # Means over different weeks or horizons could not be compared.
    means = {v: crps.loc[v].dropna(axis=1, how="all").dropna().mean().dropna() for v in variables}
    tests = calibration.loc[calibration["test"] == HEADLINE]
    grid = [["CRPS; cells not calibrated", *variables]]
    for model in crps.columns:
        row = [str(model)]
        for variable in variables:
            p = tests.loc[(tests["model"] == model) & (tests["variable"] == variable), "p_value"]
            mean = f"{means[variable][model]:.3f}" if model in means[variable] else "n/a"
            row.append(f"{mean}; {(p < summary.SIGNIFICANCE).sum():>2} of {len(p)}")
        grid.append(row)
    return grid
