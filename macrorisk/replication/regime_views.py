"""Moramarco, "Regime-Switching Density Forecasts Using Economists' Scenarios": Tables 2 and 3."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.economy.calendar import parse_span
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.calibration import kolmogorov_smirnov
from macrorisk.machine.progress import counting
from macrorisk.models.pools.names import RULES, WINDOW
from macrorisk.models.pools.transforms import beta_transformed, empirically_transformed
from macrorisk.models.pools.weights import Weights, choose_weights
from macrorisk.models.regimes.track_record import (
    Case,
    ViewRecord,
    equal_shares,
    past_cases,
    view_record,
)
from macrorisk.models.regimes.views import BUILT_IN, LAGS
from macrorisk.realtime.information import Data
from macrorisk.replication.page import Replication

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
NOTES = {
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


def replication(data: Data) -> Replication:
    return Replication(replicate(data), dict)


def replicate(data: Data, scored: str = SCORED) -> pd.DataFrame:
    """Both tables, over the paper's targets or fewer."""
    first, last = parse_span(scored)
    info = data.known_on(data.newest_release, ["gdp"])
    cases = past_cases(info, range(first - WINDOW, last + 1), FIRST_VINTAGE)
    if len(cases) < WINDOW + last - first + 1:
        raise MacroriskError(
            f"the replication needs real GDP from 1958 or before, in vintages from {FIRST_VINTAGE}"
            f" to the end of the quarter after {scored[-6:]}"
        )
    record = view_record(info, _shown(cases, "Sampling 13 views"), BUILT_IN)
    heights, pits = defaultdict(list), defaultdict(list)
    for row in _shown(range(WINDOW, len(cases)), "Pooling"):
        case = cases[row]
        for method, density in (*_benchmarks(case), *_pools(record, row, case)):
            heights[method].append(float(density.pdf(case.outcome)))
            pits[method].append(float(density.cdf(case.outcome)))
    figures = [
        (table, name, column, published, float(computed), NOTES[table])
        for table, rows in PUBLISHED.items()
        for method, (name, density, p_value) in rows.items()
        for column, published, computed in (
            ("APD", density, np.mean(heights[method])),
            ("KS", p_value, kolmogorov_smirnov(np.array(pits[method])).p_value),
        )
    ]
    columns = pd.Index(["table", "row", "column", "published", "computed", "note"])
    return pd.DataFrame(figures, columns=columns)


def _shown(items: Sequence[T], what: str) -> Iterator[T]:
    with counting(what, len(items)) as advance:
        for item in items:
            yield item
            advance(1)


def _pools(record: ViewRecord, row: int, case: Case) -> Iterator[tuple[str, Density]]:
    past, evidence = record.take(slice(row - WINDOW, row)), record.track.evidence[row]
    chosen = {r: choose_weights(r, past.track, evidence, equal_shares(BUILT_IN)) for r in RULES}
    first_view = np.eye(len(BUILT_IN))[0]
    chosen["ar"] = Weights(first_view, np.tile(first_view, (WINDOW, 1)))
    for method, weights in chosen.items():
        pool = _mixed(record.forecasts[row], weights.today)
        yield method, pool
        if f"{method} beta" in PUBLISHED["3"]:
            pits = np.sum(weights.past * past.track.pits[..., 0], axis=1)
            yield f"{method} beta", beta_transformed(pool, pits)
            usual = [(np.ones(1), _mixed(past.forecasts, weights.past / WINDOW))]
            yield f"{method} empirical", empirically_transformed(pool, usual, case.series)


def _mixed(forecasts: Floats, weights: Floats) -> NormalMixture:
    shares, locs, scales = np.moveaxis(forecasts[weights > 0], 1, 0)
    shares = weights[weights > 0][:, None] * shares
    return NormalMixture(shares.ravel(), locs.ravel(), scales.ravel())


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
