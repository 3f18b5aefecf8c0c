from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from macrorisk.densities.normal_mixture import NormalMixture
from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import Unavailable
from macrorisk.models.density_regression import inflation, rivals
from macrorisk.models.density_regression.fit import Options, fit
from macrorisk.models.density_regression.gibbs import fit_gibbs
from macrorisk.models.density_regression.inflation import stationary
from macrorisk.models.density_regression.posterior import Variational
from macrorisk.models.density_regression.sample import Sample
from macrorisk.models.density_regression.variational import (
    choose_components,
    fit_from,
    fit_variational,
)
from macrorisk.realtime.series import Quarterly
from macrorisk.risk.drivers import risk_drivers
from macrorisk.risk.measures import Preferences
from support.density_regression import plain_fit

GRID = np.linspace(-9, 9, 361)[:, None]


def two_peaks(rows, seed=0):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), rng.standard_normal((rows, 2))])
    high = rng.random(rows) < special.expit(1.5 * x[:, 1])
    return x, np.where(high, 2 + 0.5 * x[:, 1], -2) + 0.6 * rng.standard_normal(rows)


def sample_of(target, predictors):
    names = [f"x{n}" for n in range(predictors.shape[1])]
    return Sample(8000, target, predictors, names, names)


@pytest.mark.parametrize("shrinkage", [1e-4, 1.0])
def test_the_compiled_fit_is_the_plain_one(shrinkage):
    x, y = two_peaks(90)
    labels = np.random.default_rng(1).integers(3, size=90)
    means, covariances, elbos = plain_fit(x, y, labels, 3, shrinkage)
    found = fit_from(x, y, labels[None], 3, shrinkage)
    assert found.elbos[0] == pytest.approx(elbos, abs=1e-6)
    assert found.means[0] == pytest.approx(means, abs=1e-6)
    assert found.covariances[0] == pytest.approx(covariances, abs=1e-6)


@settings(max_examples=25)
@given(st.integers(5, 80), st.integers(1, 6), st.sampled_from([1e-4, 1.0]), st.integers(0, 999))
def test_the_elbo_never_falls(rows, components, shrinkage, seed):
    x, y = two_peaks(rows, seed)
    found = fit_variational(x, y, np.random.default_rng(seed), components, 2, shrinkage)
    assert min(np.diff(path).min() for path in found.elbos) > -1e-9


def test_one_component_has_nearly_the_exact_evidence():
    """Given the precision the target is normal, so the evidence is one integral."""
    x, y = two_peaks(150)
    spectrum, vectors = np.linalg.eigh(x @ x.T)
    precisions, step = np.linspace(1e-3, 3, 3000, retstep=True)
    likelihood = stats.norm.logpdf(y @ vectors, 0, np.sqrt(spectrum + 1 / precisions[:, None]))
    exact = special.logsumexp(likelihood.sum(axis=1) - precisions) + np.log(step)
    assert 0 < exact - fit_variational(x, y, np.random.default_rng(0), 1).elbo < 0.1


def test_both_algorithms_recover_two_peaks_and_agree():
    (x, y), rng = two_peaks(800), np.random.default_rng(0)
    at = np.array([[1, -0.5, 0], [1, 0, 1], [1, 1, 0]])
    high = special.expit(1.5 * at[:, 1])
    locs = np.column_stack([2 + 0.5 * at[:, 1], [-2] * 3])
    truth = NormalMixture(np.column_stack([high, 1 - high]), locs, 0.6).pdf(GRID)
    chosen = choose_components(x, y, rng, most=3, shrinkage=1.0)
    assert chosen.shapes.shape[1] == 2
    first, second = (p.density(at).pdf(GRID) for p in (chosen, fit_gibbs(x, y, rng, 2, 500)))
    distances = [
        0.025 * np.abs(a - b).sum(axis=0).max()
        for a, b in ((first, truth), (second, truth), (first, second))
    ]
    assert max(distances[:2]) < 0.08
    assert distances[2] < 0.03


def test_the_forecast_carries_the_parameters_uncertainty():
    (x, y), rng = two_peaks(40), np.random.default_rng(0)
    posterior, far = fit_variational(x, y, rng, 2, 2, 1.0), np.array([[1.0, 0.5, 4.0]])
    drawn = posterior.draws(rng, 6000).density(far).cdf(GRID[::6])
    assert posterior.density(far).cdf(GRID[::6]) == pytest.approx(drawn, abs=0.02)


def test_awkward_predictors_get_a_result_or_a_reason():
    x, y = two_peaks(60)
    awkward = np.column_stack([x, 2 * x[:, 1]])
    awkward[10, 2], awkward[-1, 0] = np.nan, 7
    sample = sample_of(np.roll(y, 1), awkward)
    assert [remark.split()[0] for remark in sample.remarks(1)] == ["Quarters", "Constant,", "Some"]
    parts = risk_drivers(fit(sample, 1).predictive, Preferences())
    assert parts.loc["x0"].abs().max() < 1e-12
    wide = sample_of(y[:25], np.random.default_rng(0).standard_normal((25, 30)))
    assert "more predictors than rows" in wide.remarks(1)[0]
    assert np.isfinite(fit(wide, 1, Options(components=2)).forecast.sd())
    with pytest.raises(Unavailable, match="too few observations: 13"):
        wide.regression(12)
    with pytest.raises(Unavailable, match="x2 has no value for 2002Q3"):
        sample.until(8010).regression(1)


def test_a_users_target_may_be_in_any_units():
    x, y = two_peaks(60)
    one, other = (
        fit(sample_of(target, x[:, 1:]), 1, Options(rescale=True)).forecast
        for target in (y, 5e4 + 1e3 * y)
    )
    assert other.cdf(5e4 + 1e3 * GRID) == pytest.approx(one.cdf(GRID), abs=1e-6)


def test_the_smoother_solves_the_stacked_regression():
    (x, y), rng = two_peaks(12), np.random.default_rng(0)
    steps, noise = rng.uniform(0.01, 1, x.shape), rng.uniform(0.5, 2, 12)
    stacked = (np.tril(np.ones((12, 12)))[:, :, None] * x[:, None, :]).reshape(12, -1)
    covariance = np.linalg.inv(stacked.T / noise @ stacked + np.diag(1 / steps.ravel()))
    mean, total = covariance @ stacked.T @ (y / noise), np.tile(np.eye(3), 12)
    misses = (y - stacked @ mean) ** 2 + np.diag(stacked @ covariance @ stacked.T)
    expected = total @ mean, total @ covariance @ total.T, mean**2 + np.diag(covariance), misses
    expected += (y - stacked @ mean,)
    for found, wanted in zip(rivals.smooth(x, y, steps, noise), expected, strict=True):
        assert found.ravel() == pytest.approx(wanted.ravel())


def test_each_benchmark_finds_what_it_is_made_for():
    rng = np.random.default_rng(0)
    x, noise, late = rng.standard_normal(400), rng.standard_normal(400), np.arange(400) > 250
    x[-1] = 2

    def forecast(name, following):
        regression = sample_of(np.roll(following, 1), x[:, None]).regression(1)
        return rivals.rival_forecast(name, regression, 1)

    for name in ("ar", "qr", "least-squares"):
        found = forecast(name, 1 + x + noise).ppf(np.array([0.1, 0.5, 0.9]))
        assert found == pytest.approx(stats.norm.ppf([0.1, 0.5, 0.9], 3), abs=0.35)
    for name in ("tvp-ar", "tvpsv-ar"):
        found = forecast(name, np.where(late, -2, 2) * x + 0.3 * noise)
        assert found.mean() == pytest.approx(-4, abs=0.7)
    assert 2.5 < forecast("sv-ar", x + np.where(late, 4, 0.5) * noise).sd() < 6
    # The paper's update understates the degrees of freedom, so only their order is right.
    assert forecast("t-ar", x + rng.standard_t(3, 400)).df < forecast("t-ar", x + noise).df
    outliers = np.where(np.arange(400) % 20 == 0, 30, noise)
    assert forecast("t-ar", x + outliers).mean() == pytest.approx(2, abs=0.35)


def test_transformation_codes():
    levels = np.array([1.0, 2.0, 6.0])
    last = [stationary(levels, str(code))[-1] for code in range(1, 8)]
    assert last == pytest.approx([6, 4, 3, np.log(6), np.log(3), np.log(1.5), 1])


def test_the_laguerre_nodes_give_the_precisions_first_five_moments():
    shape, rate, nothing = 2.5, 4.0, np.zeros((1, 1, 1))
    one = Variational(nothing, nothing[None], np.array([[shape]]), np.array([[rate]]), ())
    found = one.density(np.ones((1, 1)))
    moments = [np.sum(found.weights * found.scales ** (-2 * order)) for order in range(1, 6)]
    gamma = stats.gamma(shape, scale=1 / rate)
    assert moments == pytest.approx([gamma.moment(order) for order in range(1, 6)])


def test_discounted_precisions_by_hand():
    first, second = 1.3 / 1.8, 1.54 / 5.44
    found = rivals.discounted_precisions(np.array([2.0, 8.0]))
    assert found == pytest.approx([0.2 * first + 0.8 * second, second])


def test_rows_pair_each_quarter_with_its_later_outcome():
    quarters = 8000.0 + np.arange(40)
    found = sample_of(quarters, quarters[:, None]).regression(3)
    assert found.outcomes.tolist() == (found.past[:, 0] + 3).tolist()
    assert found.targets.tolist() == (quarters + 3).tolist()


def test_the_paper_sample_ignores_later_quarters_of_its_vintage(sample, monkeypatch):
    info, last = sample.known_on(date(2005, 12, 31)), parse_quarter("2000Q4")
    before, prices = inflation.paper_sample(info, last), inflation.consumer_prices(info)
    later = prices.first + np.arange(len(prices.values)) > last
    changed = Quarterly(prices.first, prices.values + 10 * later)
    monkeypatch.setattr(inflation, "consumer_prices", lambda info: changed)
    np.testing.assert_array_equal(inflation.paper_sample(info, last).predictors, before.predictors)
