"""The density regression, estimated for one horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.normal_mixture import NormalMixture, compress
from macrorisk.errors import MacroriskError
from macrorisk.models.density_regression import gibbs, variational
from macrorisk.models.density_regression.posterior import Draws, Variational
from macrorisk.models.density_regression.sample import Sample
from macrorisk.models.mcmc import effective_size, split_rhat
from macrorisk.realtime.information import seeded
from macrorisk.risk.predictive import Predictive

METHODS = ("variational", "gibbs")


@dataclass(frozen=True)
class Options:
    method: str = "variational"
    components: int | Literal["auto"] = variational.COMPONENTS
    shrinkage: float = variational.SHRINKAGE
    #: The length of each Gibbs chain.
    sweeps: int = gibbs.SWEEPS
    #: Whether to centre the target and scale it to the priors, as one in unknown units needs.
    rescale: bool = False
    #: Another seed gives other starts, which shows how much a result owes to them.
    seed: int = 0

    def __post_init__(self) -> None:
        most = variational.MOST_COMPONENTS
        if self.method not in METHODS:
            raise MacroriskError(f"the method must be {' or '.join(METHODS)}, not {self.method!r}")
        if self.components not in ("auto", *range(1, most + 1)):
            raise MacroriskError(f"components must be 1 to {most} or auto, not {self.components!r}")
        if not 1e-8 <= self.shrinkage <= 1e4:
            raise MacroriskError(f"the shrinkage must be 1e-8 to 1e4, not {self.shrinkage:g}")
        if not 500 <= self.sweeps <= 2_000_000:
            raise MacroriskError(f"sweeps must be 500 to 2,000,000, not {self.sweeps:,}")


@dataclass(frozen=True)
class Fit:
    predictive: Predictive
    #: Today's density. The mixture's is compressed to a few normals.
    forecast: Density
    details: dict[str, float]


def fit(
    sample: Sample,
    ahead: int,
    options: Options = Options(),
    advance: Callable[[], object] = lambda: None,
) -> Fit:
    """Forecast `ahead` quarters past the sample's last. `advance` marks each Gibbs draw kept."""
    regression = sample.regression(ahead)
    design, target = regression.design, regression.outcomes
    shift, unit = regression.units(options.rescale)
    posterior, details = _estimate(design, (target - shift) / unit, options, advance)

    def in_units(found: NormalMixture) -> NormalMixture:
        if not options.rescale:
            return found
        return NormalMixture(found.weights, shift + unit * found.locs, unit * found.scales)

    def density(rows: Floats) -> NormalMixture:
        return in_units(posterior.density(regression.standardised(rows)))

    def by_draw(rows: Floats, rng: np.random.Generator) -> NormalMixture:
        return in_units(posterior.draws(rng).each(regression.standardised(rows)))

    if isinstance(posterior, Draws):
        # Labels switch, so the chains are judged by the mean that they forecast.
        means = posterior.each(regression.today).mean().reshape(gibbs.CHAINS, -1)
        details |= {"rhat": float(split_rhat(means)), "effective_draws": effective_size(means)}
    today = density(regression.rows[-1:])
    return Fit(
        Predictive(regression.rows, regression.targets, sample.groups, density, by_draw),
        compress(today.weights, today.locs, today.scales),
        details | {"rows": len(target)},
    )


def _estimate(
    design: Floats, target: Floats, options: Options, advance: Callable[[], object]
) -> tuple[Variational | Draws, dict[str, float]]:
    # The same rows get the same starts, so a small revision makes a small change.
    rng, count = seeded("density regression", options.seed, len(target)), options.components
    if count == "auto":
        found = variational.choose_components(design, target, rng, shrinkage=options.shrinkage)
        count = found.shapes.shape[1]
    elif options.method == "variational":
        found = variational.fit_variational(design, target, rng, count, shrinkage=options.shrinkage)
    else:
        found = None
    if found is None or options.method == "gibbs":
        draws = gibbs.fit_gibbs(design, target, rng, count, options.sweeps, advance)
        return draws, {"components": count}
    unsettled = sum(len(path) == variational.MOST_SWEEPS for path in found.elbos)
    return found, {"components": count, "elbo": found.elbo, "unsettled_starts": unsettled}
