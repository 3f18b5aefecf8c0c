"""The first-order solution of any linear rational-expectations model with Markov regimes.

In regime `r`, with every variable and its lag measured from that regime's steady state,

    lead[r] @ E x(+1) + current[r] @ x + lag[r] @ x(-1) + shocks[r] @ e = 0

where `e` is standard normal. The solution is `x = dynamics[r] @ x(-1) + impact[r] @ e`.
"""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.errors import Unavailable
from macrorisk.machine.compiling import compiled

#: The iteration slows without limit at the edge of the region where it converges.
MOST_STEPS = 5_000
_TOLERANCE, _EXPLODED = 1e-14, 1e8

_compiled = compiled("contract")


class NoStableSolution(Unavailable):
    """These parameters give the model no stable solution."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the model has no stable solution at these parameters: {cause}")


@dataclass(frozen=True)
class System:
    """The regime is each array's first axis."""

    lead: Floats
    current: Floats
    lag: Floats
    shocks: Floats
    steady: Floats
    #: `transition[r, j]` is the chance of moving from regime `r` to regime `j`.
    transition: Floats


@dataclass(frozen=True)
class Solution:
    """In levels, `x = steady[r] + dynamics[r] @ (x(-1) - steady[r]) + impact[r] @ e`."""

    dynamics: Floats
    impact: Floats
    steady: Floats
    transition: Floats

    def step(self, regime: int, before: Floats) -> Floats:
        """The next value without shocks, for each row of `before`."""
        return self.steady[regime] + (before - self.steady[regime]) @ self.dynamics[regime].T

    def responses(self, regime: int, quarters: int) -> Floats:
        """`[quarter, variable, shock]`: one standard deviation's effect while the regime lasts."""
        effects = [self.impact[regime]]
        while len(effects) < quarters:
            effects.append(self.dynamics[regime] @ effects[-1])
        return np.array(effects)


def solve(system: System) -> Solution:
    """Iterate from `dynamics = 0`, and check that the result is stable in mean square.

        total[r] = current[r] + lead[r] @ sum(transition[r, j] * dynamics[j])
        dynamics[r] = -inv(total[r]) @ lag[r]

    The start picks the limit of the model with a finite horizon. Other starts can find other
    stable solutions.
    """
    forward = np.flatnonzero(system.lead.any(axis=(0, 1)))
    states = np.flatnonzero(system.lag.any(axis=(0, 1)))
    try:
        inverse = np.linalg.inv(system.current)
        gain, base = inverse @ system.lead[:, :, forward], -inverse @ system.lag[:, :, states]
        expected = np.zeros((len(inverse), len(forward), inverse.shape[1]))
        if not _iterate(gain, base, forward, states, system.transition, expected):
            raise NoStableSolution(f"its iteration does not settle within {MOST_STEPS:,} steps")
        inverse = np.linalg.inv(system.current + system.lead[:, :, forward] @ expected)
    except np.linalg.LinAlgError:
        raise NoStableSolution("its equations do not determine every variable") from None
    dynamics = -inverse @ system.lag
    if not _is_stable(dynamics, states, system.transition):
        raise NoStableSolution("the variance of its variables grows without limit")
    return Solution(dynamics, -inverse @ system.shocks, system.steady, system.transition)


@_compiled
def _iterate(
    gain: Floats, base: Floats, forward: Ints, states: Ints, transition: Floats, expected: Floats
) -> bool:
    """Whether it converges. `expected[r]` gets the forward rows of `sum(transition * dynamics)`.

    Only those rows feed back. With `x = base @ x(-1) - gain @ E x(+1)`, a step needs just the
    small system `(I + expected @ gain) @ E x(+1) = expected @ base @ x(-1)`.
    """
    regimes, ahead, lags = len(gain), len(forward), len(states)
    rows, work = np.zeros((regimes, ahead, lags)), np.empty((ahead, ahead + lags))
    for _ in range(MOST_STEPS):
        change, size = 0.0, 1.0
        for r in range(regimes):
            for f in range(ahead):
                for c in range(ahead + lags):
                    total = 1.0 if c == f else 0.0
                    for s in states:
                        factor = gain[r, s, c] if c < ahead else base[r, s, c - ahead]
                        total += expected[r, f, s] * factor
                    work[f, c] = total
            _eliminate(work)
            for f in range(ahead):
                for c in range(lags):
                    value = base[r, forward[f], c]
                    for g in range(ahead):
                        value -= gain[r, forward[f], g] * work[g, ahead + c]
                    if not abs(value) < _EXPLODED:
                        return False
                    change, size = max(change, abs(value - rows[r, f, c])), max(size, abs(value))
                    rows[r, f, c] = value
        for r in range(regimes):
            for f in range(ahead):
                for c in range(lags):
                    total = 0.0
                    for j in range(regimes):
                        total += transition[r, j] * rows[j, f, c]
                    expected[r, f, states[c]] = total
        if change < _TOLERANCE * size:
            return True
    return False


@_compiled
def _eliminate(work: Floats) -> None:
    """Turn `[a | b]` into `[I | inv(a) @ b]`. At this size LAPACK's call costs more than it."""
    height, width = work.shape
    for k in range(height):
        best = k
        for row in range(k + 1, height):
            if abs(work[row, k]) > abs(work[best, k]):
                best = row
        scale = 1 / work[best, k]
        for c in range(k, width):
            work[best, c], work[k, c] = work[k, c], work[best, c] * scale
        for row in range(height):
            if row != k:
                factor = work[row, k]
                for c in range(k, width):
                    work[row, c] -= factor * work[k, c]


@_compiled
def _is_stable(dynamics: Floats, states: Ints, transition: Floats) -> bool:
    """Whether second moments die out, by `M[j] = dynamics[j] @ sum(P[r, j] * M[r]) @ dynamics[j]'`.

    The map keeps the order of positive matrices. So its spectral radius is below one if, and only
    if, it takes the identity to moments whose traces sum to less than one in some number of steps.
    """
    regimes, lags = len(dynamics), len(states)
    moments, half = np.zeros((regimes, lags, lags)), np.empty((regimes, lags, lags))
    for r in range(regimes):
        for a in range(lags):
            moments[r, a, a] = 1.0
    for _ in range(MOST_STEPS):
        for j, a, b in np.ndindex(regimes, lags, lags):
            total = 0.0
            for r, c in np.ndindex(regimes, lags):
                total += dynamics[j, states[a], states[c]] * transition[r, j] * moments[r, c, b]
            half[j, a, b] = total
        trace = 0.0
        for j, a, b in np.ndindex(regimes, lags, lags):
            total = 0.0
            for c in range(lags):
                total += half[j, a, c] * dynamics[j, states[b], states[c]]
            moments[j, a, b] = total
            trace += total if a == b else 0.0
        if not 1 <= trace < _EXPLODED**2:
            return trace < 1
    return False
