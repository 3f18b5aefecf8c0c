"""The weekly run's account of inflation risk: its course over time, and its drivers."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from macrorisk.errors import Unavailable
from macrorisk.evaluation.leader import HORIZON
from macrorisk.models.base import Model
from macrorisk.realtime.information import InformationSet
from macrorisk.scenarios.drivers import balance_history, recent_drivers
from macrorisk.scenarios.risk import Preferences

#: The model that is explained whenever it has a forecast, as it was made for that.
PREFERRED = "density-regression"
#: The quarters whose risk is split, today's among them.
QUARTERS = 8


class Account(NamedTuple):
    history: pd.DataFrame
    drivers: pd.DataFrame


def candidates(models: Sequence[Model], forecasts: pd.DataFrame, leader: str) -> list[Model]:
    """The models with a forecast of next quarter's inflation, the best to explain first."""
    due = (forecasts["variable"] == "inflation") & (forecasts["horizon"] == HORIZON)
    made = (model for model in models if model.name in set(forecasts.loc[due, "model"]))
    return sorted(made, key=lambda m: (m.name != PREFERRED, m.name != leader, m.name))


def account(
    info: InformationSet, models: Sequence[Model], preferences: Preferences
) -> Account | None:
    """The account of the first of `models` that has predictors, if any has."""
    for model in models:
        if predictive := model.predictive(info, "inflation", HORIZON):
            place = {"model": model.name, "origin": info.origin.isoformat(), "horizon": HORIZON}
            try:
                history = balance_history(predictive, preferences)
                drivers = recent_drivers(predictive, preferences, QUARTERS)
            except Unavailable as reason:
                raise Unavailable(f"{model.name}: {reason}") from None
            first = [*place, "target"]
            tables = (table.assign(**place) for table in (history, drivers))
            return Account(*(t.loc[:, list(dict.fromkeys([*first, *t.columns]))] for t in tables))
    return None
