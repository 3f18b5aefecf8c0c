"""What a model is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from macrorisk.densities.base import Density
from macrorisk.densities.joint import Joint, require_marginals
from macrorisk.densities.paths import Paths
from macrorisk.economy import released
from macrorisk.economy.declaration import Economy
from macrorisk.errors import Unavailable
from macrorisk.parameters import refuse, require_kind
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.predictive import Predictive
from macrorisk.words import listed


@dataclass(frozen=True)
class Forecast:
    """A model's view of one target quarter."""

    marginals: Mapping[str, Density]
    #: The density of the economy's `joint` variables together, with the same marginals.
    joint: Joint | None = None
    #: For each of the model's variables that has no density here, the reason.
    left_out: Mapping[str, str] = field(default_factory=dict)
    #: Figures about the fit, such as its log likelihood, stored beside the forecast.
    details: Mapping[str, float] = field(default_factory=dict)
    #: False if the model itself holds later knowledge, such as parameters from a later sample.
    #: Backdated data need no mention: they are noticed without the model's help.
    real_time: bool = True

    def __post_init__(self) -> None:
        require_marginals(self, self.marginals)
        if self.joint is not None:
            require_kind(self, "joint", self.joint, Joint, "a joint density or None")
        require_kind(self, "left_out", self.left_out, Mapping, "a dict of reasons by variable")
        if not hasattr(self.details, "items"):
            refuse(self, "details", "a dict of numbers by name", self.details)


class Model(ABC):
    """A named function from information sets to densities.

    A forecast must depend only on the information set, the model's attributes and its code, as
    those three make the key under which it is stored and reused.
    """

    name: str
    description: str = ""
    variables: tuple[str, ...] = released.VARIABLES
    horizons: tuple[int, ...] = released.HORIZONS
    #: The inputs that it reads. It is given no others.
    inputs: tuple[str, ...] = released.INPUTS
    #: The models whose forecasts it builds on, and for how many quarters before the origin.
    members: tuple["Model", ...] = ()
    member_quarters: int = 0
    #: The dotted name of a module with `section(run)` and `TOPIC`, for its part of the report.
    report_section: str | None = None

    @property
    def shares_fits(self) -> str:
        """Models with the same value here run side by side, and share `InformationSet.once`."""
        return self.name

    def __repr__(self) -> str:
        return f"<model {self.name}>"

    @abstractmethod
    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        """Forecast the quarter `info.quarter + horizon`, or raise `Unavailable` with a reason."""

    def for_economy(self, economy: Economy) -> "Model":
        """The model as it runs there, or `Unavailable` with what it lacks.

        By default it needs its `variables` and `inputs`. A model that suits any economy returns a
        copy that has the economy's.
        """
        lacking = [f"the variable {name}" for name in self.variables if name not in economy.names]
        lacking += [f"the series {name}" for name in self.inputs if name not in economy.inputs]
        if lacking:
            raise lacks(self, economy, *lacking)
        return self

    def as_stored(self, details: Mapping[str, float]) -> "Model":
        """The model that made a forecast with these details, if a run can change its attributes."""
        return self

    def predictive(self, info: InformationSet, variable: str, horizon: int) -> Predictive | None:
        """The forecast as a function of its predictors, from a model that has some.

        With it, the model's risk measures and bins are split among their drivers.
        """
        return None

    def paths(self, info: InformationSet, draws: int, rng: np.random.Generator) -> Paths | None:
        """Draws of whole paths, from a model with its own dynamics.

        They must cover the origin's quarter, and may have other variables and more quarters than
        the forecasts. `info` holds no members' forecasts. None, the default, has the stored
        marginals joined by a copula of the model's past errors.
        """
        return None


AnyModel = TypeVar("AnyModel", bound=Model)


def adapted(model: AnyModel, economy: Economy, *more_inputs: str) -> AnyModel:
    """A copy with the economy's variables, horizons and inputs in place of `Model`'s defaults."""
    made = copy(model)
    if model.variables == Model.variables:
        made.variables = economy.names
    if model.horizons == Model.horizons:
        made.horizons = economy.horizons
    own = (name for name in model.inputs if name in economy.inputs and name not in Model.inputs)
    made.inputs = tuple(dict.fromkeys((*economy.required, *own, *more_inputs)))
    Model.for_economy(made, economy)
    return made


def lacks(model: Model, economy: Economy, *needs: str) -> Unavailable:
    return Unavailable(f"{model.name} needs {listed(needs)}, which {economy.name} lacks")
