"""Paths of growth, inflation and the policy rate, over many draws of the parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.paths import Paths
from macrorisk.economy.calendar import quarter_name
from macrorisk.errors import MacroriskError
from macrorisk.models.dsge import projection
from macrorisk.models.dsge.equations import BOUND, NORMAL, OBSERVED, solution_at
from macrorisk.models.dsge.kim import Filtered, kim_filter
from macrorisk.models.dsge.observables import VARIABLES, Observables
from macrorisk.models.dsge.parameters import NAMES
from macrorisk.models.dsge.switching import Solution
from macrorisk.paths.stated_path import StatedPath

QUARTERS = 20
#: Neighbouring draws of a chain are nearly the same, so this many, evenly spaced, stand for all.
PARAMETER_DRAWS = 500
#: No value further from zero, in percent, can be held: the model is linear.
LARGEST_HELD = 100
_HELD_DRAWS = 20_000


def thinned(posterior: pd.DataFrame) -> Floats:
    rows = np.linspace(0, len(posterior) - 1, min(len(posterior), PARAMETER_DRAWS)).astype(int)
    return posterior[list(NAMES)].to_numpy()[rows]


def held_values(stated: StatedPath, first: int, regime: int) -> Floats:
    """`[quarter, variable]` in percent, with NaN where the path says nothing."""
    held, last = np.full((QUARTERS, len(VARIABLES)), np.nan), first + QUARTERS - 1
    if stated.published:
        stated = stated.cut_to(VARIABLES, first, last)
    for cell, value in stated.values.items():
        if cell.variable not in VARIABLES:
            cause = f"the model has no variable {cell.variable!r}; it has {', '.join(VARIABLES)}"
        elif not first <= cell.first == cell.last <= last:
            span = f"{quarter_name(first)} to {quarter_name(last)}"
            cause = f"{cell.target} is not a quarter of the forecast, which runs from {span}"
        elif not abs(value) <= LARGEST_HELD:
            cause = f"{cell} must be a percentage within ±{LARGEST_HELD}, not {value:g}"
        elif regime == BOUND and cell.variable == "policy_rate":
            cause = "at the lower bound the policy rate is already fixed; hold another variable"
        else:
            held[cell.first - first, VARIABLES.index(cell.variable)] = value
            continue
        raise MacroriskError(f"{stated.places.get(cell, stated.source)}: {cause}")
    return held


@dataclass(frozen=True)
class Projector:
    """The `QUARTERS` quarters from `first`, which must come after the data."""

    known: Observables
    #: A row for each draw of the parameters. One row leaves out their uncertainty.
    parameters: Floats
    first: int

    @property
    def steps(self) -> int:
        return self.first + QUARTERS - 1 - self.known.last

    def paths(self, draws: int, rng: np.random.Generator) -> Paths:
        values = np.empty((draws, QUARTERS, len(OBSERVED)), order="F")
        for rows, solution, filtered in self._each(draws):
            future = projection.simulate(solution, filtered, self.steps, len(values[rows]), rng)
            values[rows] = future[-QUARTERS:, :, OBSERVED].swapaxes(0, 1)
        return self._in_percent(values)

    def hold(
        self, stated: StatedPath, rng: np.random.Generator, regime: int = NORMAL
    ) -> tuple[StatedPath, Paths]:
        """The central path of all variables through the stated values, and draws around it."""
        if stated.published:
            stated = stated.cut_to(VARIABLES, self.first, self.first + QUARTERS - 1)
        held, centres = held_values(stated, self.first, regime), []
        for column, variable in enumerate(VARIABLES):
            held[:, column] = self.known.from_percent(variable, held[:, column])
        values = np.empty((_HELD_DRAWS, QUARTERS, len(OBSERVED)), order="F")
        for rows, solution, filtered in self._each(_HELD_DRAWS):
            levels = np.full((self.steps, solution.steady.shape[1]), np.nan)
            levels[-QUARTERS:, OBSERVED] = held
            count = len(values[rows])
            centre, around = projection.hold(solution, filtered, regime, levels, count, rng)
            centres.append(centre[-QUARTERS:, OBSERVED])
            values[rows] = around[:, -QUARTERS:, OBSERVED]
        central = self._in_percent(np.mean(centres, axis=0, keepdims=True))
        cells = {cell: float(central.draws(cell)[0]) for cell in central.cells()}
        return StatedPath(stated.name, stated.source, cells, stated.notes), self._in_percent(values)

    def _each(self, draws: int) -> Iterator[tuple[slice, Solution, Filtered]]:
        """Each draw of the parameters, with its even share of the paths."""
        edges = np.linspace(0, draws, len(self.parameters) + 1).astype(int)
        for values, start, stop in zip(self.parameters, edges, edges[1:], strict=False):
            solution = solution_at(values)
            yield slice(start, stop), solution, kim_filter(solution, OBSERVED, self.known.data)

    def _in_percent(self, values: Floats) -> Paths:
        for column, variable in enumerate(VARIABLES):
            values[..., column] = self.known.to_percent(variable, values[..., column])
        return Paths(values, VARIABLES, self.first)
