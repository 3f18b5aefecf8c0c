"""How a direct model's errors move together over horizons and variables, as known at the origin.

    correlation = (n * record + PRIOR_QUARTERS * history) / (n + PRIOR_QUARTERS)

`record` is the correlation of the normal scores of the model's PITs at `n` past origins. `history`
is that of the errors of an autoregression on the origin's vintage, which exists even for a model
without a record. Both are correlation matrices, so their mean is one too.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import calendar_origin
from macrorisk.errors import Unavailable
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.predictors import lag

#: The autoregression counts for this many origins of the record, and needs as many quarters.
PRIOR_QUARTERS = 20
#: The ranks of fewer origins say nothing.
LEAST_ORIGINS = 8


def error_correlation(
    info: InformationSet, scores: pd.DataFrame, variables: Sequence[str], quarters: int
) -> tuple[Floats, int]:
    """The matrix, by variable and then horizon, and how many origins of the record it used.

    `scores` holds one model's rows of the `scores` table. What was not public by the origin is
    dropped here, so the caller need not.
    """
    key = "error correlation", tuple(variables), quarters
    history = info.once(key, lambda: rank_correlation(_history_errors(info, variables, quarters)))
    pits = _record_pits(info, scores, variables, quarters)
    if len(pits) < LEAST_ORIGINS:
        return history, 0
    share = len(pits) / (len(pits) + PRIOR_QUARTERS)
    return share * rank_correlation(pits) + (1 - share) * history, len(pits)


def rank_correlation(errors: Floats) -> Floats:
    """The correlation of the columns' normal scores, on which one outlier has little pull."""
    normal = special.ndtri(pd.DataFrame(errors).rank().to_numpy() / (len(errors) + 1))
    normal = normal - normal.mean(axis=0)
    # The ridge keeps the matrix positive definite, even if a column is constant or repeated.
    products = normal.T @ normal / len(errors) + 1e-8 * np.eye(errors.shape[1])
    spread = np.sqrt(np.diag(products))
    return products / np.outer(spread, spread)


def _record_pits(
    info: InformationSet, scores: pd.DataFrame, variables: Sequence[str], quarters: int
) -> Floats:
    """A row for each origin, in today's week of its quarter, whose outcomes are all public."""
    if scores.empty or info.quarter <= info.economy.record_from:
        return np.empty((0, len(variables) * quarters))
    origins = [
        calendar_origin(quarter, info.week).isoformat()
        for quarter in range(info.economy.record_from, info.quarter)
        if not any(map(info.economy.excludes, range(quarter, quarter + quarters)))
    ]
    public = scores.loc[scores["outcome_known"] <= info.origin.isoformat()]
    wanted = pd.MultiIndex.from_product([origins, list(variables), range(quarters)])
    pits = public.set_index(["origin", "variable", "horizon"])["pit"].reindex(wanted)
    rows = pits.to_numpy(float).reshape(len(origins), len(variables) * quarters)
    return rows[~np.isnan(rows).any(axis=1)]


def _history_errors(info: InformationSet, variables: Sequence[str], quarters: int) -> Floats:
    """The residuals of each value on the latest one known `horizon` quarters before it."""
    first, last = info.economy.history_from, info.quarter
    pairs = np.array(
        [
            (info.history(name).span(first + h, last + h), lag(info, name).span(first, last))
            for name in variables
            for h in range(quarters)
        ]
    )
    # A row goes if a target is excluded, or its lag, which is up to two quarters old.
    reaches = (range(quarter - 2, quarter + quarters) for quarter in range(first, last + 1))
    usable = np.array([not any(map(info.economy.excludes, reach)) for reach in reaches])
    pairs = pairs[:, :, usable & ~np.isnan(pairs).any(axis=(0, 1))]
    if pairs.shape[2] < PRIOR_QUARTERS:
        raise Unavailable(
            f"joining the quarters needs {PRIOR_QUARTERS} quarters of history, not {pairs.shape[2]}"
        )
    value, known = np.moveaxis(pairs - pairs.mean(axis=2, keepdims=True), 1, 0)
    slope = np.sum(value * known, axis=1) / np.maximum(np.sum(known**2, axis=1), 1e-300)
    return (value - slope[:, None] * known).T
