"""The weekly run's account of the targeted variable's risk: its course, and its drivers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import Unavailable
from macrorisk.evaluation.leader import HORIZON
from macrorisk.models.base import Model
from macrorisk.realtime.information import InformationSet
from macrorisk.risk.drivers import balance_history, recent_drivers
from macrorisk.risk.measures import Preferences
from macrorisk.tables.schemas import TABLES

#: The quarters whose risk is split, today's among them.
QUARTERS = 8


class Account(NamedTuple):
    history: pd.DataFrame
    drivers: pd.DataFrame


def candidates(
    models: Sequence[Model],
    forecasts: pd.DataFrame,
    leader: str,
    confidence_set: pd.DataFrame,
    economy: Economy = US,
) -> list[Model]:
    """The models that forecast the targeted variable next quarter, the best to explain first.

    After the leader come the others by their record on it, real-time ones first.
    """
    variable = economy.targeted and economy.targeted.name

    def due(table: pd.DataFrame) -> pd.DataFrame:
        return table.loc[(table["variable"] == variable) & (table["horizon"] == HORIZON)]

    ranked = due(confidence_set).to_dict("records")
    places = {row["model"]: (not row["real_time"], row["mean_score"]) for row in ranked}

    def order(model: Model) -> tuple[object, ...]:
        name = model.name
        return not model.explains_risk, name != leader, places.get(name, (True, math.inf)), name

    return sorted((m for m in models if m.name in set(due(forecasts)["model"])), key=order)


def account(
    info: InformationSet, models: Sequence[Model], preferences: Preferences
) -> Account | None:
    """The account of the first of `models` that has predictors, if any has."""
    targeted = info.economy.targeted
    for model in models:
        if targeted and (predictive := model.predictive(info, targeted.name, HORIZON)):
            place = {"model": model.name, "origin": info.origin.isoformat(), "horizon": HORIZON}
            try:
                history = balance_history(predictive, preferences)
                drivers = recent_drivers(predictive, preferences, QUARTERS)
            except Unavailable as reason:
                raise Unavailable(f"{model.name}: {reason}") from None
            return Account(
                TABLES["risk_history"].frame(history.assign(**place)),
                TABLES["risk_drivers"].frame(drivers.assign(**place)),
            )
    return None
