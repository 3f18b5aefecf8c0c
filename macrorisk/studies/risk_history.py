"""Risk and its drivers over time: from one fit, or each from a fit on the data until then."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import Unavailable
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.drivers import recent_drivers, risk_course
from macrorisk.risk.measures import BALANCE, Preferences
from macrorisk.risk.predictive import Predictive

MIN_SHARED = 8


def fitted_risks(models: Mapping[str, Predictive], preferences: Preferences) -> pd.DataFrame:
    """Each model's measures and bands for every quarter, from its one fit on all the data."""
    tables = {}
    for model, predictive in models.items():
        try:
            tables[model] = risk_course(predictive, preferences)
        except Unavailable as reason:
            raise Unavailable(f"{model}: {reason}") from None
    return pd.concat(tables, names=["model"]).reset_index("model").reset_index(drop=True)


def refitted(
    fits: Iterable[Predictive], preferences: Preferences
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The measures of each fit's own forecast, with their bands; and their drivers."""
    risks, drivers = [], []
    for one in fits:
        try:
            drivers.append(recent_drivers(one, preferences, 1))
        except Unavailable as reason:
            target = quarter_name(int(one.targets[-1]))
            raise Unavailable(f"the risk in {target} has no drivers: {reason}") from None
        today = replace(one, rows=one.rows[-1:], targets=one.targets[-1:], drifted=None)
        risks.append(risk_course(today, preferences))
    parts = pd.concat(drivers, ignore_index=True)
    parts.insert(0, "target", parts.pop("target"))
    return pd.concat(risks, ignore_index=True), parts


def beside_shocks(
    drivers: pd.DataFrame, ahead: int, shocks: Mapping[str, Quarterly]
) -> pd.DataFrame:
    """Each group's contribution to the balance, and its shock in the quarter of the forecast."""
    rows = [
        (target, group, part, shocks[group].at(parse_quarter(target) - ahead))
        for target, group, part in drivers.loc[:, ["target", "group", BALANCE]].to_numpy()
        if group in shocks
    ]
    return pd.DataFrame(rows, columns=pd.Index(["target", "group", "contribution", "shock"]))


def shock_correlations(pairs: pd.DataFrame, groups: Iterable[str]) -> pd.DataFrame:
    rows = {}
    for group in groups:
        both = pairs.loc[pairs["group"] == group, ["contribution", "shock"]].dropna().to_numpy().T
        if both.shape[1] < MIN_SHARED or not np.ptp(both, axis=1).all():
            cause = f"under {MIN_SHARED} quarters in common, or one never changes"
            raise Unavailable(f"the shocks to {group} and its contributions have {cause}")
        rows[group] = {"correlation": np.corrcoef(both)[0, 1], "quarters": both.shape[1]}
    return pd.DataFrame(rows).T
