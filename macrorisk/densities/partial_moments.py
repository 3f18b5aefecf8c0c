"""Partial moments of any density: the mean of a power of the distance beyond a bound."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.base import Density, unit_rule
from macrorisk.densities.families import Normal, StudentT, t_logpdf
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.densities.quadrature import Composite, column, panel_edges, panel_rule

BELOW, ABOVE = -1, 1
#: A moment is infinite, or too near it, if the outermost node holds more than this share.
_OUTERMOST_SHARE = 2e-3


def partial_moment(density: Density, bound: Numbers, power: float, side: int) -> Numbers:
    """`E[max(side * (X - bound), 0)^power]` for each forecast, with `0^0 = 0`.

    It is `inf` where the tail is too heavy for the power.
    """
    if power == 0:
        return density.sf(bound) if side == ABOVE else density.cdf(bound)
    if isinstance(density, Normal):
        return _of_normal(side * (density.loc - bound), density.scale, power)
    if isinstance(density, NormalMixture):
        depths = side * (density.locs - np.asarray(bound)[..., None])
        return np.sum(density.weights * _of_normal(depths, density.scales, power), axis=-1)
    if isinstance(density, StudentT) and power == int(power):
        scale = density.scale * np.sqrt(1 - 2 / density.df)
        return scale**power * _of_t(side * (density.loc - bound) / scale, density.df, int(power))
    if isinstance(density, Mixture):
        each = [partial_moment(part, bound, power, side) for part in density.components]
        held = np.where(density.weights > 0, np.stack(np.broadcast_arrays(*each), axis=-1), 0.0)
        return np.sum(density.weights * held, axis=-1)
    if isinstance(density, Composite) and not density.shape:
        return _by_panels(density, bound, power, side)
    return _by_quantiles(density, bound, power, side)


def _of_normal(depth: Numbers, scale: Numbers, power: float) -> Numbers:
    """`E[max(depth + scale * Z, 0)^power]`, by a recursion in whole powers."""
    z = depth / scale
    if power != int(power):
        return scale**power * _fractional(power)(z)
    lower = special.ndtr(z)
    moment = depth * lower + scale * np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)
    for order in range(1, int(power)):
        lower, moment = moment, depth * moment + order * scale**2 * lower
    return np.maximum(moment, 0.0)


def _of_t(z: Numbers, df: Numbers, power: int) -> Numbers:
    """`E[max(z + T, 0)^power]` for the textbook Student-t, by the like recursion."""
    lower = special.stdtr(df, z)
    moment = z * lower + (df + z * z) / (df - 1) * np.exp(t_logpdf(z, df))
    with np.errstate(all="ignore"):
        for order in range(2, power + 1):
            total = z * (df - 2 * order + 1) * moment + (order - 1) * (df + z * z) * lower
            lower, moment = moment, np.divide(total, df - order)
    return np.where(df > power, np.maximum(moment, 0.0), np.inf)[()]


@lru_cache(maxsize=8)
def _fractional(power: float) -> Callable[[Numbers], Floats]:
    """`E[max(z + Z, 0)^power]`, interpolated, as a mixture may need it millions of times."""
    from scipy.interpolate import CubicSpline

    grid = np.linspace(np.arcsinh(-8.0), np.arcsinh(1e12), 4000)
    moments = _by_quantiles(Normal(-np.sinh(grid), 1.0), 0.0, power, BELOW)
    curve = CubicSpline(grid, np.log(moments))
    return lambda z: np.where(z > -8, np.exp(curve(np.arcsinh(np.maximum(z, -8)))), 0.0)


def _by_quantiles(density: Density, bound: Numbers, power: float, side: int) -> Numbers:
    chance = partial_moment(density, bound, 0, side)
    nodes, weights = (column(part, np.ndim(chance)) for part in unit_rule())
    tails = np.clip(chance * nodes, 1e-16 if side == ABOVE else 1e-100, 1 - 1e-16)
    depths = side * (density.ppf(1 - tails if side == ABOVE else tails) - bound)
    terms = chance * weights * np.maximum(depths, 0) ** power
    total = terms.sum(axis=0)
    return np.where(terms[:3].max(axis=0) > _OUTERMOST_SHARE * total, np.inf, total)[()]


def _by_panels(density: Composite, bound: float, power: float, side: int) -> float:
    """For a density that may jump. Panels shrink toward the bound, where a power may be sharp."""
    depths = np.sort(side * (panel_edges([density]) - bound))
    depths = depths[depths > 0]
    if not len(depths):
        return 0.0
    nodes, weights = panel_rule(np.r_[0, depths[0] * 4.0 ** np.arange(-8, 0), depths])
    terms = weights * density.pdf(bound + side * nodes) * nodes**power
    heavy = len(depths) > 8 and terms[-8:].sum() > _OUTERMOST_SHARE * terms.sum()
    return np.inf if heavy else float(terms.sum())
