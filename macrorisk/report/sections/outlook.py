"""The outlook in a sentence and a figure for each variable, and the headline event's chance."""

import re
from typing import Any

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.declaration import Variable
from macrorisk.paths.event_words import COUNTS
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Block, Card, Cards, Section, Table, Text
from macrorisk.report.headline import (
    Row,
    change_of,
    headline_forecasts,
    quarters_of,
    unusable_inputs,
)
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import Grid
from macrorisk.report.words import (
    at_risk,
    at_risk_terms,
    heading,
    name_of,
    number,
    own_terms,
    percent,
    sentence_case,
    spaced,
    tail_column,
    terms,
)
from macrorisk.words import listed

#: An event for which a fall in the last published quarter comes too early to count.
_TWO_FALLS = re.compile(r"(\w+) *< *0 in (?:2|two) consecutive quarters", re.IGNORECASE)


def section(run: RunView) -> Section:
    economy, rows = run.economy, headline_forecasts(run)
    blocks: list[Block] = [
        Text(_sentence(run, variable, rows.get(variable.name)), "lead")
        for variable in economy.variables
    ]
    cards = [_card(run, variable, rows.get(variable.name)) for variable in economy.variables]
    explained = [*at_risk_terms(economy).items()]
    for event, definition in economy.events[:1]:
        cards.append(_event_card(run, event, definition))
        plain = sentence_case(spaced(event)), f"Here, {definition}."
        explained += own_terms([event], economy) or [plain]
    blocks.append(Cards(cards))
    blocks += [Text(caution, "missing") for caution in _cautions(run)]
    note = f"From {run.leader}, which leads: {run.findings['reason']}."
    if not all(row["real_time"] for row in rows.values()):
        note += " Its forecast is not real-time: it rests in part on figures published later."
    blocks.append(Table("The forecast by quarter", _by_quarter(run), note))
    used = "Median", *["Annualised"] * bool(economy.annualised), "pp"
    explained += terms(*used, economy=economy) + run.described([run.leader])
    return Section(_title(run, rows), blocks, explained)


def _title(run: RunView, rows: dict[str, Row]) -> str:
    variable, row = next(iter(rows.items()))
    start = f"{sentence_case(run.economy.variable(variable).short_label)} is put at"
    now = run.today("forecasts", model=run.leader, variable=variable, horizon=0)
    if row["horizon"] == 1 and len(now):
        return f"{start} {percent(now['q50'].iloc[0])} this quarter and {percent(row['q50'])} next"
    return f"{start} {percent(row['q50'])} in {row['target']}"


def _by_quarter(run: RunView) -> Grid:
    forecasts = run.today("forecasts", model=run.leader).to_dict("records")
    rows = {(row["variable"], row["target"]): row for row in forecasts}
    targets = sorted({target for _, target in rows})
    grid = [["Percent", *targets]]
    for variable in run.economy.variables:
        median = f"{heading(variable.name, run.economy)}, median"
        lines = {median: ["q50"], "  10% to 90%": ["q10", "q90"]}
        lines[f"  {at_risk(variable.name, run.economy)}"] = [tail_column(variable)]
        found = [rows.get((variable.name, target)) for target in targets]
        for name, columns in lines.items():
            cells = (" to ".join(number(r[c]) for c in columns) if r else "n/a" for r in found)
            grid.append([name, *cells])
    return grid


def _cautions(run: RunView) -> list[str]:
    """What a reader must know before quoting the headline figures."""
    said = [caution for event in run.economy.events[:1] if (caution := _earlier_fall(run, *event))]
    if problems := unusable_inputs(run):
        said.append(f"Not usable this week: {'; '.join(problems)}.")
    return said


def _earlier_fall(run: RunView, event: str, definition: str) -> str | None:
    found = _TWO_FALLS.match(definition)
    name = found[1].lower() if found else ""
    now = run.today("forecasts", model=run.leader, variable=name, horizon=0)
    if now.empty or name not in run.economy.annualised:
        return None
    history = run.data().history(name)
    if history.values[-1] >= 0 or history.last != run.data().quarter - 1:
        return None
    again = in_percent(float(decode(now["density"].iloc[0]).cdf(0.0)))
    level = sentence_case(run.economy.label_of(run.economy.variable(name).series))
    return (
        f"{level} already fell in {quarter_name(history.last)}, which the chance of "
        f"{spaced(event)} does not count. The chance that it falls again this quarter is {again}."
    )


def _sentence(run: RunView, variable: Variable, row: Row | None) -> str:
    if row is None:
        return f"{run.leader} has no forecast of {variable.short_label} this week."
    median, target, low = row["q50"], row["target"], variable.bad_tail == "low"
    side = "below" if low else "above"
    risk = f"with a 1-in-20 chance of a rate {side} {percent(row[tail_column(variable)])}"
    level = run.economy.label_of(variable.series)
    # What should grow is spoken of by its series, if that has a label.
    if variable.annualised and low and level != variable.input:
        pace = f"{'shrink' if round(median, 1) < 0 else 'grow'} at an annual rate of"
        expected = f"is expected to {pace} {percent(abs(median))}"
        return f"{sentence_case(level)} {expected} in {target}, {risk}."
    last, when = _latest(run, variable)
    move = "rise to" if median > last else "fall to"
    move = "stay near" if abs(median - last) < 0.15 else move
    return (
        f"{sentence_case(variable.short_label)}, {percent(last)} in {when}, "
        f"is expected to {move} {percent(median)} in {target}, {risk}."
    )


def _latest(run: RunView, variable: Variable) -> tuple[float, str]:
    """The figure that a reader has in mind, which for a monthly level is the newest month's."""
    if (variable.measure, run.economy.input_of(variable.series).frequency) == ("level", "monthly"):
        release = run.data().release(variable.series)
        return float(release.values[-1]), f"{release.periods[-1].item():%B}"
    history = run.data().history(variable.name)
    return float(history.values[-1]), quarter_name(history.last)


def _card(run: RunView, variable: Variable, row: Row | None) -> Card:
    name, label, tail = variable.name, at_risk(variable.name, run.economy), tail_column(variable)
    if row is None:
        return Card(name, label, "n/a", f"{run.leader} has no such forecast")
    about = f"{row['target']}, {100 * variable.at_risk:.0f}th percentile"
    change = change_of(run, name, tail, row["target"])
    return Card(name, label, percent(row[tail]), about, _since(change))


def _event_card(run: RunView, name: str, definition: str) -> Card:
    label, events = f"Chance of {spaced(name)}", run.today("events", model=run.leader, event=name)
    economy, quarters = run.economy, quarters_of(name, run.economy)
    if events.empty:
        words = re.findall(r"\w+", definition.lower())
        needed = listed(name_of(v, economy) for v in economy.names if v in words)
        count = dict(enumerate(COUNTS, 1)).get(quarters, quarters)
        return Card(name, label, "n/a", f"It needs {needed} paths for {count} quarters")
    first, last = (quarter_name(run.data().quarter + step) for step in (0, quarters - 1))
    change = change_of(run, name, "probability")
    since = _since(change, scale=100, digits=0)
    if len(change) and (span := change["target"].iloc[0]) != f"{first}:{last}":
        since += f", for {span.replace(':', ' to ')}"
    chance = in_percent(float(events["probability"].iloc[0]))
    return Card(name, label, chance, f"within {first} to {last}", since)


def _since(change: pd.DataFrame, scale: float = 1, digits: int = 1) -> str:
    row: Any = change.iloc[0] if len(change) else None
    if row is None or pd.isna(row["before"]):
        return "No comparison with last week"
    move = round(scale * (row["after"] - row["before"]), digits)
    if move == 0:
        same = abs(row["after"] - row["before"]) < 1e-9
        return f"{'No' if same else 'Little'} change on last week"
    return f"{'▲' if move > 0 else '▼'} {number(abs(move), digits)} pp since last week"
