"""The densities and distribution functions of a synthesis, as one long table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.densities.base import Density
from macrorisk.densities.codec import decode

#: Each mixture's role, with its name and the members' weights in it.
_MIXTURES = {
    "synthesis": ("Synthesis", "weight"),
    "unregularised": ("Synthesis (unregularised)", "weight_unregularised"),
}


def curve_table(reference: Density, members: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """The columns `scenario`, `role`, `value`, `pdf` and `cdf`, on a few hundred round values.

    Each member has its `scenario`, `role`, `density` and both weights, as in the `synthesis` table.
    """
    densities = [reference, *(member["density"] for member in members)]
    ends = np.array([density.ppf(np.array([0.005, 0.995])) for density in densities])
    step = float(f"{np.ptp(ends) / 300:.1g}")
    steps = np.arange(np.floor(ends.min() / step), np.ceil(ends.max() / step) + 1)
    values = np.array([float(f"{value:.12g}") for value in step * steps])
    own = np.array([(density.pdf(values), density.cdf(values)) for density in densities])
    weights = np.array([[member[key] for member in members] for _, key in _MIXTURES.values()])
    pdf, cdf = np.hstack([*own, *np.tensordot(weights, own[1:], 1)])
    labels = [("Reference", "reference"), *((m["scenario"], m["role"]) for m in members)]
    labels += [(name, role) for role, (name, _) in _MIXTURES.items()]
    rows = [(name, role, value) for name, role in labels for value in values.tolist()]
    columns = pd.Index(["scenario", "role", "value"])
    return pd.DataFrame(rows, columns=columns).assign(pdf=pdf, cdf=cdf)


def stored_curves(members: Sequence[Mapping[Any, Any]]) -> pd.DataFrame:
    """The same from one set's rows of the `synthesis` table."""
    decoded = [{**member, "density": decode(member["density"])} for member in members]
    return curve_table(decode(members[0]["reference_density"]), decoded)
