"""The report's tables of the outlook, by calendar year and by quarter."""

import pandas as pd

from macrorisk.report.blocks import Block, Table, Text, tabbed
from macrorisk.report.headline import beyond_leader
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import Grid, gaps_of
from macrorisk.report.words import at_risk, heading, number, tail_column
from macrorisk.report.years import years_grid, years_note


def year_tables(run: RunView) -> list[Block]:
    """The leader's years and, if they go further, another model's."""
    further, tables = beyond_leader(run), {}
    for model in [run.leader, *([further.model] if further else [])]:
        if len(years := run.today("years", model=model)):
            grid = [
                [label, *(cell.replace("-", "−").replace(" to ", "\xa0to\xa0") for cell in cells)]
                for label, *cells in years_grid(years, run.economy)
            ]
            title = f"The forecast by year{f', from {model}' * bool(further)}"
            tables[model] = Table(title, grid, years_note(years, run.economy))
    return [*([Text(further.sentence, "missing")] if further else []), *tabbed(tables)]


def quarter_tables(run: RunView, note: str) -> list[Block]:
    """One up to the last of the usual horizons, and one for the quarters after it."""
    forecasts, tables = run.today("forecasts", model=run.leader), {}
    for _, rows in forecasts.groupby(forecasts["horizon"] > max(run.economy.horizons)):
        past = set(rows.loc[rows["horizon"] < 0, "target"])
        backcast = "".join(
            f" {one} is over, and estimated where not yet published." for one in past
        )
        span = " to ".join(dict.fromkeys([min(rows["target"]), max(rows["target"])]))
        tables[span] = Table("The forecast by quarter", _grid(run, rows), note + backcast)
    return tabbed(tables)


def _grid(run: RunView, forecasts: pd.DataFrame) -> Grid:
    rows = {(row["variable"], row["target"]): row for row in forecasts.to_dict("records")}
    targets = sorted({target for _, target in rows})
    grid, gaps = [["Percent", *targets]], gaps_of(forecasts, targets)
    for variable in run.variables:
        median = f"{heading(variable.name, run.economy)}, median"
        lines = {median: ["q50"], "  10% to 90%": ["q10", "q90"]}
        lines[f"  {at_risk(variable.name, run.economy)}"] = [tail_column(variable)]
        found = [rows.get((variable.name, target)) for target in targets]
        for name, columns in lines.items():
            cells = (
                " to ".join(number(row[column]) for column in columns) if row else gap
                for row, gap in zip(found, gaps, strict=True)
            )
            grid.append([name, *cells])
    return grid
