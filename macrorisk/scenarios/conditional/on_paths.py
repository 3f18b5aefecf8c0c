"""One figure given others, from the paths that meet the conditions.

It answers what no stored joint density holds: years, other quarters than the target's, and
variables outside `joint`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from macrorisk.densities.base import Density
from macrorisk.densities.paths import Paths
from macrorisk.densities.tabulated import from_draws
from macrorisk.errors import MacroriskError
from macrorisk.paths.path_tilting import LEAST_DRAWS
from macrorisk.paths.targets import Subject, require_open, subject_at, target_of
from macrorisk.scenarios.conditional.conditions import Condition, check_conditions, in_words


def given_draws(
    paths: Paths, subject: Subject, conditions: Sequence[Condition]
) -> tuple[Density, float, int]:
    """The subject's density, the conditions' probability, and the effective draws that meet them.

    A condition with no target of its own has the subject's.
    """
    require_open(paths, subject)
    about = [subject_at(one.variable, one.target or target_of(subject)) for one in conditions]
    pairs = list(zip(conditions, about, strict=True))
    check_conditions(str(subject), [replace(c, variable=str(s), target=None) for c, s in pairs])
    met = paths.masses > 0
    for one, other in pairs:
        require_open(paths, other)
        if one.relation == "=":
            raise MacroriskError(
                f"this is answered from drawn paths, and none has {one} exactly; give a lower and"
                " an upper bound round it instead"
            )
        draws, limit = paths.draws(other), np.array([one.threshold])
        limit = paths.quantiles(other, limit) if one.quantile else limit
        met &= draws >= limit if one.relation == ">=" else draws <= limit
    masses = paths.masses[met]
    probability = float(masses.sum() / paths.masses.sum())
    size = round(probability**2 / float(masses @ masses)) if len(masses) else 0
    if size < LEAST_DRAWS:
        raise MacroriskError(
            f"only {size} of {len(paths):,} paths have {in_words(conditions)}, and {subject} needs"
            f" {LEAST_DRAWS}: loosen the conditions, or draw more"
        )
    draws = paths.draws(subject)[met]
    order, evenly = np.argsort(draws), (np.arange(len(draws)) + 0.5) / len(draws)
    equal = draws[order[np.searchsorted(np.cumsum(masses[order]), evenly * masses.sum())]]
    # Draws that tie, as at a floor, would have no density.
    return from_draws(equal + 1e-6 * evenly), probability, size
