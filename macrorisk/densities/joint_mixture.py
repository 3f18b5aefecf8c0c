"""A mixture of joint densities: the linear pool of forecasts of several variables."""

from dataclasses import dataclass, field

import numpy as np

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.base import Density
from macrorisk.densities.joint import Joint
from macrorisk.densities.mixture import Mixture
from macrorisk.errors import MacroriskError


@dataclass(frozen=True)
class JointMixture(Joint):
    """Each marginal is the mixture of the components' marginals, with the same weights."""

    components: tuple[Joint, ...]
    #: A weight for each component, on the last axis.
    weights: Floats
    marginals: dict[str, Density] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if len({tuple(part.marginals) for part in self.components}) != 1:
            raise MacroriskError(
                "joint densities can be mixed only if their variables are the same"
            )
        marginals = {
            name: Mixture(tuple(part.marginals[name] for part in self.components), self.weights)
            for name in self.components[0].marginals
        }
        object.__setattr__(self, "weights", np.asarray(self.weights, dtype=float))
        object.__setattr__(self, "marginals", marginals)

    def logpdf(self, values: Numbers) -> Numbers:
        heights = np.stack([part.logpdf(values) for part in self.components], axis=-1)
        with np.errstate(divide="ignore"):
            return np.logaddexp.reduce(np.log(self.weights) + heights, axis=-1)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        chosen = rng.choice(len(self.components), size, p=self.weights)
        draws = np.empty((size, len(self.marginals)))
        for index in np.unique(chosen):
            own = chosen == index
            draws[own] = self.components[index].sample(int(own.sum()), rng)
        return draws
