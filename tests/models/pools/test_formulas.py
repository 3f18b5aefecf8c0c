"""Pools whose right answer is known without a search."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from macrorisk.densities.codec import decode
from macrorisk.densities.families import Normal
from macrorisk.forecasting.backtest import run
from macrorisk.forecasting.running import Request
from macrorisk.models.base import Forecast, Model
from macrorisk.models.pools.model import Pool
from macrorisk.models.pools.names import Recipe
from macrorisk.models.pools.weights import Track, choose_weights


class Constant(Model):
    name, variables = "constant", ("growth",)

    def forecast(self, info, horizon):
        return Forecast({"growth": Normal(8.0, 5.0)})


def track_of(evidence):
    outcomes = np.random.default_rng(0).standard_normal((len(evidence), 1))
    forecasts = Normal(np.array([-1.0, 0.5]), np.ones(2))
    return Track(forecasts.logpdf(outcomes), forecasts.cdf(outcomes)[..., None], evidence)


def test_bayesian_weights_are_priors_times_marginal_likelihoods():
    track, evidence = track_of(np.zeros((20, 2))), np.log([1.0, 2.0]) - 400
    weights = choose_weights("bayes", track, evidence, shares=np.array([0.8, 0.2]))
    assert weights.today == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize("rule", ["ks", "bayes-ks", "bayes-score"])
def test_today_s_weights_are_the_ones_that_the_search_chose(rule):
    track = track_of(np.tile([-400.0, -420.0], (20, 1)))
    weights = choose_weights(rule, track, track.evidence[-1])
    assert weights.today == pytest.approx(weights.past[-1])


def test_the_empirical_transform_of_an_unchanging_forecast_is_the_smoothed_history(sample):
    day, pool = date(2005, 2, 28), Pool("pool", [Constant()], Recipe("equal", "empirical", 16))
    found = decode(run(sample, [Request(pool, day, 1)]).forecasts["density"][0])
    history = sample.known_on(day).history("growth").values
    history = history[~np.isnan(history)]
    bandwidth = 0.9 * min(history.std(), stats.iqr(history) / 1.34) * len(history) ** -0.2
    levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    smoothed = stats.norm.cdf(found.ppf(levels)[:, None], history, bandwidth).mean(axis=1)
    assert smoothed == pytest.approx(levels, abs=5e-4)
