"""Integrals over the outcome, panel by panel, for densities with jumps or several modes."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.base import Density

_LEVELS = special.ndtr(np.arange(-8, 8.5, 0.5))
_BEYOND = np.array([1.0, 2.0, 4.0, 8.0])


@cache
def gauss_rule(size: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return (nodes + 1) / 2, weights / 2


def column(values: Floats, axes: int) -> Floats:
    """The values on a first axis of their own, ahead of `axes` others."""
    return values.reshape(-1, *[1] * axes)


def panel_rule(edges: Floats, size: int = 8) -> tuple[Floats, Floats]:
    """Nodes and weights for the panels between rising edges. All three run along the first axis."""
    nodes, weights = (column(part, edges.ndim - 1) for part in gauss_rule(size))
    left, width = edges[:-1, None], np.diff(edges, axis=0)[:, None]
    shape = (-1, *edges.shape[1:])
    return (left + width * nodes).reshape(shape), (width * weights).reshape(shape)


class Composite(Density):
    """A density made from others. It may jump, so its integrals are taken panel by panel."""

    @property
    @abstractmethod
    def parts(self) -> tuple[Density, ...]: ...

    def jumps(self) -> Floats | None:
        """Where it jumps although its parts do not, along the first axis."""
        return None

    def landmarks(self) -> Floats | None:
        """Rising points between which it is smooth, where those of its parts do not suffice."""
        return None

    def mean(self) -> Numbers:
        nodes, weights = panel_rule(self._edges(self.shape))
        return np.sum(weights * self.pdf(nodes) * nodes, axis=0)

    def sd(self) -> Numbers:
        nodes, weights = panel_rule(self._edges(self.shape))
        masses = weights * self.pdf(nodes)
        return np.sqrt(np.sum(masses * (nodes - np.sum(masses * nodes, axis=0)) ** 2, axis=0))

    def crps(self, outcome: Numbers) -> Numbers:
        """The integral of `(cdf(x) - [x > outcome])^2`."""
        shape = np.broadcast_shapes(np.shape(outcome), self.shape)
        # The distribution function is smoother than the density, so wider panels will do.
        edges = np.concatenate([self._edges(shape, every=2), np.broadcast_to(outcome, (1, *shape))])
        nodes, weights = panel_rule(np.sort(edges, axis=0), 6)
        return np.sum(weights * (self.cdf(nodes) - (nodes > outcome)) ** 2, axis=0)

    def _edges(self, shape: tuple[int, ...], every: int = 1) -> Floats:
        spread = [
            np.broadcast_to(np.moveaxis(points, 0, -1), (*shape, len(points)))
            for found, exact in _outline([self], set())
            for points in [found if exact else found[::every]]
        ]
        return np.moveaxis(np.sort(np.concatenate(spread, axis=-1)), -1, 0)


def panel_edges(densities: Iterable[Density]) -> Floats:
    """Edges between which each of these single forecasts is smooth, out to its far tails."""
    found = [points if exact else _snap(points) for points, exact in _outline(densities, set())]
    return np.unique(np.concatenate(found))


def _outline(densities: Iterable[Density], seen: set[int]) -> Iterator[tuple[Floats, bool]]:
    """Runs of edges, each with whether it must be kept exactly. A shared part is visited once."""
    for density in densities:
        if id(density) in seen:
            continue
        seen.add(id(density))
        if not isinstance(density, Composite):
            yield _quantile_edges(density), False
            continue
        yield from _outline(density.parts, seen)
        if (jumps := density.jumps()) is not None:
            yield jumps, True
        if (landmarks := density.landmarks()) is not None:
            yield landmarks, False


def _quantile_edges(density: Density) -> Floats:
    axes = len(density.shape)
    inner = np.clip(density.ppf(column(_LEVELS, axes)), -1e100, 1e100)
    # Levels nearer to 1 cannot be written down, yet a tilt can give that far tail real weight.
    below = inner[0] - (inner[2] - inner[0]) * column(_BEYOND[::-1], axes) / 2
    above = inner[-1] + (inner[-1] - inner[-3]) * column(_BEYOND, axes) / 2
    return np.concatenate([below, inner, above])


def _snap(points: Floats) -> Floats:
    """Round to a power of two near the local spacing, so that like densities share their edges."""
    points = np.unique(points)
    if len(points) < 2:
        return points
    gaps = np.diff(points)
    step = 2.0 ** np.floor(np.log2(np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])))
    return np.round(points / step) * step
