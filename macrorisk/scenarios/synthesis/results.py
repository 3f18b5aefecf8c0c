"""What a synthesis finds."""

from dataclasses import dataclass, field

import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.mixture import Mixture
from macrorisk.scenarios.synthesis.concordance import emr_bound
from macrorisk.scenarios.synthesis.curves import curve_table
from macrorisk.scenarios.synthesis.grid import QuadratureGrid
from macrorisk.scenarios.synthesis.weights import REGULARISATION


@dataclass(frozen=True)
class SynthesisMember:
    """The baseline, a scenario or the backstop. Effective sample sizes are in percent."""

    name: str
    role: str
    density: Density = field(repr=False)
    weight: float
    weight_unregularised: float
    #: Of this member alone, against the reference.
    emr: float
    ess_baseline: float
    ess_reference: float
    p15: float
    p50: float
    p85: float


@dataclass(frozen=True)
class Blend:
    """The members mixed with one set of weights, and how near that comes to the reference."""

    density: Mixture = field(repr=False)
    emr: float
    ess: float
    #: KL(reference || synthesis) and KL(synthesis || reference). Either may be infinite.
    kl_reference: float
    kl_synthesis: float

    @property
    def emr_bound(self) -> float:
        """What the smaller of the two divergences implies for the EMR."""
        return emr_bound(min(self.kl_reference, self.kl_synthesis))


@dataclass(frozen=True)
class Synthesis:
    reference: Density = field(repr=False)
    #: The baseline first, and the backstop last.
    members: tuple[SynthesisMember, ...]
    regularised: Blend
    unregularised: Blend
    baseline_constraint: bool
    warnings: tuple[str, ...]
    grid: QuadratureGrid = field(repr=False, compare=False)
    regularisation: float = REGULARISATION

    @property
    def density(self) -> Mixture:
        return self.regularised.density

    @property
    def weights(self) -> dict[str, float]:
        return {member.name: member.weight for member in self.members}

    @property
    def emr(self) -> float:
        return self.regularised.emr

    @property
    def ess(self) -> float:
        return self.regularised.ess

    @property
    def incompleteness(self) -> float:
        """The share of the reference that the scenarios do not account for, in percent."""
        return 100 - self.ess

    def curves(self) -> pd.DataFrame:
        """The `pdf` and `cdf` at each `value`, by `scenario` and `role`.

        They are of the reference, each member, and the synthesis with either set of weights.
        """
        return curve_table(self.reference, [vars(m) | {"scenario": m.name} for m in self.members])
