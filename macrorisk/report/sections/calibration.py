"""The leader's PITs, with the band that a calibrated forecast stays in."""

import numpy as np
import pandas as pd

from macrorisk.economy.declaration import Variable
from macrorisk.errors import Unavailable
from macrorisk.evaluation import rossi_sekhposyan
from macrorisk.evaluation.calibration import calibrated
from macrorisk.evaluation.ranking import MIN_TARGETS
from macrorisk.report.blocks import Section, Text, or_why
from macrorisk.report.chart import BLUE, GREY, RED, Chart
from macrorisk.report.drawing import abreast, axis, band, line, numbers, tint
from macrorisk.report.judged import cell_of, window_of, window_words
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import SIGNIFICANCE
from macrorisk.report.words import ahead, sentence_case, terms
from macrorisk.words import listed


def section(run: RunView) -> Section:
    tests, leader = run.table("calibration"), run.leader
    p_values = calibrated(tests, leader, run.week, run.horizon) if len(tests) else {}
    if not p_values:
        raise Unavailable(f"{leader} has fewer than {MIN_TARGETS} scored forecasts to test")
    tested = {v: p_values[v.name] for v in run.variables if v.name in p_values}
    failed = [v.short_label for v, p_value in tested.items() if p_value < SIGNIFICANCE]
    title = f"The forecasts pass the calibration test for {listed(v.short_label for v in tested)}"
    title = f"The forecasts fail the calibration test for {listed(failed)}" if failed else title
    intro = (
        f"The PITs of {leader} {ahead(run.horizon)}, {window_words(window_of(run))}. "
        "A calibrated forecast follows the diagonal, and stays within the band 95% of the time "
        "(Rossi and Sekhposyan's test). Above the diagonal, outcomes were lower than forecast."
    )
    charts = [
        or_why(f"PITs for {variable.short_label}", _chart, run, variable, p_value, abreast(tested))
        for variable, p_value in tested.items()
    ]
    explained = terms("PIT", "Calibrated", "p-value", economy=run.economy)
    return Section(title, [Text(intro), *charts], explained)


def _chart(run: RunView, variable: Variable, p_value: float, across: int) -> Chart:
    cell = cell_of(run, variable.name, [run.leader])
    pits = cell.values["pit"][cell.scored[:, 0], 0]
    if np.isnan(pits).any():
        raise Unavailable("some could not be computed, so it fails the test")
    width = rossi_sekhposyan.band(pits, cell.overlap(0), size=SIGNIFICANCE)
    levels = np.r_[0, np.sort(pits), 1]
    shares = np.r_[np.arange(len(pits) + 1), len(pits)] / len(pits)
    rejected, x = p_value < SIGNIFICANCE, numbers(levels)
    steps = line("PITs", x, shares, RED if rejected else BLUE)
    steps["line"]["shape"] = "hv"
    ends = {"band_lower": levels - width, "band_upper": levels + width}
    diagonal = line("Diagonal", [0, 1], [0, 1], GREY, "dot", 1)
    unit = {"range": [0, 1], "dtick": 0.25, "tickformat": ".0%", "hoverformat": ".0%"}
    shown = "p < 0.01" if p_value < 0.01 else f"p = {p_value:.{3 if 0.04 < p_value < 0.06 else 2}f}"
    return Chart(
        f"pit-{variable.name}",
        f"{sentence_case(variable.short_label)} {'fails' if rejected else 'passes'} ({shown})",
        f"The distribution of {len(pits)} PITs",
        [
            *band("95% band", x, *ends.values(), fill=tint(GREY, 0.2)),
            diagonal | {"showlegend": False, "hoverinfo": "skip"},
            steps,
        ],
        {
            "margin": {"r": 20},
            "xaxis": axis("Forecast percentile", **unit),
            "yaxis": axis("Share of outcomes below it", **unit),
        },
        pd.DataFrame({"pit": levels, "share_below": shares, **ends}),
        across=across,
    )
