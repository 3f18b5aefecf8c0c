"""From an information set to the model's three series, and from the model to users' units."""

from dataclasses import dataclass

import numpy as np

from macrorisk.arrays import Floats, Numbers
from macrorisk.economy.calendar import parse_quarter, quarter_name
from macrorisk.errors import Unavailable
from macrorisk.realtime.information import InformationSet

INPUTS = ("gdp", "policy_rate", "population")
#: In the order of `equations.OBSERVED`.
VARIABLES = ("growth", "inflation", "policy_rate")

FIRST = parse_quarter("1985Q1")
FEWEST_QUARTERS = 20
#: Normal shocks cannot make these two quarters, and every estimate would bend to them.
PANDEMIC = (parse_quarter("2020Q2"), parse_quarter("2020Q3"))
_TREND_QUARTERS = 20


@dataclass(frozen=True)
class Observables:
    #: A row for each quarter from `FIRST`: the log changes of GDP per head and of prices, and
    #: `log(1 + rate / 400)`. NaN where there is none.
    data: Floats
    #: What turns growth per head into growth: an annualised log change, in percent.
    population_growth: float

    @property
    def last(self) -> int:
        return FIRST + len(self.data) - 1

    @property
    def span(self) -> str:
        return f"{quarter_name(FIRST)} to {quarter_name(self.last)}"

    def to_percent(self, variable: str, value: Numbers) -> Numbers:
        if variable == "policy_rate":
            return 400 * np.expm1(value)
        return 400 * value + self.population_growth * (variable == "growth")

    def from_percent(self, variable: str, value: Numbers) -> Numbers:
        if variable == "policy_rate":
            return np.log1p(value / 400)
        return (value - self.population_growth * (variable == "growth")) / 400


def observables(info: InformationSet, last: int | None = None) -> Observables:
    """Up to the last whole quarter with any news. The rate is often out a quarter before GDP."""
    growth, inflation = info.history("growth"), info.history("inflation")
    rate = info.monthly("policy_rate").whole_quarters()
    people = info.monthly("population").whole_quarters().log_change()
    newest = min(max(growth.last, inflation.last, rate.last), info.quarter - 1)
    last = newest if last is None else min(last, newest)

    # The median, because each January's new census controls put a jump in the level.
    ends = min(people.last, last)
    recent = people.span(ends - _TREND_QUARTERS + 1, ends)
    trend = float(np.median(known)) if len(known := recent[~np.isnan(recent)]) else np.nan
    heads = people.span(FIRST, last)
    heads[max(ends + 1 - FIRST, 0) :] = trend

    per_head, prices = (growth.span(FIRST, last) - heads) / 400, inflation.span(FIRST, last) / 400
    data = np.column_stack([per_head, prices, np.log1p(rate.span(FIRST, last) / 400)])
    data[PANDEMIC[0] - FIRST : PANDEMIC[1] - FIRST + 1] = np.nan
    if (whole := int((~np.isnan(data).any(axis=1)).sum())) < FEWEST_QUARTERS:
        raise Unavailable(
            f"the DSGE model needs {FEWEST_QUARTERS} quarters of GDP, prices, population and the"
            f" policy rate since {quarter_name(FIRST)}, and the data of {info.origin} have {whole}"
        )
    return Observables(data, trend)
