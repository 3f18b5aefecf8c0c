"""The density regression's posterior, and the forecast densities that follow from it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from macrorisk.arrays import Floats
from macrorisk.densities.normal_mixture import NormalMixture

#: Each component's uncertain precision is averaged over this many Gauss-Laguerre nodes.
NODES = 3


def stick_weights(stops: Floats) -> Floats:
    """Components' weights, from the chance of stopping at each but the last, on the last axis."""
    ones = np.ones((*stops.shape[:-1], 1))
    reach = np.concatenate([ones, np.cumprod(1 - stops, axis=-1)], axis=-1)
    return reach * np.concatenate([stops, ones], axis=-1)


@dataclass(frozen=True)
class Draws:
    """Parameter draws, on the axes draw, component and predictor."""

    slopes: Floats
    odds: Floats
    precisions: Floats

    def each(self, design: Floats) -> NormalMixture:
        """A density for each row of `design` and each draw."""
        stops = expit(np.tensordot(design, self.odds, (1, 2)))
        locs = np.tensordot(design, self.slopes, (1, 2))
        return NormalMixture(stick_weights(stops), locs, self.precisions**-0.5)

    def density(self, design: Floats) -> NormalMixture:
        """For each row, the mean density over the draws."""
        each = self.each(design)
        parts = each.weights / len(self.slopes), each.locs, each.scales
        return NormalMixture(*(part.reshape(len(design), -1) for part in parts))

    def draws(self, rng: np.random.Generator) -> Self:
        return self


@dataclass(frozen=True)
class Variational:
    """A variational posterior from each of several starts, which are the first axis.

    `means` and `covariances` hold the components' regressions and then the sticks'. Each
    precision is Gamma(`shapes`, `rates`).
    """

    means: Floats
    covariances: Floats
    shapes: Floats
    rates: Floats
    #: For each start, the ELBO after every sweep.
    elbos: tuple[Floats, ...]

    @property
    def elbo(self) -> float:
        return max(float(path[-1]) for path in self.elbos)

    def density(self, design: Floats) -> NormalMixture:
        """For each row, the mean density over the starts, with the parameters integrated out.

        Slopes widen each normal by `x @ covariance @ x`. The mean of a logistic with normal odds
        is taken as `logistic(mean / sqrt(1 + pi * variance / 8))`, which is within 0.02.
        """
        starts, components = self.shapes.shape
        centres = np.tensordot(design, self.means, (1, 2))
        squares = design[:, :, None] * design[:, None, :]
        doubts = np.maximum(np.tensordot(squares, self.covariances, ((1, 2), (2, 3))), 0)
        damping = np.sqrt(1 + np.pi / 8 * doubts[..., components:])
        weights = stick_weights(expit(centres[..., components:] / damping)) / starts
        nodes, masses = _gamma_rule(self.shapes)
        variances = doubts[..., :components, None] + self.rates[..., None] / nodes
        parts = weights[..., None] * masses, centres[..., :components, None], np.sqrt(variances)
        return NormalMixture(*(p.reshape(len(design), -1) for p in np.broadcast_arrays(*parts)))

    def draws(self, rng: np.random.Generator, size: int = 400) -> Draws:
        """About `size` draws, as many from each start."""
        starts, components = self.shapes.shape
        each = -(-size // starts)
        noise = rng.standard_normal((each, *self.means.shape, 1))
        drawn = self.means + (np.linalg.cholesky(self.covariances) @ noise)[..., 0]
        drawn = drawn.reshape(each * starts, *self.means.shape[1:])
        precisions = rng.gamma(self.shapes, 1 / self.rates, (each, starts, components))
        return Draws(drawn[:, :components], drawn[:, components:], np.vstack(list(precisions)))


def _gamma_rule(shapes: Floats) -> tuple[Floats, Floats]:
    """Gauss-Laguerre nodes and masses for Gamma(shape, 1), from the polynomials' Jacobi matrix."""
    order, shapes = np.arange(NODES), shapes[..., None]
    jacobi = np.zeros((*shapes.shape[:-1], NODES, NODES))
    jacobi[..., order, order] = shapes + 2 * order
    jacobi[..., order[1:], order[:-1]] = np.sqrt(order[1:] * (shapes + order[:-1]))
    nodes, vectors = np.linalg.eigh(jacobi)
    return nodes, vectors[..., 0, :] ** 2
