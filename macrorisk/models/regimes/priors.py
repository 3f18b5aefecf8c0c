"""A view as the sampler takes it."""

from typing import Any, NamedTuple


class Shocks(NamedTuple):
    """`variance ~ InverseGamma(shape, scale)`, with one scale for all regimes."""

    shape: float = 3.0
    #: Zero if it is not fixed, and then `scale ~ Gamma(scale_shape, scale_rate)`.
    scale: float = 0.0
    scale_shape: float = 0.5
    scale_rate: float = 0.5


class Prior(NamedTuple):
    """All of a view that its posterior depends on. The defaults are the paper's."""

    intercepts: tuple[float, ...]
    intercept_variances: tuple[float, ...]
    #: The prior mean and variance of the first lag's slope.
    persistence: float
    slope_variance: float
    #: Those of each later lag's. By default, zero and `slope_variance`.
    later_slopes: tuple[tuple[float, float], ...] = ()
    shocks: Shocks = Shocks()
    #: The Dirichlet parameters of each regime's transitions. By default, `usual_transitions`.
    transitions: tuple[tuple[float, ...], ...] = ()

    @property
    def interchangeable(self) -> bool:
        """Whether nothing tells the regimes apart, so that their labels mean nothing."""
        moves = {(i == j, x) for i, row in enumerate(self.transitions) for j, x in enumerate(row)}
        intercepts = set(zip(self.intercepts, self.intercept_variances, strict=True))
        return len(intercepts) == 1 and len(moves) <= 2

    @property
    def numbers(self) -> tuple[Any, ...]:
        """What seeds derive from: no class, and nothing for the defaults."""
        rest = self.later_slopes, tuple(self.shocks), self.transitions
        return (*self[:4], *(rest if self != Prior(*self[:4]) else ()))


def usual_transitions(count: int) -> tuple[tuple[float, ...], ...]:
    """Whatever the number of regimes, each is expected to last another quarter 2 times in 3."""
    regimes = range(count)
    return tuple(tuple(2.0 if i == j else 1 / (count - 1) for j in regimes) for i in regimes)
