"""A model's record from within: its PITs, and its copula's parameters over time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.declaration import JOINT, Variable
from macrorisk.errors import Unavailable
from macrorisk.evaluation import rossi_sekhposyan
from macrorisk.report.blocks import Block, Section, Text, charts_in
from macrorisk.report.chart import BLUE, GREY, INK, PALETTE, RED, SKY, Chart
from macrorisk.report.exhibits.scenario_history import by_cell
from macrorisk.report.kinds import Band, Caption, Curve, contributions, densities, through_time
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import SIGNIFICANCE
from macrorisk.report.words import ahead, does, heading, name_of, number, sentence_case

CopulaChart = Callable[[str, pd.DataFrame, RunView], Chart]

HISTOGRAM_KEY = (
    "The PITs by tenths. If they are uniform and independent, a bar ends between the two lines "
    "95% of the time. Tall bars at both ends mean forecasts that were too narrow, and a hump too "
    "wide. Forecasts that overlap stray more often."
)
COPULA_KEY = "Each point is the estimate of its own day. Conditional scenarios rest on these."
_UNIT = {"range": [0, 1], "dtick": 0.25, "tickformat": ".0%", "hoverformat": ".0%"}


def pit_curve(
    name: str,
    variable: Variable,
    pits: Floats,
    overlap: int,
    p_value: float,
    across: int,
    when: str = "",
    both_bands: bool = False,
) -> Chart:
    """The PITs' distribution with Rossi and Sekhposyan's band, and that for independent PITs."""
    if np.isnan(pits).any():
        raise Unavailable("some could not be computed, so it fails the test")
    width = rossi_sekhposyan.band(pits, overlap, size=SIGNIFICANCE)
    levels = np.r_[0, np.sort(pits), 1]
    rows = pd.DataFrame(
        {"pit": levels, "share_below": np.r_[0 : len(pits) + 1, len(pits)] / len(pits)}
    )
    rows = rows.assign(band_lower=levels - width, band_upper=levels + width)
    rejected = p_value < SIGNIFICANCE
    shown = "p < 0.01" if p_value < 0.01 else f"p = {p_value:.{3 if 0.04 < p_value < 0.06 else 2}f}"
    verdict = ("fails", "fail") if rejected else ("passes", "pass")
    title = f"{sentence_case(does(variable.short_label, *verdict))} ({shown})"
    curves = [Curve("Diagonal", "pit", GREY, "dot", 1)]
    if both_bands:
        width = rossi_sekhposyan.band(pits, size=SIGNIFICANCE)
        rows = rows.assign(independent_lower=levels - width, independent_upper=levels + width)
        curves += [Curve("If independent", end, INK, "dash", 1) for end in rows.columns[-2:]]
    chart = densities(
        Caption(name, title, f"The distribution of {len(pits)} PITs {when}".strip()),
        rows.assign(value=levels),
        "Forecast percentile",
        [*curves, Curve("PITs", "share_below", RED if rejected else BLUE, "steps")],
        [Band("95% band", "band_lower", "band_upper", GREY, 0.2)],
        up="Share of outcomes below it",
        across=across,
    )
    for guide in chart.traces[2:-1]:
        guide |= {"showlegend": False, "hoverinfo": "skip"}
    return _with_axes(replace(chart, data=rows), _UNIT, _UNIT)


def pit_histogram(name: str, variable: Variable, rows: pd.DataFrame, across: int) -> Chart:
    """One cell's rows of `pit_histograms`, for one model."""
    outside = sum(~rows["share"].between(rows["lower"], rows["upper"]))
    first, table = rows.iloc[0], rows.loc[:, ["low", "high", "share", "lower", "upper"]]
    count = f"{outside} of {len(rows)} bars {'lies' if outside == 1 else 'lie'}"
    table.insert(0, "pit", (rows["low"] + rows["high"]) / 2)
    chart = contributions(
        Caption(
            name,
            f"{sentence_case(variable.short_label)}: {count if outside else 'no bar lies'} outside",
            f"{first['observations']} PITs {ahead(first['horizon'])}",
        ),
        table,
        "Share of outcomes",
        {"PITs": "share"},
        [Curve("97.5%", "upper", INK, "dash", 1), Curve("2.5%", "lower", INK, "dash", 1)],
        along="Forecast percentile",
        colours=[SKY],
        across=across,
        height=210,
    )
    chart = replace(chart, layout={**chart.layout, "showlegend": False})
    return _with_axes(chart, _UNIT, {"tickformat": ".0%", "hoverformat": ".1%"})


def correlations(name: str, rows: pd.DataFrame, run: RunView) -> Chart:
    """From one model's rows of `copula_history` in one week and horizon."""
    rows = rows.loc[rows["parameter"] == "correlation"]
    names = zip(rows["variable"], rows["other"], strict=True)
    table = _by_target(rows, [" and ".join(name_of(v, run.economy) for v in two) for two in names])
    pairs, first, last = list(map(str, table.columns[1:])), table.iloc[0], table.iloc[-1]
    strongest = sorted(pairs, key=lambda pair: -abs(last[pair]))[: len(PALETTE)]
    drawn = [pair for pair in pairs if pair in strongest]
    moved = max(drawn, key=lambda pair: abs(last[pair] - first[pair]))
    caption = Caption(
        name,
        f"The correlation of {moved} has changed most, from {number(first[moved], 2)} to "
        f"{number(last[moved], 2)}",
        f"Correlations {_whose(rows)}",
        f"The strongest {len(drawn)} of {len(pairs)} are drawn." * (drawn != pairs),
    )
    curves = [Curve(sentence_case(pair), pair) for pair in drawn]
    return through_time(caption, table, "Correlation", curves, run=run, level=0)


def has_estimated_tails(rows: pd.DataFrame) -> bool:
    """Whether these rows of `copula_history` have a t copula, and degrees of freedom that vary."""
    rows = rows.loc[rows["parameter"] == "df"]
    counts = rows.groupby("variable")["value"].nunique()
    return JOINT in counts and bool(counts.max() > 1)


def degrees_of_freedom(name: str, rows: pd.DataFrame, run: RunView) -> Chart:
    rows = rows.loc[rows["parameter"] == "df"]
    table = _by_target(rows, list(rows["variable"]))
    first, last = table[JOINT].dropna().iloc[[0, -1]]
    caption = Caption(
        name,
        f"The copula's degrees of freedom went from {number(first)} to {number(last)}",
        f"Degrees of freedom {_whose(rows)}",
        "The fewer they are, the fatter the tails. The scale is logarithmic.",
    )
    own = [str(column) for column in table.columns[1:] if column != JOINT][: len(PALETTE)]
    curves = [Curve(heading(variable, run.economy), variable, width=1.5) for variable in own]
    curves.append(Curve("Copula", JOINT, INK, "solid"))
    chart = through_time(caption, table, "Degrees of freedom", curves, run=run)
    ticks = [2, 3, 5, 10, 20, 50, 100, 200]
    up = {"type": "log", "tickvals": ticks, "ticktext": list(map(str, ticks))}
    return _with_axes(chart, {}, up)


def copula_sections(rows: pd.DataFrame, run: RunView) -> dict[str, Section]:
    """Each model's correlations and any estimated degrees of freedom, from `copula_history`."""
    blocks: list[Block] = []
    for model, own in rows.groupby("model", sort=False):
        blocks += copula_tabs(f"correlations-{model}", own, correlations, run)
        if has_estimated_tails(own):
            blocks += copula_tabs(f"degrees-of-freedom-{model}", own, degrees_of_freedom, run)
    titles = [chart.title for chart in charts_in(blocks)]
    return {"Copulas": Section(titles[0], [Text(COPULA_KEY), *blocks])} if titles else {}


def copula_tabs(name: str, rows: pd.DataFrame, draw: CopulaChart, run: RunView) -> list[Block]:
    return by_cell(name, rows, lambda name, own: draw(name, own, run))


def _by_target(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    table = rows.assign(column=columns).pivot(index="target", columns="column", values="value")
    return table.loc[:, list(dict.fromkeys(columns))].rename_axis(columns=None).reset_index()


def _whose(rows: pd.DataFrame) -> str:
    model, horizon, week = rows.iloc[0][["model", "horizon", "week"]]
    return f"in {model}, {ahead(horizon)} in week {week}, by target quarter"


def _with_axes(chart: Chart, along: dict, up: dict) -> Chart:
    axes = {"xaxis": chart.layout["xaxis"] | along, "yaxis": chart.layout["yaxis"] | up}
    return replace(chart, layout={**chart.layout, **axes, "margin": {"r": 20}})
