"""Kim's filter and smoother, for any solved switching model some of whose variables are observed.

Each quarter runs a Kalman step for every pair of last and present regime, and then merges the
pairs into one normal for each present regime. NaN marks a missing observation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.machine.compiling import compiled
from macrorisk.models.dsge.switching import NoStableSolution, Solution

_compiled = compiled("contract")


@dataclass(frozen=True)
class Filtered:
    """What is known after each quarter. The axes are quarter, regime and variable.

    Only the lagged and the observed variables are followed. The others are left at zero, as
    nothing later depends on them.
    """

    log_likelihood: float
    probabilities: Floats
    means: Floats
    covariances: Floats
    followed: Ints


def log_likelihood(solution: Solution, observed: Sequence[int], data: Floats) -> float:
    """`data` has a row for each quarter, and a column for each variable in `observed`."""
    return _run(solution, observed, data)[0]


def kim_filter(solution: Solution, observed: Sequence[int], data: Floats) -> Filtered:
    """It starts from the regimes' long-run shares, and each regime's own mean and variance."""
    total, probabilities, means, covariances, followed = _run(solution, observed, data)
    all_means = np.zeros((len(data), *solution.steady.shape))
    all_covariances = np.zeros((len(data), *solution.dynamics.shape))
    all_means[..., followed] = means[1:]
    all_covariances[..., followed[:, None], followed] = covariances[1:]
    return Filtered(total, probabilities[1:], all_means, all_covariances, followed)


def kim_smoother(solution: Solution, filtered: Filtered) -> tuple[Floats, Floats]:
    """Given all the data, each quarter's regime probabilities and followed variables' means."""
    followed, regimes = filtered.followed, range(len(solution.transition))
    probabilities, means = filtered.probabilities.copy(), filtered.means.copy()
    noise = solution.impact[:, followed] @ solution.impact[:, followed].mT
    for t in reversed(range(len(means) - 1)):
        pairs = filtered.probabilities[t][:, None] * solution.transition
        ahead = pairs.sum(axis=0)
        pairs *= probabilities[t + 1] / np.where(ahead > 0, ahead, 1.0)
        probabilities[t] = pairs.sum(axis=1)
        for r, j in ((r, j) for r in regimes for j in regimes if pairs[r, j] > 0):
            dynamics = solution.dynamics[j, followed]
            across = filtered.covariances[t, r] @ dynamics.T
            precision = np.linalg.pinv(dynamics @ across + noise[j], 1e-10, hermitian=True)
            news = (means[t + 1, j] - solution.step(j, filtered.means[t, r]))[followed]
            means[t, r] += pairs[r, j] / probabilities[t, r] * across @ precision @ news
    return probabilities, np.einsum("tr,trv->tv", probabilities, means)


def _run(
    solution: Solution, observed: Sequence[int], data: Floats
) -> tuple[float, Floats, Floats, Floats, Ints]:
    states = np.flatnonzero(solution.dynamics.any(axis=(0, 1))).tolist()
    order = states + [variable for variable in observed if variable not in states]
    followed, regimes = np.array(order), len(solution.transition)
    dynamics = np.ascontiguousarray(solution.dynamics[:, followed[:, None], followed])
    impact = solution.impact[:, followed]
    noise, steady = impact @ impact.mT, np.ascontiguousarray(solution.steady[:, followed])

    probabilities = np.empty((len(data) + 1, regimes))
    means = np.empty((len(data) + 1, *steady.shape))
    covariances = np.empty((len(data) + 1, *noise.shape))
    shares = np.linalg.solve(np.eye(regimes) - solution.transition.T + 1, np.ones(regimes))
    probabilities[0], means[0], covariances[0] = shares, steady, _own_variance(dynamics, noise)
    places = np.array([order.index(variable) for variable in observed])
    model = dynamics, len(states), noise, steady, solution.transition
    total = _sweep(*model, places, np.ascontiguousarray(data), probabilities, means, covariances)
    return total, probabilities, means, covariances, followed


def _own_variance(dynamics: Floats, noise: Floats) -> Floats:
    """`V = dynamics @ V @ dynamics' + noise` in each regime, by doubling the horizon."""
    for _ in range(30):
        noise, dynamics = noise + dynamics @ noise @ dynamics.mT, dynamics @ dynamics
        if not 1e-9 < (size := np.abs(dynamics).max()) < 1e50:
            if size < 1:
                return noise
            break
    raise NoStableSolution("one regime would explode if it lasted, so the filter has no start")


@_compiled
def _sweep(
    dynamics: Floats,
    lags: int,
    noise: Floats,
    steady: Floats,
    transition: Floats,
    places: Ints,
    data: Floats,
    probabilities: Floats,
    means: Floats,
    covariances: Floats,
) -> float:
    """Fill the last three from their first entries on. The `lags` lagged variables come first."""
    regimes, size = steady.shape
    mean, spread = np.zeros((regimes, size)), np.zeros((regimes, size, size))
    half, gain = np.empty((size, lags)), np.empty(size)
    pair, evidence, total = np.empty(regimes), np.empty(regimes), 0.0
    for t in range(len(data)):
        for j in range(regimes):
            for r in range(regimes):
                pair[r], prior = -np.inf, probabilities[t, r] * transition[r, j]
                if not prior > 0:
                    continue
                for a in range(size):
                    value = steady[j, a]
                    for b in range(lags):
                        value += dynamics[j, a, b] * (means[t, r, b] - steady[j, b])
                        cell = 0.0
                        for c in range(lags):
                            cell += dynamics[j, a, c] * covariances[t, r, b, c]
                        half[a, b] = cell
                    mean[r, a] = value
                    for b in range(a + 1):
                        cell = noise[j, a, b]
                        for c in range(lags):
                            cell += half[a, c] * dynamics[j, b, c]
                        spread[r, a, b] = spread[r, b, a] = cell
                # One observation at a time needs no inverse, and skips a missing one for free.
                volume, squares = 1.0, 0.0
                for k in range(len(places)):
                    if math.isnan(data[t, k]):
                        continue
                    variance = spread[r, places[k], places[k]]
                    if not variance > 0:
                        return -np.inf
                    error, precision = data[t, k] - mean[r, places[k]], 1 / variance
                    volume *= 2 * math.pi * variance
                    squares += error * error * precision
                    for a in range(size):
                        gain[a] = spread[r, places[k], a]
                    for a in range(size):
                        share = gain[a] * precision
                        mean[r, a] += share * error
                        for b in range(size):
                            spread[r, a, b] -= share * gain[b]
                pair[r] = math.log(prior) - 0.5 * (math.log(volume) + squares)
            evidence[j] = _normalise(pair)
            for a in range(size):
                value = 0.0
                for r in range(regimes):
                    value += pair[r] * mean[r, a]
                means[t + 1, j, a] = value
                for b in range(a + 1):
                    cell = 0.0
                    for r in range(regimes):
                        apart = (mean[r, a] - value) * (mean[r, b] - means[t + 1, j, b])
                        cell += pair[r] * (spread[r, a, b] + apart)
                    covariances[t + 1, j, a, b] = covariances[t + 1, j, b, a] = cell
        total += _normalise(evidence)
        for j in range(regimes):
            probabilities[t + 1, j] = evidence[j]
    return total


@_compiled
def _normalise(logs: Floats) -> float:
    """Turn log weights into shares, in place, and return the log of their sum."""
    peak, total = -1e300, 0.0
    for value in logs:
        peak = max(peak, value)
    for k in range(len(logs)):
        logs[k] = math.exp(logs[k] - peak)
        total += logs[k]
    for k in range(len(logs)):
        logs[k] /= max(total, 1.0)
    return peak + math.log(total)
