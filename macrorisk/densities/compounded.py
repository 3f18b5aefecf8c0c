"""A forecast of a log change, restated as a compounded rate."""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Numbers
from macrorisk.densities.base import Density
from macrorisk.economy.rates import to_compounded, to_log_rate


@dataclass(frozen=True)
class Compounded(Density):
    """The distribution of `100 * (exp(y / 100) - 1)`, where y has the density `base`."""

    base: Density

    def logpdf(self, x: Numbers) -> Numbers:
        log_rate = _log_rate(x)
        return np.where(np.asarray(x) > -100, self.base.logpdf(log_rate) - log_rate / 100, -np.inf)

    def cdf(self, x: Numbers) -> Numbers:
        return np.where(np.asarray(x) > -100, self.base.cdf(_log_rate(x)), 0.0)

    def sf(self, x: Numbers) -> Numbers:
        return np.where(np.asarray(x) > -100, self.base.sf(_log_rate(x)), 1.0)

    def ppf(self, level: Numbers) -> Numbers:
        with np.errstate(over="ignore"):
            return to_compounded(self.base.ppf(level))


def _log_rate(x: Numbers) -> Numbers:
    return to_log_rate(np.maximum(x, -100 + 1e-12))
