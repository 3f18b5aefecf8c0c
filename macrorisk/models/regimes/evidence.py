"""A view's marginal likelihood, by bridge sampling.

The importance density is a mixture of the sampler's own conditional posteriors, given regimes from
the burn-in. Built from the draws that it is to score, it would flatter them and bias the result.
"""

from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from macrorisk.arrays import Floats
from macrorisk.models.mcmc import effective_size
from macrorisk.models.regimes.gibbs import log_likelihoods
from macrorisk.models.regimes.posterior import Posterior, prior_arrays, regression_columns
from macrorisk.models.regimes.priors import Prior
from macrorisk.models.regimes.views import LAGS

#: Sweeps in the mixture, and the most parts that it may have with every order of the labels.
_SWEEPS, _PARTS = 100, 1200
#: Given the regimes, the parameters are known too well. Counting each quarter for less widens the
#: parts until they overlap, which takes more with more regimes.
_DISCOUNTS = (1.0, 0.9, 0.6, 0.4, 0.3)

#: Coefficients, variances and transitions, with a row for each draw.
Parameters = tuple[Floats, Floats, Floats]


class Evidence(NamedTuple):
    log_marginal_likelihood: float
    #: Its Monte Carlo standard error.
    error: float


def marginal_likelihood(posterior: Posterior, rng: np.random.Generator) -> Evidence:
    kept, parts = posterior.kept, _importance(posterior)
    proposed = parts.sample(len(kept.variances), rng)
    heights = log_likelihoods(regression_columns(posterior.series), *proposed)
    own, others = (
        height + log_prior(posterior.prior, draws) - parts.logpdf(draws)
        for height, draws in ((kept.log_likelihoods, kept[:3]), (heights, proposed))
    )
    return _bridge(own, others)


def log_prior(prior: Prior, draws: Parameters) -> Floats:
    """With the variances' shared scale integrated out, unless it is fixed."""
    (coefficients, variances, transitions), (means, precisions, habits) = draws, prior_arrays(prior)
    count, (shape, scale, scale_shape, rate) = len(habits), prior.shocks
    precision, total = np.sum(1 / variances, axis=1), scale_shape + count * shape
    if scale:
        constant, pull = count * shape * np.log(scale), -scale * precision
    else:
        constant = scale_shape * np.log(rate) - gammaln(scale_shape)
        pull = gammaln(total) - total * np.log(rate + precision)
    normal = np.sum(np.log(precisions / (2 * np.pi)) - precisions * (coefficients - means) ** 2, 1)
    return (
        normal / 2
        + (constant - count * gammaln(shape))
        + pull
        - (shape + 1) * np.log(variances).sum(axis=1)
        + (gammaln(habits.sum(axis=1)).sum() - gammaln(habits).sum())
        + np.sum((habits - 1) * np.log(transitions), axis=(1, 2))
    )


@dataclass(frozen=True)
class _Parts:
    """An even mixture of normal coefficients, inverse gamma variances and Dirichlet rows."""

    means: Floats
    precisions: Floats
    shapes: Floats
    scales: Floats
    counts: Floats

    def sample(self, size: int, rng: np.random.Generator) -> Parameters:
        part = rng.integers(len(self.means), size=size)
        roots = np.linalg.cholesky(np.linalg.inv(self.precisions))[part]
        shocks = np.einsum("nij,nj->ni", roots, rng.standard_normal(roots.shape[:2]))
        moves = np.maximum(rng.standard_gamma(self.counts[part]), 1e-100)
        variances = self.scales[part] / rng.standard_gamma(self.shapes[part])
        return self.means[part] + shocks, variances, moves / moves.sum(axis=2, keepdims=True)

    def logpdf(self, draws: Parameters) -> Floats:
        """Each part's log density is linear in the same statistics: one matrix product does all."""
        coefficients, variances, transitions = draws
        centre, (i, j) = self.means.mean(axis=0), np.triu_indices(self.means.shape[1])
        x, means = coefficients - centre, self.means - centre
        pulls = np.einsum("mij,mj->mi", self.precisions, means)
        constant = (
            (np.linalg.slogdet(self.precisions / (2 * np.pi))[1] - np.sum(pulls * means, 1)) / 2
            + np.sum(self.shapes * np.log(self.scales) - gammaln(self.shapes), axis=1)
            + np.sum(gammaln(self.counts.sum(axis=2)) - gammaln(self.counts).sum(axis=2), axis=1)
        )
        pairs = (
            (np.ones(len(x)), constant),
            (x, pulls),
            (x[:, i] * x[:, j], -self.precisions[:, i, j] * np.where(i == j, 0.5, 1.0)),
            (np.log(variances), -self.shapes - 1),
            (1 / variances, -self.scales),
            (np.log(transitions).reshape(len(x), -1), self.counts.reshape(len(means), -1) - 1),
        )
        statistics, slopes = (np.column_stack(side) for side in zip(*pairs, strict=True))
        logs = statistics @ slopes.T
        peak = logs.max(axis=1, keepdims=True)
        logs -= peak
        # The floor changes nothing, and spares `exp` its slow path for underflows.
        shares = np.exp(np.maximum(logs, -60, out=logs), out=logs)
        return peak[:, 0] + np.log(shares.mean(axis=1))


def _importance(posterior: Posterior) -> _Parts:
    chain, rows = posterior.burn_in, regression_columns(posterior.series).T
    means, precisions, habits = prior_arrays(posterior.prior)
    count, sweeps = len(habits), len(chain.variances)
    orders = list(permutations(range(count)))[: None if posterior.prior.interchangeable else 1]
    size = min(_SWEEPS, 10 * count**2, _PARTS // len(orders))
    chosen = np.linspace(sweeps // 5, sweeps - 1, size).astype(int)
    inside = np.eye(count)[chain.regimes[chosen]]
    coefficients, variances = chain.coefficients[chosen], chain.variances[chosen]
    discount = _DISCOUNTS[count - 1]

    design = np.concatenate([inside, np.tile(rows[:, 1:-1], (len(chosen), 1, 1))], axis=2)
    weighted = (design * (discount * inside @ (1 / variances[..., None]))).transpose(0, 2, 1)
    precision = weighted @ design + np.diag(precisions)
    mean = np.linalg.solve(precision, (weighted @ rows[:, -1] + precisions * means)[..., None])
    errors = rows[:, -1:] - design @ coefficients[..., None]
    shape, fixed, scale_shape, rate = posterior.prior.shocks
    shared = fixed or (scale_shape + count * shape) / (
        rate + np.sum(1 / variances, 1, keepdims=True)
    )
    shapes = shape + discount * inside.sum(axis=1) / 2
    scales = shared + discount * np.sum(inside * errors**2, axis=1) / 2
    counts = habits + discount * inside[:, :-1].transpose(0, 2, 1) @ inside[:, 1:]

    labels = np.array(orders)
    places = np.column_stack([labels, np.tile(count + np.arange(LAGS), (len(labels), 1))])
    relabelled = (
        mean[:, places, 0],
        precision[:, places[:, :, None], places[:, None]],
        shapes[:, labels],
        scales[:, labels],
        counts[:, labels[:, :, None], labels[:, None]],
    )
    return _Parts(*(np.concatenate(part, dtype=np.float64) for part in relabelled))


def _bridge(own: Floats, others: Floats) -> Evidence:
    """From `log(likelihood * prior / importance)` at the posterior's draws and at the others.

    The estimate is the level at which a draw of each kind is as often mistaken for the other.
    """
    from scipy.optimize import brentq

    def mistaken(level: float) -> tuple[Floats, Floats]:
        return expit(level - own), expit(others - level)

    def excess(level: float) -> float:
        return float(np.subtract(*(side.mean() for side in mistaken(level))))

    ends = min(own.min(), others.min()) - 1, max(own.max(), others.max()) + 1
    level, _ = brentq(excess, *ends, full_output=True)
    chained, independent = (side / side.mean() for side in mistaken(level))
    variance = chained.var() / effective_size(chained[None]) + independent.var() / len(others)
    return Evidence(float(level), float(np.sqrt(variance)))
