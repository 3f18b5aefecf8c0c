"""Entropic tilting of weighted nodes, which may be quadrature points or draws in any dimension."""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError

#: A tilt may not rest on outcomes that had less probability than this.
LEAST_PROBABILITY = 1e-12
_TOLERANCE = 1e-10


class Untiltable(MacroriskError):
    """No reweighting meets the constraints: they contradict each other, or lie too far out."""


@dataclass(frozen=True)
class Tilt:
    """`weights = old weights * exp(multipliers @ (scores - targets) + divergence)`."""

    weights: Floats
    multipliers: Floats
    #: The Kullback-Leibler divergence of the new weights from the old.
    divergence: float


def tilt_nodes(log_weights: Floats, scores: Floats, targets: Floats) -> Tilt:
    """The weights nearest to the old ones under which each score has its target as its mean.

    `scores` has a row for each node and a column for each constraint, and the old weights sum to
    one. Newton's method minimises the convex dual of Robertson, Tallman and Whiteman (2005),
    `log(sum(old weights * exp(multipliers @ (scores - targets))))`.
    """
    gaps = scores - targets

    def dual(multipliers: Floats) -> tuple[float, Floats]:
        logs = log_weights + gaps @ multipliers
        weights = np.exp(logs - logs.max())
        return float(logs.max() + np.log(weights.sum())), weights / weights.sum()

    multipliers = np.zeros(gaps.shape[1])
    value, weights = dual(multipliers)
    for _ in range(200):
        # Minus the dual bounds the divergence from below, and grows for ever if there is no tilt.
        if value < np.log(LEAST_PROBABILITY):
            break
        miss = weights @ gaps
        size = np.sqrt(weights @ gaps**2) + 1e-150
        if np.all(np.abs(miss) <= _TOLERANCE * size):
            return Tilt(weights, multipliers, -value)
        centred = (gaps - miss) / size
        # The ridge lets constraints repeat each other.
        covariance = (centred.T * weights) @ centred + 1e-13 * np.eye(len(miss))
        step = -np.linalg.solve(covariance, miss / size) / size
        for _ in range(80):
            trial, trial_weights = dual(multipliers + step)
            if trial <= value + 0.25 * (miss @ step) + 1e-14:
                break
            step /= 2
        else:
            break
        multipliers, value, weights = multipliers + step, trial, trial_weights
    raise Untiltable("its figures contradict each other, or lie too far out in the tails")
