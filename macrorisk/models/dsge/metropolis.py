"""Random-walk Metropolis-Hastings, on a density that has no value where a model has no solution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.errors import Unavailable
from macrorisk.models.dsge.switching import NoStableSolution

#: What can become of a proposal.
ACCEPTED, REJECTED, UNSTABLE = "accepted", "rejected", "no stable solution"


@dataclass(frozen=True)
class Chain:
    points: Floats
    outcomes: list[str]


def metropolis(
    height: Callable[[Floats], float],
    point: Floats,
    covariance: Floats,
    steps: int,
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> Chain:
    """A random walk on the log density `height`, with the step that suits a normal target."""
    root = np.linalg.cholesky(covariance * 2.38**2 / len(point))
    moves, hurdles = rng.standard_normal((steps, len(point))) @ root.T, -rng.exponential(size=steps)
    points, outcomes, here = np.empty_like(moves), [], height(point)
    for step, (move, hurdle) in enumerate(zip(moves, hurdles, strict=True)):
        try:
            there = height(point + move)
        except NoStableSolution:
            outcomes.append(UNSTABLE)
        else:
            outcomes.append(ACCEPTED if there - here > hurdle else REJECTED)
            if outcomes[-1] == ACCEPTED:
                point, here = point + move, there
        points[step] = point
        advance(1)
    return Chain(points, outcomes)


def scattered(
    height: Callable[[Floats], float], mode: Floats, covariance: Floats, rng: np.random.Generator
) -> Floats:
    """A point more spread out than the posterior, so that chains which agree have really mixed."""
    for point in rng.multivariate_normal(mode, 2 * covariance, 200, method="cholesky"):
        try:
            if height(point) > height(mode) - 100:
                return point
        except NoStableSolution:
            continue
    raise Unavailable("the DSGE model has almost no stable solutions around its posterior mode")
