"""The PITs, counted by tenths."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.economy.declaration import JOINT
from macrorisk.evaluation.records import CELL, cells
from macrorisk.evaluation.window import Window

BINS = 10


def pit_histograms(
    scores: pd.DataFrame, window: Window, models: Sequence[str] | None = None
) -> pd.DataFrame:
    """For each cell and model, the `share` of its PITs from `low` to `high`.

    With uniform and independent PITs, a share is within `lower` to `upper` at least 95% of the
    time. A PIT that could not be computed is among the `observations`, and in no bin.
    """
    from scipy.stats import binom

    rows, edges = [], np.arange(BINS + 1) / BINS
    for cell in cells(scores.loc[scores["variable"] != JOINT], window, models=models):
        for model, pits, scored in zip(
            cell.models, cell.values["pit"].T, cell.scored.T, strict=True
        ):
            if count := int(scored.sum()):
                shares = np.histogram(pits[np.isfinite(pits)], edges)[0] / count
                place = cell.week, cell.horizon, cell.variable, model, count
                rows += [(*place, *one) for one in zip(edges, edges[1:], shares, strict=False)]
    columns = pd.Index([*CELL, "model", "observations", "low", "high", "share"])
    table = pd.DataFrame(rows, columns=columns)
    counts = table["observations"].to_numpy(int)
    lower, upper = binom.interval(0.95, counts, 1 / BINS) / counts
    return table.assign(lower=lower, upper=upper)
