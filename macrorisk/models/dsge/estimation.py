"""The posterior: its mode, and draws from it by random-walk Metropolis-Hastings.

`data` has a row for each quarter: growth per head, inflation and the gross rate, as quarterly
logs. Results are tables that depend on the arguments alone, so that a store can keep them.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import optimize

from macrorisk.arrays import Floats
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.machine.hashing import key_of
from macrorisk.machine.progress import counting
from macrorisk.models.dsge import kim, parameters
from macrorisk.models.dsge.equations import OBSERVED, solution_at
from macrorisk.models.dsge.metropolis import Chain, metropolis, scattered
from macrorisk.models.dsge.parameters import NAMES, from_free, log_prior
from macrorisk.models.dsge.switching import NoStableSolution
from macrorisk.realtime.information import seeded

CHAINS = 4
FEWEST_DRAWS, MOST_DRAWS = 1_000, 1_000_000

Prior = Callable[[Floats], float]
#: The cost of a point with no solution. A line search backs away from it, as it would not from inf.
_WALL = 1e7
_WARM_UP_ROUNDS = 4


def log_posterior(values: Floats, data: Floats, prior: Prior = log_prior) -> float:
    """Up to a constant. Raises `NoStableSolution`."""
    return kim.log_likelihood(solution_at(values), OBSERVED, data) + prior(values)


def climb(data: Floats, prior: Prior = log_prior) -> Floats:
    """The mode, in the free coordinates.

    It starts from the published mode. At the priors' means, the bound lasts too long for a
    solution to exist.
    """
    point = parameters.to_free(parameters.published())
    for _ in range(3):
        with np.errstate(all="ignore"):
            found = optimize.minimize(_cost, point, (data, prior), "BFGS", options={"gtol": 0.01})
        # A line search that met the wall stops short, and gets on again from a fresh start.
        point = found.x
        if found.fun < _WALL and np.abs(found.jac).max() < 0.1:
            return point
    raise Unavailable("the search for the DSGE model's posterior mode did not converge")


def covariance_at(mode: Floats, data: Floats, prior: Prior = log_prior) -> Floats:
    """The inverse curvature in the free coordinates, with a limit where there is almost none."""
    from statsmodels.tools.numdiff import approx_hess

    curvatures, axes = np.linalg.eigh(approx_hess(mode, _cost, 1e-3, (data, prior)))
    return axes / np.maximum(np.abs(curvatures), 0.01) @ axes.T


def _cost(free: Floats, data: Floats, prior: Prior) -> float:
    try:
        height = log_posterior(from_free(free), data, prior)
    except NoStableSolution:
        return _WALL
    return -height if height > -_WALL else _WALL


def posterior_mode(data: Floats) -> pd.DataFrame:
    """One row, with a column for each parameter."""
    return pd.DataFrame([from_free(climb(data))], columns=pd.Index(NAMES))


def require_draws(draws: int) -> None:
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS or draws % CHAINS:
        raise MacroriskError(
            f"the posterior takes {FEWEST_DRAWS:,} to {MOST_DRAWS:,} draws, a multiple of its"
            f" {CHAINS} chains, and not {draws:,}"
        )


def posterior_draws(data: Floats, draws: int) -> pd.DataFrame:
    """A row for each draw: its chain, its parameters, and what became of its proposal.

    The chains start apart, around the mode. A warm-up of a quarter as many draws fits the
    proposal to the posterior's shape, and is thrown away.
    """
    require_draws(draws)

    def height(free: Floats) -> float:
        values = from_free(free)
        return log_posterior(values, data) + parameters.log_jacobian(values)

    rng, mode = seeded("zlb-dsge", key_of(data)), climb(data)
    covariance = covariance_at(mode, data)
    points = [scattered(height, mode, covariance, rng) for _ in range(CHAINS)]
    length = draws // CHAINS
    rounds = [length // (4 * _WARM_UP_ROUNDS)] * _WARM_UP_ROUNDS + [length]
    chains: list[Chain] = []
    with counting("Estimating zlb-dsge", CHAINS * sum(rounds)) as advance:
        for steps in rounds:
            if chains:
                # A short round says little, so the last shape counts for 500 draws.
                seen = np.vstack([chain.points for chain in chains])
                covariance = (500 * covariance + len(seen) * np.cov(seen.T)) / (500 + len(seen))
            chains = [metropolis(height, at, covariance, steps, rng, advance) for at in points]
            points = [chain.points[-1] for chain in chains]
    values = [from_free(point) for chain in chains for point in chain.points]
    return pd.DataFrame(np.array(values), columns=pd.Index(NAMES)).assign(
        chain=np.repeat(np.arange(CHAINS), length),
        outcome=np.concatenate([chain.outcomes for chain in chains]),
    )
