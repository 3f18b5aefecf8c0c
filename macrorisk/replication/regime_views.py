"""Moramarco, "Regime-Switching Density Forecasts Using Economists' Scenarios"."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.families import Normal, StudentT
from macrorisk.economy.calendar import parse_span
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.calibration import kolmogorov_smirnov
from macrorisk.machine.progress import counting
from macrorisk.models.pools.names import RULES, WINDOW
from macrorisk.models.pools.transforms import beta_transformed, empirically_transformed
from macrorisk.models.pools.weights import Weights, choose_weights
from macrorisk.models.regimes.predictive import pooled
from macrorisk.models.regimes.track_record import (
    Case,
    ViewRecord,
    equal_shares,
    past_cases,
    view_record,
)
from macrorisk.models.regimes.views import BUILT_IN, FED, LAGS
from macrorisk.realtime.information import Data
from macrorisk.replication.page import Replication
from macrorisk.replication.regime_figures import Exercise, figures

T = TypeVar("T")

SCORED = "1978Q1:2019Q4"
#: The paper's first vintage, which stands in for all earlier ones.
FIRST_VINTAGE = date(1991, 12, 20)

#: By table and method: the row's name, its average predictive density and its KS p-value.
PUBLISHED = {
    "2": {
        "ar": ("AR", 0.28, 0.00),
        "t": ("AR-t", 0.31, 0.00),
        "arch": ("AR-ARCH", 0.30, 0.00),
        "garch": ("AR-GARCH", 0.21, 0.00),
        "equal": ("Equal weights", 0.32, 0.00),
        "bayes": ("Equal priors", 0.36, 0.00),
        "score": ("Log-score weights", 0.37, 0.00),
        "bayes-score": ("Log-score priors", 0.37, 0.00),
        "ks": ("KS weights", 0.33, 0.07),
        "bayes-ks": ("KS priors", 0.34, 0.06),
    },
    "3": {
        "ar empirical": ("ETLOP, AR", 0.21, 0.00),
        "ar beta": ("BLP, AR", 0.39, 0.18),
        "score empirical": ("ETLOP, log-score weights", 0.26, 0.00),
        "ks empirical": ("ETLOP, KS weights", 0.26, 0.00),
        "score beta": ("BLP, log-score weights", 0.42, 0.68),
        "ks beta": ("BLP, KS weights", 0.40, 0.81),
    },
}
#: Section 3.3.1: the Fed views' mean weight in percent, for the rules where it is given.
SHARES = "The Fed views' share"
PUBLISHED_SHARES = {"score": np.nan, "bayes-score": np.nan, "ks": 35.0, "bayes-ks": 27.0}
NOTES = {
    SHARES: "The mean weight of views 6 to 13, which count from 1978, as in the paper. The paper"
    " gives no mean for the log-score pools.",
    "2": "APD is the average predictive density, and KS the p-value of the PITs' uniformity. As in"
    " the paper, this is not real-time: the Fed's views of 2015 to 2018 count from 1978, the"
    " vintage of 1991-12-20 stands in for earlier ones, and weights use the outcome of the last"
    " quarter, whose vintage comes three months later.",
    "3": "BLP is the beta-transformed pool and ETLOP the empirically transformed one. The paper"
    " gives no formula for either, so these are our readings.",
}
_BENCHMARKS: dict[str, dict[str, Any]] = {
    "t": {"vol": "Constant", "dist": "t"},
    "arch": {"vol": "ARCH", "p": 1},
    "garch": {"vol": "GARCH", "p": 1, "q": 1},
}


def replicate(data: Data, scored: str = SCORED) -> pd.DataFrame:
    """The tables, over the paper's targets or fewer."""
    return replication(data, scored).rows


def replication(data: Data, scored: str = SCORED) -> Replication:
    first, last = parse_span(scored)
    info = data.known_on(data.newest_release, ["gdp"])
    cases = past_cases(info, range(first - WINDOW, last + 1), FIRST_VINTAGE)
    if len(cases) < WINDOW + last - first + 1:
        raise MacroriskError(
            f"the replication needs real GDP from 1958 or before, in vintages from {FIRST_VINTAGE}"
            f" to the end of the quarter after {scored[-6:]}"
        )
    record = view_record(info, _shown(cases, "Sampling 13 views"), BUILT_IN)
    heights, pits, weights = defaultdict(list), defaultdict(list), defaultdict(list)
    for row in _shown(range(WINDOW, len(cases)), "Pooling"):
        case, past = cases[row], record.take(slice(row - WINDOW, row))
        evidence, shares = record.track.evidence[row], equal_shares(BUILT_IN)
        chosen = {rule: choose_weights(rule, past.track, evidence, shares) for rule in RULES}
        for rule in PUBLISHED_SHARES:
            weights[rule].append(chosen[rule].today)
        pools = _pools(chosen, record.forecasts[row], past, case)
        for method, density in (*_benchmarks(case), *pools):
            heights[method].append(float(density.pdf(case.outcome)))
            pits[method].append(float(density.cdf(case.outcome)))
    cells = [
        (table, name, column, published, float(computed), NOTES[table])
        for table, rows in PUBLISHED.items()
        for method, (name, density, p_value) in rows.items()
        for column, published, computed in (
            ("APD", density, np.mean(heights[method])),
            ("KS", p_value, kolmogorov_smirnov(np.array(pits[method])).p_value),
        )
    ]
    fed = [view.source == FED for view in BUILT_IN]
    for rule, published in PUBLISHED_SHARES.items():
        share = 100 * float(np.mean(weights[rule], axis=0) @ fed)
        cells.append((SHARES, PUBLISHED["2"][rule][0], "Percent", published, share, NOTES[SHARES]))
    columns = pd.Index(["table", "row", "column", "published", "computed", "note"])
    done = Exercise(cases[WINDOW:], record.forecasts[WINDOW:], weights, pits)
    return Replication(pd.DataFrame(cells, columns=columns), partial(figures, done, data))


def _shown(items: Sequence[T], what: str) -> Iterator[T]:
    with counting(what, len(items)) as advance:
        for item in items:
            yield item
            advance(1)


def _pools(
    chosen: dict[str, Weights], forecasts: Floats, past: ViewRecord, case: Case
) -> Iterator[tuple[str, Density]]:
    first_view = np.eye(len(BUILT_IN))[0]
    alone = Weights(first_view, np.tile(first_view, (WINDOW, 1)))
    for method, weights in (chosen | {"ar": alone}).items():
        pool = pooled(forecasts, weights.today)
        yield method, pool
        if f"{method} beta" in PUBLISHED["3"]:
            pits = np.sum(weights.past * past.track.pits[..., 0], axis=1)
            yield f"{method} beta", beta_transformed(pool, pits)
            usual = [(np.ones(1), pooled(past.forecasts, weights.past / WINDOW))]
            yield f"{method} empirical", empirically_transformed(pool, usual, case.series)


def _benchmarks(case: Case) -> Iterator[tuple[str, Density]]:
    from arch import arch_model

    for method, options in _BENCHMARKS.items():
        # arch changes the warning filters as it fits.
        with warnings.catch_warnings():
            model = arch_model(case.series, mean="ar", lags=LAGS, rescale=False, **options)
            fit = model.fit(disp="off", options={"maxiter": 500})
        ahead = fit.forecast(horizon=1, reindex=False)
        mean, sd = float(ahead.mean.iloc[-1, 0]), float(np.sqrt(ahead.variance.iloc[-1, 0]))
        yield method, StudentT(mean, sd, fit.params["nu"]) if method == "t" else Normal(mean, sd)
