"""The compiled filter and Gibbs sampler of the Markov-switching autoregression.

    y[t] = intercept[regime[t]] + sum(slope[j] * y[t - j]) + sqrt(variance[regime[t]]) * shock[t]

`columns` holds the series 1, the lags, and y. `coefficients` are the intercepts and then the
slopes. The first quarter's regimes are equally likely, which keeps the transitions conjugate.
"""

import numpy as np

from macrorisk.arrays import Floats, Numbers
from macrorisk.machine.compiling import compiled

#: Sweeps between two attempts to hand the variances and transitions to other regimes.
SWAP_EVERY = 5

_compiled = compiled("contract")


@_compiled
def forward(heights: Floats, transition: Floats, first: Floats) -> float:
    """Hamilton's filter. Returns the log likelihood.

    `heights[regime, quarter]` holds the densities, and is overwritten with numbers proportional
    to the regimes' probabilities given the data so far. `first` is before any data.
    """
    count, quarters = heights.shape
    log_likelihood, total = 0.0, 1.0
    for to in range(count):
        heights[to, 0] *= first[to]
    for t in range(1, quarters):
        total = 0.0
        for to in range(count):
            expected = 0.0
            for source in range(count):
                expected += heights[source, t - 1] * transition[source, to]
            heights[to, t] *= expected
            total += heights[to, t]
        # Scaling costs as much as the rest of a step, so it is put off until it is needed.
        if not 1e-50 < total < 1e50:
            log_likelihood += np.log(total)
            for to in range(count):
                heights[to, t] /= total
            total = 1.0
    return log_likelihood + np.log(total)


@_compiled
def _exp(x: float) -> float:
    """`exp(x)` for x up to 0, to 12 digits and never under 1e-222, in steps that vectorise."""
    small, value = max(x, -512.0) / 1024, 1.0
    for term in range(13, 0, -1):
        value = 1 + value * (small * (1 / term))
    for _ in range(10):
        value *= value
    return value


@_compiled
def filter_regimes(
    columns: Floats, coefficients: Floats, variances: Floats, transition: Floats, filtered: Floats
) -> float:
    """The log likelihood of one set of parameters. Fills `filtered`, as `forward` does."""
    count, quarters = filtered.shape
    rest, best = columns[-1].copy(), np.full(quarters, -np.inf)
    for lag in range(len(columns) - 2):
        slope = coefficients[count + lag]
        for t in range(quarters):
            rest[t] -= slope * columns[1 + lag, t]
    for k in range(count):
        intercept, fall = coefficients[k], -0.5 / variances[k]
        for t in range(quarters):
            filtered[k, t] = fall * (rest[t] - intercept) * (rest[t] - intercept)
            best[t] = filtered[k, t] if filtered[k, t] > best[t] else best[t]
    # With the best regime's exponent taken out, an outlier's densities cannot all underflow.
    for k in range(count):
        peak = 1 / np.sqrt(2 * np.pi * variances[k])
        for t in range(quarters):
            filtered[k, t] = peak * _exp(filtered[k, t] - best[t])
    return best.sum() + forward(filtered, transition, np.full(count, 1 / count))


@_compiled
def log_likelihoods(
    columns: Floats, coefficients: Floats, variances: Floats, transitions: Floats
) -> Floats:
    """The log likelihood of each draw."""
    found, filtered = np.empty(len(variances)), np.empty((variances.shape[1], columns.shape[1]))
    for n in range(len(found)):
        found[n] = filter_regimes(columns, coefficients[n], variances[n], transitions[n], filtered)
    return found


@_compiled
def _draw_regimes(filtered: Floats, transition: Floats, path: Numbers, rng: Numbers) -> None:
    count, quarters = filtered.shape
    below, after = np.empty(count), -1
    for t in range(quarters - 1, -1, -1):
        total = 0.0
        for k in range(count):
            total += filtered[k, t] * (transition[k, after] if after >= 0 else 1.0)
            below[k] = total
        point, after = rng.random() * total, 0
        for k in range(count - 1):
            after += below[k] <= point
        path[t] = after


@_compiled
def _sums_by_regime(running: Floats, path: Numbers, count: int) -> Floats:
    """From running totals, a spell at a time, as spells are far fewer than quarters."""
    sums, start = np.zeros((count, running.shape[1])), 0
    for end in range(1, len(running)):
        if end == len(path) or path[end] != path[start]:
            regime = path[start]
            for cell in range(running.shape[1]):
                sums[regime, cell] += running[end, cell] - running[start, cell]
            start = end
    return sums


@_compiled
def _draw_coefficients(
    sums: Floats, variances: Floats, means: Floats, precisions: Floats, rng: Numbers
) -> Floats:
    """A weighted regression. `sums` holds each regime's cross products of the columns."""
    count, size, width = len(variances), len(means), sums.shape[1] - 1
    root, drawn = np.zeros((size, size)), precisions * means
    for k in range(count):
        for i in range(width):
            row = count + i - 1 if i else k
            drawn[row] += sums[k, i, width] / variances[k]
            for j in range(i + 1):
                root[row, count + j - 1 if j else k] += sums[k, i, j] / variances[k]
    # Cholesky's factor and both solutions by hand: at this size, calling LAPACK costs more.
    for i in range(size):
        root[i, i] += precisions[i]
        for j in range(i + 1):
            for k in range(j):
                root[i, j] -= root[i, k] * root[j, k]
            root[i, j] = root[i, j] / root[j, j] if j < i else np.sqrt(root[i, i])
        for j in range(i):
            drawn[i] -= root[i, j] * drawn[j]
        drawn[i] /= root[i, i]
    for i in range(size - 1, -1, -1):
        drawn[i] += rng.standard_normal()
        for j in range(i + 1, size):
            drawn[i] -= root[j, i] * drawn[j]
        drawn[i] /= root[i, i]
    return drawn


@_compiled
def _draw_variances(
    sums: Floats, coefficients: Floats, variances: Floats, shocks: Floats, rng: Numbers
) -> None:
    count, width = len(variances), sums.shape[1]
    shape, scale, scale_shape, rate = shocks[0], shocks[1], shocks[2], shocks[3]
    if scale == 0:
        for k in range(count):
            rate += 1 / variances[k]
        scale = rng.standard_gamma(scale_shape + count * shape) / rate
    to_error = np.full(width, -1.0)
    for i in range(1, width - 1):
        to_error[i] = coefficients[count + i - 1]
    for k in range(count):
        to_error[0], squares = coefficients[k], 0.0
        for i in range(width):
            for j in range(width):
                squares += to_error[i] * sums[k, i, j] * to_error[j]
        variances[k] = (scale + max(squares, 0) / 2) / rng.standard_gamma(shape + sums[k, 0, 0] / 2)


@_compiled
def _draw_transition(path: Numbers, habits: Floats, transition: Floats, rng: Numbers) -> None:
    counts = habits.copy()
    for t in range(1, len(path)):
        counts[path[t - 1], path[t]] += 1
    for source in range(len(counts)):
        total = 0.0
        for to in range(len(counts)):
            transition[source, to] = max(rng.standard_gamma(counts[source, to]), 1e-100)
            total += transition[source, to]
        for to in range(len(counts)):
            transition[source, to] /= total


@_compiled
def _swapped(
    variances: Floats, transition: Floats, habits: Floats, rng: Numbers
) -> tuple[Floats, Floats, Numbers, float]:
    """The variances and transitions with two regimes exchanged, and at times two more.

    Then the new order, and the change in the log prior: none, if `habits` treat all regimes alike.
    """
    count = len(variances)
    order, again = np.arange(count), True
    while again:
        one = int(rng.random() * count)
        other = (one + 1 + int(rng.random() * (count - 1))) % count
        order[one], order[other] = order[other], order[one]
        again = rng.random() < 0.3
    new_variances, new_transition = np.empty(count), np.empty((count, count))
    gain = 0.0
    for i in range(count):
        new_variances[i] = variances[order[i]]
        for j in range(count):
            new_transition[i, j] = transition[order[i], order[j]]
            if habits[i, j] != habits[order[i], order[j]]:
                gain += (habits[i, j] - habits[order[i], order[j]]) * np.log(new_transition[i, j])
    return new_variances, new_transition, order, gain


@_compiled
def run_chain(
    columns: Floats,
    means: Floats,
    precisions: Floats,
    habits: Floats,
    shocks: Floats,
    variances: Floats,
    sweeps: int,
    rng: Numbers,
) -> tuple[Floats, Floats, Floats, Numbers, Floats, Floats]:
    """Every sweep's coefficients, variances, transitions, regimes, last filter and likelihood.

    The coefficients' priors are independent normals with `means` and `precisions`, and each row of
    transitions is Dirichlet with its row of `habits`. `shocks` is `priors.Shocks` as an array.
    The chain starts from `variances`.
    """
    (width, quarters), count = columns.shape, len(variances)
    running = np.zeros((quarters + 1, width * width))
    for t in range(quarters):
        for cell in range(width * width):
            product = columns[cell // width, t] * columns[cell % width, t]
            running[t + 1, cell] = running[t, cell] + product
    all_coefficients, all_variances = np.empty((sweeps, len(means))), np.empty((sweeps, count))
    transitions, paths = np.empty((sweeps, count, count)), np.zeros((sweeps, quarters), np.uint8)
    latest, heights = np.empty((sweeps, count)), np.empty(sweeps)
    filtered, spare = np.empty((count, quarters)), np.empty((count, quarters))
    coefficients, variances, transition = means.copy(), variances.copy(), np.empty((count, count))
    _draw_transition(paths[0, :0], 10 * habits, transition, rng)
    uneven = False
    for cell in range(count * count):
        i, j = cell // count, cell % count
        uneven = uneven or habits[i, j] != habits[0, int(i != j)]
    for n in range(sweeps):
        heights[n] = filter_regimes(columns, coefficients, variances, transition, filtered)
        # A tight view pins the intercepts, and plain Gibbs then keeps whichever variance each
        # first drew. Where `habits` tell the regimes apart it may also have their labels the wrong
        # way round, so in the next sweep the intercepts are exchanged too.
        relabel = uneven and n % SWAP_EVERY == 1
        if count > 1 and (relabel or n % SWAP_EVERY == 0):
            new_variances, new_transition, order, gain = _swapped(
                variances, transition, habits, rng
            )
            new = coefficients.copy()
            for k in range(count * relabel):
                new[k] = coefficients[order[k]]
                before, after = coefficients[k] - means[k], new[k] - means[k]
                gain += precisions[k] * (before * before - after * after) / 2
            height = filter_regimes(columns, new, new_variances, new_transition, spare)
            if np.log(rng.random()) < height - heights[n] + gain:
                coefficients, variances, transition = new, new_variances, new_transition
                filtered, spare, heights[n] = spare, filtered, height
        for i in range(len(means)):
            all_coefficients[n, i] = coefficients[i]
        for i in range(count):
            all_variances[n, i], latest[n, i] = variances[i], filtered[i, -1]
            for j in range(count):
                transitions[n, i, j] = transition[i, j]
        path = paths[n]
        if count > 1:
            _draw_regimes(filtered, transition, path, rng)
        sums = _sums_by_regime(running, path, count).reshape(count, width, width)
        coefficients = _draw_coefficients(sums, variances, means, precisions, rng)
        _draw_variances(sums, coefficients, variances, shocks, rng)
        _draw_transition(path, habits, transition, rng)
    return all_coefficients, all_variances, transitions, paths, latest, heights
