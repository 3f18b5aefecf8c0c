"""Growth-at-Risk against statsmodels' quantiles and a general optimiser's skew-t."""

from datetime import date

import numpy as np
import orjson
import pytest
from scipy.optimize import least_squares
from statsmodels.regression.quantile_regression import QuantReg

from macrorisk.densities.codec import decode
from macrorisk.densities.skewt import SkewT
from macrorisk.economy.released import VARIABLES
from macrorisk.economy.years import Year
from macrorisk.forecasting.backtest import forecast
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.gar.model import LEVELS, GrowthAtRisk, predicted_quantiles, regression_rows
from macrorisk.realtime import predictors
from macrorisk.realtime.information import Data

DAY = date(2008, 11, 30)


@pytest.mark.parametrize("variable", VARIABLES)
def test_the_density_is_the_closest_skew_t_to_statsmodels_quantiles(sample, variable):
    info = sample.known_on(DAY)
    design, target, today = regression_rows(info, variable, 1)
    fits = [QuantReg(target, design).fit(level, p_tol=1e-9, max_iter=20_000) for level in LEVELS]
    quantiles = np.sort([fit.params @ today for fit in fits])
    bounds = [-np.inf, 1e-6, -30, 3], [np.inf, np.inf, 30, 50]
    start = [quantiles.mean(), 1, 0, 8]
    best = least_squares(lambda x: SkewT(*x).ppf(LEVELS) - quantiles, start, bounds=bounds)
    ours = GrowthAtRisk().forecast(info, 1).marginals[variable]
    assert ours.ppf(LEVELS) == pytest.approx(SkewT(*best.x).ppf(LEVELS), abs=2e-3)


def test_the_last_row_pairs_the_newest_value_with_what_was_known_before_it(sample):
    info = sample.known_on(DAY)
    design, target, today = regression_rows(info, "growth", 2)
    growth, conditions = info.history("growth"), predictors.financial_conditions(info)
    assert target[-1] == growth.at(info.quarter - 1)
    assert list(design[-1]) == [1, growth.at(info.quarter - 4), conditions.at(info.quarter - 3)]
    assert list(today) == [1, target[-1], conditions.at(info.quarter)]


def test_in_december_it_reaches_next_year_and_its_usual_forecasts_and_paths_stay(sample):
    info = sample.known_on(DAY)
    usual, wide = (forecast(sample, "gar", DAY, horizons=h).forecasts for h in (None, range(9)))
    assert wide.query("horizon < 4").reset_index(drop=True).equals(usual)
    short, long = (model_paths(info, rows, draws=20_000) for rows in (usual, wide))
    assert np.array_equal(short.values, long.values)

    design, target, today = regression_rows(info, "growth", 4)
    fits = [QuantReg(target, design).fit(level, p_tol=1e-9, max_iter=20_000) for level in LEVELS]
    [last] = wide.query("variable == 'growth' and target == '2009Q4'").to_dict("records")
    misses = decode(last["density"]).ppf(LEVELS) - np.sort([fit.params @ today for fit in fits])
    assert np.abs(misses).max() == pytest.approx(
        orjson.loads(last["details"])["growth_misfit"], abs=2e-3
    )
    means = wide.query("variable == 'growth' and 1 <= horizon <= 4")["mean"]
    logs = 100 * np.log1p(long.draws(Year("growth", 2009, "q4")) / 100)
    assert logs.mean() == pytest.approx(means.mean(), abs=0.05)


def test_quantiles_that_cross_in_2020_are_sorted_and_marked(us):
    day = date(2020, 8, 31)
    assert np.any(np.diff(predicted_quantiles(us.known_on(day), "growth", 0)) < 0)
    rows = forecast(us, GrowthAtRisk(), day).forecasts
    assert len(rows) == 12
    assert orjson.loads(rows["details"][0])["growth_crossed"] == 1


def test_tight_conditions_lower_the_bottom_of_growth_more_than_the_top(us):
    def outer(day):
        return predicted_quantiles(us.known_on(day), "growth", 1)[[0, -1]]

    bottom, top = outer(date(2006, 11, 30)) - outer(DAY)
    assert bottom > 2 * abs(top)


def test_forecasts_without_the_nfci_or_enough_rows_are_left_out(sample):
    inputs = {name: rows for name, rows in sample.inputs.items() if name != "nfci"}
    for data, day, reason in [(Data(inputs), DAY, "nfci"), (sample, date(1980, 2, 29), "too few")]:
        attempts = forecast(data, GrowthAtRisk(), day).attempts
        assert set(attempts["status"]) == {"left out"}
        assert attempts["reason"].str.contains(reason).all()
