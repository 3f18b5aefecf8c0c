"""Densities that are another one reweighted: what entropic tilting gives.

`macrorisk.densities.tilting.tilt` makes them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from macrorisk.arrays import Floats, Ints, Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.quadrature import Composite, column, gauss_rule
from macrorisk.densities.quantiles import solve_quantile


@dataclass(frozen=True)
class Tilted(Composite):
    """`pdf(x) = base.pdf(x) * factors[cell of x]`: the tilt to percentiles, in closed form."""

    base: Density
    #: The rising points that divide the line into cells, on the last axis.
    cuts: Floats
    #: One for each cell, so one more than the cuts.
    factors: Floats

    @property
    def parts(self) -> tuple[Density, ...]:
        return (self.base,)

    def jumps(self) -> Floats:
        return np.moveaxis(self.cuts, -1, 0)

    def log_ratio(self, x: Numbers) -> Numbers:
        """The log of this density over its base."""
        with np.errstate(divide="ignore"):
            return np.log(_pick(self.factors, _cell(self.cuts, x)))

    def logpdf(self, x: Numbers) -> Numbers:
        return self.base.logpdf(x) + self.log_ratio(x)

    def cdf(self, x: Numbers) -> Numbers:
        cell = _cell(self.cuts, x)
        inside = _pick(self.factors, cell) * self._within(cell, x, leftward=True)
        return np.clip(_pick(self._below, cell) + inside, 0.0, 1.0)

    def sf(self, x: Numbers) -> Numbers:
        cell = _cell(self.cuts, x)
        inside = _pick(self.factors, cell) * self._within(cell, x, leftward=False)
        return np.clip(_pick(self._above, cell) + inside, 0.0, 1.0)

    def ppf(self, level: Numbers) -> Numbers:
        level = np.asarray(level, dtype=float)
        cell = _cell(self._below[..., 1:], level)
        share = (level - _pick(self._below, cell)) / _pick(self.factors, cell)
        base_level = _pick(self._base_tails[0], cell) + share
        guess = self.base.ppf(np.clip(base_level, 1e-300, 1 - 2e-16))
        if np.all((base_level > 0) & (base_level < 1 - 1e-6)):
            return guess
        # The base's level has lost its digits this near to 1.
        return solve_quantile(self, level, -np.inf, np.inf, guess)

    @cached_property
    def _base_tails(self) -> tuple[Floats, Floats]:
        """The base's probability below and above each edge of a cell, the infinite ones too."""
        cuts = np.moveaxis(self.cuts, -1, 0)
        below, above = (np.moveaxis(tail(cuts), 0, -1) for tail in (self.base.cdf, self.base.sf))
        return _pad(below, 0.0, 1.0), _pad(above, 1.0, 0.0)

    @cached_property
    def unweighted(self) -> Floats:
        """Each cell's probability before its factor."""
        below, above = self._base_tails
        return np.where(below[..., :-1] < 0.5, np.diff(below), -np.diff(above))

    @cached_property
    def _below(self) -> Floats:
        return _exclusive_sum(self.factors * self.unweighted)

    @cached_property
    def _above(self) -> Floats:
        return _exclusive_sum((self.factors * self.unweighted)[..., ::-1])[..., ::-1]

    def _within(self, cell: Ints, x: Numbers, leftward: bool) -> Numbers:
        """The unweighted probability between x and one edge of its cell."""
        below, above = (_pick(tail, cell if leftward else cell + 1) for tail in self._base_tails)
        # Differences are taken in the smaller tail, which has the digits.
        upper = above < 1e-3 if leftward else below > 1e-3
        rise = 0.0 if upper.all() else self.base.cdf(x) - below
        if upper.any():
            rise = np.where(upper, above - self.base.sf(x), rise)
        return rise if leftward else -rise


@dataclass(frozen=True)
class MomentTilted(Tilted):
    """`pdf(x) = base.pdf(x) * factors[cell of x] * exp(slope * d + curvature * d^2)`.

    Here `d = x - centre`. The outer factors are zero, since under heavy tails the exponential
    has no integral. The cells are narrow enough for one Gauss rule each.
    """

    centre: Numbers
    slope: Numbers
    curvature: Numbers

    def jumps(self) -> Floats:
        steps = np.diff(self.factors) != 0
        return np.moveaxis(np.where(steps, self.cuts, self.cuts[..., :1]), -1, 0)

    def landmarks(self) -> Floats:
        return np.moveaxis(self.cuts, -1, 0)

    def log_ratio(self, x: Numbers) -> Numbers:
        return super().log_ratio(x) + self._exponent(self._inside(x))

    def ppf(self, level: Numbers) -> Numbers:
        cell = np.clip(_cell(self._below[..., 1:], level), 1, self.cuts.shape[-1] - 1)
        return solve_quantile(self, level, _pick(self.cuts, cell - 1), _pick(self.cuts, cell))

    @cached_property
    def unweighted(self) -> Floats:
        cuts = np.moveaxis(self.cuts, -1, 0)
        return _pad(np.moveaxis(self._integral(cuts[:-1], cuts[1:]), 0, -1), 0.0, 0.0)

    def _within(self, cell: Ints, x: Numbers, leftward: bool) -> Numbers:
        edge = _pick(self.cuts, np.clip(cell - leftward, 0, self.cuts.shape[-1] - 1))
        return np.abs(self._integral(edge, self._inside(x)))

    def _integral(self, start: Numbers, end: Numbers) -> Numbers:
        width = end - start
        nodes, weights = (column(part, np.ndim(width)) for part in gauss_rule(8))
        x = start + width * nodes
        return width * np.sum(weights * np.exp(self.base.logpdf(x) + self._exponent(x)), axis=0)

    def _inside(self, x: Numbers) -> Numbers:
        return np.clip(x, self.cuts[..., 0], self.cuts[..., -1])

    def _exponent(self, x: Numbers) -> Numbers:
        return (self.slope + self.curvature * (x - self.centre)) * (x - self.centre)


def _cell(cuts: Floats, x: Numbers) -> Ints:
    if cuts.ndim == 1:
        return np.asarray(cuts.searchsorted(x))
    return np.sum(np.asarray(x)[..., None] > cuts, axis=-1)


def _pick(table: Floats, cell: Ints) -> Numbers:
    """Each forecast's entry for its cell."""
    if table.ndim == 1:
        return table[cell]
    table = np.broadcast_to(table, (*cell.shape, table.shape[-1]))
    return np.take_along_axis(table, cell[..., None], axis=-1)[..., 0]


def _pad(values: Floats, first: float, last: float) -> Floats:
    end = np.ones((*values.shape[:-1], 1))
    return np.concatenate([first * end, values, last * end], axis=-1)


def _exclusive_sum(values: Floats) -> Floats:
    return _pad(np.cumsum(values, axis=-1), 0.0, 0.0)[..., :-2]
