"""A density recalibrated by a beta distribution."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from macrorisk.arrays import Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.tabulated import at_normal_score


@dataclass(frozen=True)
class BetaTransformed(Density):
    """`cdf(x) = Beta(left, right).cdf(base.cdf(x))`. A parameter above 1 thins that tail."""

    base: Density
    left: Numbers
    right: Numbers

    def logpdf(self, x: Numbers) -> Numbers:
        below, above = (
            np.log(np.maximum(tail(x), 1e-300)) for tail in (self.base.cdf, self.base.sf)
        )
        stretch = (self.left - 1) * below + (self.right - 1) * above
        return self.base.logpdf(x) + stretch - special.betaln(self.left, self.right)

    def cdf(self, x: Numbers) -> Numbers:
        return self._tails(x)[0]

    def sf(self, x: Numbers) -> Numbers:
        return self._tails(x)[1]

    def ppf(self, level: Numbers) -> Numbers:
        below = special.betaincinv(self.left, self.right, level)
        above = special.betaincinv(self.right, self.left, 1 - np.asarray(level))
        # Quadrature asks for levels so small that the base's would underflow.
        inside = (np.asarray(level) > 0) & (np.asarray(level) < 1)
        depth = special.ndtri(np.fmax(np.minimum(below, above), 1e-100 * inside))
        return at_normal_score(self.base, np.where(above < below, -depth, depth))

    def _tails(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """Both from the base's nearer tail, as the farther one is rounded to 1."""
        below, above = self.base.cdf(x), self.base.sf(x)
        low = special.betainc(self.left, self.right, below)
        high = special.betainc(self.right, self.left, above)
        return np.where(below < above, low, 1 - high), np.where(below < above, 1 - low, high)
