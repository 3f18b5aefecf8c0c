"""What the posterior's draws say, and whether their chains have converged."""

import numpy as np
import pandas as pd

from macrorisk.models import mcmc
from macrorisk.models.dsge.estimation import CHAINS
from macrorisk.models.dsge.metropolis import ACCEPTED, UNSTABLE
from macrorisk.models.dsge.parameters import NAMES

#: Beyond these, the chains are said not to have converged.
WORST_RHAT, FEWEST_EFFECTIVE = 1.05, 100


def summary(posterior: pd.DataFrame) -> pd.DataFrame:
    """A row for each parameter: its mean, its central 95% range, and convergence diagnostics."""
    values = posterior[list(NAMES)].to_numpy()
    chains = values.reshape(CHAINS, -1, len(NAMES))
    lower, upper = np.quantile(values, [0.025, 0.975], axis=0)
    return pd.DataFrame(
        {"parameter": NAMES, "mean": values.mean(axis=0), "lower": lower, "upper": upper}
        | {"rhat": mcmc.split_rhat(chains), "effective_draws": mcmc.effective_size(chains)}
    )


def verdict(posterior: pd.DataFrame) -> str:
    """The sampler's record and whether it converged, in words."""
    table, counts = summary(posterior), posterior["outcome"].value_counts().to_dict()
    rhat, effective = table["rhat"].to_numpy().max(), table["effective_draws"].to_numpy().min()
    settled = rhat <= WORST_RHAT and effective >= FEWEST_EFFECTIVE
    return (
        f"The {CHAINS} chains {'agree' if settled else 'have NOT converged'}: R-hat is at most"
        f" {rhat:.3f}, with at least {effective:,.0f} effective draws. Of {len(posterior):,}"
        f" proposals, {counts.get(ACCEPTED, 0) / len(posterior):.0%} were accepted, and"
        f" {counts.get(UNSTABLE, 0):,} were rejected for having no stable solution."
    )
