"""The record of forecasts of calendar years."""

from datetime import date

import numpy as np
import pandas as pd

from macrorisk.economy.calendar import is_calendar_origin
from macrorisk.evaluation.scores import worst_if_undefined
from macrorisk.evaluation.window import Window

_KEY = ["model", "variable", "measure", "years_ahead"]
_FIGURES = ["observations", "crps", "rmse", "inside_90"]


def evaluate_years(year_scores: pd.DataFrame, window: Window) -> pd.DataFrame:
    """The mean CRPS, the RMSE and the share of outcomes inside the 90% band.

    There is a row for each model, variable, measure and `years_ahead`, which is 0 for the origin's
    own year. Only forecasts from the calendar's origins count, and only years whose four quarters
    are all in the window. Each model is judged on all its own `observations`.
    """
    if year_scores.empty:
        return pd.DataFrame(columns=pd.Index([*_KEY, *_FIGURES]))
    days = [
        day for day in set(year_scores["origin"]) if is_calendar_origin(date.fromisoformat(day))
    ]
    quarters = 4 * year_scores["year"].to_numpy(int)[:, None] + np.arange(4)
    rows = year_scores.loc[year_scores["origin"].isin(days) & window.holds(quarters).all(axis=1)]
    rows = rows.assign(
        years_ahead=rows["year"] - rows["origin"].str[:4].astype(int),
        crps=worst_if_undefined(rows["crps"].to_numpy(float)),
        rmse=worst_if_undefined(rows["error"].to_numpy(float) ** 2),
        inside_90=rows["pit"].between(0.05, 0.95),
    )
    means = {name: (name, "mean") for name in _FIGURES[1:]}
    record = rows.groupby(_KEY).agg(observations=("year", "size"), **means)
    return record.assign(rmse=np.sqrt(record["rmse"])).reset_index()
