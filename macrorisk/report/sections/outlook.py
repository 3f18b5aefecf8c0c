"""The outlook in three sentences and four figures."""

from typing import Any

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.released import VARIABLES
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Block, Card, Cards, Section, Table, Text
from macrorisk.report.headline import Row, change_of, headline_forecasts, unusable_inputs
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import Grid
from macrorisk.report.words import NAMES, TAIL, at_risk, number, percent, sentence_case, terms

_SIDE = {"growth": "below", "inflation": "above", "unemployment": "above"}


def section(run: RunView) -> Section:
    rows = headline_forecasts(run)
    events = run.today("events", model=run.leader, event="recession")
    chance = float(events["probability"].iloc[0]) if len(events) else None
    blocks: list[Block] = [
        Text(_sentence(run, variable, rows.get(variable)), "lead") for variable in VARIABLES
    ]
    cards = [_card(run, variable, rows.get(variable)) for variable in VARIABLES]
    blocks.append(Cards([*cards, _recession_card(run, chance)]))
    blocks += [Text(caution, "missing") for caution in _cautions(run)]
    note = f"From {run.leader}, which leads: {run.findings['reason']}."
    if not all(row["real_time"] for row in rows.values()):
        note += " Its forecast is not real-time: it rests in part on figures published later."
    blocks.append(Table("The forecast by quarter", _by_quarter(run), note))
    used = ("Growth-at-Risk", "Inflation- and Unemployment-at-Risk", "Recession", "Median")
    explained = terms(*used, "Annualised", "pp") + run.described([run.leader])
    return Section(_title(run, rows), blocks, explained)


def _title(run: RunView, rows: dict[str, Row]) -> str:
    variable, row = next(iter(rows.items()))
    start = f"{sentence_case(NAMES[variable])} is put at"
    now = run.today("forecasts", model=run.leader, variable=variable, horizon=0)
    if row["horizon"] == 1 and len(now):
        return f"{start} {percent(now['q50'].iloc[0])} this quarter and {percent(row['q50'])} next"
    return f"{start} {percent(row['q50'])} in {row['target']}"


def _by_quarter(run: RunView) -> Grid:
    forecasts = run.today("forecasts", model=run.leader).to_dict("records")
    rows = {(row["variable"], row["target"]): row for row in forecasts}
    targets = sorted({target for _, target in rows})
    grid = [["Percent", *targets]]
    for variable in VARIABLES:
        lines = {f"{variable.capitalize()}, median": ["q50"], "  10% to 90%": ["q10", "q90"]}
        lines[f"  {at_risk(variable)}"] = [TAIL[variable]]
        found = [rows.get((variable, target)) for target in targets]
        for name, columns in lines.items():
            cells = (" to ".join(number(r[c]) for c in columns) if r else "n/a" for r in found)
            grid.append([name, *cells])
    return grid


def _cautions(run: RunView) -> list[str]:
    """What a reader must know before quoting the four figures."""
    said, history = [], run.data().history("growth")
    now = run.today("forecasts", model=run.leader, variable="growth", horizon=0)
    if history.values[-1] < 0 and history.last == run.data().quarter - 1 and len(now):
        again = in_percent(float(decode(now["density"].iloc[0]).cdf(0.0)))
        said.append(
            f"Real GDP already fell in {quarter_name(history.last)}, which the chance of recession "
            f"does not count. The chance that it falls again this quarter is {again}."
        )
    if problems := unusable_inputs(run):
        said.append(f"Not usable this week: {'; '.join(problems)}.")
    return said


def _sentence(run: RunView, variable: str, row: Row | None) -> str:
    if row is None:
        return f"{run.leader} has no forecast of {NAMES[variable]} this week."
    median, target = row["q50"], row["target"]
    risk = f"with a 1-in-20 chance of a rate {_SIDE[variable]} {percent(row[TAIL[variable]])}"
    if variable == "growth":
        pace = f"{'shrink' if round(median, 1) < 0 else 'grow'} at an annual rate of"
        return f"Real GDP is expected to {pace} {percent(abs(median))} in {target}, {risk}."
    last, when = _latest(run, variable)
    move = "rise to" if median > last else "fall to"
    move = "stay near" if abs(median - last) < 0.15 else move
    return (
        f"{sentence_case(variable)}, {percent(last)} in {when}, "
        f"is expected to {move} {percent(median)} in {target}, {risk}."
    )


def _latest(run: RunView, variable: str) -> tuple[float, str]:
    """The figure that a reader has in mind, which for unemployment is the newest month's."""
    if variable == "unemployment":
        release = run.data().release(variable)
        return float(release.values[-1]), f"{release.periods[-1].item():%B}"
    history = run.data().history(variable)
    return float(history.values[-1]), quarter_name(history.last)


def _card(run: RunView, variable: str, row: Row | None) -> Card:
    if row is None:
        return Card(variable, at_risk(variable), "n/a", f"{run.leader} has no such forecast")
    change = change_of(run, variable, TAIL[variable], row["target"])
    about = f"{row['target']}, {int(TAIL[variable][1:])}th percentile"
    return Card(variable, at_risk(variable), percent(row[TAIL[variable]]), about, _since(change))


def _recession_card(run: RunView, chance: float | None) -> Card:
    name, label = "recession", "Chance of recession"
    if chance is None:
        return Card(name, label, "n/a", "It needs growth paths for four quarters")
    first, last = (quarter_name(run.data().quarter + step) for step in (0, 3))
    change = change_of(run, name, "probability")
    since = _since(change, scale=100, digits=0)
    if len(change) and (span := change["target"].iloc[0]) != f"{first}:{last}":
        since += f", for {span.replace(':', ' to ')}"
    return Card(name, label, in_percent(chance), f"within {first} to {last}", since)


def _since(change: pd.DataFrame, scale: float = 1, digits: int = 1) -> str:
    row: Any = change.iloc[0] if len(change) else None
    if row is None or pd.isna(row["before"]):
        return "No comparison with last week"
    move = round(scale * (row["after"] - row["before"]), digits)
    if move == 0:
        same = abs(row["after"] - row["before"]) < 1e-9
        return f"{'No' if same else 'Little'} change on last week"
    return f"{'▲' if move > 0 else '▼'} {number(abs(move), digits)} pp since last week"
