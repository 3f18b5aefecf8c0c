"""The values that forecasts are scored on, and the day from which each was public."""

from bisect import bisect_right
from datetime import date

import numpy as np
import pandas as pd

from macrorisk.realtime.calendar import month_end, quarter_end, quarter_name, quarter_start
from macrorisk.realtime.information import SERIES, InformationSet
from macrorisk.realtime.series import Monthly, Quarterly
from macrorisk.variables import VARIABLES

#: The first survey. No model is scored on an earlier target.
FIRST_TARGET = 4 * 1968 + 3


def outcome_day(variable: str, target: int) -> date:
    """The day whose vintage holds the outcome.

    It is the end of the quarter after the target, or of that quarter's second month for
    unemployment: late enough for the first revisions, and early enough to keep the definitions
    that the forecaster knew.
    """
    if variable == "unemployment":
        start = quarter_start(target + 1)
        return month_end(start.year, start.month + 1)
    return quarter_end(target + 1)


def outcome(info: InformationSet, variable: str, target: int) -> tuple[float, date] | None:
    """The outcome and the day on which it became public, if that was by the origin.

    Where a release was so late that the usual vintage lacks the target, the first that has it
    takes its place.
    """
    series, due = SERIES[variable], outcome_day(variable, target)
    if due > info.origin:
        return None
    vintages = info.vintages(series.partition(".")[0])
    released = info.once(("release days", series), lambda: vintages.release_days(series))
    for day in [due, *released[bisect_right(released, due) :]]:
        release = vintages.until(day).latest(series)
        if release is None:
            return None
        if variable == "unemployment":
            history = Monthly.of(release).whole_quarters()
        else:
            history = Quarterly.of(release).log_change()
        if history.last >= target:
            return None if np.isnan(value := history.at(target)) else (value, day)
    return None


def outcomes(info: InformationSet) -> pd.DataFrame:
    """Every outcome public by the origin: variable, target, outcome and outcome_known."""
    rows = [
        (variable, quarter_name(target), found[0], found[1].isoformat())
        for variable in VARIABLES
        for target in range(FIRST_TARGET, info.quarter)
        if (found := outcome(info, variable, target))
    ]
    return pd.DataFrame(rows, columns=pd.Index(["variable", "target", "outcome", "outcome_known"]))
