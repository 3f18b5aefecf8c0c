"""The Pólya-Gamma Gibbs sampler for the density regression.

The model is that of `ascent`. As in Schröder (2024), the sampler's horseshoe is the plain one,

    odds[c, j] ~ Normal(0, (overall[c] * local[c, j])^2),   both scales half-Cauchy,

drawn through the auxiliary variables of Makalic and Schmidt.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.special import expit

from macrorisk.arrays import Floats, Numbers
from macrorisk.errors import MacroriskError
from macrorisk.models.density_regression.posterior import Draws, stick_weights

CHAINS = 2
SWEEPS = 10_000
#: Each chain discards its first fifth, and keeps this many of the rest, evenly spaced.
KEPT = 200


def fit_gibbs(
    design: Floats,
    target: Floats,
    rng: np.random.Generator,
    components: int,
    sweeps: int = SWEEPS,
    advance: Callable[[], object] = lambda: None,
) -> Draws:
    """`KEPT` draws from each of `CHAINS` chains in turn. `advance` is called for each."""
    every = max(1, 4 * sweeps // (5 * KEPT))
    burnt, kept = max(sweeps - every * KEPT, 0), []
    for _ in range(CHAINS):
        chain = _chain(design, target, rng, components)
        for draw in islice(chain, burnt, burnt + every * KEPT, every):
            kept.append(draw)
            advance()
    return Draws(*map(np.array, zip(*kept, strict=True)))


def _polya_gamma() -> Callable[..., Numbers]:
    try:
        from polyagamma import random_polyagamma
    except ImportError:
        raise MacroriskError(
            "the Gibbs sampler needs the package polyagamma, which has no wheel for some machines:"
            " run `pip install polyagamma` with a C compiler at hand, or use the variational method"
        ) from None
    return random_polyagamma


def _chain(
    design: Floats, target: Floats, rng: np.random.Generator, components: int
) -> Iterator[tuple[Floats, Floats, Floats]]:
    random_polyagamma = _polya_gamma()
    (rows, columns), sticks = design.shape, components - 1
    squares = (design[:, :, None] * design[:, None, :]).reshape(rows, -1)
    order, diagonal = np.arange(components)[:, None], np.arange(columns)
    labels, precisions = rng.integers(components, size=rows), np.ones(components)
    log_odds = np.zeros((sticks, rows))
    # These are inverse variances, whose conditionals are gamma.
    local, overall = np.ones((sticks, columns)), np.ones((sticks, 1))
    while True:
        own, reached = labels == order, labels >= order[:-1]
        spreads = np.zeros((sticks, rows))
        if sticks:
            tilts: Numbers = log_odds[reached]
            spreads[reached] = random_polyagamma(1, tilts, random_state=rng)
        weights = np.vstack([own * precisions[:, None], spreads])
        pulls = np.vstack([weights[:components] * target, reached * (own[:-1] - 0.5)])
        systems = (weights @ squares).reshape(-1, columns, columns)
        systems[:, diagonal, diagonal] += np.vstack(
            [np.ones((components, columns)), local * overall]
        )
        noise = np.linalg.cholesky(systems) @ rng.standard_normal((len(systems), columns, 1))
        drawn: Numbers = np.linalg.solve(systems, (pulls @ design)[..., None] + noise)[..., 0]
        slopes, odds = drawn[:components], drawn[components:]

        misses = (target - slopes @ design.T) ** 2
        precisions = rng.standard_gamma(1 + own.sum(1) / 2) / (1 + (own * misses).sum(1) / 2)
        helper = rng.standard_exponential(local.shape) / (1 + local)
        local = rng.standard_exponential(local.shape) / (helper + overall * odds**2 / 2)
        helper = rng.standard_exponential(overall.shape) / (1 + overall)
        rate = helper + (local * odds**2).sum(1, keepdims=True) / 2
        overall = rng.standard_gamma((columns + 1) / 2, overall.shape) / rate
        yield slopes, odds, precisions

        log_odds = odds @ design.T
        logs = np.log(stick_weights(expit(log_odds.T)) + 1e-300)
        logs += (np.log(precisions) - precisions * misses.T) / 2
        totals = np.exp(logs - logs.max(1, keepdims=True)).cumsum(1)
        labels = (totals[:, :-1] < rng.random((rows, 1)) * totals[:, -1:]).sum(1)
