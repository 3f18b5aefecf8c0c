from datetime import date, datetime

import numpy as np
import pytest

from macrorisk.models.regimes.fits import fit_view
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.views import BadView, View, vague


def test_yearly_growth_is_a_percentage_change_and_not_a_log_one(sample):
    info = sample.known_on(date(2005, 2, 28))
    levels, yearly = info.release("gdp.real").values, yearly_growth(info)
    assert yearly.last == info.history("growth").last
    assert yearly.values[-1] == pytest.approx(100 * (levels[-1] - levels[-5]) / levels[-5])


def test_the_reported_shock_is_a_standard_deviation(sample):
    series = np.random.default_rng(0).normal(0, 3, 400)
    fit = fit_view(sample.known_on(date(2005, 2, 28)), series, vague(1).prior, np.empty(0))
    assert fit["shock_sd"] == pytest.approx(series.std(), rel=0.03)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("known_from", "2010-01-01"),
        ("known_from", datetime(2010, 1, 1)),
        ("growth", 2.0),
        ("growth", "25"),
        ("growth", ("fast", "slow")),
        ("intercept_variance", 0.01),
        ("persistence", "0.9"),
    ],
)
def test_a_view_made_in_python_names_the_field_of_the_wrong_type(field, value):
    fields = {"growth": (2.0, -1.0), "known_from": date(2010, 1, 1)}
    with pytest.raises(BadView, match=f"the view 'mine': {field} must be"):
        View("mine", **fields | {field: value})
