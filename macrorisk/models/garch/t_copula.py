"""A t copula with constant correlation, by maximum likelihood on the marginals' PITs."""

import math
from functools import cache

import numpy as np
from scipy import special

from macrorisk.arrays import Floats
from macrorisk.densities.joint import copula_logpdf
from macrorisk.machine.compiling import compiled
from macrorisk.models.garch.correlation import Dependence, sample_correlation
from macrorisk.models.garch.variance import MAX_DF, MIN_DF

# The t quantile is the costly step. So the likelihood is profiled on a fixed ladder of one over
# the degrees of freedom, each rung with a table of t quantiles by normal quantile, and only the
# final fit calls the exact function.
_RUNGS = np.linspace(1 / MAX_DF, 1 / MIN_DF, 33)
_DEPTHS = np.linspace(0, 9, 1801)


def t_copula(below: Floats, above: Floats) -> Dependence:
    """Fit to PITs `below`, a column a variable. `above` is `1 - below`, without its rounding."""
    tail = np.maximum(np.minimum(below, above), special.ndtr(-_DEPTHS[-1]))
    side = np.where(below < above, -1.0, 1.0)
    depth = -special.ndtri(tail)
    start = sample_correlation(side * depth)
    profile: dict[int, float] = {}

    def height(rung: int) -> float:
        if rung not in profile:
            latent = side * np.sinh(np.interp(depth, _DEPTHS, _quantiles(rung)))
            profile[rung] = _fit_correlation(latent, 1 / _RUNGS[rung], start.copy())
        return profile[rung]

    low, high = 0, len(_RUNGS) - 1
    while low < high:
        middle = low + (high - low) // 3
        low, high = (middle + 1, high) if height(middle + 1) > height(middle) else (low, middle)
    centre = min(max(low, 1), len(_RUNGS) - 2)
    left, top, right = (height(rung) for rung in (centre - 1, centre, centre + 1))
    bend = 2 * top - left - right
    vertex = centre + (right - left) / (2 * bend) if bend > 0 else low
    df = 1 / float(np.interp(vertex, np.arange(len(_RUNGS)), _RUNGS))
    log_likelihood = _fit_correlation(-side * special.stdtrit(df, tail), df, start)
    if not math.isfinite(log_likelihood):
        raise ArithmeticError("the t copula's correlations did not converge")
    return Dependence(start, log_likelihood, df)


@cache
def _quantiles(rung: int) -> Floats:
    return np.arcsinh(-special.stdtrit(1 / _RUNGS[rung], special.ndtr(-_DEPTHS)))


def _fit_correlation(latent: Floats, df: float, correlation: Floats) -> float:
    """Improve `correlation` in place, and return the copula's log likelihood.

    This is the EM algorithm for a t distribution, held to a unit diagonal. At the peak the
    weighted scatter S and the correlation R differ by `R diag(slack) R` for some `slack`.
    """
    (count, size), pace, last = latent.shape, 1.0, np.inf
    if size == 3:
        return _fit_of_three(latent, df, correlation)
    for _ in range(2000):
        least = np.linalg.eigvalsh(correlation)[0]
        if not least > 1e-12:
            break
        if last < 1e-7:
            return float(np.sum(copula_logpdf(latent, correlation, df)))
        distance = np.sum(latent @ np.linalg.inv(correlation) * latent, axis=1)
        scatter = latent.T * ((df + size) / (df + distance) / count) @ latent
        slack = np.linalg.solve(correlation**2, scatter.diagonal() - 1)
        step = np.tril(scatter - correlation * slack @ correlation - correlation, -1)
        step += step.T
        move = np.linalg.norm(step)
        if move > last:
            pace = max(pace / 2, 0.05)
        # A step no longer than this keeps the matrix positive definite.
        correlation += min(pace, 0.5 * least / max(move, 1e-300)) * step
        last = move
    return -np.inf


@compiled()
def _fit_of_three(latent: Floats, df: float, correlation: Floats) -> float:
    """`_fit_correlation` in closed form, which is many times as fast."""
    a, b, c = correlation[0, 1], correlation[0, 2], correlation[1, 2]
    count, scatter, pace, last = len(latent), np.empty((3, 3)), 1.0, np.inf
    for _ in range(2000):
        volume, kernels = 1 + 2 * a * b * c - a * a - b * b - c * c, 0.0
        scatter[:] = 0.0
        for t in range(count):
            x, y, z = latent[t, 0], latent[t, 1], latent[t, 2]
            distance = (1 - c * c) * x * x + (1 - b * b) * y * y + (1 - a * a) * z * z
            distance += 2 * ((b * c - a) * x * y + (a * c - b) * x * z + (a * b - c) * y * z)
            weight = (df + 3) / (df + distance / volume) / count
            if last < 1e-7:
                kernels -= (df + 3) / 2 * math.log1p(distance / volume / df)
                kernels += (
                    (df + 1) / 2 * math.log((1 + x * x / df) * (1 + y * y / df) * (1 + z * z / df))
                )
            for i in range(3):
                for j in range(i + 1):
                    scatter[i, j] += weight * latent[t, i] * latent[t, j]
        if last < 1e-7:
            correlation[0, 1] = correlation[1, 0] = a
            correlation[0, 2] = correlation[2, 0] = b
            correlation[1, 2] = correlation[2, 1] = c
            constant = math.lgamma((df + 3) / 2) + 2 * math.lgamma(df / 2)
            constant -= 3 * math.lgamma((df + 1) / 2)
            return kernels + count * (constant - 0.5 * math.log(volume))
        # The unit diagonal gives (R * R) @ slack = diag(S) - 1, solved by Cramer's rule.
        p, q, r = a * a, b * b, c * c
        x, y, z = scatter[0, 0] - 1, scatter[1, 1] - 1, scatter[2, 2] - 1
        scale = 1 + 2 * p * q * r - p * p - q * q - r * r
        u = ((1 - r * r) * x + (q * r - p) * y + (p * r - q) * z) / scale
        v = ((q * r - p) * x + (1 - q * q) * y + (p * q - r) * z) / scale
        w = ((p * r - q) * x + (p * q - r) * y + (1 - p * p) * z) / scale
        da = scatter[1, 0] - a * (u + v) - b * c * w - a
        db = scatter[2, 0] - b * (u + w) - a * c * v - b
        dc = scatter[2, 1] - c * (v + w) - a * b * u - c
        move = max(abs(da), abs(db), abs(dc))
        if move > last:
            pace = max(pace / 2, 0.05)
        length, last = min(pace, 0.1 * volume / max(move, 1e-300)), move
        a, b, c = a + length * da, b + length * db, c + length * dc
    return -np.inf
