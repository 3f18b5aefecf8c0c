"""Annualised log changes, the units of forecasts, and compounded rates, which agencies print."""

import numpy as np

from macrorisk.arrays import Numbers


def to_log_rate(compounded: Numbers) -> Numbers:
    """Turn a compounded annual rate into an annualised log change: -32.2 becomes -38.9."""
    return 100 * np.log1p(np.asarray(compounded) / 100)


def to_compounded(log_rate: Numbers) -> Numbers:
    """The inverse of `to_log_rate`."""
    return 100 * np.expm1(np.asarray(log_rate) / 100)
