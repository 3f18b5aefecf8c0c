"""A pool's weights, from its members' record."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from macrorisk.arrays import Floats

#: The fewest past targets from which anything is learnt.
FEWEST_TARGETS = 8


class Track(NamedTuple):
    """How the members did: a row for each past target, and a column for each member."""

    log_densities: Floats
    #: With a last axis for the variables, as a joint density has a PIT for each.
    pits: Floats
    #: The log marginal likelihoods at each past origin. Only Bayesian averaging reads them.
    evidence: Floats


class Weights(NamedTuple):
    today: Floats
    #: What the same choice would have given at each past origin.
    past: Floats


def choose_weights(
    rule: str, track: Track, evidence: Floats, shares: Floats | None = None
) -> Weights:
    """By one of `names.RULES`. `evidence` is today's, and `shares` are what counts as equal.

    Bayesian averaging gives `prior * marginal likelihood`, scaled to sum to one.
    """
    count = len(evidence)
    shares = np.full(count, 1 / count) if shares is None else shares
    if count == 1 or rule in ("equal", "score"):
        today = shares if count == 1 or rule == "equal" else best_score(track.log_densities)
        return Weights(today, np.broadcast_to(today, track.log_densities.shape))
    bayesian = rule.startswith("bayes")
    now, then = (evidence, track.evidence) if bayesian else (np.zeros(count), np.zeros((1, count)))
    if rule == "bayes":
        with np.errstate(divide="ignore"):
            log_priors = np.log(shares)
    else:
        # A member may trail by dozens of log points. The search is centred where none does.
        centre = -then.mean(axis=0)
        loss = _score_loss(track) if rule == "bayes-score" else _ks_loss(track)
        log_priors = centre + _search(loss, then + centre, reach=12 if bayesian else 5)
    past = np.broadcast_to(softmax(log_priors + then, axis=1), track.log_densities.shape)
    return Weights(softmax(log_priors + now), past)


def best_score(log_densities: Floats) -> Floats:
    """The weights that maximise `sum(log(densities @ weights))`, which is concave."""
    from scipy.optimize import minimize

    heights, count = _heights(log_densities), log_densities.shape[1]

    def loss(weights: Floats) -> tuple[float, Floats]:
        # With their sum as a penalty, the best weights sum to one without a constraint.
        pooled = heights @ weights + 1e-12
        return weights.sum() - np.log(pooled).mean(), 1 - (1 / pooled) @ heights / len(pooled)

    # No best weights put a target's density under `1 / len(heights)` of its best member's, so the
    # floor in `loss` only steadies the search.
    options = {"ftol": 1e-15, "gtol": 1e-9, "maxcor": 30}
    start, bounds = np.full(count, 1 / count), [(0, 1)] * count
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return found.x / found.x.sum()


def _heights(log_densities: Floats) -> Floats:
    """Each density as a share of its target's best. A target that all missed favours none."""
    floored = np.maximum(log_densities, -1e300)
    return np.exp(floored - floored.max(axis=1, keepdims=True))


#: From weights by target, candidate and member, to a loss for each candidate.
Loss = Callable[[Floats], Floats]


def _score_loss(track: Track) -> Loss:
    heights = _heights(track.log_densities)[..., None]
    return lambda weights: -np.log(weights @ heights + 1e-300).mean(axis=(0, 2))


def _ks_loss(track: Track) -> Loss:
    """The largest gap between the pool's PITs and the uniform, averaged over the variables."""
    count = len(track.pits)
    middles = (np.arange(count)[:, None, None] + 0.5) / count

    def loss(weights: Floats) -> Floats:
        gaps = np.abs(np.sort(weights @ track.pits, axis=0) - middles)
        return gaps.max(axis=0).mean(axis=1) + 0.5 / count

    return loss


def _search(loss: Loss, offsets: Floats, reach: float) -> Floats:
    """The best `x` for the weights `softmax(x + offsets)`. The losses have many local minima."""
    from scipy.optimize import differential_evolution

    count = offsets.shape[1]
    tilts = softmax(offsets, axis=1)[:, None]

    def of_candidates(candidates: Floats) -> Floats:
        weights = tilts * np.exp(candidates.T)
        return loss(weights / (weights @ np.ones((count, 1))))

    return differential_evolution(
        of_candidates,
        [(-reach, reach)] * count,
        popsize=max(4, 30 // count),
        maxiter=20 + 6 * count,
        tol=1e-4,
        x0=np.zeros(count),
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=np.random.default_rng(0),
    ).x
