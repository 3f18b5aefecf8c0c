"""Coordinate ascent on the evidence lower bound (ELBO) of the density regression, compiled.

    target[t] ~ Normal(x[t] @ slopes[c], 1 / precision[c])   with probability weight[t, c]
    weight[t, c] = stop[t, c] * product over l < c of (1 - stop[t, l])
    stop[t, c] = logistic(x[t] @ odds[c]), and 1 for the last component

Slopes are N(0, I) and precisions Gamma(1, 1). The odds have a horseshoe prior. Each of the
`components` kernels and `components - 1` sticks is one weighted regression. They share arrays,
kernels first, so that one matrix product serves them all.
"""

import math

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.machine.compiling import compiled

_compiled = compiled("reassoc", "contract")
_LOG_2PI, _LOG_PI = math.log(2 * math.pi), math.log(math.pi)


@_compiled
def ascend(
    design: Floats,
    products: Floats,
    target: Floats,
    stops: Floats,
    shrinkage: float,
    tolerance: float,
    bounds: Floats,
) -> tuple[Floats, Floats, Floats, Floats, int]:
    """Climb from `stops`, a row for each component, until the ELBO gains less than `tolerance`.

    `products` has the lower triangle of each row's outer product. Returns the regressions' means
    and covariances, the precisions' shapes and rates, and how many ELBOs were written to `bounds`.
    """
    (rows, columns), components = design.shape, len(stops)
    both = 2 * components - 1
    means, covariances = np.zeros((both, columns)), np.zeros((both, columns, columns))
    shapes, rates = np.ones(components), np.ones(components)
    scales = np.ones((both, 4, columns))
    weights, pulls = np.full((both, rows), 0.25), np.empty((both, rows))
    shares, fits = np.empty((components, rows)), np.empty((components, rows))
    packed = np.empty((both, products.shape[1]))
    for t in range(rows):
        _share_out(stops, shares, t)
    step = 0
    for step in range(len(bounds)):
        for c in range(both):
            for t in range(rows):
                if c < components:
                    weights[c, t] = shapes[c] / rates[c] * shares[c, t]
                    pulls[c, t] = weights[c, t] * target[t]
                else:
                    pulls[c, t] = stops[c - components, t] - 0.5
        grams, moments, bound = np.dot(weights, products), np.dot(pulls, design), 0.0
        for c in range(both):
            bound += _regress(grams[c], moments[c], scales[c, 0], means[c], covariances[c])
            place = 0
            for j in range(columns):
                for k in range(j + 1):
                    packed[c, place] = covariances[c, j, k] * (1 if j == k else 2)
                    place += 1
                if c < components:
                    bound -= (means[c, j] ** 2 + covariances[c, j, j]) / 2
            if c >= components:
                bound += _horseshoe(means[c], covariances[c], scales[c], shrinkage)
        centres, doubts = np.dot(means, design.T), np.dot(packed, products.T)
        for c in range(components):
            shape = rate = 1.0
            for t in range(rows):
                fits[c, t] = (target[t] - centres[c, t]) ** 2 + doubts[c, t]
                shape += shares[c, t] / 2
                rate += shares[c, t] * fits[c, t] / 2
            shapes[c], rates[c], digamma = shape, rate, _digamma(shape)
            bound += math.lgamma(shape) - (shape - 1) * digamma - math.log(rate)
            bound += shape - shape / rate
            level = digamma - math.log(rate) - _LOG_2PI
            for t in range(rows):
                fits[c, t] = (level - shape / rate * fits[c, t]) / 2
        bounds[step] = bound + _allocate(fits, centres, doubts, stops, shares, weights)
        if step and not bounds[step] - bounds[step - 1] >= tolerance:
            break
    return means, covariances, shapes, rates, step + 1


@_compiled
def _share_out(stops: Floats, shares: Floats, t: int) -> None:
    left = 1.0
    for c in range(len(stops)):
        shares[c, t] = left * stops[c, t]
        left *= 1 - stops[c, t]


@_compiled
def _allocate(
    fits: Floats, centres: Floats, doubts: Floats, stops: Floats, shares: Floats, weights: Floats
) -> float:
    """Update each row's stops and Pólya-Gamma weights. Returns the rows' part of the ELBO."""
    components, rows = fits.shape
    later, reach, bound = np.empty((components, rows)), np.ones(rows), 0.0
    for t in range(rows):
        # The expected log likelihood of a row that goes on beyond each component.
        onward = fits[components - 1, t]
        for c in range(components - 2, -1, -1):
            later[c, t] = onward
            onward += stops[c, t] * (fits[c, t] - onward)
    ratios = np.ones(rows)
    for c in range(components - 1):
        stick = components + c
        for t in range(rows):
            odds = centres[stick, t] + reach[t] * (fits[c, t] - later[c, t])
            lesser = math.exp(-abs(odds))
            rarer = lesser / (1 + lesser)
            stops[c, t] = 1 - rarer if odds > 0 else rarer
            reach[t] *= 1 - stops[c, t]
            size = math.sqrt(max(centres[stick, t] ** 2 + doubts[stick, t], 1e-300))
            decay = math.exp(-size)
            if size > 1e-3:
                weights[stick, t] = (1 - decay) / (2 * size * (1 + decay))
            else:
                weights[stick, t] = 0.25 - size * size / 48
            bound += (stops[c, t] - 0.5) * centres[stick, t] - size / 2 + abs(odds) * rarer
            ratios[t] *= (1 + lesser) / (1 + decay)
    for t in range(rows):
        _share_out(stops, shares, t)
        bound += math.log(ratios[t])
        for c in range(components):
            bound += shares[c, t] * fits[c, t]
    return bound


@_compiled
def _regress(gram: Floats, moment: Floats, prior: Floats, mean: Floats, inverse: Floats) -> float:
    """Write one regression's posterior. Returns its entropy, less the prior's `log(2 pi)` terms."""
    columns, place, entropy = len(mean), 0, len(mean) / 2
    for j in range(columns):
        for k in range(j + 1):
            inverse[j, k] = inverse[k, j] = gram[place]
            place += 1
        inverse[j, j] += prior[j]
    # Gauss-Jordan elimination in place, which needs no pivoting on a positive definite matrix.
    for j in range(columns):
        pivot, inverse[j, j] = inverse[j, j], 1.0
        entropy -= math.log(pivot) / 2
        for k in range(columns):
            mean[k] = inverse[j, k] / pivot
        for other in range(columns):
            factor, inverse[other, j] = inverse[other, j], 0.0
            for k in range(columns):
                inverse[other, k] -= factor * mean[k]
        for k in range(columns):
            inverse[j, k] = mean[k]
    for j in range(columns):
        total = 0.0
        for k in range(columns):
            total += inverse[j, k] * moment[k]
        mean[j] = total
    return entropy


@_compiled
def _horseshoe(mean: Floats, covariance: Floats, scales: Floats, shrinkage: float) -> float:
    """Update the means of the prior's inverse scales, and return its part of the ELBO.

    A coefficient's variance is `first`. With IG the inverse gamma,

        first ~ IG(1/2, 1 / second)     second ~ IG(1/2, 1 / (shrinkage^2 * third))
        third ~ IG(1/2, 1 / shared)     shared ~ IG(1/2, 1), one for all coefficients
    """
    columns, tight, shared = len(mean), shrinkage**-2, scales[3, 0]
    bound, thirds = 0.0, 1.0
    for j in range(columns):
        half_square = (mean[j] ** 2 + covariance[j, j]) / 2
        first = 1 / (half_square + scales[1, j])
        second = 1 / (first + tight * scales[2, j])
        third = 1 / (tight * second + shared)
        scales[0, j], scales[1, j], scales[2, j] = first, second, third
        thirds += third
        bound += math.log(first * second * third / shrinkage) + 3 - 1.5 * _LOG_PI
        bound -= first * (half_square + second) + tight * second * third
    shape = (columns + 1) / 2
    scales[3, 0] = shape / thirds
    return bound + math.lgamma(shape) - shape * math.log(thirds) - _LOG_PI / 2


@_compiled
def _digamma(x: float) -> float:
    """scipy's cannot be called from cached code. This is its asymptotic series, good to 1e-13."""
    total = 0.0
    while x < 12:
        total, x = total - 1 / x, x + 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return total + math.log(x) - 0.5 / x - series
