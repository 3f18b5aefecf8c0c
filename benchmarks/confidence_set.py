"""The model confidence set beside arch's, over every cell of an evaluation."""

from time import perf_counter

import numpy as np
import pandas as pd
from arch.bootstrap import MCS

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import parse_quarter
from macrorisk.evaluation.comparisons import SAME_LOSS
from macrorisk.evaluation.confidence_set import BLOCK, DRAWS, SIZE, confidence_set
from macrorisk.evaluation.ranking import admit
from macrorisk.evaluation.records import cells
from macrorisk.evaluation.window import Window

#: arch takes a second or more a cell, so it runs on this many, evenly spread, and is scaled up.
SAMPLE = 6


def run(scores: pd.DataFrame) -> list[tuple[str, float, float]]:
    """A label, our seconds and arch's, for the same cells, losses and number of draws."""
    targets = [parse_quarter(name) for name in set(scores["target"])]
    tables = []
    for cell in cells(scores, Window(min(targets), max(targets))):
        ranked, common, _ = admit(cell)
        losses = _acceptable_to_arch(cell.values["log_score"][np.ix_(common, ranked)])
        if losses.shape[1] > 1:
            tables.append(losses)
    if not tables:
        raise ValueError("the scores hold no cell with two different models to rank")

    confidence_set(tables[0], draws=10)  # Load the compiled loop before the clock starts.
    start = perf_counter()
    for losses in tables:
        confidence_set(losses)
    ours = perf_counter() - start

    sample = np.unique(np.linspace(0, len(tables) - 1, SAMPLE).astype(int))
    start = perf_counter()
    for index in sample:
        MCS(tables[index], SIZE, DRAWS, BLOCK, bootstrap="circular", seed=0).compute()
    theirs = (perf_counter() - start) * len(tables) / len(sample)
    return [(f"confidence set, {len(tables)} cells (arch timed on {len(sample)})", ours, theirs)]


def _acceptable_to_arch(losses: Floats) -> Floats:
    """arch fails on a loss that is not finite, and on two models with the same losses."""
    kept: list[int] = []
    for model, own in enumerate(losses.T):
        if np.isfinite(own).all() and all(
            np.abs(own - losses[:, other]).max() > SAME_LOSS for other in kept
        ):
            kept.append(model)
    return losses[:, kept]
