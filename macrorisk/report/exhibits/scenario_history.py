"""Scenarios through history, beside the marginal forecast or another model's."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.report.blocks import Block, Section, Table, Text, tabbed
from macrorisk.report.chart import BLUE, INK, RED, Chart
from macrorisk.report.kinds import Band, Caption, Curve, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import Grid, week_labels
from macrorisk.report.words import ahead, name_of, number, sentence_case, spaced, terms
from macrorisk.scenarios.conditional.builtin import MARGINAL
from macrorisk.scenarios.conditional.history import mean_shifts, moved_tail
from macrorisk.scenarios.conditional.question import CONDITIONAL

#: In a history of no more quarters, a crash is the subject, and stays on the scale.
_CLOSE_UP = 40


def by_cell(
    name: str, rows: pd.DataFrame, draw: Callable[[str, pd.DataFrame], Block]
) -> list[Block]:
    """A tab for each week and horizon, drawn from its name and its rows. The furthest is first."""
    weeks, panels = set(rows["week"]), {}
    cells = sorted(set(zip(rows["week"], -rows["horizon"], strict=True)))
    for week, horizon in ((week, -back) for week, back in cells):
        own = rows.loc[(rows["week"] == week) & (rows["horizon"] == horizon)]
        label = f"Week {week}, horizon {horizon}" if len(weeks) > 1 else f"Horizon {horizon}"
        panels[label] = draw(f"{name}-w{week}-h{horizon}", own)
    return tabbed(panels)


def cell_words(rows: pd.DataFrame) -> str:
    return f"{ahead(rows['horizon'].iloc[0])} in week {rows['week'].iloc[0]}"


def against_marginal(name: str, history: pd.DataFrame, scenario: str, run: RunView) -> list[Block]:
    """One model's scenario and its marginal forecast, in each week and horizon."""

    def draw(name: str, rows: pd.DataFrame) -> Block:
        model, given = rows["model"].iloc[0], rows.loc[rows["scenario"] == scenario]
        if given.empty:
            return Text(f"{model} cannot give this scenario {cell_words(rows)}.", "missing")
        title = _effect(mean_shifts(rows), run)
        pair = {MARGINAL: rows.loc[rows["scenario"] == MARGINAL], scenario: given}
        return _bands(name, title, f"from {model}", pair, run)

    return by_cell(name, _of(history, scenario), draw)


def side_by_side(
    name: str, history: pd.DataFrame, scenario: str, models: Sequence[str], run: RunView
) -> list[Block]:
    """Two models' bands for one scenario, in each week and horizon."""
    tail = moved_tail(mean_shifts(_of(history, scenario)))

    def draw(name: str, rows: pd.DataFrame) -> Block:
        pair = {model: rows.loc[rows["model"] == model] for model in models}
        first, second = (own.set_index("target")[tail] for own in pair.values())
        if (gaps := (second - first).dropna()).empty:
            return Text(f"The two models have no target in common {cell_words(rows)}.", "missing")
        title = (
            f"The {tail[1:]}% quantile of {models[1]} is on average {number(abs(gaps.mean()), 2)} "
            f"pp {'above' if gaps.mean() > 0 else 'below'} that of {models[0]}, and up to "
            f"{number(gaps.abs().max())} pp from it"
        )
        return _bands(name, title, f"under {_called(scenario)}", pair, run)

    own = (history["scenario"] == scenario) & history["model"].isin(models)
    return by_cell(name, history.loc[own], draw)


def scenario_sections(
    history: pd.DataFrame, models: Sequence[str], weeks: Sequence[int], run: RunView
) -> dict[str, Section]:
    """For each scenario, charts of one or two `models` in these `weeks`, and a table of all."""
    sections = {}
    for scenario, heading, grid in shift_grids(history, run):
        rows = _of(history, scenario)
        rows = rows.loc[rows["model"].isin(models) & rows["week"].isin(weeks)]
        blocks: list[Block] = [Text(f"{heading}.")]
        for model in models:
            own = rows.loc[rows["model"] == model]
            blocks += against_marginal(f"{scenario}-{model}", own, scenario, run)
        if len(models) > 1 and len(rows):
            blocks += side_by_side(f"{scenario}-models", rows, scenario, models, run)
        left = set(history["model"]) - set(models) or set(history["week"]) - set(weeks)
        note = "To chart the others, name them with --model and --weeks." * bool(left)
        blocks.append(Table("The mean shift from the marginal forecast, in pp", grid, note, left=2))
        shifts = mean_shifts(_of(history, scenario))
        model = shifts["model"].iloc[0]
        title = f"In {model}, {_effect(shifts.loc[shifts['model'] == model], run, str)}"
        explained = terms("Marginal", "Conditional", "pp", economy=run.economy)
        sections[sentence_case(_called(scenario))] = Section(title, blocks, explained)
    return sections


def shift_grids(history: pd.DataFrame, run: RunView) -> Iterator[tuple[str, str, Grid]]:
    """Each scenario's name, its conditions, and the mean shift of the tail that it moves toward."""
    every = mean_shifts(history)
    for scenario in dict.fromkeys(every["scenario"]):
        rows = every.loc[every["scenario"] == scenario]
        tail, weeks = moved_tail(rows), sorted(set(rows["week"]))
        grid = [[f"{tail[1:]}% quantile", "Horizon", *week_labels(weeks), "Targets"]]
        for model in dict.fromkeys(rows["model"]):
            for horizon, own in rows.loc[rows["model"] == model].groupby("horizon"):
                found = dict(zip(own["week"], own[tail], strict=True))
                cells = (f"{found[week]:+z.2f}" if week in found else "n/a" for week in weeks)
                grid.append([model, str(horizon), *cells, str(own["observations"].max())])
        variable = sentence_case(name_of(rows["variable"].iloc[0], run.economy))
        yield scenario, f"{variable} given {rows['given'].iloc[0]}", grid


def _of(history: pd.DataFrame, scenario: str) -> pd.DataFrame:
    """The scenario's rows, and its variable's marginal ones."""
    own = history["scenario"] == scenario
    beside = history["variable"].isin(history.loc[own, "variable"])
    return history.loc[own | (beside & (history["scenario"] == MARGINAL))]


def _called(scenario: str) -> str:
    return "the scenario" if scenario == CONDITIONAL else spaced(scenario)


def _effect(shifts: pd.DataFrame, run: RunView, case: Callable[[str], str] = sentence_case) -> str:
    first, tail = shifts.iloc[0], moved_tail(shifts)
    shift = shifts[tail].to_numpy().mean()
    return (
        f"{case(_called(first['scenario']))} {'raises' if shift > 0 else 'lowers'} the "
        f"{tail[1:]}% quantile of {name_of(first['variable'], run.economy)} by "
        f"{number(abs(shift), 2)} pp on average"
    )


def _bands(name: str, title: str, what: str, pair: dict[str, Any], run: RunView) -> Chart:
    """The 10% to 90% bands of two sets of rows, in blue and red, and the outcomes."""
    both = pd.concat(pair.values())
    first, last = map(parse_quarter, (min(both["target"]), max(both["target"])))
    rows = pd.DataFrame({"target": [quarter_name(quarter) for quarter in range(first, last + 1)]})
    bands, curves = [], []
    for (label, own), colour in zip(pair.items(), (BLUE, RED), strict=True):
        ends = {f"{label} {end}": own.set_index("target")[end] for end in ("q10", "q90")}
        rows = rows.join(pd.DataFrame(ends), on="target")
        if 1 < len(own) == sum(rows["target"].between(min(own["target"]), max(own["target"]))):
            lower, upper = ends
            bands.append(Band(label, lower, upper, colour, 0.3))
        else:  # An area would bridge the gaps.
            curves += [Curve(end, end, colour, "dots") for end in ends]
    rows = rows.merge(both.loc[:, ["target", "outcome"]].drop_duplicates("target"), how="left")
    curves.append(Curve("Outcome", "outcome", INK, "solid" if len(rows) > 1 else "dots", 1.3))
    variable = run.economy.variable(both["variable"].iloc[0])
    subtitle = f"{variable.label}, 10% to 90%, {what}, {cell_words(both)}"
    note = "Some of these forecasts are not real-time." * (not all(both["real_time"]))
    outcome = "outcome" if len(rows) > _CLOSE_UP else None
    caption = Caption(name, title, subtitle, note)
    return through_time(
        caption, rows, variable.units, curves, bands, run=run, outcome=outcome, height=320
    )
