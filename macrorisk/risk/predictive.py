"""A fitted model as a function of its predictors, so that its forecast can be explained."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats, Ints
from macrorisk.densities.base import Density


@dataclass(frozen=True)
class Predictive:
    #: The predictors without gaps: a row for each past quarter, and today's last.
    rows: Floats
    #: The quarter that each row forecasts.
    targets: Ints
    #: Every column of `rows` is in one named group.
    groups: Mapping[str, Sequence[int]]
    #: A density for each of any such rows, with today's estimates.
    density: Callable[[Floats], Density]
    #: From a Bayesian model, a density for each row and each draw of the parameters.
    by_draw: Callable[[Floats, np.random.Generator], Density] | None = None
    #: Where the estimates drift, the same model with rows that hold each quarter's own estimates.
    drifted: "Predictive | None" = None
