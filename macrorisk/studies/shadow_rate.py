"""The inflation-risk shadow rate of Schröder (2024): each quarter's policy rate that minimises

    weight * sum over h = 1..4 of DISCOUNT^(h - 1) * expected_loss[h]
    + (1 - weight) * (rate - the actual rate's mean)^2

with the other predictors as they were. The weight gives it the variance of the actual rate.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import quarter_name
from macrorisk.models.density_regression.fit import Options, fit
from macrorisk.models.density_regression.inflation import POLICY_RATE
from macrorisk.models.density_regression.sample import Sample
from macrorisk.risk.measures import Preferences, risk_measures

DISCOUNT = 0.95
AHEAD = (1, 2, 3, 4)
#: The rates that are tried.
RATES = np.arange(-15, 25.1, 0.25)


@dataclass(frozen=True)
class ShadowRate:
    #: Columns `quarter`, `policy_rate` and `shadow_rate`.
    table: pd.DataFrame
    weight: float
    #: False if no weight makes it as volatile as the actual rate.
    matched: bool


def shadow_rate(
    sample: Sample,
    rate: Floats,
    preferences: Preferences,
    options: Options,
    advance: Callable[[], object] = lambda: None,
) -> ShadowRate:
    """`rate` is the actual one. The sample's `policy rate` is that, or a shock in its units.

    Either way, setting the rate a point higher adds a point to that predictor.
    """
    column = sample.names.index(POLICY_RATE)
    whole = ~np.isnan(sample.predictors).any(axis=1) & ~np.isnan(rate)
    rows, actual = sample.predictors[whole], rate[whole]
    losses = np.zeros((len(RATES), len(rows)))
    for ahead in AHEAD:
        density = fit(sample, ahead, options).predictive.density
        for loss, tried in zip(losses, RATES, strict=True):
            moved = rows.copy()
            moved[:, column] += tried - actual
            expected = risk_measures(density(moved), preferences)["expected_loss"]
            loss += DISCOUNT ** (ahead - 1) * expected
        advance()
    weight, shadow, matched = calibrate(losses, actual)
    quarters = list(map(quarter_name, (sample.first + np.flatnonzero(whole)).tolist()))
    table = pd.DataFrame({"quarter": quarters, "policy_rate": actual, "shadow_rate": shadow})
    return ShadowRate(table, weight, matched)


def calibrate(losses: Floats, actual: Floats) -> tuple[float, Floats, bool]:
    """The weight, its path, and whether that is as volatile as `actual`. `losses` is by `RATES`."""
    swings = (RATES[:, None] - actual.mean()) ** 2

    def path(weight: float) -> Floats:
        return RATES[np.argmin(weight * losses + (1 - weight) * swings, axis=0)]

    # With no smoothing at all a flat loss has no one minimum, so the search stops short of it.
    low, high = 0.0, 1 - 1e-6
    matched = bool(path(high).var() >= actual.var())
    for _ in range(40 * matched):
        middle = (low + high) / 2
        low, high = (middle, high) if path(middle).var() < actual.var() else (low, middle)
    return high, path(high), matched
