"""From a posterior to forecasts: of year-on-year growth, and of our quarterly growth.

With `level(t) = 400 * log(1 + yearly(t) / 100)`, which is the sum of four quarters' growth,

    growth(t) = level(t) - level(t - 1) + growth(t - 4)
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.densities.normal_mixture import NormalMixture, compress
from macrorisk.models.regimes.posterior import Posterior
from macrorisk.models.regimes.views import LAGS

#: Normals in one view's forecast of one quarter.
COMPONENTS = 10


class _Step(NamedTuple):
    """One quarter of many paths. The first three give its yearly growth, by path and regime."""

    chances: Floats
    locs: Floats
    scales: Floats
    #: What the path so far adds to this quarter's `level` to make its growth.
    carried: Floats
    growth: Floats


def next_yearly(posterior: Posterior) -> NormalMixture:
    """Next quarter's year-on-year growth. Regimes and shocks are integrated, not simulated."""
    kept, count = posterior.kept, len(posterior.prior.intercepts)
    chances = np.einsum("ni,nij->nj", kept.latest, kept.transitions)
    from_lags = kept.coefficients[:, count:] @ posterior.series[: -LAGS - 1 : -1]
    locs = kept.coefficients[:, :count] + from_lags[:, None]
    return compress(chances, locs, np.sqrt(kept.variances), COMPONENTS)


def yearly_densities(
    posterior: Posterior, steps: int, rng: np.random.Generator
) -> list[NormalMixture]:
    """Year-on-year growth in each coming quarter, from a path up to the quarter before each."""
    draws = np.tile(np.arange(len(posterior.kept.variances)), 4)
    _, *later = _simulate(posterior, np.zeros(4), steps, draws, rng)
    return [next_yearly(posterior), *(compress(*step[:3], COMPONENTS) for step in later)]


def pooled(forecasts: Floats, weights: Floats) -> NormalMixture:
    """The exact mixture of forecasts, each of which is its weights, means and scales."""
    shares, locs, scales = np.moveaxis(forecasts[weights > 0], 1, 0)
    shares = weights[weights > 0][:, None] * shares
    return NormalMixture(shares.ravel(), locs.ravel(), scales.ravel())


def growth_densities(
    posterior: Posterior, recent: Floats, steps: int, rng: np.random.Generator
) -> Iterator[NormalMixture]:
    """Quarterly growth in each coming quarter. `recent` is that of the last four quarters.

    Given a path up to the quarter before, yearly growth is a mixture of normals. The log of each
    is taken as normal, with its mean to second order: that drops a skewness of 0.03 for each
    point of standard deviation.
    """
    draws = np.arange(len(posterior.kept.variances))
    for step in _simulate(posterior, recent, steps, draws, rng):
        relative = step.scales / (100 + step.locs)
        locs = _level(step.locs) - 200 * relative**2 + step.carried[:, None]
        yield compress(step.chances, locs, 400 * relative, COMPONENTS)


def growth_paths(
    posterior: Posterior, recent: Floats, steps: int, size: int, rng: np.random.Generator
) -> Floats:
    """A row for each path, and a column for each coming quarter."""
    draws = rng.integers(len(posterior.kept.variances), size=size)
    return np.column_stack([s.growth for s in _simulate(posterior, recent, steps, draws, rng)])


def _level(yearly: Floats) -> Floats:
    return 400 * np.log1p(yearly / 100)


def _simulate(
    posterior: Posterior, recent: Floats, steps: int, draws: Ints, rng: np.random.Generator
) -> Iterator[_Step]:
    kept, count, each = posterior.kept, len(posterior.prior.intercepts), np.arange(len(draws))
    intercepts, slopes = np.split(kept.coefficients[draws], [count], axis=1)
    scales = np.sqrt(kept.variances)[draws]
    chances = np.einsum("ni,nij->nj", kept.latest, kept.transitions)[draws]
    lags = np.tile(posterior.series[: -LAGS - 1 : -1], (len(draws), 1))
    growth = [np.full(len(draws), value) for value in recent]
    for _ in range(steps):
        locs = intercepts + np.einsum("nj,nj->n", slopes, lags)[:, None]
        regime = np.sum(chances.cumsum(axis=1)[:, :-1] < rng.random((len(draws), 1)), axis=1)
        yearly = locs[each, regime] + scales[each, regime] * rng.standard_normal(len(draws))
        carried = growth[-4] - _level(lags[:, 0])
        growth.append(_level(yearly) + carried)
        yield _Step(chances, locs, scales, carried, growth[-1])
        chances, lags = kept.transitions[draws, regime], np.column_stack([yearly, lags[:, :-1]])
