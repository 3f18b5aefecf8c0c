"""Tests of one model against another."""

from typing import NamedTuple

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.errors import MacroriskError

#: Losses that never differ by more than this are one forecast, computed by two roads.
SAME_LOSS = 1e-9


class Verdict(NamedTuple):
    """A test's statistic and p-value, or arrays of them."""

    statistic: Numbers
    p_value: Numbers


def diebold_mariano(losses: Floats, against: Floats) -> Verdict:
    """The two-sided test of equal expected loss of Diebold and Mariano (1995).

    Targets are on the first axis, and further axes broadcast. For `gap = losses - against`,

        statistic = sqrt(n) * mean(gap) / sqrt(long_run_variance)

    so it is positive where `against` is better. The long-run (HAC) variance is the mean square of
    the gap's first `terms = floor(0.4 * n^(2/3))` cosine transforms, and the statistic is then t
    with `terms` degrees of freedom (Lazarus, Lewis, Stock and Watson, 2018). Newey-West with
    normal critical values rejects too often on a hundred overlapping forecasts.

    The same losses give 0 and a p-value of 1. A model with a loss that is not finite loses with
    a p-value of 0, and two such models tie.
    """
    losses, against = np.asarray(losses, dtype=float), np.asarray(against, dtype=float)
    count = len(losses)
    if count < 2:
        raise MacroriskError(f"a Diebold-Mariano test needs at least 2 targets, not {count}")
    broken, other_broken = ~np.isfinite(losses).all(axis=0), ~np.isfinite(against).all(axis=0)
    terms = max(1, int(0.4 * count ** (2 / 3)))
    angles = np.pi * np.outer(np.arange(1, terms + 1), np.arange(count) + 0.5) / count
    with np.errstate(all="ignore"):
        gap = losses - against
        transforms = np.tensordot(np.sqrt(2 / count) * np.cos(angles), gap, axes=1)
        statistic = np.sqrt(count) * gap.mean(axis=0) / np.sqrt(np.mean(transforms**2, axis=0))
        tied = (np.abs(gap).max(axis=0) <= SAME_LOSS) | (broken & other_broken)
    statistic = np.select([tied, broken, other_broken], [0.0, np.inf, -np.inf], statistic)[()]
    return Verdict(statistic, 2 * special.stdtr(terms, -np.abs(statistic)))


def likelihood_ratio(restricted: Numbers, unrestricted: Numbers, restrictions: int) -> Verdict:
    """Test a model against one that nests it, from their log likelihoods on the same sample.

    `2 * (unrestricted - restricted)` is chi-squared with `restrictions` degrees of freedom, unless
    a restriction puts a parameter on its boundary, when the p-value is too large. A negative
    statistic is kept, with a p-value of 1: it shows that the larger fit missed its maximum.
    """
    if restrictions < 1:
        raise MacroriskError("a likelihood-ratio test needs at least one restriction")
    statistic = 2 * (np.asarray(unrestricted, dtype=float) - restricted)
    if not np.isfinite(statistic).all():
        raise MacroriskError("a likelihood-ratio test needs finite log likelihoods")
    return Verdict(statistic, special.chdtrc(restrictions, np.maximum(statistic, 0)))
