"""The lower-bound model's exercises on US data: its estimates, responses and held paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import quarter_name
from macrorisk.forecasting.simulation import DRAWS
from macrorisk.models.dsge import diagnostics, estimation, kim, parameters
from macrorisk.models.dsge.equations import BOUND, OBSERVED, SHADOW, SHOCKS, solution_at
from macrorisk.models.dsge.forecasts import REAL_TIME_FROM
from macrorisk.models.dsge.model import ZlbDsge
from macrorisk.models.dsge.observables import FIRST, VARIABLES, Observables
from macrorisk.models.dsge.outlook import QUARTERS, Projector, held_values, thinned
from macrorisk.paths.plausibility import Plausibility, plausibility
from macrorisk.paths.stated_path import StatedPath
from macrorisk.realtime.information import InformationSet


class DsgeEstimate(NamedTuple):
    #: `diagnostics.summary`, with our mode and the published one.
    parameters: pd.DataFrame
    #: How many of the sampler's proposals had each outcome, and whether it converged, in words.
    proposals: dict[str, int]
    verdict: str
    #: The rest is at the mode. By quarter: the chances of the lower bound, and the shadow rate.
    history: pd.DataFrame
    log_likelihood: float
    #: The spans in which the lower bound is more likely than not.
    spells: list[str]


class HeldPath(NamedTuple):
    #: By variable and quarter: the central value, its 68% range, and whether it was held.
    table: pd.DataFrame
    plausibility: Plausibility


@dataclass(frozen=True)
class DsgeStudy:
    model: ZlbDsge
    info: InformationSet
    known: Observables
    simulated: bool

    @property
    def real_time(self) -> bool:
        return self.info.real_time and self.info.origin >= REAL_TIME_FROM

    def mode(self) -> Floats:
        return self.info.estimate(estimation.posterior_mode, self.known.data).to_numpy()[0]

    def estimate(self) -> DsgeEstimate:
        posterior, mode = self.model.posterior(self.info), self.mode()
        solution = solution_at(mode)
        filtered = kim.kim_filter(solution, OBSERVED, self.known.data)
        smoothed, means = kim.kim_smoother(solution, filtered)
        history = {
            "quarter": [quarter_name(FIRST + t) for t in range(len(means))],
            "filtered_lower_bound": filtered.probabilities[:, BOUND],
            "smoothed_lower_bound": smoothed[:, BOUND],
            "shadow_rate": self.known.to_percent("policy_rate", means[:, SHADOW]),
        }
        edges = FIRST + np.flatnonzero(np.diff(np.r_[False, smoothed[:, BOUND] > 0.5, False]))
        return DsgeEstimate(
            diagnostics.summary(posterior).assign(mode=mode, published=parameters.published()),
            posterior["outcome"].value_counts().to_dict(),
            diagnostics.verdict(posterior),
            pd.DataFrame(history),
            filtered.log_likelihood,
            [Quantity("", first, after - 1).target for first, after in edges.reshape(-1, 2)],
        )

    @cached_property
    def paths(self) -> Paths:
        """The model's paths with nothing held."""
        return self.model.paths(self.info, DRAWS, self.info.rng(self.model.name, "paths"))

    def hold(self, stated: Sequence[StatedPath], regime: int) -> tuple[list[HeldPath], list[str]]:
        """What goes with each stated path, and notes on how that was found."""
        model, info = self.model, self.info
        for path in stated:
            held_values(path, info.quarter, regime)  # Refuse before the long estimation, not after.
        projector = Projector(self.known, thinned(model.posterior(info)), info.quarter)
        columns = pd.Index(["variable", "target", "value", "lower", "upper", "held"])
        found, notes = [], []
        for path in stated:
            central, around = projector.hold(path, info.rng(model.name, "hold"), regime)
            rows = [
                (c.variable, c.target, value, *around.quantiles(c, [0.16, 0.84]), c in path.values)
                for c, value in central.values.items()
            ]
            table = pd.DataFrame(rows, columns=columns)
            found.append(HeldPath(table, plausibility(self.paths, central)))
            notes += central.notes
        notes.append(
            "These are the smallest surprises, of all kinds, that give the held values: what would"
            " make them happen, and not the effect of choosing them. Ranges hold 68% of such paths."
        )
        return found, list(dict.fromkeys([*notes, *self.paths.notes]))


def impulse_responses(values: Floats, shock: str, regime: int) -> pd.DataFrame:
    """By quarter, the effects of a shock of one standard deviation, in annualised points."""
    effects = solution_at(values).responses(regime, QUARTERS)[..., SHOCKS.index(shock)]
    columns = pd.Index([*VARIABLES, "shadow_rate"])
    table = pd.DataFrame(400 * effects[:, [*OBSERVED, SHADOW]], columns=columns)
    return table.reset_index(names="quarter")
