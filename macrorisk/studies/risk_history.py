"""The drivers of the balance of risk over time, each from a fit on the data until then."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import Unavailable
from macrorisk.models.density_regression.fit import Options, fit
from macrorisk.models.density_regression.sample import Sample
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.drivers import risk_drivers
from macrorisk.risk.measures import BALANCE, Preferences

MIN_SHARED = 8


def drivers_over_time(
    samples: Iterable[Sample],
    ahead: int,
    options: Options,
    preferences: Preferences,
    advance: Callable[[], object] = lambda: None,
) -> pd.DataFrame:
    """A row for each sample's target, with its past average, contributions and forecast."""
    rows = {}
    for sample in samples:
        parts = risk_drivers(fit(sample, ahead, options).predictive, preferences)
        rows[quarter_name(sample.last + ahead)] = parts[BALANCE]
        advance()
    return pd.DataFrame(rows).T


def shock_correlations(
    drivers: pd.DataFrame, ahead: int, shocks: Mapping[str, Quarterly]
) -> pd.DataFrame:
    """Each group's contributions against its shock in the quarters of the forecasts."""
    rows = {}
    for group, series in shocks.items():
        values = np.array([series.at(parse_quarter(str(t)) - ahead) for t in drivers.index])
        both = np.array([drivers[group].to_numpy(float), values])[:, ~np.isnan(values)]
        if both.shape[1] < MIN_SHARED or not np.ptp(both, axis=1).all():
            cause = f"under {MIN_SHARED} quarters in common, or one never changes"
            raise Unavailable(f"the shocks to {group} and its contributions have {cause}")
        rows[group] = {"correlation": np.corrcoef(both)[0, 1], "quarters": both.shape[1]}
    return pd.DataFrame(rows).T
