"""The three kinds of chart: a band through time, a set of densities, and stacked contributions.

Each draws the columns of a table, which is also what its CSV button saves.
"""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from macrorisk.report.chart import BLUE, GREY, INK, PALETTE, RED, Chart, Trace
from macrorisk.report.drawing import axis, band, bars, dots, line, numbers, off_scale, rule, tint
from macrorisk.report.run_view import RunView
from macrorisk.report.timeline import days, recessions, scale, time_axis

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_PARTS = (GREY, *PALETTE, "#F0E442")


class Caption(NamedTuple):
    #: Names the chart in the API, and its downloads.
    name: str
    #: The finding, and what is drawn.
    title: str
    subtitle: str
    note: str = ""


class Curve(NamedTuple):
    """A column as a line, in the next colour and dash unless they are given."""

    label: str
    column: str
    colour: str | None = None
    #: One of Plotly's dashes, `dots`, `steps`, or `filled` for the area under it.
    style: str | None = None
    width: float = 2


class Band(NamedTuple):
    label: str
    lower: str
    upper: str
    colour: str = BLUE
    opacity: float = 0.25
    #: The one of the chart's `views` in which it is drawn, if not in all.
    view: str | None = None


def through_time(
    caption: Caption,
    rows: pd.DataFrame,
    units: str,
    curves: Sequence[Curve] = (),
    bands: Sequence[Band] = (),
    *,
    run: RunView | None = None,
    outcome: str | None = None,
    level: float | None = None,
    limits: Sequence[float] | None = None,
    **settings: Any,
) -> Chart:
    """Bands and lines over the quarters in `rows["target"]`, with a rule at `level`.

    With `run`, its recessions are shaded. The scale survives a crash in the column `outcome`,
    whose values beyond it get arrowheads. `settings` go to `Chart`.
    """
    targets, x, notes = list(rows["target"]), days(rows["target"]), [caption.note]
    traces, shapes = _traces(rows, x, curves, bands), [] if level is None else [rule(level)]
    if run:
        shaded, sentence = recessions(run, x)
        shapes, notes = [*shaded, *shapes], [*notes, sentence]
    if outcome:
        economy = (run or RunView()).economy
        drawn = [*(end for one in bands for end in one[1:3]), *(curve.column for curve in curves)]
        others = (rows[column] for column in drawn if column != outcome)
        limits = limits or scale(targets, rows[outcome], *others, economy=economy)
        traces += (beyond := off_scale(x, rows[outcome], limits, RED))
        cause = economy.exclude_label or "an excluded span"
        notes.append(f"The scale leaves out {cause}'s extremes (arrowheads)." * bool(beyond))
    up = axis(units, **({"range": list(limits)} if limits else {}))
    layout = {"xaxis": time_axis(x), "yaxis": up, "shapes": shapes}
    return Chart(*caption[:3], traces, layout, rows, " ".join(filter(None, notes)), **settings)


def densities(
    caption: Caption,
    rows: pd.DataFrame,
    units: str,
    curves: Sequence[Curve],
    bands: Sequence[Band] = (),
    *,
    up: str = "Density, per point",
    marks: Mapping[str, float] | None = None,
    top: float | None = None,
    **settings: Any,
) -> Chart:
    """Curves over the values in `rows["value"]`: densities, or distribution functions.

    `marks` are upright lines at single values, by label. The axis ends at `top`, if given.
    """
    layout = {
        "xaxis": axis(units, hoverformat=".1f"),
        "yaxis": axis(up, rangemode="tozero", hoverformat=".3f", range=top and [0, top]),
    }
    if settings.get("across", 1) > 1:
        # Room for three lines of legend keeps the charts of a row the same height.
        layout["margin"] = {"t": 70}
    traces = _traces(rows, numbers(rows["value"]), curves, bands)
    top = top or max((np.nanmax(rows[curve.column]) for curve in curves), default=1)
    for n, (label, value) in enumerate((marks or {}).items()):
        upright = line(label, numbers([value] * 2), [0, top], GREY, _DASHES[n % len(_DASHES)], 1)
        traces.append(upright | {"hoverinfo": "skip"})
    return Chart(*caption[:3], traces, layout, rows, caption.note, **settings)


def contributions(
    caption: Caption,
    rows: pd.DataFrame,
    units: str,
    parts: Mapping[str, str],
    curves: Sequence[Curve] = (),
    *,
    along: str = "",
    colours: Sequence[str] = _PARTS,
    **settings: Any,
) -> Chart:
    """The columns in `parts`, by label, stacked over the first column: quarters, or `along`."""
    places: list[Any] = list(rows.iloc[:, 0])
    x = places if along else days(places)
    traces = [
        bars(label, x, rows[column], colours[n % len(colours)])
        for n, (label, column) in enumerate(parts.items())
    ]
    layout = {"barmode": "relative", "bargap": 0.2 if len(x) < 40 else 0, "shapes": [rule()]}
    layout |= {"xaxis": axis(along) if along else time_axis(x, bars=True), "yaxis": axis(units)}
    traces += _traces(rows, x, [curve._replace(colour=curve.colour or INK) for curve in curves], ())
    settings.setdefault("height", 340)
    return Chart(*caption[:3], traces, layout, rows, caption.note, **settings)


def _traces(
    rows: pd.DataFrame, x: Sequence[Any], curves: Sequence[Curve], bands: Sequence[Band]
) -> list[Trace]:
    traces = []
    for label, lower, upper, colour, opacity, view in bands:
        span = (rows[lower].ffill().notna() & rows[lower].bfill().notna()).to_numpy()
        ends = rows[lower][span], rows[upper][span]
        area = band(label, list(compress(x, span)), *ends, tint(colour, opacity))
        traces += [trace | {"meta": view} for trace in area] if view else area
    for n, (label, column, colour, style, width) in enumerate(curves):
        colour, style = colour or PALETTE[n % len(PALETTE)], style or _DASHES[n % len(_DASHES)]
        if style == "dots":
            traces.append(dots(label, x, rows[column], colour, size=2.5 * width))
        elif style == "steps":
            traces.append(line(label, x, rows[column], colour, width=width))
            traces[-1]["line"]["shape"] = "hv"
        elif style == "filled":
            area = {"fill": "tozeroy", "fillcolor": tint(colour, 0.2)}
            traces.append(line(label, x, rows[column], colour, width=1) | area)
        else:
            traces.append(line(label, x, rows[column], colour, style, width))
    return traces
