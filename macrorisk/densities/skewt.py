"""The skew-t distribution of Azzalini and Capitanio (2003)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.families import t_logpdf
from macrorisk.densities.quadrature import gauss_rule
from macrorisk.densities.quantiles import solve_quantile


@dataclass(frozen=True)
class SkewT(Density):
    """`pdf(x) = 2 / scale * t(z; df) * T(slant * z * sqrt((df + 1) / (df + z^2)); df + 1)`.

    Here `z = (x - loc) / scale`, and t and T are Student's density and distribution function.
    `loc` and `scale` are not the mean and standard deviation, which need `df` above 1 and 2.
    """

    loc: Numbers
    scale: Numbers
    slant: Numbers
    df: Numbers

    def logpdf(self, x: Numbers) -> Numbers:
        z = self._standardise(x)
        lean = self.slant * z * np.sqrt((self.df + 1) / (self.df + z * z))
        with np.errstate(divide="ignore"):
            return t_logpdf(z, self.df) + np.log(2 * special.stdtr(self.df + 1, lean) / self.scale)

    def cdf(self, x: Numbers) -> Numbers:
        return _cdf(self._standardise(x), self.slant, self.df)

    def sf(self, x: Numbers) -> Numbers:
        return _cdf(-self._standardise(x), -self.slant, self.df)

    def ppf(self, level: Numbers) -> Numbers:
        # The quantile lies between those of Student's t and of the half-t that it leans towards.
        level = np.asarray(level, dtype=float)
        even = special.stdtrit(self.df, level)
        right = self.slant > 0
        half = special.stdtrit(self.df, np.where(right, 1 - level, level) / 2)
        half = np.where(right, -half, half)
        with np.errstate(invalid="ignore"):
            start = half + (even - half) / (1 + np.abs(self.slant)) ** 1.5
            low, high = np.minimum(even, half) - 1e-6, np.maximum(even, half) + 1e-6
        standard = SkewT(0.0, 1.0, self.slant, self.df)
        return self.loc + self.scale * solve_quantile(standard, level, low, high, start)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        shape = (size, *self.shape)
        folded, free = np.abs(rng.standard_normal(shape)), rng.standard_normal(shape)
        normal = (self.slant * folded + free) / np.hypot(1, self.slant)
        return self.loc + self.scale * normal / np.sqrt(rng.chisquare(self.df, shape) / self.df)

    def mean(self) -> Numbers:
        return self.loc + self.scale * self._standard_mean()

    def sd(self) -> Numbers:
        df = np.where(self.df > 2, self.df, np.nan)
        variance = df / (df - 2) - self._standard_mean() ** 2
        return self.scale * np.where(self.df > 2, np.sqrt(variance), np.inf)

    def _standard_mean(self) -> Numbers:
        df = np.where(self.df > 1, self.df, np.nan)
        folded = np.sqrt(df) * special.beta((df - 1) / 2, 0.5) / np.pi
        return folded * self.slant / np.hypot(1, self.slant)

    def _standardise(self, x: Numbers) -> Numbers:
        return np.clip((np.asarray(x, dtype=float) - self.loc) / self.scale, -1e150, 1e150)


def _cdf(z: Numbers, slant: Numbers, df: Numbers) -> Numbers:
    """The standard distribution function, from the t analogue of Owen's function.

    For z <= 0, with `g(c) = (1 + z^2 c^2 / df)^(-df / 2) / pi`:

        cdf(z) = T(z; df) - integral of g(cosh s) / cosh s, s from 0 to asinh(slant)
               = integral of g(1 / sin a), a from 0 to atan(1 / slant)

    The second form serves the short tail, where the first would cancel. For z > 0, mirror.
    """
    z, slant, df = np.broadcast_arrays(z, slant, df)
    depth, lean = np.abs(z), np.where(z > 0, -slant, slant)
    nodes, weights = gauss_rule(32)
    short = (lean > 0) & (depth * np.hypot(1, lean) > 1)
    tail = np.empty(z.shape)

    def kernel(rows: Numbers, stretch: Floats) -> Floats:
        freedom = df[rows][:, None]
        with np.errstate(over="ignore"):
            squared = (depth[rows][:, None] * stretch) ** 2
        return np.exp(-freedom / 2 * np.log1p(squared / freedom)) / np.pi

    # Squaring the nodes smooths the fractional power at a = 0.
    angle = np.arctan2(1, lean[short])
    terms = kernel(short, 1 / np.sin(angle[:, None] * nodes**2))
    tail[short] = angle * np.sum(terms * (2 * nodes * weights), axis=-1)

    rest = ~short
    reach = np.arcsinh(lean[rest])
    stretch = np.cosh(reach[:, None] * nodes)
    owen = reach * np.sum(kernel(rest, stretch) / stretch * weights, axis=-1)
    tail[rest] = special.stdtr(df[rest], -depth[rest]) - owen
    return np.where(z > 0, 1 - tail, tail)[()]
