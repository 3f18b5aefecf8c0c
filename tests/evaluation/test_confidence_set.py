import tracemalloc

import numpy as np
import pytest
from arch.bootstrap import MCS
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.errors import MacroriskError
from macrorisk.evaluation.confidence_set import confidence_set


def some_losses(count, models, seed=0, step=0.06):
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((count + 1, models)) * rng.uniform(0.5, 1.5, models)
    common = rng.exponential(size=(count, 1))
    return common + shocks[1:] + 0.5 * shocks[:-1] + step * np.arange(models)


@pytest.mark.parametrize(("count", "models"), [(120, 7), (25, 4), (62, 2)])
def test_p_values_agree_with_arch_within_monte_carlo_error(count, models):
    losses = some_losses(count, models)
    oracle = MCS(losses, 0.1, reps=20_000, block_size=3, bootstrap="circular", seed=1)
    oracle.compute()
    # Four standard errors of the difference, at a p-value of one half.
    tolerance = 4 * 0.5 * np.sqrt(1 / 20_000 + 1 / 50_000)
    expected = oracle.pvalues.sort_index()["Pvalue"].to_numpy()
    assert confidence_set(losses) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("shape", [(120, 2), pytest.param((600, 4), marks=pytest.mark.slow)])
def test_equally_good_models_all_stay_in_about_nine_times_in_ten(shape):
    """With many models and few targets the method itself rejects more: see the docs."""
    rng = np.random.default_rng(0)
    lowest = [confidence_set(rng.standard_normal(shape), draws=500).min() for _ in range(1000)]
    assert np.mean(np.array(lowest) < 0.1) == pytest.approx(0.1, abs=0.03)


@given(st.integers(2, 40), st.integers(1, 6), st.integers(0, 1000))
def test_order_copies_and_common_shocks_change_nothing(count, models, seed):
    losses = some_losses(count, models, seed)
    p_values = confidence_set(losses, draws=300)
    assert p_values[losses.mean(axis=0).argmin()] == 1
    rng = np.random.default_rng(seed)
    columns = rng.permutation([*range(models), 0, models - 1])
    changed = losses[:, columns] + rng.standard_normal((count, 1))
    changed += 1e-12 * rng.standard_normal(changed.shape)
    if count > 2:  # With two rows, draws tie with the statistic and rounding decides.
        assert confidence_set(changed, draws=300) == pytest.approx(p_values[columns])


def test_degenerate_losses():
    column = some_losses(30, 1)
    assert list(confidence_set(column)) == [1]
    assert list(confidence_set(np.hstack([column, column]))) == [1, 1]
    assert list(confidence_set(np.hstack([column + 1, column]))) == [0, 1]
    assert list(confidence_set(np.array([[1.0, 2.0, np.inf]]))) == [1, 1, 0]
    with pytest.raises(MacroriskError, match="at least one row"):
        confidence_set(np.empty((0, 3)))


@pytest.mark.parametrize("bad", [np.inf, -np.inf, np.nan])
def test_a_model_with_a_loss_that_is_not_finite_is_out_and_the_rest_are_untouched(bad):
    losses = some_losses(60, 4)
    expected = [0, *confidence_set(losses[:, 1:])]
    losses[7, 0] = bad
    assert list(confidence_set(losses)) == expected


def test_seventy_models_need_little_memory():
    confidence_set(some_losses(20, 2))
    tracemalloc.start()
    confidence_set(some_losses(144, 70))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
