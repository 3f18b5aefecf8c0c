"""The outlook in a sentence and a figure for each variable, and the headline event's chance."""

import re
from typing import Any

import pandas as pd

from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.declaration import Variable
from macrorisk.paths.event_words import COUNTS
from macrorisk.paths.events import in_percent
from macrorisk.report.blocks import Block, Card, Cards, Section, Text
from macrorisk.report.chances import EventChance, counting, explained_chances
from macrorisk.report.headline import Row, change_of, headline_forecasts, unusable_inputs
from macrorisk.report.outlook_tables import quarter_tables, year_tables
from macrorisk.report.run_view import RunView
from macrorisk.report.words import (
    at_risk,
    at_risk_terms,
    does,
    name_of,
    number,
    own_terms,
    percent,
    sentence_case,
    tail_column,
    terms,
)
from macrorisk.words import listed

#: An event of which a fall in the last published quarter would be the first half.
_TWO_FALLS = re.compile(r"(\w+) *< *0 in (?:2|two) consecutive quarters", re.IGNORECASE)


def section(run: RunView) -> Section:
    economy, rows = run.economy, headline_forecasts(run)
    usual = [variable for variable in run.variables if not variable.optional]
    optional = [variable for variable in run.variables if variable.optional]
    blocks: list[Block] = [Text(_sentence(run, v, rows.get(v.name)), "lead") for v in usual]
    cards = [_card(run, variable, rows.get(variable.name)) for variable in usual]
    explained, cautions = [*at_risk_terms(economy, run.variables).items()], []
    if chances := explained_chances(run):
        headline, definition = chances[0], dict(economy.events)[chances[0].event]
        cards.append(_event_card(run, headline, definition))
        plain = sentence_case(headline.words), f"Here, {definition}."
        explained += own_terms([headline.event, headline.words], economy) or [plain]
        cautions.append(f"{_windows(run, chances)} {_earlier_fall(run, headline, definition)}")
    if problems := unusable_inputs(run):
        cautions.append(f"Not usable this week: {'; '.join(problems)}.")
    blocks.append(Cards(cards + [_card(run, v, rows.get(v.name)) for v in optional]))
    blocks += [Text(caution.strip(), "missing") for caution in cautions if caution.strip()]
    note = f"From {run.leader}, which leads: {run.findings['reason']}."
    if not all(row["real_time"] for row in rows.values()):
        note += " Its forecast is not real-time: it rests in part on figures published later."
    blocks += [*year_tables(run), *quarter_tables(run, note)]
    used = "Median", *["Annualised"] * bool(economy.annualised), "pp"
    explained += own_terms([variable.name for variable in optional], economy)
    explained += terms(*used, economy=economy) + run.described([run.leader])
    return Section(_title(run, rows), blocks, explained)


def _title(run: RunView, rows: dict[str, Row]) -> str:
    variable, row = next(iter(rows.items()))
    start = sentence_case(
        does(run.economy.variable(variable).short_label, "is put at", "are put at")
    )
    now = run.today("forecasts", model=run.leader, variable=variable, horizon=0)
    if row["horizon"] == 1 and len(now):
        return f"{start} {percent(now['q50'].iloc[0])} this quarter and {percent(row['q50'])} next"
    return f"{start} {percent(row['q50'])} in {row['target']}"


def _windows(run: RunView, chances: list[EventChance]) -> str:
    """The headline beside the first event, where they differ."""
    if len(chances) == 1:
        return ""
    headline, other = chances
    start = f"The chance of {headline.words} within {headline.window}{counting(run, headline)}"
    start += f"{',' * bool(counting(run, headline))} is {headline.figure}."
    if other.words == headline.words:
        return f"{start} Within {other.window} alone, it is {other.figure}."
    return f"{start} That of {other.words} within {other.window} is {other.figure}."


def _earlier_fall(run: RunView, chance: EventChance, definition: str) -> str:
    found = _TWO_FALLS.match(definition)
    name = found[1].lower() if found else ""
    if name not in run.economy.annualised or chance.probability is None:
        return ""
    history = run.data().history(name)
    after = quarter_name(history.last + 1)
    second = run.today("forecasts", model=run.leader, variable=name, target=after)
    if second.empty or history.values[-1] >= 0:
        return ""
    again = in_percent(float(decode(second["density"].iloc[0]).cdf(0.0)))
    level = sentence_case(run.economy.label_of(run.economy.variable(name).series))
    missed = f", which the chance of {chance.words} does not count" * (history.last < chance.first)
    return (
        f"{level} already fell in {quarter_name(history.last)}{missed}. "
        f"The chance of a second fall in {after} is {again}."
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
        expected = f"expected to {pace} {percent(abs(median))}"
        return f"{sentence_case(does(level, 'is', 'are'))} {expected} in {target}, {risk}."
    last, when = _latest(run, variable)
    move = "rise to" if median > last else "fall to"
    move = "stay near" if abs(median - last) < 0.15 else move
    now = f"{sentence_case(variable.short_label)}, {percent(last)} in {when},"
    return f"{does(now, 'is', 'are')} expected to {move} {percent(median)} in {target}, {risk}."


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
    # The weekly change is traced for the usual variables only.
    change = change_of(run, name, tail, row["target"])
    since = "" if variable.optional and change.empty else _since(change)
    return Card(name, label, percent(row[tail]), about, since)


def _event_card(run: RunView, chance: EventChance, definition: str) -> Card:
    name, label, economy = chance.event, f"Chance of {chance.words}", run.economy
    if chance.probability is None:
        words = re.findall(r"\w+", definition.lower())
        needed = listed(name_of(v, economy) for v in economy.names if v in words)
        quarters = chance.last - run.data().quarter + 1
        count = dict(enumerate(COUNTS, 1)).get(quarters, quarters)
        return Card(name, label, "n/a", f"It needs {needed} paths for {count} quarters")
    change = change_of(run, name, "probability")
    since = _since(change, scale=100, digits=0)
    if len(change) and (end := change["target"].iloc[0][-6:]) < quarter_name(chance.last):
        since += f", up to {end}"
    return Card(name, label, chance.figure, f"within {chance.window}", since)


def _since(change: pd.DataFrame, scale: float = 1, digits: int = 1) -> str:
    row: Any = change.iloc[0] if len(change) else None
    if row is None or pd.isna(row["before"]):
        return "No comparison with last week"
    move = round(scale * (row["after"] - row["before"]), digits)
    if move == 0:
        same = abs(row["after"] - row["before"]) < 1e-9
        return f"{'No' if same else 'Little'} change on last week"
    return f"{'▲' if move > 0 else '▼'} {number(abs(move), digits)} pp since last week"
