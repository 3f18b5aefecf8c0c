"""The future of a solved switching model, from the last quarter of its filter."""

from typing import NamedTuple

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.errors import MacroriskError
from macrorisk.models.dsge.kim import Filtered
from macrorisk.models.dsge.switching import Solution


class Branches(NamedTuple):
    """A mixture of normals, with one for each sequence of regimes."""

    weights: Floats
    regimes: Ints
    means: Floats
    covariances: Floats


def branches(solution: Solution, filtered: Filtered, steps: int) -> Branches:
    """The exact distribution `steps` quarters on. Each step multiplies the branches."""
    weights, regimes = filtered.probabilities[-1], np.arange(len(solution.transition))
    now = Branches(weights, regimes, filtered.means[-1], filtered.covariances[-1])
    for _ in range(steps):
        parts = [
            (
                now.weights * solution.transition[now.regimes, j],
                np.full(len(now.weights), j),
                solution.step(int(j), now.means),
                dynamics @ now.covariances @ dynamics.T + impact @ impact.T,
            )
            for j, dynamics, impact in zip(regimes, solution.dynamics, solution.impact, strict=True)
        ]
        now = Branches(*map(np.concatenate, zip(*parts, strict=True)))
    return now


def simulate(
    solution: Solution, filtered: Filtered, steps: int, draws: int, rng: np.random.Generator
) -> Floats:
    """`[step, draw, variable]`, with the start, the regimes and the shocks all drawn."""
    regimes, now = _starts(filtered, draws, rng)
    limits, each = solution.transition.cumsum(axis=1)[:, :-1], np.arange(draws)
    values = np.empty((steps, *now.shape))
    # One product moves every draw under every regime, and each draw then keeps its own.
    laws = np.concatenate([solution.dynamics, solution.impact], axis=2).mT.copy()
    constants = np.array([solution.step(j, np.zeros(now.shape[1])) for j in range(len(laws))])
    for step in range(steps):
        regimes = (rng.random((draws, 1)) > limits[regimes]).sum(axis=1)
        causes = np.hstack([now, rng.standard_normal((draws, solution.impact.shape[2]))])
        now = values[step] = (causes @ laws)[regimes, each] + constants[regimes]
    return values


def hold(
    solution: Solution,
    filtered: Filtered,
    regime: int,
    held: Floats,
    draws: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The central path `[step, variable]` through the values of `held`, and draws around it.

    `held` is NaN where a variable is free. The regime lasts, and every shock is a surprise. With
    `effects` the matrix from all shocks to the held values, the central path has the smallest
    shocks that reach them, `pinv(effects) @ gap`. A draw adds those to shocks of its own.
    """
    (steps, size), shocks = held.shape, solution.impact.shape[2]
    responses, effects = solution.responses(regime, steps), np.zeros((steps, size, steps, shocks))
    for step in range(steps):
        effects[step:, :, step] = responses[: steps - step]
    effects, fixed = effects.reshape(held.size, -1), ~np.isnan(held.ravel())

    now = np.vstack(
        [filtered.probabilities[-1] @ filtered.means[-1], _starts(filtered, draws, rng)[1]]
    )
    paths = np.hstack([now := solution.step(regime, now) for _ in range(steps)])
    paths[1:] += rng.standard_normal((draws, steps * shocks)) @ effects.T
    gaps = held.ravel()[fixed] - paths[:, fixed]
    paths += (effects @ np.linalg.lstsq(effects[fixed], gaps.T)[0]).T
    if not np.allclose(paths[:, fixed], held.ravel()[fixed], rtol=0, atol=1e-9):
        raise MacroriskError("no shocks can hold all those values at once; hold fewer")
    paths = paths.reshape(-1, steps, size)
    return paths[0], paths[1:]


def _starts(filtered: Filtered, draws: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    regimes = rng.choice(len(filtered.probabilities[-1]), draws, p=filtered.probabilities[-1])
    # What is observed has no variance left, so there is no Cholesky factor. Unlike the
    # eigenvectors themselves, the symmetric root is the same in every linear algebra library.
    variances, axes = np.linalg.eigh(filtered.covariances[-1])
    roots = axes * np.sqrt(np.maximum(variances, 0))[:, None, :] @ axes.mT
    noise = rng.standard_normal((draws, roots.shape[1])) @ roots
    return regimes, filtered.means[-1, regimes] + noise[regimes, np.arange(draws)]
