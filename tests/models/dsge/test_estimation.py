"""The priors, the mode and the sampler."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from macrorisk.errors import MacroriskError
from macrorisk.models.dsge import diagnostics, estimation, parameters
from macrorisk.models.dsge.equations import OBSERVED, solution_at
from macrorisk.models.dsge.kim import kim_filter
from macrorisk.models.dsge.metropolis import UNSTABLE, metropolis
from macrorisk.models.dsge.parameters import NAMES, TABLE, from_free, published, to_free
from macrorisk.models.dsge.projection import simulate
from macrorisk.models.dsge.switching import NoStableSolution


def simulated(values, quarters):
    solution = solution_at(values)
    start = kim_filter(solution, OBSERVED, np.full((1, 3), np.nan))
    return simulate(solution, start, quarters, 1, np.random.default_rng(0))[:, 0, OBSERVED]


def flat(values):
    return 0.0


def prior_of(row):
    if row.prior == "beta":
        return stats.beta(*{0.5: (91 / 18, 91 / 18), 0.05: (5.8875, 111.8625)}[row.prior_mean])
    if row.prior == "normal":
        return stats.norm(row.prior_mean, row.prior_sd)
    return stats.invgamma(2.0025, scale=0.10025)


PRIORS = [prior_of(row) for row in TABLE.values()]


def test_the_priors_have_the_tables_moments():
    for prior, row in zip(PRIORS, TABLE.values(), strict=True):
        assert (prior.mean(), prior.std()) == pytest.approx((row.prior_mean, row.prior_sd))


@given(st.integers(0, 10**6))
def test_the_prior_is_scipys_and_the_jacobian_is_the_slope(seed):
    free = to_free(published()) + np.random.default_rng(seed).standard_normal(len(NAMES))
    values = from_free(free)
    assert to_free(values) == pytest.approx(free)
    expected = sum(prior.logpdf(value) for prior, value in zip(PRIORS, values, strict=True))
    assert parameters.log_prior(values) == pytest.approx(expected)

    def left_over(at):
        slopes = (from_free(at + 1e-6) - from_free(at - 1e-6)) / 2e-6
        return np.log(slopes).sum() - parameters.log_jacobian(from_free(at))

    assert left_over(free) == pytest.approx(left_over(to_free(published())), abs=1e-6)


@pytest.mark.slow
def test_flat_priors_recover_the_parameters_of_simulated_data():
    """The truth is far from the search's start, so standing still would fail."""
    truth = np.array(
        [0.5, 2.0, 1.5, 14, 2.2, 0.3, 0.6, 0.7, 0.3, 0.6, 0.002, 0.02, 0.01, 0.008, 0.04, 0.35]
    )
    data = simulated(truth, 1000)
    mode = estimation.climb(data, flat)
    errors = np.sqrt(np.diag(estimation.covariance_at(mode, data, flat)))
    assert np.abs((mode - to_free(truth)) / errors).max() < 3.5
    assert np.median(np.abs(from_free(mode) / truth - 1)) < 0.1
    found, true = (estimation.log_posterior(v, data, flat) for v in (from_free(mode), truth))
    assert 0 < 2 * (found - true) < stats.chi2(len(NAMES)).ppf(0.999)


def test_the_mode_on_the_reference_data_gains_51_log_points(shared):
    file = shared / "data" / "reference" / "dsge-observables.csv"
    data = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2, 3))
    mode = estimation.posterior_mode(data).to_numpy()[0]
    gain = estimation.log_posterior(mode, data) - estimation.log_posterior(published(), data)
    assert gain == pytest.approx(51, abs=0.5)


def test_the_walk_samples_a_normal_that_is_cut_where_no_solution_exists():
    refused = []

    def height(point):
        if point[0] < 0:
            refused.append(point)
            raise NoStableSolution("it is negative")
        return -0.5 * point @ point

    rng = np.random.default_rng(0)
    chain = metropolis(height, np.ones(2), np.eye(2), 40_000, rng, lambda steps: None)
    assert chain.outcomes.count(UNSTABLE) == len(refused) > 1000
    assert chain.points.mean(axis=0) == pytest.approx([stats.halfnorm.mean(), 0], abs=0.06)
    assert chain.points.std(axis=0) == pytest.approx([stats.halfnorm.std(), 1], abs=0.05)


@pytest.mark.slow
def test_short_chains_are_repeatable_and_are_not_called_converged():
    data = simulated(published(), 30)
    draws = estimation.posterior_draws(data, 1000)
    pd.testing.assert_frame_equal(draws, estimation.posterior_draws(data, 1000), check_exact=True)
    assert draws["chain"].value_counts().tolist() == [250] * 4
    assert "NOT converged" in diagnostics.verdict(draws)

    independent = np.random.default_rng(0).standard_normal((1000, len(NAMES)))
    draws[list(NAMES)] = independent
    assert "chains agree" in diagnostics.verdict(draws)


@pytest.mark.parametrize("draws", [0, 1001, 2_000_000])
def test_a_bad_number_of_draws_is_refused(draws):
    with pytest.raises(MacroriskError, match="1,000 to 1,000,000 draws"):
        estimation.posterior_draws(np.zeros((30, 3)), draws)


def test_chains_that_stay_apart_are_not_called_converged():
    chain = np.repeat(np.arange(4), 250)
    values = np.random.default_rng(0).standard_normal((1000, len(NAMES))) + 3 * (chain % 2)[:, None]
    draws = pd.DataFrame(values, columns=list(NAMES))
    # Each chain's halves agree, and the variance of all the draws is about 1 + 1.5^2 * 8 / 7.
    assert diagnostics.summary(draws)["rhat"].mean() == pytest.approx(1.89, abs=0.05)


def test_with_the_prior_alone_the_draws_have_the_priors_means(monkeypatch):
    """Without the Jacobian, the switching chances would have a mean of 0.042."""
    monkeypatch.setattr(
        estimation, "log_posterior", lambda values, *rest: parameters.log_prior(values)
    )
    draws = estimation.posterior_draws(np.zeros((1, 3)), 40_000)
    assert draws[["entry_chance", "exit_chance"]].mean().mean() == pytest.approx(0.05, abs=0.003)
