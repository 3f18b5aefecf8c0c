"""One set of quadrature nodes for all the densities of a synthesis."""

from collections.abc import Sequence

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.base import Density
from macrorisk.densities.quadrature import panel_edges, panel_rule
from macrorisk.densities.tilted import Tilted
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.synthesis.concordance import ess

#: An effective sample size treats a tail of this probability as one outcome. A million draws
#: see no further, and under a thin-tailed proposal the exact figure is zero whatever the fit.
FAR_TAIL = 1e-6


class QuadratureGrid:
    """Nodes between every jump of the reference, the baseline and the scenarios."""

    def __init__(self, reference: Density, members: Sequence[Density]) -> None:
        """`members` has the baseline first."""
        levels = np.array([FAR_TAIL, 1 - FAR_TAIL])
        self._reference_range, self._baseline_range = reference.ppf(levels), members[0].ppf(levels)
        ends = np.r_[self._reference_range, self._baseline_range]
        self.nodes, weights = panel_rule(np.union1d(panel_edges([reference, *members]), ends), 6)

        baseline = members[0].logpdf(self.nodes)
        logs = [reference.logpdf(self.nodes), baseline]
        for member in members[1:]:
            if isinstance(member, Tilted) and member.base is members[0]:
                logs.append(baseline + member.log_ratio(self.nodes))
            else:
                logs.append(member.logpdf(self.nodes))
        log_masses = np.log(weights) + np.array(logs)
        totals = np.exp(log_masses).sum(axis=1, keepdims=True)
        if not np.all(np.abs(totals - 1) < 1e-3):
            raise MacroriskError("a density of the synthesis is too narrow or rough to integrate")
        log_masses -= np.log(totals)
        self.log_reference, self.log_members = log_masses[0], log_masses[1:]
        #: The probability of each node: under the reference, and a row for each member.
        self.reference, self.members = np.exp(self.log_reference), np.exp(self.log_members)

    def ess_reference(self, masses: Floats) -> Floats:
        return self._ess(masses, self.reference, self._reference_range)

    def ess_baseline(self, masses: Floats) -> Floats:
        return self._ess(masses, self.members[0], self._baseline_range)

    def beyond_reference(self, masses: Floats) -> float:
        """The larger of the probabilities in the reference's two far tails."""
        lumped = self._lump(masses, self._reference_range)
        return float(max(lumped[0], lumped[-1]))

    def _ess(self, masses: Floats, proposal: Floats, ends: Floats) -> Floats:
        return ess(self._lump(masses, ends), self._lump(proposal, ends))

    def _lump(self, masses: Floats, ends: Floats) -> Floats:
        low, inner, high = np.split(masses, self.nodes.searchsorted(ends), axis=-1)
        return np.concatenate([low.sum(-1, keepdims=True), inner, high.sum(-1, keepdims=True)], -1)
