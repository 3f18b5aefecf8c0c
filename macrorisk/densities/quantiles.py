"""Quantiles of any density that has only a distribution function."""

import numpy as np

from macrorisk.arrays import Numbers
from macrorisk.densities.base import Density

_TOLERANCE = 1e-11
_STEPS = 300


def solve_quantile(
    density: Density, level: Numbers, low: Numbers, high: Numbers, start: Numbers | None = None
) -> Numbers:
    """Solve `cdf(x) = level` for x between `low` and `high`, for all levels and forecasts at once.

    Newton's method runs on the log of the tail probability, which is nearly straight where the
    distribution function is flat, and gives way to bisection whenever it does badly. An entry is
    left alone once solved, so that it does not depend on the others. Given a `start`, a bound may
    be infinite.
    """
    level = np.asarray(level, dtype=float)
    proper = (level > 0) & (level < 1)
    upper = proper & (level > 0.999)
    with np.errstate(all="ignore"):
        wanted = np.log(np.where(upper, 1 - level, level))
        x = np.where(proper, (low + high) / 2 if start is None else start, 0.0)
        done, last_miss = ~proper, np.inf
        for _ in range(_STEPS):
            tail = np.where(upper, density.sf(x), density.cdf(x)) if upper.any() else density.cdf(x)
            log_tail = np.log(np.maximum(tail, 0.0))
            miss = np.where(upper, wanted - log_tail, log_tail - wanted)
            low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
            done = done | ~(np.abs(miss) > _TOLERANCE) | (high - low <= 1e-15 * np.abs(x))
            if done.all():
                break
            newton = x - miss * np.exp(log_tail - density.logpdf(x))
            bounded = np.isfinite(high - low)
            trusted = (newton > low) & (newton < high) & ((np.abs(miss) < last_miss / 2) | ~bounded)
            # Halving on the asinh scale crosses the orders of magnitude of a heavy tail quickly.
            middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
            middle = np.where((middle > low) & (middle < high), middle, (low + high) / 2)
            cautious = np.where(bounded, middle, x - np.sign(miss) * (1 + np.abs(x)))
            x = np.where(done, x, np.where(trusted, newton, cautious))
            last_miss = np.where(trusted, np.abs(miss), np.inf)
    ends = np.where(level == 0, -np.inf, np.where(level == 1, np.inf, np.nan))
    return np.where(proper, x, ends)[()]
