"""The house model's compiled recursions against slow, plain ones."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.models.house.learning import correlation, replay, running_mean

PRIORS = np.array([0.3, 1.0, 0.1])


def discounted_mean(values, decay):
    return np.average(values, weights=decay ** np.arange(len(values))[::-1])


def plain_replay(predictors, target, risk, delay, first_sd):
    """Each quarter's ridge regression from scratch, as least squares with rows for the priors."""
    fast, slow, rows, weights, means, sds = [first_sd**2], [first_sd**2], [], [], [], []

    def variance():
        return (discounted_mean(fast, 0.75) + discounted_mean(slow, 0.95)) / 2

    for now in range(len(target)):
        past = now - delay
        if past >= 0 and np.isfinite(error := target[past] - means[past]):
            fast.append(min((error / risk[past]) ** 2, 16 * variance()))
            slow.append(min((error / risk[past]) ** 2, 9 * discounted_mean(slow, 0.95)))
            rows.append(past)
            weights.append(9 / (6 * variance() * risk[past] ** 2 + error**2))
        root = np.sqrt(weights * 0.99 ** np.arange(len(rows))[::-1])
        design = np.vstack([(predictors[:, rows] * root).T, np.diag(1 / PRIORS)])
        fit = np.linalg.lstsq(design, np.r_[target[rows] * root, np.zeros(3)])[0]
        means.append(fit @ predictors[:, now])
        sds.append(risk[now] * np.sqrt(variance()) if np.isfinite(means[-1]) else np.nan)
    return means, sds


def economy(seed, quarters=60):
    rng = np.random.default_rng(seed)
    predictors, risk = rng.standard_normal((3, quarters)), rng.uniform(0.5, 2, quarters)
    return predictors, 0.8 * predictors[1] + risk * rng.standard_t(3, quarters), risk


@given(seed=st.integers(0, 999), delay=st.integers(1, 6))
def test_the_recursion_is_a_weighted_ridge_regression(seed, delay):
    predictors, target, risk = economy(seed)
    predictors[2, 10] = target[20] = np.nan
    target[30] = 50.0
    ours = replay(predictors, PRIORS, target, risk, delay, 1.5)[:2]
    np.testing.assert_allclose(ours, plain_replay(predictors, target, risk, delay, 1.5), atol=1e-9)


@given(seed=st.integers(0, 999), delay=st.integers(1, 6))
def test_an_outcome_counts_only_after_its_delay(seed, delay):
    predictors, target, risk = economy(seed)
    changed = target + (np.arange(len(target)) == 30)
    before, after = (replay(predictors, PRIORS, y, risk, delay, 1.0)[0] for y in (target, changed))
    assert np.flatnonzero(before != after)[0] == 30 + delay


def test_a_huge_error_widens_the_forecasts_no_more_than_a_large_one():
    predictors, target, risk = economy(0)
    spike = np.arange(len(target)) == 40
    calm, large, huge = (
        replay(predictors, PRIORS, target + size * spike, risk, 1, 1.0)[1] for size in (0, 50, 5000)
    )
    assert calm[41] < large[41] < 2 * calm[41]
    assert huge == pytest.approx(large, rel=0.01)


def test_the_running_mean_is_that_of_pandas():
    values = 3 * np.random.default_rng(0).standard_normal(50)
    values[[0, 7]] = np.nan
    theirs = pd.Series(values).clip(-2, 2).ewm(alpha=0.25, ignore_na=True).mean().shift(2)
    assert running_mean(values, 0.75, 2.0, 2) == pytest.approx(theirs.fillna(0).to_numpy())


@given(seed=st.integers(0, 999))
def test_the_correlation_is_discounted_capped_and_shrunk(seed):
    shocks = np.random.default_rng(seed).standard_t(2, (3, 80))
    shocks[1], shocks[2, 5] = shocks[0], np.nan
    capped = np.delete(shocks, 5, axis=1).clip(-2.5, 2.5)
    products = capped * 0.99 ** np.arange(79)[::-1] @ capped.T + 10 * np.eye(3)
    spread = np.sqrt(np.diag(products))
    assert correlation(shocks) == pytest.approx(products / np.outer(spread, spread))
    assert np.linalg.eigvalsh(correlation(shocks)).min() > 0
