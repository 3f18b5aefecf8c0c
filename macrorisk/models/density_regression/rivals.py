"""The benchmarks of Schröder (2024). Each has all the density regression's predictors.

Five are one regression, `target[t] = x[t] @ slopes[t] + error[t]`, estimated by variational Bayes
with the horseshoe prior of `ascent`. Its slopes may drift as random walks, with that prior on each
step, and its errors may have a drifting variance or fat tails.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.tabulated import Tabulated
from macrorisk.errors import Unavailable
from macrorisk.machine.compiling import compiled
from macrorisk.models.density_regression.sample import Regression
from macrorisk.models.density_regression.variational import SHRINKAGE
from macrorisk.models.quantile_regression import quantile_regression


class Kind(NamedTuple):
    drifting: bool = False
    volatile: bool = False
    fat_tailed: bool = False


KINDS = {
    "ar": Kind(),
    "tvp-ar": Kind(drifting=True),
    "sv-ar": Kind(volatile=True),
    "tvpsv-ar": Kind(drifting=True, volatile=True),
    "t-ar": Kind(fat_tailed=True),
}
RIVALS = (*KINDS, "qr", "least-squares")

#: The weight that the volatility keeps on its past each quarter.
DISCOUNT = 0.8
LEVELS = np.arange(1, 20) / 20
#: A forecast needs a standard deviation.
LEAST_DF = 2.1
_TOLERANCE, _MOST_SWEEPS = 1e-3, 500


def rival_forecast(name: str, regression: Regression, ahead: int, rescale: bool = False) -> Density:
    """The density from one of `RIVALS`, for today's row. `rescale` is as in `fit.Options`."""
    varying = np.append(True, np.isfinite(regression.spread))
    design = np.ascontiguousarray(regression.design[:, varying])
    target, today = regression.outcomes, regression.today[0, varying]
    if name == "qr":
        return _through(np.sort(quantile_regression(design, target, LEVELS) @ today))
    if name == "least-squares":
        return _least_squares(design, target, today)
    shift, unit = regression.units(rescale)
    found = _shrunk(design, (target - shift) / unit, today, ahead, KINDS[name])
    return replace(found, loc=shift + unit * found.loc, scale=unit * found.scale)


def _least_squares(design: Floats, target: Floats, today: Floats) -> Density:
    inverse, spare = np.linalg.pinv(design), len(design) - np.linalg.matrix_rank(design)
    if spare < 1:
        raise Unavailable("least squares needs more observations than predictors")
    variance = np.sum((target - design @ (inverse @ target)) ** 2) / spare
    weights = today @ inverse
    return Normal(weights @ target, np.sqrt(variance * (1 + weights @ weights)))


def _through(quantiles: Floats) -> Density:
    """A density through the sorted quantiles at `LEVELS`, with normal tails beyond them."""
    scores = special.ndtri(LEVELS)
    spread = np.ptp(quantiles) / np.ptp(scores)
    if not spread > 1e-8:
        raise Unavailable("the quantile regressions leave no spread")
    # Neighbouring levels can have one solution, but knots must rise.
    knots = (quantiles - np.median(quantiles)) / spread + 1e-4 * scores
    slopes = np.r_[1, (scores[2:] - scores[:-2]) / (knots[2:] - knots[:-2]), 1]
    return Tabulated(Normal(np.median(quantiles), spread), knots, scores, slopes)


def _shrunk(
    design: Floats, target: Floats, today: Floats, ahead: int, kind: Kind
) -> Normal | StudentT:
    rows, columns = design.shape
    steps = np.zeros((rows, columns))
    free = steps if kind.drifting else steps[:1]
    free[:] = 1
    second, third, shared, tight = np.ones_like(free), np.ones_like(free), 1.0, SHRINKAGE**-2
    precision, weights, df = np.full(rows, 1 / target.var()), np.ones(rows), 4.0
    before, sweeps = np.inf, 0
    while True:
        slopes, doubt, squares, misses = smooth(design, target, steps, 1 / (precision * weights))
        if kind.volatile:
            precision = discounted_precisions(misses)
        else:
            precision[:] = (1 + rows / 2) / (1 + weights @ misses / 2)
        if kind.fat_tailed:
            shape, rates = (df + 1) / 2, (df + precision * misses) / 2
            weights = shape / rates
            gap = np.sum(weights + np.log(rates) - special.digamma(shape) - 1)
            df = max((0.04 + rows / 2) / (0.01 + gap / 2), LEAST_DF)
        free[:] = squares[: len(free)] / 2 + second
        second = 1 / (1 / free + tight * third)
        third = 1 / (tight * second + shared)
        shared = (free.size + 1) / 2 / (1 + third.sum())
        now, sweeps = np.append(slopes * np.sqrt(precision[-1]), np.log(precision)), sweeps + 1
        if np.abs(now - before).max() < _TOLERANCE or sweeps == _MOST_SWEEPS:
            break
        before = now
    # The slopes go on drifting until today's row, at their mean pace so far.
    variance = today @ doubt @ today + ahead * steps[1:].mean(axis=0) @ today**2
    if kind.fat_tailed:
        return StudentT(today @ slopes, np.sqrt(variance + df / (df - 2) / precision[-1]), df)
    return Normal(today @ slopes, np.sqrt(variance + 1 / precision[-1]))


@compiled("reassoc", "contract")
def smooth(
    design: Floats, target: Floats, steps: Floats, noise: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The Kalman filter and disturbance smoother for slopes that start at zero.

    `steps` and `noise` are the variances of each step and error. Returns the last slopes' mean and
    covariance, and the expected square of each step and error. It solves the paper's stacked
    regression, which has a column for every step, in time linear in the rows.
    """
    rows, columns = design.shape
    slopes, doubt = np.zeros(columns), np.zeros((columns, columns))
    gains, surprises, spreads = np.zeros((rows, columns)), target.copy(), noise.copy()
    for t in range(rows):
        for j in range(columns):
            doubt[j, j] += steps[t, j]
            total = 0.0
            for k in range(columns):
                total += doubt[j, k] * design[t, k]
            gains[t, j] = total
            spreads[t] += total * design[t, j]
            surprises[t] -= slopes[j] * design[t, j]
        for j in range(columns):
            gain = gains[t, j] / spreads[t]
            slopes[j] += gain * surprises[t]
            for k in range(columns):
                doubt[j, k] -= gain * gains[t, k]
    pull, stiffness, felt = np.zeros(columns), np.zeros((columns, columns)), np.zeros(columns)
    squares, misses = np.empty((rows, columns)), np.empty(rows)
    for t in range(rows - 1, -1, -1):
        push, weight = surprises[t] / spreads[t], 1 / spreads[t]
        for j in range(columns):
            total = 0.0
            for k in range(columns):
                total += stiffness[j, k] * gains[t, k]
            felt[j] = total / spreads[t]
            push -= gains[t, j] * pull[j] / spreads[t]
            weight += gains[t, j] * felt[j] / spreads[t]
        misses[t] = (noise[t] * push) ** 2 + max(noise[t] - noise[t] ** 2 * weight, 0.0)
        for j in range(columns):
            own, step = design[t, j], steps[t, j]
            pull[j] += own * push
            for k in range(columns):
                stiffness[j, k] += (weight * own - felt[j]) * design[t, k] - own * felt[k]
            squares[t, j] = (step * pull[j]) ** 2 + max(step - step**2 * stiffness[j, j], 0.0)
    return slopes, doubt, squares, misses


@compiled()
def discounted_precisions(squares: Floats) -> Floats:
    """Each error's precision, filtered by discounting a gamma's parameters, and then smoothed."""
    precisions, shape, rate = np.empty(len(squares)), 1.0, 1.0
    for t in range(len(squares)):
        shape, rate = 0.5 + DISCOUNT * shape, squares[t] / 2 + DISCOUNT * rate
        precisions[t] = shape / rate
    for t in range(len(squares) - 2, -1, -1):
        precisions[t] = (1 - DISCOUNT) * precisions[t] + DISCOUNT * precisions[t + 1]
    return precisions
