"""A synthesis in several dimensions as rows of the `synthesis` table.

The columns are those of one dimension. Weights, EMR and ESS are joint. The densities and `p15` to
`p85` describe the first of the `quantities`, and `percentiles` has those three for each of them.
"""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.codec import encode
from macrorisk.densities.statement import Statement
from macrorisk.densities.tilting import piled_warning, tilt
from macrorisk.paths.path_tilting import FEW_DRAWS
from macrorisk.scenarios.synthesis.concordance import emr, emr_bound, kl_divergence
from macrorisk.scenarios.synthesis.gaps import LEAST_GAP, Gap
from macrorisk.scenarios.synthesis.grid import FAR_TAIL
from macrorisk.scenarios.synthesis.joint_synthesis import (
    JointSynthesis,
    Nodes,
    far_tail,
    lumped_ess,
)
from macrorisk.scenarios.synthesis.scenario_set import Fitted
from macrorisk.scenarios.synthesis.table import Labels, member_rows, no_weight, sources
from macrorisk.scenarios.synthesis.weighing import THIN_REFERENCE, width_warnings
from macrorisk.words import listed

_PERCENTILES = ("p15", "p50", "p85")
#: A member's stored density has its draws' quantiles at these levels.
_STORED_LEVELS = np.r_[0.01, np.arange(1, 20) / 20, 0.99]


def to_joint_table(
    found: JointSynthesis, reference: Fitted, baseline: Fitted, labels: Labels, notes: Sequence[str]
) -> pd.DataFrame:
    """`reference` and `baseline` hold the first dimension's densities, and notes on all."""
    nodes, masses = found.nodes, found.masses
    mixture, unregularised = found.weights @ masses, found.weights_unregularised @ masses
    logs = np.log(np.maximum(mixture, 1e-300))
    divergences = kl_divergence(nodes.log_reference, logs), kl_divergence(logs, nodes.log_reference)
    size = float(lumped_ess(mixture, nodes.reference))
    whole = {
        "set_emr": float(emr(mixture, nodes.reference)),
        "set_ess": size,
        "incompleteness": 100 - size,
        "set_emr_unregularised": float(emr(unregularised, nodes.reference)),
        "set_ess_unregularised": float(lumped_ess(unregularised, nodes.reference)),
        "set_emr_bound": emr_bound(min(divergences)),
        "kl_reference": divergences[0],
        "kl_synthesis": divergences[1],
        **_first(nodes.quantiles(mixture), "set_"),
        **_first(nodes.quantiles(nodes.reference), "reference_"),
        "baseline_constraint": found.baseline_constraint,
        **sources(reference, baseline),
        "gaps": "\n".join(_gaps(nodes, mixture)),
        "suggestion": "",
        "warnings": "\n".join([*notes, *_warnings(found, mixture)]),
        "quantities": "\n".join(nodes.labels),
        "left_out": json.dumps(dict(found.left_out)),
        "regularisation": float(found.regularisation),
    }
    sizes = lumped_ess(masses, nodes.baseline), lumped_ess(masses, nodes.reference)
    members = [
        {
            "scenario": name,
            "role": found.roles[n],
            "weight": found.weights[n],
            "weight_unregularised": found.weights_unregularised[n],
            "emr": emr(masses[n], nodes.reference),
            "ess_baseline": sizes[0][n],
            "ess_reference": sizes[1][n],
            **_first(percentiles := nodes.quantiles(masses[n])),
            "density": encode(_marginal(nodes, masses[n], baseline.density)),
            "percentiles": json.dumps(percentiles.tolist()),
        }
        for n, name in enumerate(found.names)
    ]
    return member_rows(labels, members, whole)


def _first(percentiles: Floats, prefix: str = "") -> dict[str, float]:
    return {prefix + name: float(x) for name, x in zip(_PERCENTILES, percentiles[0], strict=True)}


def _marginal(nodes: Nodes, masses: Floats, baseline: Density) -> Density:
    # One heavy draw can be the quantile of two levels.
    levels = dict(zip(nodes.quantiles(masses, _STORED_LEVELS)[0], _STORED_LEVELS, strict=True))
    return tilt(baseline, Statement({level: value for value, level in levels.items()}))


def _gaps(nodes: Nodes, mixture: Floats) -> list[str]:
    """The three ranges of single dimensions on which the synthesis falls short most."""
    found = []
    cuts = nodes.quantiles(nodes.reference).round(1)
    for label, values, (low, _, high) in zip(nodes.labels, nodes.values, cuts, strict=True):
        for start, end in ((-np.inf, low), (low, high), (high, np.inf)):
            inside = (values > start) & (values <= end)
            wanted, given = float(nodes.reference @ inside), float(mixture @ inside)
            if wanted - given >= LEAST_GAP:
                sentence = Gap(start + 0.0, end + 0.0, wanted, given).sentence(label)
                found.append(((wanted - given) ** 2 / (wanted + given), sentence))
    return [sentence for _, sentence in sorted(found, reverse=True)[:3]]


def _warnings(found: JointSynthesis, mixture: Floats) -> Iterator[str]:
    nodes = found.nodes
    yield from no_weight(found.left_out)
    if len(found.names) == 1:
        yield "No scenario could be weighed, so these figures are the baseline's alone."
    for name, masses in zip(found.names, found.masses, strict=True):
        if (size := 1 / (masses @ masses)) < FEW_DRAWS:
            yield f"{name!r} rests on only {size:,.0f} effective draws, so its figures are noisy."
    if found.piled:
        yield piled_warning(listed(map(repr, found.piled)))
    yield from width_warnings(
        nodes.quantiles(nodes.baseline), nodes.quantiles(nodes.reference), nodes.labels
    )
    if mixture @ far_tail(nodes.reference) > 100 * FAR_TAIL:
        yield THIN_REFERENCE.format("weighted scenarios")
