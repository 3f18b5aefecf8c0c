"""How the house model gets from its starting point to each forecast."""

from typing import Any

import orjson
import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.report.blocks import Block, Section, Table, Text
from macrorisk.report.run_view import RunView
from macrorisk.report.words import number
from macrorisk.words import listed

TOPIC, MODEL = "House model", "house"
_STARTS = {
    "growth": "The survey",
    "inflation": "The survey, and half its recent miss",
    "unemployment": "The latest rate",
}
_STEPS = {
    "survey": "Move towards the survey",
    "surprise": "Latest month against the survey",
    "growth_survey": "The survey for growth",
    "momentum": "The survey's view of this quarter",
    "jobs": "Payrolls",
    "last_growth": "Last quarter's growth",
    "last_quarter": "Last quarter's inflation",
    "last_year": "Last year's inflation",
    "constant": "Usual error",
}
_TERM = (
    "Risk multiplier",
    "How much today's conditions widen a forecast. Weak payrolls, large moves in unemployment and "
    "inflation far from the survey raise it.",
)


def section(run: RunView) -> Section | None:
    if MODEL not in run.findings.get("models", ()):
        return None
    rows = run.today("forecasts", model=MODEL)
    reasons = run.today("attempts", model=MODEL).get("reason")
    why = "; ".join(() if reasons is None else reasons.dropna().unique())
    if rows.empty:
        raise Unavailable(f"{MODEL} made no forecast: {why or 'it was not due'}")
    rows = rows.sort_values("horizon")
    blocks: list[Block] = [Text("Each column adds up to the mean, but for rounding.")]
    if why:
        blocks.append(Text(f"Some forecasts were left out: {why}.", "missing"))
    stale = rows.loc[rows["details"].str.contains("unemployment.growth_survey", regex=False)]
    if len(stale):
        rule = "so the survey for growth stands in for it, by Okun's law"
        targets = listed(dict.fromkeys(stale["target"]))
        blocks.append(Text(f"No survey for unemployment reaches {targets}, {rule}.", "missing"))
    for variable in _STARTS:
        if len(own := rows.loc[rows["variable"] == variable]):
            blocks.append(_table(variable, own))
    return Section("How the house model builds its forecasts, step by step", blocks, [_TERM])


def _table(variable: str, rows: pd.DataFrame) -> Table:
    figures: list[dict[str, Any]] = [orjson.loads(text) for text in rows["details"]]

    def line(label: str, name: str, signed: bool = False) -> list[str]:
        values = (one.get(f"{variable}.{name}") for one in figures)
        return [label, *("" if value is None else number(value, 2, signed) for value in values)]

    steps = (line(label, name, signed=True) for name, label in _STEPS.items())
    grid = [
        ["Percent", *rows["target"]],
        line(_STARTS[variable], "anchor"),
        *(step for step in steps if any(step[1:])),
        ["Mean", *(number(mean, 2) for mean in rows["mean"])],
        ["Standard deviation", *(number(sd, 2) for sd in rows["sd"])],
        line("Risk multiplier", "risk"),
    ]
    return Table(variable.capitalize(), grid)
