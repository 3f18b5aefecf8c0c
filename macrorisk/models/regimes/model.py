"""Moramarco's regime-switching forecasts of growth: one posterior for each view, pooled."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.densities.normal_mixture import compress
from macrorisk.densities.paths import Paths
from macrorisk.errors import Unavailable
from macrorisk.models.base import Forecast, Model
from macrorisk.models.pools.members import EVIDENCE, counts_for_weights
from macrorisk.models.pools.names import RULES, WINDOW, Recipe
from macrorisk.models.pools.weights import FEWEST_TARGETS, choose_weights
from macrorisk.models.regimes.details import view_details, weighted_views
from macrorisk.models.regimes.fits import Fit, fit_view, posterior_of
from macrorisk.models.regimes.names import POOLED, SETTINGS, SINGLE
from macrorisk.models.regimes.predictive import growth_paths
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.track_record import equal_shares, past_cases, view_record
from macrorisk.models.regimes.views import View, chosen_views, vague
from macrorisk.models.us_model import UsModel
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.series import Quarterly


@dataclass(frozen=True)
class Weighed:
    yearly: Quarterly
    #: Quarterly growth in the last four quarters of data.
    recent: Floats
    views: list[View]
    fits: list[Fit]
    weights: Floats


class RegimeModel(UsModel):
    """All horizons share one set of weights, so that the forecasts are those of its paths."""

    variables = ("growth",)
    inputs = ("gdp",)
    report_section = "macrorisk.report.sections.regimes"

    def __init__(
        self,
        name: str = "msar",
        own_views: Iterable[View] = (),
        only: str | Iterable[str] | None = None,
    ) -> None:
        self.name, self.rule = name, POOLED.get(name, "equal")
        if name in SINGLE:
            self.views = (vague(SINGLE[name]),)
            regimes = f"{SINGLE[name]} regime{'s' * (SINGLE[name] > 1)}"
            self.description = f"growth by a Bayesian autoregression with {regimes}, vague priors"
        else:
            self.views, self.setting_names = chosen_views(own_views, only), SETTINGS
            self.description = f"growth by regimes, pooled over views: {RULES[POOLED[name]]}"

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        now = self._weighed(info)
        step = info.quarter + horizon - now.yearly.last
        if step < 1:
            raise Unavailable("real GDP is already known for the target quarter")
        weights, locs, scales = np.stack([fit.density(step) for fit in now.fits], axis=1)
        details = {EVIDENCE: now.fits[0][EVIDENCE]} if self.name in SINGLE else {}
        for view, weight, fit in zip(now.views, now.weights.tolist(), now.fits, strict=True):
            details |= view_details(view, weight, fit.figures)
        density = compress(now.weights[:, None] * weights, locs, scales)
        return Forecast({"growth": density}, details=details)

    def paths(self, info: InformationSet, draws: int, rng: np.random.Generator) -> Paths:
        now = self._weighed(info)
        steps = info.quarter + max(self.horizons) - now.yearly.last
        chosen, values = rng.choice(len(now.views), draws, p=now.weights), np.empty((draws, steps))
        for index in np.unique(chosen):
            own, posterior = (
                chosen == index,
                posterior_of(now.yearly.values, now.views[index].prior),
            )
            values[own] = growth_paths(posterior, now.recent, steps, int(own.sum()), rng)
        note = "Each path draws a view by its weight, then parameters, regimes and shocks."
        return Paths(values[..., None], self.variables, now.yearly.last + 1, notes=(note,))

    def with_settings(self, settings: Mapping[str, Any]) -> Model:
        # Imported by name, so that the readers of files stay out of the key of its code.
        reading = import_module("macrorisk.models.regimes.reading")
        own = reading.read_setting(settings.get("views", ()))
        return RegimeModel(self.name, own, settings.get("only_views"))

    def as_stored(self, details: Mapping[str, float]) -> Model:
        views = weighted_views(details)
        return RegimeModel(self.name, views, [view.name for view in views] or None)

    def _weighed(self, info: InformationSet) -> Weighed:
        return info.once(
            (self.rule, self.views), lambda: self.weigh(info, info.history("growth").values[-4:])
        )

    def weigh(self, info: InformationSet, recent: Floats) -> Weighed:
        """The views known at the origin. With no `recent`, their fits are those of the record."""
        views = [view for view in self.views if view.known_from <= info.origin]
        if not views:
            first = min(view.known_from for view in self.views)
            raise Unavailable(f"none of the chosen views is known before {first}")
        yearly = yearly_growth(info)
        fits = [fit_view(info, yearly.values, view.prior, recent) for view in views]
        cases = []
        if Recipe(self.rule).learns and len(views) > 1:
            quarters = range(info.quarter - WINDOW - 6, info.quarter)
            targets = (quarter for quarter in quarters if counts_for_weights(quarter, info.economy))
            cases = past_cases(info, targets)[-WINDOW:]
            if len(cases) < FEWEST_TARGETS:
                raise Unavailable(f"weighing views takes {FEWEST_TARGETS} quarters of GDP vintages")
        track, evidence = view_record(info, cases, views).track, [fit[EVIDENCE] for fit in fits]
        weights = choose_weights(self.rule, track, np.array(evidence), equal_shares(views))
        return Weighed(yearly, recent, views, fits, weights.today)
