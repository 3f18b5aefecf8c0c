"""The density: one forecast distribution, or many of one family at once.

A density is a frozen dataclass whose parameters are numbers, or arrays with one entry a forecast.
Arguments broadcast against the forecasts, which lie on the last axis: `ppf(levels[:, None])` has
a row for each level and a column for each forecast. A parameter with axes of its own, such as a
mixture's components, keeps them behind the forecasts' axis.
"""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np
from scipy.special import expit

from macrorisk.arrays import Floats, Numbers


@cache
def unit_rule() -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1) by the tanh-sinh rule, which copes with unbounded quantiles."""
    step = 1 / 12
    grid = step * np.arange(-37, 38)
    nodes = expit(np.pi * np.sinh(grid))
    weights = np.cosh(grid) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


class Density(ABC):
    """A distribution of one variable. A family must give `logpdf`, `cdf` and `ppf`.

    The other methods integrate the quantile function. A family overrides them where it has a
    closed form, or where its quantile function is costly or not smooth.
    """

    @abstractmethod
    def logpdf(self, x: Numbers) -> Numbers: ...

    @abstractmethod
    def cdf(self, x: Numbers) -> Numbers: ...

    @abstractmethod
    def ppf(self, level: Numbers) -> Numbers: ...

    def pdf(self, x: Numbers) -> Numbers:
        return np.exp(self.logpdf(x))

    def sf(self, x: Numbers) -> Numbers:
        """`1 - cdf`. A family overrides it to keep the far right tail accurate."""
        return 1 - self.cdf(x)

    @property
    def shape(self) -> tuple[int, ...]:
        """`()` for one forecast, and `(n,)` for n."""
        return np.shape(self.logpdf(0.0))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Draws, with a row for each draw."""
        return self.ppf(rng.random((size, *self.shape)))

    def mean(self) -> Numbers:
        nodes, weights = self._rule(len(self.shape))
        return np.sum(weights * self.ppf(nodes), axis=0)

    def sd(self) -> Numbers:
        nodes, weights = self._rule(len(self.shape))
        return np.sqrt(np.sum(weights * (self.ppf(nodes) - self.mean()) ** 2, axis=0))

    def crps(self, outcome: Numbers) -> Numbers:
        """The continuous ranked probability score, as twice the integral of the quantile score.

        The integral is split at the outcome's own level, where the integrand has a kink.
        """
        pit = self.cdf(outcome)
        nodes, weights = self._rule(np.ndim(pit))
        below = np.clip(pit * nodes, 1e-100, 1 - 1e-16)
        above = np.clip(pit + (1 - pit) * nodes, 1e-100, 1 - 1e-16)
        losses = pit * below * (outcome - self.ppf(below))
        losses += (1 - pit) * (1 - above) * (self.ppf(above) - outcome)
        return 2 * np.sum(weights * losses, axis=0)

    @staticmethod
    def _rule(axes: int) -> tuple[Floats, Floats]:
        nodes, weights = unit_rule()
        column = (-1, *[1] * axes)
        return nodes.reshape(column), weights.reshape(column)
