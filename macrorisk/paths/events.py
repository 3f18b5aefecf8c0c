"""The probability of an event: the weighted share of the paths on which it holds."""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Bools
from macrorisk.densities.paths import Paths
from macrorisk.economy.released import VARIABLES
from macrorisk.errors import Unavailable
from macrorisk.paths.event_language import parse

#: The events of every weekly run. They look at the origin's quarter and the next three.
STANDARD = {
    "recession": "growth < 0 in 2 consecutive quarters of the first 4 quarters",
    "stagflation": "mean growth < 1 over the first 4 quarters"
    " and mean inflation > 4 over the first 4 quarters",
    "high-inflation": "mean inflation > 4 over the first 4 quarters",
    "rising-unemployment": "unemployment >= last + 1 in any quarter of the first 4 quarters",
}
_NAMED = {name: parse(text, VARIABLES) for name, text in STANDARD.items()}


@dataclass(frozen=True)
class Chance:
    probability: float
    #: The Monte Carlo standard error. It says nothing of whether the model is right.
    error: float


def holds(paths: Paths, event: str) -> Bools:
    """For each draw, whether the event happens. `event` is text, or a standard event's name."""
    return parse(event, paths.variables, _NAMED).holds(paths, (paths.first, paths.last))


def chance(paths: Paths, event: str) -> Chance:
    """`p = sum(w * holds)`, with the standard error `sqrt(sum(w^2 * (holds - p)^2))`."""
    happens = holds(paths, event)
    probability = float(np.average(happens, weights=paths.weights))
    return Chance(probability, float(np.linalg.norm(paths.masses * (happens - probability))))


def standard_events(paths: Paths) -> tuple[dict[str, Chance], dict[str, str]]:
    """The chance of each standard event that the paths can answer, and why not for the others."""
    chances, left_out = {}, {}
    for name in STANDARD:
        try:
            chances[name] = chance(paths, name)
        except Unavailable as reason:
            left_out[name] = str(reason)
    return chances, left_out


def in_percent(probability: float) -> str:
    """Whole percents, without calling the unlikely impossible."""
    if probability < 0.01 or probability > 0.99:
        return "under 1%" if probability < 0.01 else "over 99%"
    return f"{probability:.0%}"
