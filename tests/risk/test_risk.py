from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from macrorisk.densities.compounded import Compounded
from macrorisk.densities.families import HansenSkewT, Normal, StudentT
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.models.registry import get_model
from macrorisk.outlook.risk_tables import candidates
from macrorisk.risk.drivers import (
    AVERAGE,
    FORECAST,
    SAMPLING_ERROR,
    balance_history,
    bin_drivers,
    risk_drivers,
)
from macrorisk.risk.measures import BALANCE, Preferences, risk_measures, tail_means
from macrorisk.risk.predictive import Predictive

DENSITIES = [
    Normal(2.5, 1.5),
    StudentT(1.0, 2.0, 7.0),
    HansenSkewT(2.0, 1.0, 9.0, -0.4),
    NormalMixture(np.array([0.3, 0.7]), np.array([-3.0, 5.0]), np.array([0.5, 2.0])),
    Mixture((Normal(0.0, 1.0), StudentT(4.0, 1.0, 8.0)), np.array([0.4, 0.6])),
    Compounded(Normal(2.0, 2.0)),
]


@given(st.floats(-10, 10), st.floats(0.1, 5))
def test_closed_forms_for_a_normal(mean, sd):
    density, z = Normal(mean, sd), (2 - mean) / sd
    found = risk_measures(density, Preferences())
    below = sd**2 * ((1 + z * z) * stats.norm.cdf(z) + z * stats.norm.pdf(z))
    assert found["deflation_risk"] == pytest.approx(-below, abs=1e-10)
    assert found["expected_loss"] == pytest.approx((sd**2 + (mean - 2) ** 2) / 2)
    linear = risk_measures(density, Preferences(2, 2, 1, 1))
    assert linear[BALANCE] == pytest.approx((mean - 2) / 2, abs=1e-10)
    reach = sd * stats.norm.pdf(stats.norm.ppf(0.05)) / 0.05
    assert list(tail_means(density).values()) == pytest.approx([mean - reach, mean + reach])


@pytest.mark.parametrize("density", DENSITIES, ids=lambda density: type(density).__name__)
@pytest.mark.parametrize(("below", "above"), [(0, 1), (2, 3), (0.5, 2.5)])
def test_any_density_agrees_with_adaptive_quadrature(density, below, above):
    down = integrate.quad(lambda x: (1 - x) ** below * density.pdf(x), -99, 1, points=[-3])[0]
    up = integrate.quad(lambda x: (x - 3) ** above * density.pdf(x), 3, np.inf)[0]
    found = risk_measures(density, Preferences(1, 3, below, above, 0.25))
    expected = [-down, up, 0.75 * up - 0.25 * down, 0.75 * up + 0.25 * down]
    assert list(found.values()) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("density", [StudentT(2.0, 1.0, 2.8), HansenSkewT(2.0, 1.0, 2.8, 0.1)])
def test_a_moment_that_does_not_exist_is_not_a_number(density):
    found = risk_measures(density, Preferences(2, 2, 3, 3))
    assert not np.isfinite(list(found.values())).any()


def test_preferences_as_people_type_them():
    assert Preferences.parse("1.5-2.5", "3, 2", None) == Preferences(1.5, 2.5, 3, 2)
    assert Preferences.parse("-1,2%", "0", "1") == Preferences(-1, 2, 0, 0, 1)
    for bad in [("3,1", None, None), ("two", None, None), (None, "-1", None), (None, None, "50")]:
        with pytest.raises(MacroriskError):
            Preferences.parse(*bad)


def test_the_band_moves_with_each_variables_own_target():
    variables = (replace(v, target=2.5) if v.name == "cpi" else v for v in US.variables)
    economy, stated = replace(US, variables=tuple(variables)), Preferences(1, 3, weight=0.3)
    assert stated.about("cpi", economy) == Preferences(1.5, 3.5, weight=0.3)
    assert stated.about("inflation", economy) == stated.about("pce", economy) == stated
    assert stated.about("growth", economy) is None


def linear(slopes):
    rows = np.random.default_rng(0).standard_normal((30, len(slopes)))
    groups = {f"x{n}": [n] for n in range(len(slopes))}
    return Predictive(rows, np.arange(30), groups, lambda at: Normal(at @ slopes, 1.0))


@pytest.mark.parametrize("count", [4, 14])
def test_drivers_add_up_and_a_predictor_without_effect_gets_nothing(count):
    slopes = np.arange(count) / count
    model = linear(slopes)
    risks = risk_drivers(model, Preferences(2, 2, 1, 1))
    assert (SAMPLING_ERROR in risks.index) == (count == 14)
    # With exponents of 1 the balance is half the mean's distance from the target.
    expected = slopes * (model.rows[-1] - model.rows[:-1].mean(axis=0)) / 2
    assert risks.loc[list(model.groups), BALANCE].to_numpy() == pytest.approx(expected)
    bins = bin_drivers(model, np.array([-1.0, 1.0]))
    assert bins.loc[FORECAST].sum() == pytest.approx(1)
    for table in (risks, bins):
        total = table.loc[[AVERAGE, *model.groups]].sum()
        assert (total - table.loc[FORECAST]).abs().max() < 1e-10
        assert table.loc["x0"].abs().max() < 1e-14


@pytest.mark.parametrize(
    "name",
    [
        "spf-garch",
        "spf-garch-nfci-mean",
        "gar",
        pytest.param("density-regression", marks=pytest.mark.slow),
    ],
)
def test_a_models_drivers_explain_its_own_forecast(sample, name):
    model, info = get_model(name), sample.known_on(date(1990, 2, 28))
    predictive = model.predictive(info, "inflation", 1)
    assert predictive.targets[-1] == info.quarter + 1
    table = risk_drivers(predictive, Preferences())
    stored = risk_measures(model.forecast(info, 1).marginals["inflation"], Preferences())
    assert table.loc[FORECAST].to_dict() == pytest.approx(stored, rel=1e-3, abs=1e-3)
    assert (table.drop(FORECAST).sum() - table.loc[FORECAST]).abs().max() < 1e-10


def test_the_density_regression_is_explained_first_then_the_leader_then_the_best_record():
    names = ["ar-garch", "density-regression", "gar", "house", "spf-garch", "spf-garch-nfci-mean"]
    cell = {"model": names, "variable": "inflation", "horizon": [1, 1, 0, 1, 1, 1]}
    record = {"mean_score": [5, 6, 1, 4, 3, 2], "real_time": [True] * 5 + [False]}
    table = pd.DataFrame(cell | record)
    found = candidates(list(map(get_model, names)), table, "house", table)
    assert [names.index(model.name) for model in found] == [1, 3, 4, 0, 5]


def test_the_credible_band_leaves_seven_percent_of_the_draws_on_each_side():
    means = special.ndtri(np.linspace(0.005, 0.995, 199))
    predictive = Predictive(
        np.zeros((1, 1)),
        np.array([8000]),
        {"all": [0]},
        lambda rows: Normal(rows[:, 0], np.ones(len(rows))),
        lambda rows, _: Normal(rows + means, np.ones((len(rows), len(means)))),
    )
    band = balance_history(predictive, Preferences()).iloc[0]
    each = risk_measures(Normal(means, np.ones(len(means))), Preferences())[BALANCE]
    outside = np.mean(each < band["lower"]), np.mean(each > band["upper"])
    assert outside == pytest.approx((0.07, 0.07), abs=1 / len(means))
