"""The leader's PITs, with the band that a calibrated forecast stays in."""

from macrorisk.economy.declaration import Variable
from macrorisk.errors import Unavailable
from macrorisk.evaluation.calibration import calibrated
from macrorisk.evaluation.histograms import pit_histograms
from macrorisk.evaluation.ranking import MIN_TARGETS
from macrorisk.report.blocks import Block, Section, Text, or_why
from macrorisk.report.chart import Chart
from macrorisk.report.drawing import abreast
from macrorisk.report.exhibits.diagnostics import HISTOGRAM_KEY, pit_curve, pit_histogram
from macrorisk.report.judged import cell_of, window_of, window_words
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import SIGNIFICANCE
from macrorisk.report.words import ahead, terms
from macrorisk.words import listed

#: An evaluation has histograms for so many horizons, those nearest to the one that it shows.
_HORIZONS = 4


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
    if run.as_of is None:
        charts += _histograms(run, list(tested))
    explained = terms("PIT", "Calibrated", "p-value", economy=run.economy)
    return Section(title, [Text(intro), *charts], explained)


def _chart(run: RunView, variable: Variable, p_value: float, across: int) -> Chart:
    cell = cell_of(run, variable.name, [run.leader])
    pits = cell.values["pit"][cell.scored[:, 0], 0]
    return pit_curve(f"pit-{variable.name}", variable, pits, cell.overlap(0), p_value, across)


def _histograms(run: RunView, variables: list[Variable]) -> list[Block]:
    tested = set(run.table("calibration", model=run.leader, week=run.week)["horizon"])
    nearest = sorted(tested, key=lambda h: (h not in run.economy.horizons, abs(h - run.horizon)))
    rows = pit_histograms(run.table("scores", model=run.leader), window_of(run))
    blocks: list[Block] = [Text(HISTOGRAM_KEY)]
    for horizon in sorted(nearest[:_HORIZONS]):
        for variable in variables:
            own = rows.loc[(rows["horizon"] == horizon) & (rows["variable"] == variable.name)]
            if len(own):
                name = f"pit-histogram-{variable.name}-h{horizon}"
                blocks.append(pit_histogram(name, variable, own, abreast(variables)))
    return blocks
