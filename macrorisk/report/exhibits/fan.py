"""A fan chart: recent data, pointwise and joint bands, and any paths that a user states."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.economy.declaration import Economy
from macrorisk.paths.stated_path import gap_in
from macrorisk.realtime.series import Quarterly
from macrorisk.report.chart import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Chart, Trace
from macrorisk.report.drawing import line, off_scale
from macrorisk.report.kinds import Band, Caption, Curve, through_time
from macrorisk.report.timeline import days, scale
from macrorisk.report.words import does, percent, sentence_case

POINTWISE, JOINT = "pointwise", "joint"
#: What starts the columns of a stated path, and of the figures before a tilt.
PATH, UNTILTED = "path: ", "untilted_"
#: A fan tells so many stated paths apart.
MOST_PATHS = 8
_PATH_COLOURS = (RED, ORANGE, GREEN, PURPLE)
#: A turn of the median by this many points is the finding, as the two ends would hide it.
_TURN = 0.75


def draw_fan(
    caption: Caption,
    past: pd.DataFrame,
    fan: pd.DataFrame,
    units: str,
    economy: Economy,
    kinds: Sequence[str] = (POINTWISE, JOINT),
    marks: Sequence[Trace] = (),
    **settings: Any,
) -> Chart:
    """`past` is as `recent` gives it, and `fan` as `by_target` does, with any `PATH` columns.

    Each of the `kinds` of band that it has is a view. `settings` go to `Chart`.
    """
    table = past.merge(fan, how="outer", on="target")
    rows, before = _opened(table, past), list(past["target"])
    views, bands, extra = {}, [], [*marks]
    for kind in (kind for kind in kinds if levels_in(fan, kind)):
        always = fan.filter(regex=f"^({UNTILTED})?({kind}|{POINTWISE})|^{PATH}").to_numpy().ravel()
        always = np.r_[always, np.array([y for mark in marks for y in mark["y"]], dtype=float)]
        limits = scale(before, past["published"], always=always, economy=economy)
        views[view := kind.capitalize()] = limits
        bands += [one._replace(view=view) for one in _bands(fan, kind)]
        own = off_scale(days(before), past["published"], limits) + _outline(rows, kind)
        extra += [trace | {"meta": view} for trace in own]

    curves = [Curve("Published", "published", INK, "solid")] * bool(before)
    if f"{UNTILTED}median" in fan:
        curves.append(Curve("Untilted median", f"{UNTILTED}median", GREY, "dash", 1.5))
    curves.append(Curve("Median", "median", BLUE, "solid"))
    for n, column in enumerate(c for c in fan.columns if c.startswith(PATH)):
        style = "dots" if len(rows[column].dropna()) == 1 else "solid" if n < 4 else "dash"
        values = (column, _PATH_COLOURS[n % 4], style, 3)
        curves.append(Curve(column.removeprefix(PATH), *values))
    beyond = any(trace["name"] == "Off the scale" for trace in extra)
    note = caption.note + " Arrowheads mark values beyond the scale." * beyond
    first, views = next(iter(views.values())), views if len(views) > 1 else {}
    chart = through_time(caption, rows, units, curves, bands, level=0, limits=first, **settings)
    traces = [*chart.traces, *extra]
    return replace(chart, traces=traces, data=table, note=note.strip(), views=views)


def are_consecutive(targets: Sequence[str]) -> bool:
    """Whether they make a fan: two or more quarters in a row, and no years."""
    quarters = [parse_quarter(target) for target in targets if re.fullmatch(r"\d+Q\d", target)]
    return len(quarters) == len(targets) > 1 and not gap_in(sorted(quarters))


def recent(history: Quarterly | None, quarters: int) -> pd.DataFrame:
    """The last so many quarters, as the columns `target` and `published`."""
    if history is None:
        return pd.DataFrame({"target": pd.Series(dtype=str), "published": pd.Series(dtype=float)})
    span = range(history.last - quarters + 1, history.last + 1)
    published = history.span(span[0], span[-1])
    return pd.DataFrame({"target": list(map(quarter_name, span)), "published": published})


def by_target(bands: pd.DataFrame) -> pd.DataFrame:
    """One variable's rows of `bands` as a row a target, with columns such as `joint_lower_68`."""
    rows = bands.set_index("target").sort_index()
    fan = rows.filter(like="median").groupby("target").first()
    for kind in (POINTWISE, JOINT):
        for level in sorted(set(rows["level"]), reverse=True):
            own = rows.loc[rows["level"] == level].filter(like=kind)
            fan = fan.assign(**{f"{column}_{100 * level:g}": own[column] for column in own})
    return fan.reset_index()


def levels_in(fan: pd.DataFrame, kind: str) -> list[str]:
    """The levels of a kind of band, in percent, the widest first."""
    columns = fan.filter(regex=f"^{kind}_lower_").columns
    return sorted((column.rpartition("_")[2] for column in columns), key=float, reverse=True)


def ends(kind: str, level: str) -> tuple[str, str]:
    return f"{kind}_lower_{level}", f"{kind}_upper_{level}"


def median_finding(short_label: str, fan: pd.DataFrame) -> str:
    first, last = fan.iloc[0], fan.iloc[-1]
    name = sentence_case(does(short_label, "is", "are"))
    end = f"{percent(last['median'])} in {last['target']}"
    if len(fan) == 1:
        return f"{name} put at {end}"
    for verb, sign in (("peak", 1), ("bottom out", -1)):
        turn = fan.iloc[np.argmax(sign * fan["median"])]
        if min(sign * (turn["median"] - one["median"]) for one in (first, last)) >= _TURN:
            at = f"{percent(turn['median'])} in {turn['target']}"
            return f"{name} expected to {verb} at {at}, and {name.split()[-1]} put at {end}"
    move = last["median"] - first["median"]
    if abs(move) < 0.25:
        return f"{name} put at {end}, much as in {first['target']}"
    verb = "rise" if move > 0 else "fall"
    start = f"{percent(first['median'])} in {first['target']}"
    return f"{name} expected to {verb} from {start} to {end}"


def _opened(table: pd.DataFrame, past: pd.DataFrame) -> pd.DataFrame:
    """What starts in the quarter after the last figure opens from it. Nothing bridges a gap."""
    if past.empty:
        return table
    rows, (last, figure) = table.set_index("target"), past.iloc[-1]
    if (after := quarter_name(parse_quarter(last) + 1)) in rows.index:
        rows.loc[last, rows.loc[after].notna() & rows.loc[last].isna()] = figure
    return rows.reset_index()


def _bands(fan: pd.DataFrame, kind: str) -> list[Band]:
    levels = levels_in(fan, kind)
    # The bands lie on one another, so more than three must each be paler.
    paler = min(1, 3 / len(levels)) ** 2
    shades = [max(0.08, paler * (0.56 - 0.0045 * float(level))) for level in levels]
    bands = [
        Band(f"{level}% {kind}", *ends(kind, level), BLUE, round(shade, 2))
        for level, shade in zip(levels, shades, strict=True)
    ]
    before = Band(f"{levels[0]}% {kind}, untilted", *ends(UNTILTED + kind, levels[0]), GREY, 0.18)
    return [before, *bands] if before.lower in fan else bands


def _outline(rows: pd.DataFrame, kind: str) -> list[Trace]:
    """The axis widens with the joint bands, so an outline shows by how much they do."""
    if kind != JOINT:
        return []
    level, x = levels_in(rows, POINTWISE)[0], days(rows["target"])
    return [
        line(f"{level}% {POINTWISE}", x, rows[end], INK, "dot", 1)
        | {"legendgroup": "outline", "showlegend": "upper" in end, "hoverinfo": "skip"}
        for end in ends(POINTWISE, level)
    ]
