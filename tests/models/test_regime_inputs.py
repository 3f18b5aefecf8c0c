from datetime import date

import numpy as np
import pytest

from macrorisk.models.regimes.fits import fit_view
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.views import vague


def test_yearly_growth_is_a_percentage_change_and_not_a_log_one(sample):
    info = sample.known_on(date(2005, 2, 28))
    levels, yearly = info.release("gdp.real").values, yearly_growth(info)
    assert yearly.last == info.history("growth").last
    assert yearly.values[-1] == pytest.approx(100 * (levels[-1] - levels[-5]) / levels[-5])


def test_the_reported_shock_is_a_standard_deviation(sample):
    series = np.random.default_rng(0).normal(0, 3, 400)
    fit = fit_view(sample.known_on(date(2005, 2, 28)), series, vague(1).prior, np.empty(0))
    assert fit["shock_sd"] == pytest.approx(series.std(), rel=0.03)
