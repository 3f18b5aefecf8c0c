"""Two ways to reshape a linear pool by its own record."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.beta_transformed import BetaTransformed
from macrorisk.densities.families import Normal
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.densities.tabulated import Tabulated, at_normal_score
from macrorisk.errors import Unavailable

#: The beta distribution's parameters stay within these, so that one freak outcome cannot undo it.
BETA_BOUNDS = (0.25, 25.0)
_STANDARD = Normal(0.0, 1.0)
_SCORES = np.concatenate([[-5, -4.5, -4, -3.5], np.linspace(-3, 3, 31), [3.5, 4, 4.5, 5]])


def beta_transformed(pool: Density, past_pits: Floats) -> BetaTransformed:
    """The pool, passed through the beta distribution that best fits its past PITs."""
    from scipy.optimize import minimize

    pits = np.clip(past_pits, 1e-12, 1 - 1e-12)
    mean_logs = np.array([np.log(pits).mean(), np.log1p(-pits).mean()])

    def loss(shapes: Floats) -> tuple[float, Floats]:
        slope = special.digamma(shapes) - special.digamma(shapes.sum()) - mean_logs
        return special.betaln(*shapes) - (shapes - 1) @ mean_logs, slope

    options = {"ftol": 1e-14, "gtol": 1e-9}
    found = minimize(loss, np.ones(2), jac=True, bounds=[BETA_BOUNDS] * 2, options=options)
    return BetaTransformed(pool, *map(float, found.x))


def empirically_transformed(
    pool: Density, past: Sequence[tuple[Floats, Density]], history: Floats
) -> Tabulated:
    """The distribution of `H^-1(G(y))`, where y has the pool's.

    G is the average of the pool's past distribution functions. `past` holds batches of the
    members' past forecasts, each with its weights, which together sum to one. H is the
    distribution of `history`, smoothed by a normal kernel with Silverman's bandwidth.
    """
    before = at_normal_score(pool, _SCORES)
    below, above, usual = (
        sum(getattr(batch, method)(before[:, None]) @ weights for weights, batch in past)
        for method in ("cdf", "sf", "pdf")
    )
    tail = np.maximum(np.minimum(below, above), 1e-250)
    smoothed = _smoothed(history)
    after = at_normal_score(smoothed, np.where(below < above, 1, -1) * special.ndtri(tail))
    with np.errstate(all="ignore"):
        slopes = pool.pdf(before) / _STANDARD.pdf(_SCORES) * smoothed.pdf(after) / usual
    # Where past forecasts gave no probability at all, the map is flat and cannot be tabulated.
    keep = (tail > 1e-250) & np.isfinite(slopes) & (np.diff(after, prepend=-np.inf) > 0)
    if keep.sum() < 2:
        raise Unavailable("the pool lies wholly outside its past forecasts, so it cannot be mapped")
    return Tabulated(_STANDARD, after[keep], _SCORES[keep], slopes[keep])


def _smoothed(history: Floats) -> NormalMixture:
    middle = np.subtract(*np.quantile(history, [0.75, 0.25])) / 1.34
    bandwidth = 0.9 * min(history.std(), middle or np.inf) * len(history) ** -0.2
    return NormalMixture(np.full(len(history), 1 / len(history)), history, np.array(bandwidth))
