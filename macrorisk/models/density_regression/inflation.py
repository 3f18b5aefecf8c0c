"""The predictors of US inflation in Schröder (2024), from an information set."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.economy.calendar import parse_quarter, quarter_end, quarter_name, quarter_of
from macrorisk.errors import Unavailable
from macrorisk.models.density_regression.sample import LAGS, MIN_ROWS, Sample
from macrorisk.realtime.information import InformationSet
from macrorisk.realtime.predictors import ending_at
from macrorisk.realtime.series import Quarterly

INPUTS = ("fred_qd", "bond_premium", "commodities", "world_production")
FIRST_ROW = parse_quarter("1974Q2")
POLICY_RATE = "policy rate"

_CPI, _FUNDS_RATE, _PANEL = "fred_qd.CPIAUCSL", "fred_qd.FEDFUNDS", "fred_qd.factor"
#: The monthly predictors' series. All but the premium enter as log changes over three months.
_MONTHLY = {
    "global cycle": "world_production",
    "energy": "commodities.energy",
    "food": "commodities.food",
    "metals": "commodities.metals",
    "bond premium": "bond_premium",
}


def consumer_prices(info: InformationSet) -> Quarterly:
    """CPI inflation, as an annualised log change."""
    return info.quarterly(_CPI).log_change()


def newest_day(info: InformationSet) -> date:
    """The last day of a release, or the last on which no input was too old if that is earlier."""
    series = [_CPI, *_MONTHLY.values()]
    releases = (info.vintages(name.partition(".")[0]).latest(name) for name in series)
    found = [release for release in releases if release]
    oldest = min(quarter_of(release.periods[-1].item()) for release in found)
    return min(
        max(r.known_from for r in found),
        quarter_end(oldest + info.economy.input_of("fred_qd").too_old.number),
    )


def paper_sample(info: InformationSet, last: int | None = None) -> Sample:
    """CPI inflation and its predictors up to `last`, by default the newest quarter with them all.

    Monthly series are read in each quarter's last month.
    """
    inflation = consumer_prices(info)
    series = {POLICY_RATE: info.quarterly(_FUNDS_RATE)}
    series |= {name: _monthly(info, name, 3) for name in _MONTHLY}
    newest = min(each.last for each in (inflation, *series.values()))
    if last is not None and last > newest:
        raise Unavailable(f"the data end at {quarter_name(newest)}, before {quarter_name(last)}")
    last = newest if last is None else last
    series = {"US cycle": _cycle(info, inflation, last)} | series
    return _sample(inflation, inflation, series, last)


def real_time_sample(info: InformationSet) -> Sample:
    """GDP inflation and the newest value of each predictor, with past rows as late as today's."""
    inflation = info.history("inflation")
    series = {
        "US cycle": _cycle(info, inflation, info.quarterly(_CPI).last),
        POLICY_RATE: info.quarterly(_FUNDS_RATE),
    }
    for name, source in _MONTHLY.items():
        series[name] = _monthly(info, name, info.monthly(source).months_in_last)
    mirrored = {name: ending_at(info.quarter, each) for name, each in series.items()}
    return _sample(inflation, ending_at(info.quarter, inflation), mirrored, info.quarter)


def _sample(
    target: Quarterly, lag: Quarterly, series: Mapping[str, Quarterly], last: int
) -> Sample:
    lags = {f"lag {n + 1}": lag.span(FIRST_ROW - n, last - n) for n in range(LAGS)}
    others = {name: {name: each.span(FIRST_ROW, last)} for name, each in series.items()}
    return Sample.of(FIRST_ROW, target.span(FIRST_ROW, last), {"past inflation": lags} | others)


def _monthly(info: InformationSet, name: str, month: int) -> Quarterly:
    """The predictor as of that month of each quarter."""
    monthly = info.monthly(_MONTHLY[name])
    values = monthly.values[: None if month <= monthly.months_in_last else -1, month - 1]
    levels = Quarterly(monthly.first, values)
    return levels if name == "bond premium" else levels.log_change()


def _cycle(info: InformationSet, inflation: Quarterly, last: int) -> Quarterly:
    """The first partial least squares factor for next quarter's inflation, on rows up to `last`.

    It weights each standardised series that has no gap by its covariance with that inflation.
    """
    following = np.append(inflation.span(FIRST_ROW + 1, last), np.nan)
    known = ~np.isnan(following)
    if known.sum() < MIN_ROWS:
        raise Unavailable(f"too few observations: under {MIN_ROWS} quarters to estimate on")
    panel = np.array([one.span(FIRST_ROW, last) for one in _panel(info)]).reshape(-1, len(known))
    panel = panel[np.isfinite(panel).all(axis=1)]
    panel = panel[np.ptp(panel, axis=1) > 0]
    if not len(panel):
        raise Unavailable(f"no series of FRED-QD is complete from {quarter_name(FIRST_ROW)} on")
    panel = (panel - panel.mean(axis=1, keepdims=True)) / panel.std(axis=1, keepdims=True)
    weights = panel[:, known] @ (following[known] - following[known].mean())
    return Quarterly(FIRST_ROW, weights @ panel / np.linalg.norm(weights))


def _panel(info: InformationSet) -> list[Quarterly]:
    def compute() -> list[Quarterly]:
        vintages, panel = info.vintages("fred_qd"), []
        for name in vintages.names:
            if name.startswith(_PANEL) and (release := vintages.latest(name)):
                levels = Quarterly.of(release)
                panel.append(Quarterly(levels.first, stationary(levels.values, name[len(_PANEL)])))
        return panel

    return info.once("FRED-QD panel", compute)


def stationary(levels: Floats, code: str) -> Floats:
    """A series under its FRED-QD transformation code.

    Codes 1 to 3 difference the level 0 to 2 times, and 4 to 6 its log. Code 7 differences the
    growth rate.
    """
    with np.errstate(all="ignore"):
        if code == "7":
            return np.diff(levels / np.append(np.nan, levels[:-1]), prepend=np.nan)
        logged, times = divmod(int(code) - 1, 3)
        return np.diff(np.log(levels) if logged else levels, times, prepend=[np.nan] * times)
