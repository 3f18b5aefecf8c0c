"""A regression that is refitted each quarter, and a variance made from its true forecast errors.

    coefficients minimise  sum(MEMORY^age * weight * residual^2) + sum((coefficient / prior)^2)
    variance = risk^2 * (fast + slow) / 2

`fast` and `slow` are running means of `(error / risk)^2`, with large errors capped. `weight` is a
Student-t's: the inverse variance, and less for an outlier.
"""

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.machine.compiling import compiled

#: What is left of a row's weight after a quarter. The half-lives are 17 years, 7 months, 3 years.
MEMORY, FAST, SLOW = 0.99, 0.75, 0.95
#: An error counts for at most this many standard deviations. The slow mean measures them by
#: itself alone, so that a run of huge errors, as in 2020, cannot compound in it and last for years.
FAST_CAP, SLOW_CAP = 4.0, 3.0
DEGREES_OF_FREEDOM = 8.0
#: The correlations are shrunk as if by this many quarters of unrelated errors.
PRIOR_QUARTERS = 10.0
#: In standard deviations, so that no single quarter sets a correlation.
MOST_SHOCK = 2.5


@compiled()
def replay(
    predictors: Floats, priors: Floats, target: Floats, risk: Floats, delay: int, first_sd: float
) -> tuple[Floats, Floats, Floats]:
    """Forecast each quarter's `target` from the quarters at least `delay` before it.

    `predictors` has a row for each predictor and a column for each quarter. Returns each quarter's
    mean and standard deviation, NaN where a predictor is missing, and the last coefficients.
    """
    size, quarters = predictors.shape
    means, sds, coefficients = np.empty(quarters), np.empty(quarters), np.empty(size)
    # The normal equations' upper triangle, with the right-hand side in the last column.
    moments, system = np.zeros((size, size + 1)), np.empty((size, size + 1))
    fast = slow = first_sd**2
    fast_count = slow_count = 1.0
    for now in range(quarters):
        means[now] = sds[now] = np.nan
        past = now - delay
        if past >= 0 and not np.isnan(target[past] - means[past]):
            square = ((target[past] - means[past]) / risk[past]) ** 2
            fast_count, slow_count = FAST * fast_count + 1, SLOW * slow_count + 1
            fast += (min(square, FAST_CAP**2 * (fast + slow) / 2) - fast) / fast_count
            slow += (min(square, SLOW_CAP**2 * slow) - slow) / slow_count
            spread = (DEGREES_OF_FREEDOM - 2) * (fast + slow) / 2 + square
            weight = (DEGREES_OF_FREEDOM + 1) / (spread * risk[past] ** 2)
            for i in range(size):
                for j in range(i, size + 1):
                    other = predictors[j, past] if j < size else target[past]
                    moments[i, j] = MEMORY * moments[i, j] + weight * predictors[i, past] * other
        for i in range(size):
            for j in range(i, size + 1):
                system[i, j] = moments[i, j]
            system[i, i] += 1 / priors[i] ** 2
        _solve(system, coefficients)
        mean = 0.0 * risk[now]
        for i in range(size):
            mean += coefficients[i] * predictors[i, now]
        if not np.isnan(mean):
            means[now], sds[now] = mean, risk[now] * np.sqrt((fast + slow) / 2)
    return means, sds, coefficients


@compiled()
def _solve(system: Floats, solution: Floats) -> None:
    """Gaussian elimination on the upper triangle of a positive definite system."""
    size = len(solution)
    for i in range(size):
        for j in range(i + 1, size):
            ratio = system[i, j] / system[i, i]
            for k in range(j, size + 1):
                system[j, k] -= ratio * system[i, k]
    for i in range(size - 1, -1, -1):
        rest = system[i, size]
        for j in range(i + 1, size):
            rest -= system[i, j] * solution[j]
        solution[i] = rest / system[i, i]


@compiled()
def running_mean(values: Floats, decay: float, cap: float, delay: int) -> Floats:
    """The mean of the values at least `delay` quarters back, each within `cap` of zero.

    Weights fall by `decay` a value. Gaps are skipped, and the mean of nothing is zero.
    """
    means, mean, count = np.empty(len(values)), 0.0, 0.0
    for now in range(len(values)):
        if now >= delay and not np.isnan(values[now - delay]):
            count = decay * count + 1
            mean += (min(max(values[now - delay], -cap), cap) - mean) / count
        means[now] = mean
    return means


@compiled()
def correlation(shocks: Floats) -> Floats:
    """The discounted correlation of the rows, over the quarters that all of them have."""
    size, quarters = shocks.shape
    products, capped, result = np.zeros((size, size)), np.empty(size), np.empty((size, size))
    for now in range(quarters):
        total = 0.0
        for i in range(size):
            total += shocks[i, now]
            capped[i] = min(max(shocks[i, now], -MOST_SHOCK), MOST_SHOCK)
        if not np.isnan(total):
            for i in range(size):
                for j in range(size):
                    products[i, j] = MEMORY * products[i, j] + capped[i] * capped[j]
    for i in range(size):
        products[i, i] += PRIOR_QUARTERS
    for i in range(size):
        for j in range(size):
            result[i, j] = products[i, j] / np.sqrt(products[i, i] * products[j, j])
    return result
