"""Variational Bayes for the density regression, from several random starts."""

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.models.density_regression.ascent import ascend
from macrorisk.models.density_regression.posterior import Variational

COMPONENTS = 5
MOST_COMPONENTS = 10
#: Nearly every start ends on a peak of its own, and their average forecasts better than the best.
STARTS = 10
#: The horseshoe's scale in Schröder (2024). It prunes the weights' predictors hard.
SHRINKAGE = 1e-4
#: A start ends when a sweep adds less than this to the ELBO, or after this many sweeps.
TOLERANCE, MOST_SWEEPS = 1e-4, 3000


def fit_variational(
    design: Floats,
    target: Floats,
    rng: np.random.Generator,
    components: int = COMPONENTS,
    starts: int = STARTS,
    shrinkage: float = SHRINKAGE,
) -> Variational:
    """`design` has a row for each observation, and holds its own constant."""
    labels = rng.integers(components, size=(starts if components > 1 else 1, len(target)))
    return fit_from(design, target, labels, components, shrinkage)


def fit_from(
    design: Floats, target: Floats, labels: Ints, components: int, shrinkage: float = SHRINKAGE
) -> Variational:
    """One climb from each row of `labels`, which gives every observation a component."""
    design, target = np.array(design, dtype=float, order="C"), np.array(target, dtype=float)
    first, second = np.tril_indices(design.shape[1])
    products = np.ascontiguousarray(design[:, first] * design[:, second])
    order, fits, elbos = np.arange(components)[:, None], [], []
    for start in labels:
        # A label says nothing about the sticks after its own.
        stops = np.where(order > start, 0.5, 1.0 * (order == start))
        stops[-1] = 1
        bounds = np.empty(MOST_SWEEPS)
        *fit, sweeps = ascend(design, products, target, stops, float(shrinkage), TOLERANCE, bounds)
        if not np.isfinite(bounds[sweeps - 1]):
            raise ArithmeticError("the density regression's ELBO is not finite")
        fits.append(fit)
        elbos.append(bounds[:sweeps])
    means, covariances, shapes, rates = map(np.array, zip(*fits, strict=True))
    return Variational(means, covariances, shapes, rates, tuple(elbos))


def choose_components(
    design: Floats,
    target: Floats,
    rng: np.random.Generator,
    most: int = MOST_COMPONENTS,
    shrinkage: float = SHRINKAGE,
) -> Variational:
    """The fit with the number of components, up to `most`, whose best start has the best ELBO."""
    counts = range(1, most + 1)
    fits = (fit_variational(design, target, rng, count, STARTS, shrinkage) for count in counts)
    return max(fits, key=lambda fit: fit.elbo)
