"""Scenario synthesis in several dimensions, by importance sampling.

The method is that of `synthesis`, with draws in place of quadrature nodes. Half of them come from
the reference `p` and half from the baseline `f`, and a draw's mass under `p` is proportional to
`p / (p + f)`. No draw can then weigh more than about twice its share, whichever is the wider.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from macrorisk.arrays import Floats, Numbers
from macrorisk.densities.entropy import Untiltable
from macrorisk.densities.joint import CopulaJoint
from macrorisk.densities.statement import SUMMARY_LEVELS, Statement
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.simulation import DRAWS, copula_draws
from macrorisk.paths.path_tilting import tilt_masses
from macrorisk.realtime.information import seeded
from macrorisk.scenarios.synthesis.concordance import ess
from macrorisk.scenarios.synthesis.grid import FAR_TAIL
from macrorisk.scenarios.synthesis.weighing import BACKSTOP, BASELINE, check_names
from macrorisk.scenarios.synthesis.weights import REGULARISATION, optimal_weights

MOST_SCENARIOS, MOST_DIMENSIONS = 50, 24


class Nodes:
    """Draws, a row a dimension, with their masses under the reference and the baseline."""

    def __init__(self, reference: CopulaJoint, baseline: CopulaJoint, draws: int) -> None:
        rng, both = seeded("synthesis"), (reference, baseline)
        self.labels = list(reference.marginals)
        self.values = np.hstack(
            [copula_draws([*j.marginals.values()], j.correlation, draws // 2, rng) for j in both]
        )
        logs = np.array([joint.logpdf(self.values.T) for joint in both])
        logs -= np.logaddexp(*logs)
        self.log_reference, self.log_baseline = special.log_softmax(logs, axis=1)
        self.reference, self.baseline = np.exp(self.log_reference), np.exp(self.log_baseline)
        self._order = np.argsort(self.values, axis=1)

    def quantiles(self, masses: Floats, levels: Numbers = SUMMARY_LEVELS) -> Floats:
        """A row for each dimension, and a column for each level."""
        return np.array(
            [
                values[order[np.searchsorted(np.cumsum(masses[order]), levels)]]
                for values, order in zip(self.values, self._order, strict=True)
            ]
        )

    def tilted(self, views: Mapping[str, Statement]) -> tuple[Floats, list[str]]:
        stated = [(name, self.values[self.labels.index(name)], s) for name, s in views.items()]
        return tilt_masses(self.baseline, stated)


def far_tail(proposal: Floats) -> Floats:
    """1 for the draws of least mass that together have `FAR_TAIL`, and 0 for the others."""
    order, far = np.argsort(proposal), np.zeros(len(proposal))
    far[order[: np.searchsorted(np.cumsum(proposal[order]), FAR_TAIL) + 1]] = 1
    return far


def lumped_ess(masses: Floats, proposal: Floats) -> Numbers:
    """The ESS with the proposal's far tail as one outcome, as the quadrature takes it."""
    far = far_tail(proposal)

    def lump(own: Floats) -> Floats:
        return np.concatenate([own[..., far == 0], (own @ far)[..., None]], axis=-1)

    return ess(lump(masses), lump(proposal))


@dataclass(frozen=True)
class JointSynthesis:
    nodes: Nodes = field(repr=False)
    #: The baseline first, and any backstop last.
    names: tuple[str, ...]
    roles: tuple[str, ...]
    #: A row for each member, and a column for each draw.
    masses: Floats = field(repr=False)
    weights: Floats
    weights_unregularised: Floats
    baseline_constraint: bool
    #: The scenarios that got no weight, as the baseline could not be tilted to them, and why.
    left_out: Mapping[str, str]
    #: Those whose mean or variance is met partly at the ends of the range of such a tilt.
    piled: tuple[str, ...]
    regularisation: float = REGULARISATION


def synthesize_joint(
    reference: CopulaJoint,
    baseline: CopulaJoint,
    scenarios: Mapping[str, Mapping[str, Statement]],
    *,
    backstop: bool = True,
    baseline_constraint: bool = True,
    baseline_name: str = BASELINE,
    draws: int = DRAWS,
    regularisation: float = REGULARISATION,
) -> JointSynthesis:
    """Each scenario states any of the dimensions, by the names of the two densities' marginals."""
    _check(reference, baseline, scenarios)
    check_names(scenarios, baseline_name, backstop)
    nodes = Nodes(reference, baseline, draws)
    members, left_out, piled = {baseline_name: nodes.baseline}, {}, []

    def add(name: str, views: Mapping[str, Statement]) -> None:
        try:
            members[name], at_ends = nodes.tilted(views)
            piled.extend([name] if at_ends else [])
        except Untiltable as reason:
            left_out[name] = str(reason)
        except MacroriskError as error:
            raise MacroriskError(f"the scenario {name!r}: {error}") from None

    for name, views in scenarios.items():
        add(name, views)
    roles = ["baseline", *["scenario"] * (len(members) - 1)]
    if backstop and len(members) > 1:
        low, middle, high = np.array([nodes.quantiles(m) for m in [*members.values()][1:]]).T
        spans = zip(low.min(axis=1), np.median(middle, axis=1), high.max(axis=1), strict=True)
        widest = [Statement(dict(zip(SUMMARY_LEVELS, span, strict=True))) for span in spans]
        add(BACKSTOP, dict(zip(nodes.labels, widest, strict=True)))
        roles += ["backstop"] * (BACKSTOP in members)
    masses = np.array(list(members.values()))
    weights, unregularised = (
        optimal_weights(masses, nodes.reference, strength, baseline_constraint)
        for strength in (regularisation, 0.0)
    )
    return JointSynthesis(
        nodes,
        (*members,),
        (*roles,),
        masses,
        weights,
        unregularised,
        baseline_constraint,
        left_out,
        (*piled,),
        regularisation,
    )


def _check(
    reference: CopulaJoint, baseline: CopulaJoint, scenarios: Mapping[str, Mapping[str, Statement]]
) -> None:
    labels = list(reference.marginals)
    if not 1 <= len(scenarios) <= MOST_SCENARIOS or len(labels) > MOST_DIMENSIONS:
        raise MacroriskError(
            f"a joint synthesis takes 1 to {MOST_SCENARIOS} scenarios about up to"
            f" {MOST_DIMENSIONS} variables and targets, not {len(scenarios)} about {len(labels)}"
        )
    if list(baseline.marginals) != labels or (reference.df, baseline.df) != (None, None):
        raise MacroriskError("the reference and baseline need Gaussian copulas of the same names")
    for name, views in scenarios.items():
        if unknown := [label for label in views if label not in labels]:
            raise MacroriskError(f"the scenario {name!r} states {unknown[0]!r}, which is unknown")
