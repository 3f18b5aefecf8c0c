"""How alike two distributions are, given the probability that each puts on the same nodes.

The nodes may be quadrature points or draws in any dimension. They lie on the last axis, and each
distribution's masses sum to one.
"""

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers

_TINY = np.finfo(float).tiny


def emr(masses: Floats, reference: Floats) -> Numbers:
    """The expected misclassification rate, `sum(f * p / (f + p))`.

    It is the chance of taking a draw from one distribution for a draw from the other: 0.5 when
    they are the same, and 0 when they never meet.
    """
    return np.sum(masses * reference / (masses + reference + _TINY), axis=-1)


def ess(masses: Floats, proposal: Floats) -> Numbers:
    """The effective sample size in percent, `100 / sum(f^2 / p)`, of draws from the proposal."""
    with np.errstate(over="ignore"):
        return np.minimum(100 / np.sum(masses**2 / (proposal + _TINY), axis=-1), 100.0)


def kl_divergence(log_masses: Floats, log_other: Floats) -> float:
    """`sum(f * log(f / p))`, from logs, since a thin tail underflows long before it is zero."""
    masses = np.exp(log_masses)
    held = masses > 0
    return max(float(masses[held] @ (log_masses[held] - log_other[held])), 0.0)


def emr_bound(divergence: float) -> float:
    """`1 / (1 + exp(KL))`: an approximation to the EMR, and in regular cases a lower bound."""
    return float(special.expit(-divergence))
