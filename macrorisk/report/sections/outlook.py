"""The outlook in three sentences and four figures."""

from typing import Any

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.realtime.calendar import quarter_name
from macrorisk.report.blocks import Block, Card, Cards, Section, Table, Text
from macrorisk.report.headline import Row, change_of, headline_forecasts, unusable_inputs
from macrorisk.report.material import Material
from macrorisk.report.summary import Grid
from macrorisk.report.words import NAMES, TAIL, at_risk, number, percent, sentence_case, terms
from macrorisk.scenarios.events import in_percent
from macrorisk.variables import VARIABLES

_SIDE = {"growth": "below", "inflation": "above", "unemployment": "above"}


def section(material: Material) -> Section:
    rows = headline_forecasts(material)
    events = material.today("events", model=material.leader, event="recession")
    chance = float(events["probability"].iloc[0]) if len(events) else None
    blocks: list[Block] = [
        Text(_sentence(material, variable, rows.get(variable)), "lead") for variable in VARIABLES
    ]
    cards = [_card(material, variable, rows.get(variable)) for variable in VARIABLES]
    blocks.append(Cards([*cards, _recession_card(material, chance)]))
    blocks += [Text(caution, "missing") for caution in _cautions(material)]
    note = f"From {material.leader}, which leads: {material.findings['reason']}."
    if not all(row["real_time"] for row in rows.values()):
        note += " Its forecast is not real-time: it rests in part on figures published later."
    blocks.append(Table("The forecast by quarter", _by_quarter(material), note))
    used = ("Growth-at-Risk", "Inflation- and Unemployment-at-Risk", "Recession", "Median")
    explained = terms(*used, "Annualised", "pp") + material.described([material.leader])
    return Section(_title(material, rows), blocks, explained)


def _title(material: Material, rows: dict[str, Row]) -> str:
    variable, row = next(iter(rows.items()))
    start = f"{sentence_case(NAMES[variable])} is put at"
    now = material.today("forecasts", model=material.leader, variable=variable, horizon=0)
    if row["horizon"] == 1 and len(now):
        return f"{start} {percent(now['q50'].iloc[0])} this quarter and {percent(row['q50'])} next"
    return f"{start} {percent(row['q50'])} in {row['target']}"


def _by_quarter(material: Material) -> Grid:
    forecasts = material.today("forecasts", model=material.leader).to_dict("records")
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


def _cautions(material: Material) -> list[str]:
    """What a reader must know before quoting the four figures."""
    said, history = [], material.data().history("growth")
    now = material.today("forecasts", model=material.leader, variable="growth", horizon=0)
    if history.values[-1] < 0 and history.last == material.data().quarter - 1 and len(now):
        again = in_percent(float(decode(now["density"].iloc[0]).cdf(0.0)))
        said.append(
            f"Real GDP already fell in {quarter_name(history.last)}, which the chance of recession "
            f"does not count. The chance that it falls again this quarter is {again}."
        )
    if problems := unusable_inputs(material):
        said.append(f"Not usable this week: {'; '.join(problems)}.")
    return said


def _sentence(material: Material, variable: str, row: Row | None) -> str:
    if row is None:
        return f"{material.leader} has no forecast of {NAMES[variable]} this week."
    median, target = row["q50"], row["target"]
    risk = f"with a 1-in-20 chance of a rate {_SIDE[variable]} {percent(row[TAIL[variable]])}"
    if variable == "growth":
        pace = f"{'shrink' if round(median, 1) < 0 else 'grow'} at an annual rate of"
        return f"Real GDP is expected to {pace} {percent(abs(median))} in {target}, {risk}."
    last, when = _latest(material, variable)
    move = "rise to" if median > last else "fall to"
    move = "stay near" if abs(median - last) < 0.15 else move
    return (
        f"{sentence_case(variable)}, {percent(last)} in {when}, "
        f"is expected to {move} {percent(median)} in {target}, {risk}."
    )


def _latest(material: Material, variable: str) -> tuple[float, str]:
    """The figure that a reader has in mind, which for unemployment is the newest month's."""
    if variable == "unemployment":
        release = material.data().release(variable)
        return float(release.values[-1]), f"{release.periods[-1].item():%B}"
    history = material.data().history(variable)
    return float(history.values[-1]), quarter_name(history.last)


def _card(material: Material, variable: str, row: Row | None) -> Card:
    if row is None:
        return Card(variable, at_risk(variable), "n/a", f"{material.leader} has no such forecast")
    change = change_of(material, variable, TAIL[variable], row["target"])
    about = f"{row['target']}, {int(TAIL[variable][1:])}th percentile"
    return Card(variable, at_risk(variable), percent(row[TAIL[variable]]), about, _since(change))


def _recession_card(material: Material, chance: float | None) -> Card:
    name, label = "recession", "Chance of recession"
    if chance is None:
        return Card(name, label, "n/a", "It needs growth paths for four quarters")
    first, last = (quarter_name(material.data().quarter + step) for step in (0, 3))
    change = change_of(material, name, "probability")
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
