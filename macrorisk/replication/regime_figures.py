"""Moramarco's Figures 2 to 8."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import parse_quarter, quarter_end, quarter_name
from macrorisk.economy.reading import US
from macrorisk.evaluation.histograms import pit_histograms
from macrorisk.evaluation.rossi_sekhposyan import rossi_sekhposyan
from macrorisk.evaluation.window import Window
from macrorisk.models.regimes.track_record import Case
from macrorisk.models.regimes.views import BUILT_IN
from macrorisk.realtime.information import Data
from macrorisk.report.blocks import Section, Text
from macrorisk.report.exhibits.diagnostics import HISTOGRAM_KEY, pit_curve, pit_histogram
from macrorisk.report.exhibits.regime_views import density_chart, weights_section
from macrorisk.report.run_view import RunView
from macrorisk.report.summary import SIGNIFICANCE
from macrorisk.report.words import terms
from macrorisk.studies.regime_views import WeighedViews, forecast_rows
from macrorisk.tables.schemas import TABLES

#: By figure: the rule, its name, and what the paper says of the Fed's views under it.
_WEIGHTS = {
    2: ("score", "log-score weights", "7% to 42% until 1990, and nothing after"),
    3: ("ks", "KS weights", "35% on average, and most of the weight after the financial crisis"),
    4: ("bayes-score", "log-score priors", "some weight only from 1982 to 1987"),
    5: (
        "bayes-ks",
        "KS priors",
        "27% on average, and most of the weight after the financial crisis",
    ),
}
EXAMPLE = "2016Q4"
#: The mean of each scenario's four quarters of 2016, in the paper's Table 4.
_SCENARIOS = {"Baseline": 2.55, "Adverse": -1.85, "Severely adverse": -5.675}


class Exercise(NamedTuple):
    """What the replication found at each scored target."""

    cases: Sequence[Case]
    #: By target, view, weights or means or scales, and component.
    forecasts: Floats
    #: By method.
    weights: Mapping[str, Sequence[Floats]]
    pits: Mapping[str, Sequence[float]]


def figures(done: Exercise, data: Data) -> dict[str, Section]:
    run, found = RunView(info=data.known_on(data.newest_release)), {}
    for number, (rule, name, published) in _WEIGHTS.items():
        rows = [
            (quarter_name(case.target), view.name, view.source, weight)
            for case, weights in zip(done.cases, done.weights[rule], strict=True)
            for view, weight in zip(BUILT_IN, weights, strict=True)
        ]
        table = pd.DataFrame(rows, columns=pd.Index(["target", "view", "source", "weight"]))
        made = weights_section(f"figure-{number}", f"the pool with {name}", table, run)
        told = Text(f"In the paper they have {published}. As there, they count from 1978.")
        found[f"Figure {number}: {name}"] = replace(made, blocks=[told, *made.blocks])
    found[f"Figure 6: {EXAMPLE}"] = _example(done)
    for number, method, name in (
        (7, "ks", "KS weights"),
        (8, "ks beta", "beta-transformed KS weights"),
    ):
        found[f"Figure {number}: PITs"] = _pits(f"figure-{number}", name, done, done.pits[method])
    return found


def _pits(figure: str, pool: str, done: Exercise, values: Sequence[float]) -> Section:
    pits, growth = np.array(values), US.variable("growth")
    p_value = rossi_sekhposyan(pits)["whole"].largest.p_value
    targets = [case.target for case in done.cases]
    scores = pd.DataFrame(
        {"origin": [quarter_end(target).isoformat() for target in targets], "pit": pits}
        | {"target": list(map(quarter_name, targets)), "model": pool, "variable": growth.name}
        | {"week": 12, "horizon": 0}
    ).reindex(columns=TABLES["scores"].names, fill_value=0)
    tenths = pit_histograms(scores, Window(targets[0], targets[-1], ())).assign(horizon=1)
    charts = [
        pit_curve(f"{figure}-curve", growth, pits, 0, p_value, 2),
        pit_histogram(f"{figure}-histogram", growth, tenths, 2),
    ]
    verdict = "leave" if p_value < SIGNIFICANCE else "stay in"
    title = f"With {pool}, the PITs {verdict} the 95% band"
    return Section(title, [*charts, Text(HISTOGRAM_KEY, "note")], terms("PIT"))


def _example(done: Exercise) -> Section:
    targets = [case.target for case in done.cases]
    if (target := parse_quarter(EXAMPLE)) not in targets:
        return Section("Not available", [Text(f"{EXAMPLE} is not among the targets.", "missing")])
    row = targets.index(target)
    weights = dict(zip(BUILT_IN, done.weights["ks"][row], strict=True))
    outcome, day = done.cases[row].outcome, quarter_end(target)
    rows = forecast_rows("KS weights", day, target, weights, done.forecasts[row], outcome)
    note = (
        "vague-1 is the paper's AR, and fed-2018-3 its view 9. The scenarios are the 2016 stress"
        " test's, as the mean of the year's four quarters. The survey's histogram is left out: the"
        " data hold no survey probabilities."
    )
    marks = {"Outcome": outcome} | _SCENARIOS
    chart = density_chart(
        "figure-6", WeighedViews(rows).curves, ["vague-1", "fed-2018-3"], marks, note
    )
    mean = rows["mean"].iloc[0]
    return Section(f"The pool expected {mean:.1f}%, and growth was {outcome:.1f}%", [chart])
