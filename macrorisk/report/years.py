"""Calendar years as tables of text: today's outlook, and the record."""

from collections.abc import Iterable

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.economy.years import AVERAGE, MEASURES
from macrorisk.report.summary import Grid
from macrorisk.report.words import heading, name_of
from macrorisk.words import listed

RECORD_NOTE = (
    "CRPS and RMSE are in percentage points, and lower is better. Band is the share of outcomes "
    "inside the 90% band. Each model is judged on its own N forecasts, so compare equal counts."
)
_AHEAD = {-1: "last year", 0: "this year", 1: "next year"}


def years_grid(years: pd.DataFrame, economy: Economy) -> Grid:
    """One model's rows of one day, with a column a year and a row a variable and measure."""
    if years.empty:
        return []
    cells = {
        (
            r["variable"],
            r["measure"],
            r["year"],
        ): "{q50:z.1f} ({q10:z.1f} to {q90:z.1f})".format_map(r)
        for r in years.to_dict("records")
    }
    numbers = sorted(set(years["year"]))
    grid = [["Percent, by year", *map(str, numbers)]]
    for variable in (v for v in economy.variables if v.name in set(years["variable"])):
        labels = (
            f"{heading(variable.name, economy)}, average",
            "  Q4" if variable.measure == "level" else "  Q4/Q4",
        )
        for label, measure in zip(labels, MEASURES, strict=True):
            grid.append([label, *(cells.get((variable.name, measure, n), "") for n in numbers)])
    return grid


def years_note(years: pd.DataFrame, economy: Economy) -> str:
    """What the figures of a `years_grid` are."""
    shown = [v for v in economy.variables if v.name in set(years["variable"])]
    levels = listed(name_of(v.name, economy) for v in shown if v.measure == "level")
    note = "Median (10% to 90%) of the year's average, and of its fourth quarter"
    if all(variable.measure == "level" for variable in shown):
        return f"{note}."
    but = f"; for {levels}, the level" * bool(levels)
    return f"{note}: the percent change on a year before{but}."


def year_record_grid(record: pd.DataFrame, variables: Iterable[str], economy: Economy) -> Grid:
    """Rows of `evaluate_years`, best first, with the two measures side by side."""
    figures = ["N", "CRPS", "RMSE", "Band"]
    grid = [["Model", "Average: N", *figures[1:], "Q4: N", *figures[1:]]]
    for variable in variables:
        for ahead, rows in record.loc[record["variable"] == variable].groupby("years_ahead"):
            cells = {
                (r["model"], r["measure"]): [
                    *(str(r["observations"]), f"{r['crps']:.2f}", f"{r['rmse']:.2f}"),
                    f"{r['inside_90']:.0%}",
                ]
                for r in rows.to_dict("records")
            }
            grid.append([f"{heading(variable, economy)}, {_AHEAD[ahead]}", *[""] * 8])
            order = rows.assign(other=rows["measure"] != AVERAGE).sort_values(["other", "crps"])
            for model in dict.fromkeys(order["model"]):
                both = (cells.get((model, measure), ["n/a"] * 4) for measure in MEASURES)
                grid.append([f"  {model}", *(cell for four in both for cell in four)])
    return grid if grid[1:] else []
