"""The benchmarks of Schröder (2024). Each has all the density regression's predictors.

Five are one regression, `target[t] = x[t] @ slopes[t] + error[t]`, estimated by variational Bayes
with the horseshoe prior of `ascent`. Its slopes may drift as random walks, with that prior on each
step, and its errors may have a drifting variance or fat tails.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.tabulated import Tabulated
from macrorisk.errors import Unavailable
from macrorisk.machine.compiling import compiled
from macrorisk.models.density_regression.fit import Fit, Options, fit
from macrorisk.models.density_regression.sample import Regression, Sample
from macrorisk.models.density_regression.variational import SHRINKAGE
from macrorisk.models.quantile_regression import quantile_regression
from macrorisk.risk.predictive import Predictive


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
_LEAST_SPREAD = 3.3e-8
#: The draws of a benchmark's parameters, for a credible band.
_DRAWS = 400


class _Linear(NamedTuple):
    """A regression's estimates, as of its last row."""

    slopes: Floats
    covariance: Floats
    #: The errors' variance, and the shape of the gamma posterior of their precision.
    noise: float
    shape: float
    df: float = np.inf
    #: If they drift: for each past row, its mean, that mean's variance, and its error's variance.
    course: Floats | None = None


def fit_named(
    name: str,
    sample: Sample,
    ahead: int,
    options: Options,
    advance: Callable[[], object] = lambda: None,
) -> Fit:
    """One of `RIVALS`, or the mixture by one of its `METHODS`."""
    if name not in RIVALS:
        return fit(sample, ahead, replace(options, method=name), advance)
    found = _predictive(name, sample.regression(ahead), ahead, options.rescale)
    return Fit(replace(found, groups=sample.groups), found.density(found.rows[-1]), {})


def rival_forecast(name: str, regression: Regression, ahead: int, rescale: bool = False) -> Density:
    """The density from one of `RIVALS`, for today's row. `rescale` is as in `fit.Options`."""
    return _predictive(name, regression, ahead, rescale).density(regression.rows[-1])


def _predictive(name: str, regression: Regression, ahead: int, rescale: bool) -> Predictive:
    varying = np.append(True, np.isfinite(regression.spread))
    design, target = np.ascontiguousarray(regression.design[:, varying]), regression.outcomes
    of = partial(Predictive, targets=regression.targets, groups={})

    def standardised(rows: Floats) -> Floats:
        return regression.standardised(np.atleast_2d(rows))[:, varying].reshape(
            *rows.shape[:-1], -1
        )

    if name == "qr":
        slopes = quantile_regression(design, target, LEVELS).T
        if not np.ptp(standardised(regression.rows[-1]) @ slopes) > _LEAST_SPREAD:
            raise Unavailable("the quantile regressions leave no spread")
        return of(regression.rows, density=lambda rows: _through(standardised(rows) @ slopes))
    shift, unit = regression.units(rescale)
    target = (target - shift) / unit
    found = (
        _shrunk(design, target, ahead, KINDS[name])
        if name in KINDS
        else _least_squares(design, target)
    )

    def moments(rows: Floats) -> Floats:
        x = standardised(rows)
        doubt = np.maximum(np.vecdot(x @ found.covariance, x), 0)
        return np.stack(np.broadcast_arrays(x @ found.slopes, doubt, found.noise), axis=-1)

    def family(mean: Numbers, variance: Numbers) -> Density:
        place = shift + unit * mean, unit * np.sqrt(variance)
        return Normal(*place) if np.isinf(found.df) else StudentT(*place, found.df)

    def density(rows: Floats) -> Density:
        mean, doubt, noise = rows.T
        return family(mean, doubt + noise)

    def by_draw(rows: Floats, rng: np.random.Generator) -> Density:
        mean, doubt, noise = rows.T[..., None]
        precisions = rng.gamma(found.shape, 1 / found.shape, _DRAWS)
        return family(mean + np.sqrt(doubt) * rng.standard_normal(_DRAWS), noise / precisions)

    drifted = None
    if found.course is not None:
        own = moments(regression.rows)
        own[regression.known] = found.course
        drifted = of(own, density=density, by_draw=by_draw)
    return of(
        regression.rows,
        density=lambda rows: density(moments(rows)),
        by_draw=lambda rows, rng: by_draw(moments(rows), rng),
        drifted=drifted,
    )


def _least_squares(design: Floats, target: Floats) -> _Linear:
    inverse, spare = np.linalg.pinv(design), len(design) - np.linalg.matrix_rank(design)
    if spare < 1:
        raise Unavailable("least squares needs more observations than predictors")
    variance = np.sum((target - design @ (inverse @ target)) ** 2) / spare
    return _Linear(inverse @ target, variance * inverse @ inverse.T, variance, spare / 2)


def _through(quantiles: Floats) -> Density:
    """Densities through each row's quantiles at `LEVELS`, sorted, with normal tails beyond them."""
    quantiles, scores = np.sort(quantiles), special.ndtri(LEVELS)
    # Every quantile's line may pass through one outlying row of the past.
    spread = np.maximum(np.ptp(quantiles, axis=-1), _LEAST_SPREAD) / np.ptp(scores)
    median = np.median(quantiles, axis=-1)
    # Neighbouring levels can have one solution, but knots must rise.
    knots = ((quantiles.T - median) / spread).T + 1e-4 * scores
    slopes = np.ones_like(knots)
    slopes[..., 1:-1] = (scores[2:] - scores[:-2]) / (knots[..., 2:] - knots[..., :-2])
    return Tabulated(Normal(median, spread), knots, scores + np.zeros_like(knots), slopes)


def _shrunk(design: Floats, target: Floats, ahead: int, kind: Kind) -> _Linear:
    rows, columns = design.shape
    steps = np.zeros((rows, columns))
    free = steps if kind.drifting else steps[:1]
    free[:] = 1
    second, third, shared, tight = np.ones_like(free), np.ones_like(free), 1.0, SHRINKAGE**-2
    precision, weights, df = np.full(rows, 1 / target.var()), np.ones(rows), 4.0
    before, sweeps = np.inf, 0
    while True:
        noise = 1 / (precision * weights)
        slopes, doubt, squares, misses, errors = smooth(design, target, steps, noise)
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
    doubt = doubt + ahead * np.diag(steps[1:].mean(axis=0))
    noise = (df / (df - 2) if kind.fat_tailed else 1) / precision
    shape = 0.5 / (1 - DISCOUNT) if kind.volatile else 1 + rows / 2
    course = np.column_stack([target - errors, np.maximum(misses - errors**2, 0), noise])
    found = _Linear(slopes, doubt, noise[-1], shape, df if kind.fat_tailed else np.inf)
    return found._replace(course=course) if kind.drifting or kind.volatile else found


@compiled("reassoc", "contract")
def smooth(
    design: Floats, target: Floats, steps: Floats, noise: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The Kalman filter and disturbance smoother for slopes that start at zero.

    `steps` and `noise` are the variances of each step and error. Returns the last slopes' mean and
    covariance, the expected square of each step and error, and each error's mean. It solves the
    paper's stacked regression, which has a column for every step, in time linear in the rows.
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
    squares, misses, errors = np.empty((rows, columns)), np.empty(rows), np.empty(rows)
    for t in range(rows - 1, -1, -1):
        push, weight = surprises[t] / spreads[t], 1 / spreads[t]
        for j in range(columns):
            total = 0.0
            for k in range(columns):
                total += stiffness[j, k] * gains[t, k]
            felt[j] = total / spreads[t]
            push -= gains[t, j] * pull[j] / spreads[t]
            weight += gains[t, j] * felt[j] / spreads[t]
        errors[t] = noise[t] * push
        misses[t] = errors[t] ** 2 + max(noise[t] - noise[t] ** 2 * weight, 0.0)
        for j in range(columns):
            own, step = design[t, j], steps[t, j]
            pull[j] += own * push
            for k in range(columns):
                stiffness[j, k] += (weight * own - felt[j]) * design[t, k] - own * felt[k]
            squares[t, j] = (step * pull[j]) ** 2 + max(step - step**2 * stiffness[j, j], 0.0)
    return slopes, doubt, squares, misses, errors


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
