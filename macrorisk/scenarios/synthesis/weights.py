"""The weights under which a mixture of scenarios is hardest to tell from the reference.

Distributions are given by their masses on shared nodes, as in `concordance`.
"""

from numbers import Real

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.scenarios.synthesis.concordance import emr

#: The prior's strength, shared among the scenarios (Adrian et al., 2025, appendix B).
REGULARISATION = 0.005
#: By this strength the prior alone decides, and the weights are all but equal.
MOST_REGULARISATION = 100
_BARRIERS = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11)


def require_regularisation(strength: object) -> None:
    if not (isinstance(strength, Real) and 0 <= float(strength) <= MOST_REGULARISATION):
        raise MacroriskError(
            f"the regularisation must be a number from 0 to {MOST_REGULARISATION}, not {strength!r}"
        )


def optimal_weights(
    masses: Floats,
    reference: Floats,
    regularisation: float = REGULARISATION,
    baseline_constraint: bool = True,
) -> Floats:
    """Maximise `log(EMR) + regularisation / count * sum(log(weights))` over the simplex.

    `masses` has a row for each of `count` scenarios, the baseline first. Under the constraint no
    weight exceeds the baseline's. The problem is concave, and is solved by Newton's method with a
    vanishing log barrier. scipy's SLSQP is slow with hundreds of weights, and splits the weight
    of like scenarios arbitrarily.
    """
    require_regularisation(regularisation)
    count = len(masses)
    if not emr(masses.mean(axis=0), reference) > 1e-12:
        raise Unavailable("the reference has no outcome in common with the baseline or a scenario")
    # Nodes without reference mass add nothing to the EMR, and denormal numbers are slow.
    held = reference > 1e-30
    problem = np.where(masses[:, held] > 1e-60, masses[:, held], 0.0), reference[held]
    # Each row, times the weights, must stay positive.
    limits = np.eye(count)
    if baseline_constraint:
        limits = np.vstack([limits, limits[0] - limits[1:]])
    prior = np.where(np.arange(len(limits)) < count, regularisation / count, 0.0)
    weights = np.r_[2.0, np.ones(count - 1)] / (count + 1)
    for barrier in _BARRIERS:
        weights = _maximise(*problem, weights, limits, prior, barrier / count)
    if regularisation == 0:
        weights[weights < 1e-7] = 0.0
    return _share_among_twins(masses, weights / weights.sum(), baseline_constraint)


def _maximise(
    masses: Floats,
    reference: Floats,
    weights: Floats,
    limits: Floats,
    prior: Floats,
    barrier: float,
) -> Floats:
    """Maximise `log(EMR) + strengths @ log(limits @ weights)`, keeping the weights' sum."""
    strengths = np.maximum(prior, barrier)

    def objective(point: Floats) -> float:
        return np.log(emr(point @ masses, reference)) + strengths @ np.log(limits @ point)

    value = objective(weights)
    # Primal-dual steps: with its multipliers carried along, a limit is reached in a few steps.
    prices = strengths / (limits @ weights)
    for _ in range(200):
        mixture, slack = weights @ masses, limits @ weights
        share = reference / (mixture + reference)
        rate = mixture @ share
        rise = masses @ share**2 / rate
        bent = masses * (share * np.sqrt(2 / rate / (mixture + reference)))
        gradient = rise + (strengths / slack) @ limits
        curvature = bent @ bent.T + np.outer(rise, rise) + (limits.T * (prices / slack)) @ limits
        curvature[np.diag_indices_from(curvature)] *= 1 + 1e-14
        free, level = np.linalg.solve(curvature, np.c_[gradient, np.ones(len(weights))]).T
        step = free - level * free.sum() / level.sum()
        gain, change = gradient @ step, limits @ step
        if gain < max(0.01 * barrier, 1e-15):
            break
        length = 0.995 / max(np.max(-change / slack), 0.995)
        while (trial := objective(weights + length * step)) < value + 0.1 * length * gain - 1e-15:
            length /= 2
        prices = np.maximum((strengths - prices * change) / slack, 0.005 * prices)
        weights, value = weights + length * step, trial
    return weights


def _share_among_twins(masses: Floats, weights: Floats, baseline_constraint: bool) -> Floats:
    """Give identical scenarios equal weights. The mixture stays as it is."""
    roots = np.sqrt(masses)
    first_twin = np.argmax(roots @ roots.T > 1 - 1e-12, axis=1)
    shared = np.bincount(first_twin, weights)[first_twin] / np.bincount(first_twin)[first_twin]
    twins = first_twin == 0
    if baseline_constraint and twins.sum() > 1 and shared.max() > shared[0]:
        # The baseline gives its copies only what it does not need to stay on top.
        shared[twins] = max(weights[twins].sum() - shared.max(), 0.0) / (twins.sum() - 1)
        shared[0] = shared[~twins].max()
    return shared
