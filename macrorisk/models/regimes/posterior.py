"""One view's posterior on one series."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats, Ints, Numbers
from macrorisk.models.mcmc import effective_size, split_rhat
from macrorisk.models.regimes.gibbs import run_chain
from macrorisk.models.regimes.priors import Prior, usual_transitions
from macrorisk.models.regimes.views import LAGS

#: The paper's: this many sweeps are dropped, and as many kept.
DRAWS = 1000


class Chain(NamedTuple):
    """A row for each sweep."""

    coefficients: Floats
    variances: Floats
    transitions: Floats
    regimes: Numbers
    #: The regimes' probabilities in the last quarter.
    latest: Floats
    log_likelihoods: Floats


@dataclass(frozen=True)
class Posterior:
    series: Floats
    prior: Prior
    burn_in: Chain
    kept: Chain

    def regime_probabilities(self) -> Floats:
        """Given all the data: a row for each quarter after the lags, and a column a regime."""
        order = self._order()
        return np.column_stack([(self.kept.regimes == k[:, None]).mean(axis=0) for k in order.T])

    def by_regime(self, draws: Floats) -> Floats:
        """The posterior mean of something that has a column for each regime."""
        return np.take_along_axis(draws, self._order(), axis=1).mean(axis=0)

    def diagnostics(self) -> tuple[float, float]:
        """The worst split R-hat and effective size, of three figures that need no labels."""
        kept, count = self.kept, len(self.prior.intercepts)
        coming = np.einsum("ni,nij->nj", kept.latest, kept.transitions)
        mean = np.sum(coming * kept.coefficients[:, :count], axis=1)
        mean += kept.coefficients[:, count:] @ self.series[: -LAGS - 1 : -1]
        spread = np.log(np.sum(coming * kept.variances, axis=1))
        figures = np.column_stack([kept.log_likelihoods, mean, spread])[None]
        return float(split_rhat(figures).max()), float(effective_size(figures).min())

    def _order(self) -> Ints:
        """Regimes as the view lists them, or from calmest to wildest if it cannot tell."""
        variances = self.kept.variances
        if self.prior.interchangeable:
            return np.argsort(variances, axis=1)
        return np.broadcast_to(np.arange(variances.shape[1]), variances.shape)


def regression_columns(series: Floats) -> Floats:
    """A row for each of: 1, the lags from the nearest on, and the value itself."""
    windows = np.lib.stride_tricks.sliding_window_view(series, LAGS + 1)
    rows = np.column_stack([np.ones(len(windows)), windows[:, -2::-1], windows[:, -1]])
    return np.ascontiguousarray(rows.T)


def prior_arrays(prior: Prior) -> tuple[Floats, Floats, Floats]:
    """The coefficients' means and precisions, and the Dirichlet parameters of the transitions."""
    later = prior.later_slopes or [(0.0, prior.slope_variance)] * (LAGS - 1)
    intercepts = zip(prior.intercepts, prior.intercept_variances, strict=True)
    normals = np.array([*intercepts, (prior.persistence, prior.slope_variance), *later])
    habits = prior.transitions or usual_transitions(len(prior.intercepts))
    return normals[:, 0].copy(), 1 / normals[:, 1], np.array(habits)


def sample_posterior(
    series: Floats, prior: Prior, rng: np.random.Generator, draws: int = DRAWS
) -> Posterior:
    """The first `LAGS` values of the series serve only as lags."""
    spreads = np.exp(rng.normal(0, 0.5, len(prior.intercepts)))
    start = spreads * (float(np.var(np.diff(series))) + 1e-6)
    priors = *prior_arrays(prior), np.array(prior.shocks)
    chain = Chain(*run_chain(regression_columns(series), *priors, start, 2 * draws, rng))
    chain.latest[:] /= chain.latest.sum(axis=1, keepdims=True)
    burn_in, kept = Chain(*(part[:draws] for part in chain)), Chain(*(p[draws:] for p in chain))
    return Posterior(series, prior, burn_in, kept)
