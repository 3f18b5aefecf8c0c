"""The variables that are forecast, and their units."""

import numpy as np

from macrorisk.arrays import Numbers

VARIABLES = ("growth", "inflation", "unemployment")
JOINT = "joint"
HORIZONS = (0, 1, 2, 3)

#: The variables measured as annualised log changes. Unemployment is a level, in percent.
RATES_OF_CHANGE = ("growth", "inflation")

#: The quantile that is each variable's "at risk" figure: the bad tail.
AT_RISK = {"growth": 0.05, "inflation": 0.95, "unemployment": 0.95}

#: The quantiles stored with every forecast, by column name.
QUANTILES = {
    "q05": 0.05,
    "q10": 0.10,
    "q25": 0.25,
    "q50": 0.50,
    "q75": 0.75,
    "q90": 0.90,
    "q95": 0.95,
}


def to_log_rate(compounded: Numbers) -> Numbers:
    """Turn a compounded annual rate into an annualised log change: -32.2 becomes -38.9."""
    return 100 * np.log1p(np.asarray(compounded) / 100)


def to_compounded(log_rate: Numbers) -> Numbers:
    """The inverse of `to_log_rate`."""
    return 100 * np.expm1(np.asarray(log_rate) / 100)
