"""What is kept of one view's posterior: a small table, the same for the same data."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.economy.reading import US
from macrorisk.machine.hashing import key_of
from macrorisk.models.base import Model
from macrorisk.models.regimes.evidence import marginal_likelihood
from macrorisk.models.regimes.posterior import Posterior, sample_posterior
from macrorisk.models.regimes.predictive import COMPONENTS, growth_densities, next_yearly
from macrorisk.models.regimes.priors import Prior
from macrorisk.realtime.information import InformationSet, seeded

#: From the oldest GDP that may be used to the farthest target.
STEPS = US.input_of("gdp").too_old.number + max(Model.horizons)


@dataclass(frozen=True)
class Fit:
    figures: Mapping[str, Floats]

    def __getitem__(self, figure: str) -> float:
        """`log_marginal_likelihood`, its `error`, `rhat` or `effective_size`."""
        return float(self.figures[figure][0])

    def density(self, step: int) -> Floats:
        """Weights, means and scales: of quarterly growth, or at step 0 of next yearly growth."""
        return self.figures["densities"].reshape(-1, 3, COMPONENTS)[step]


def _key(series: Floats, prior: Prior, *more: Floats) -> str:
    """Of the numbers alone, so that no seed depends on the name of a class."""
    return key_of(series, prior.numbers, *more)


def posterior_of(series: Floats, prior: Prior) -> Posterior:
    return sample_posterior(series, prior, seeded(_key(series, prior)))


def estimate_view(series: Floats, prior: Prior, recent: Floats) -> pd.DataFrame:
    """Quarterly growth is forecast only if `recent` holds that of the last four quarters."""
    posterior, rng = posterior_of(series, prior), seeded(_key(series, prior), "forecast")
    evidence, (rhat, size) = marginal_likelihood(posterior, rng), posterior.diagnostics()
    densities: list[NormalMixture] = [next_yearly(posterior)]
    densities += growth_densities(posterior, recent, STEPS, rng) if len(recent) else []
    figures = evidence._asdict() | {
        "rhat": rhat,
        "effective_size": size,
        "probability": posterior.by_regime(posterior.kept.latest),
        "shock_sd": posterior.by_regime(np.sqrt(posterior.kept.variances)),
        "densities": [[one.weights, one.locs, one.scales] for one in densities],
    }
    values = [np.ravel(value) for value in figures.values()]
    names = np.repeat(list(figures), [len(value) for value in values])
    return pd.DataFrame({"figure": names, "value": np.concatenate(values)})


#: Each origin asks for hundreds of the fits that the one before it asked for. Reading them from a
#: store every time would cost more than making them did.
_AT_HAND: dict[str, Fit] = {}
_MOST_AT_HAND = 5000


def fit_view(info: InformationSet, series: Floats, prior: Prior, recent: Floats) -> Fit:
    key = _key(series, prior, recent)
    if (fit := _AT_HAND.get(key)) is None:
        table = info.estimate(estimate_view, series, prior, recent)
        names, values = table["figure"].to_numpy(object), table["value"].to_numpy(float)
        if len(_AT_HAND) >= _MOST_AT_HAND:
            _AT_HAND.clear()
        fit = _AT_HAND[key] = Fit({name: values[names == name] for name in set(names)})
    return fit
