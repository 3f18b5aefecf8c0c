from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from macrorisk.models.regimes import gibbs
from macrorisk.models.regimes.evidence import marginal_likelihood
from macrorisk.models.regimes.posterior import regression_columns, sample_posterior
from macrorisk.models.regimes.predictive import growth_densities, growth_paths, next_yearly
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.views import BUILT_IN, View, vague
from macrorisk.sources import fred, gdp
from macrorisk.tables.files import RawFile

rng_of = np.random.default_rng


def plain_likelihoods(series, intercepts, slopes, variances, transitions):
    """The textbook filter, for many draws at once."""
    chances, total = np.full(intercepts.shape, 1 / intercepts.shape[1]), 0.0
    for t in range(5, len(series)):
        errors = series[t] - intercepts - (slopes @ series[t - 5 : t][::-1])[:, None]
        joint = chances * np.exp(-0.5 * errors**2 / variances) / np.sqrt(2 * np.pi * variances)
        height = np.einsum("nk->n", joint) + 1e-300
        total = total + np.log(height)
        chances = np.einsum("ni,nij->nj", joint / height[:, None], transitions)
    return total


def switching_series(quarters, seed):
    """Calm growth of 3%, and slumps toward -6% with shocks three times as large."""
    rng, series, regimes = rng_of(seed), [3.0] * 5, [0]
    for _ in range(quarters):
        regimes.append(int(rng.random() < (0.04, 0.85)[regimes[-1]]))
        series.append(0.7 * series[-1] + rng.normal(*((0.9, 0.4), (-1.8, 1.2))[regimes[-1]]))
    return np.array(series), np.array(regimes[1:])


@pytest.fixture(scope="module")
def alfred(us_folder):
    """The paper's own series, which has more digits than the Philadelphia Fed's copy."""
    file = RawFile("GDPC1.csv", (us_folder / "GDPC1.csv").read_bytes())
    [levels] = [
        r.values for r in fred.releases(gdp.REAL, [file]) if str(r.known_from) == "2019-12-20"
    ]
    return 100 * (levels[4:] / levels[:-4] - 1)


def test_the_filter_gives_hamiltons_likelihood(shared):
    from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression

    y = pd.read_csv(shared / "data/reference/hamilton1989_rgnp.csv")["rgnp"].to_numpy()
    # The estimates of `peer.fit()`: two transitions, two means, the variance and four slopes.
    found = [0.754673, 0.095915, -0.358811, 1.163516, 0.591368]
    found = np.array([*found, 0.013486, -0.057521, -0.246983, -0.212923])
    peer = MarkovAutoregression(y, k_regimes=2, order=4, switching_ar=False).filter(found)
    # His means switch, so a state is the regimes of this quarter and the four before it.
    states = np.array(list(np.ndindex(*[2] * 5)))
    moves = np.array([[found[0], 1 - found[0]], [found[1], 1 - found[1]]])
    follows = (states[:, None, :4] == states[None, :, 1:]).all(axis=2)
    transition = follows * moves[states[:, :1], states[:, 0]]
    gaps = np.lib.stride_tricks.sliding_window_view(y, 5)[:, ::-1] - found[2:4][states][:, None]
    heights = stats.norm.pdf(gaps @ np.r_[1, -found[5:]], scale=np.sqrt(found[4]))
    height = gibbs.forward(heights, transition, np.linalg.matrix_power(transition, 500)[0])
    assert height == pytest.approx(-181.26339, abs=1e-5)
    assert height == pytest.approx(peer.llf, abs=1e-9)
    low = heights[states[:, 0] == 0].sum(axis=0) / heights.sum(axis=0)
    assert low == pytest.approx(peer.filtered_marginal_probabilities[:, 0], abs=1e-9)


@given(st.integers(1, 5), st.integers(0, 999))
def test_the_compiled_likelihood_is_the_plain_one(count, seed):
    rng, series = rng_of(seed), switching_series(150, seed)[0]
    intercepts, slopes = rng.normal(0, 1, (4, count)), rng.normal(0.1, 0.2, (4, 5))
    variances, moves = rng.uniform(0.4, 9, (4, count)), rng.dirichlet([0.5] * count, (4, count))
    columns, coefficients = regression_columns(series), np.hstack([intercepts, slopes])
    expected = plain_likelihoods(series, intercepts, slopes, variances, moves)
    assert gibbs.log_likelihoods(columns, coefficients, variances, moves) == pytest.approx(
        expected, rel=1e-10
    )


def test_an_outlier_of_a_thousand_deviations_has_its_exact_likelihood():
    series = np.r_[np.zeros(20), 1000.0, np.zeros(20)]
    parameters = np.zeros((1, 7)), np.ones((1, 2)), np.full((1, 2, 2), 0.5)
    height = gibbs.log_likelihoods(regression_columns(series), *parameters)
    assert height == pytest.approx(stats.norm.logpdf(series[5:]).sum())


def test_one_regime_matches_quadrature(alfred):
    def by_quadrature(series):
        """Given the variance, y is normal. Its scale integrated out, the variance is beta prime."""
        columns, logs = regression_columns(series), np.linspace(-1.5, 1.5, 600)
        spreads, turn = np.linalg.eigh(columns[:-1].T @ columns[:-1])
        errors, variances = turn.T @ (columns[-1] - 0.5 * columns[1]), np.exp(logs)
        heights = stats.norm.logpdf(errors, scale=np.sqrt(spreads + variances[:, None])).sum(axis=1)
        heights += stats.betaprime.logpdf(variances, 0.5, 3, scale=2) + logs
        return special.logsumexp(heights) + np.log(logs[1] - logs[0])

    exact = by_quadrature(alfred)
    assert exact == pytest.approx(-436.5135, abs=1e-4)
    assert np.exp(by_quadrature(np.r_[alfred, 2.3341]) - exact) == pytest.approx(0.3749, abs=1e-4)
    posterior = sample_posterior(alfred, vague(1).prior, rng_of(0), 4000)
    assert marginal_likelihood(posterior, rng_of(1))[0] == pytest.approx(exact, abs=0.01)
    assert next_yearly(posterior).pdf(2.3341) == pytest.approx(0.3749, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    "view",
    [vague(2), View("loose", (0, 0, 0, 0), date.min, (1,) * 4, 0.5, 0.01), BUILT_IN[8]],
    ids=lambda view: view.name,
)
def test_more_regimes_match_a_million_draws_from_the_prior(view):
    series = np.array([2, 5, 1, -3, 4, 6, 3, 9, 7, -8, -12, -2, 3, 4, 2, 5, 6]) / 10
    rng, prior, count, size = rng_of(0), view.prior, len(view.growth), 50_000
    habits = np.where(np.eye(count), 2, 1 / (count - 1))

    def batch():
        spread = np.sqrt(prior.intercept_variances)
        intercepts = rng.normal(prior.intercepts, spread, (size, count))
        slopes = rng.normal([prior.persistence, 0, 0, 0, 0], prior.slope_variance**0.5, (size, 5))
        variances = rng.gamma(0.5, 2, (size, 1)) / rng.gamma(3, 1, (size, count))
        moves = np.stack([rng.dirichlet(row, size) for row in habits], axis=1)
        return np.exp(plain_likelihoods(series, intercepts, slopes, variances, moves)).mean()

    means = [batch() for _ in range(20)]
    found = marginal_likelihood(sample_posterior(series, prior, rng, 4000), rng)
    error = np.hypot(stats.sem(means) / np.mean(means), found.error)
    assert error < 0.08
    assert found.log_marginal_likelihood == pytest.approx(np.log(np.mean(means)), abs=3 * error)


@pytest.mark.parametrize(
    ("growth", "stated"),
    [
        ((1, -1), {"slope_2": -0.2, "slope_variance_3": 0.05, "variance_scale": 1.5}),
        ((1, -1), {"variance_shape": 5, "scale_shape": 4, "scale_rate": 2}),
        ((1, -1), {"variance_scale": 0.5, "transition_1": (6, 3), "transition_2": (1, 2)}),
        # Only the transitions tell these regimes apart.
        ((0, 0), {"variance_scale": 0.5, "transition_1": (6, 3), "transition_2": (1, 2)}),
    ],
)
def test_stated_priors_match_weighted_draws_from_the_prior(growth, stated):
    series = np.array([2, 5, 1, -3, 4, 6, 3, 9, 7, -8, -12, -2, 3, 4, 2, 5, 6]) / 10
    view, rng, size = (
        View("mine", growth, date.min, (0.1, 0.1), 0.5, 0.01, **stated),
        rng_of(0),
        60_000,
    )
    means = [0.5, stated.get("slope_2", 0), 0, 0, 0]
    spreads = np.sqrt([0.01, 0.01, stated.get("slope_variance_3", 0.01), 0.01, 0.01])
    intercepts = rng.normal(np.multiply(growth, 1 - sum(means)), 0.1**0.5, (size, 2))
    scales = stated.get("variance_scale") or rng.gamma(4, 1 / 2, (size, 1))
    variances = scales / rng.gamma(stated.get("variance_shape", 3), 1, (size, 2))
    habits = [(6, 1), (3, 2)] if "transition_1" in stated else [(2, 1), (1, 2)]
    moves = np.stack([rng.dirichlet(row, size) for row in habits], axis=1)
    slopes = rng.normal(means, spreads, (size, 5))
    heights = np.exp(plain_likelihoods(series, intercepts, slopes, variances, moves))

    posterior = sample_posterior(series, view.prior, rng, 8000)
    found, kept = marginal_likelihood(posterior, rng), posterior.kept
    error = np.hypot(stats.sem(heights) / heights.mean(), found.error)
    assert error < 0.04
    assert found.log_marginal_likelihood == pytest.approx(np.log(heights.mean()), abs=3 * error)
    for ours, plain in zip(kept[:3], (np.c_[intercepts, slopes], variances, moves), strict=True):
        assert ours.mean(axis=0) == pytest.approx(np.average(plain, 0, heights), abs=0.025)


@pytest.mark.parametrize("view", BUILT_IN[5:], ids=lambda view: view.name)
def test_a_fed_views_marginal_likelihood_agrees_across_seeds(alfred, view):
    rngs = map(rng_of, range(6))
    found = [marginal_likelihood(sample_posterior(alfred, view.prior, rng), rng) for rng in rngs]
    values, errors = np.array(found).T
    assert errors.max() < 0.5
    assert np.abs(values - values.mean()).max() < 4 * np.sqrt(np.mean(errors**2))


def test_it_finds_the_regimes_that_made_a_series():
    series, regimes = switching_series(600, seed=3)
    posterior = sample_posterior(series, vague(2).prior, rng_of(0))
    kept = posterior.kept
    assert posterior.by_regime(np.sqrt(kept.variances)) == pytest.approx([0.4, 1.2], rel=0.15)
    assert posterior.by_regime(kept.coefficients[:, :2]) == pytest.approx([0.9, -1.8], abs=0.25)
    assert np.mean(np.abs(posterior.regime_probabilities()[:, 1] - regimes)) < 0.03
    rhat, size = posterior.diagnostics()
    assert rhat < 1.02
    assert size > 200


def test_quarterly_growth_adds_up_to_the_yearly_forecast_and_is_that_of_the_paths(sample):
    info = sample.known_on(date(2008, 11, 30), ["gdp"])
    series, recent = yearly_growth(info).values, info.history("growth").values[-4:]
    posterior = sample_posterior(series, vague(3).prior, rng_of(0), 4000)
    paths = growth_paths(posterior, recent, 6, 100_000, rng_of(1))
    yearly = 100 * np.expm1((recent[1:].sum() + paths[:, 0]) / 400)
    assert stats.kstest(yearly, next_yearly(posterior).cdf).statistic < 0.006
    densities = growth_densities(posterior, recent, 6, rng_of(2))
    for draws, density in zip(paths.T, densities, strict=True):
        assert stats.kstest(draws, density.cdf).statistic < 0.015


def test_without_shocks_steady_yearly_growth_repeats_last_years_quarters():
    recent = np.array([1.0, 5.0, -2.0, 4.0])
    series = np.full(60, 100 * np.expm1(recent.sum() / 400))
    posterior = sample_posterior(series, vague(1).prior, rng_of(0), 10)
    posterior.kept.coefficients[:], posterior.kept.variances[:] = [0, 1, 0, 0, 0, 0], 1e-20
    paths = growth_paths(posterior, recent, 6, 1, rng_of(0))
    assert paths[0] == pytest.approx([1, 5, -2, 4, 1, 5])
