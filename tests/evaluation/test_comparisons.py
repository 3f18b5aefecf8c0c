import numpy as np
import pytest
import statsmodels.api as sm
from scipy import fft, signal, stats

from macrorisk.errors import MacroriskError
from macrorisk.evaluation.comparisons import diebold_mariano, likelihood_ratio


def test_diebold_mariano_by_scipys_cosine_transform():
    losses, against = np.random.default_rng(0).exponential(size=(2, 120))
    gap = losses - against
    statistic = gap.mean() / np.sqrt(np.mean(fft.dct(gap, norm="ortho")[1:10] ** 2) / 120)
    assert diebold_mariano(losses, against) == pytest.approx(
        (statistic, 2 * stats.t.sf(abs(statistic), 9))
    )


def test_diebold_mariano_is_near_newey_west_in_a_long_sample():
    gap = 0.05 + signal.lfilter([1, 1], 1, np.random.default_rng(0).standard_normal(20_000))
    fit = sm.OLS(gap, np.ones(len(gap))).fit(cov_type="HAC", cov_kwds={"maxlags": 50})
    assert diebold_mariano(gap, 0 * gap).statistic == pytest.approx(fit.tvalues[0], rel=0.1)


@pytest.mark.parametrize("count", [24, 120])
@pytest.mark.parametrize("overlap", [0, 1, 3])
def test_diebold_mariano_holds_its_size(count, overlap):
    shocks = np.random.default_rng(0).standard_normal((count + overlap, 5000))
    gaps = signal.lfilter(np.ones(overlap + 1), 1, shocks, axis=0)[overlap:]
    assert np.mean(diebold_mariano(gaps, 0 * gaps).p_value < 0.05) == pytest.approx(0.05, abs=0.02)


def test_diebold_mariano_with_equal_constant_and_infinite_gaps():
    losses = np.arange(30.0)
    broken = np.where(losses == 3, np.inf, 0)
    assert diebold_mariano(losses, losses) == (0, 1)
    assert diebold_mariano(losses + 1, losses).p_value < 1e-12
    assert diebold_mariano(broken, losses) == (np.inf, 0)
    assert diebold_mariano(losses, broken) == (-np.inf, 0)
    assert diebold_mariano(broken, broken) == (0, 1)
    with pytest.raises(MacroriskError, match="at least 2"):
        diebold_mariano(losses[:1], losses[:1])


def test_likelihood_ratio_agrees_with_statsmodels():
    data = np.random.default_rng(0).standard_normal((80, 4))
    small, large = sm.OLS(data[:, 0], data[:, 1]).fit(), sm.OLS(data[:, 0], data[:, 1:]).fit()
    assert likelihood_ratio(small.llf, large.llf, 2) == pytest.approx(
        large.compare_lr_test(small)[:2]
    )
    assert likelihood_ratio(-10.0, -10.5, 1) == (-1, 1)
    with pytest.raises(MacroriskError, match="finite"):
        likelihood_ratio(np.nan, 0.0, 1)


def test_likelihood_ratio_holds_its_size():
    draws = np.random.default_rng(0).standard_normal((150, 4000))
    restricted, free = (-75 * np.log(s) for s in (np.mean(draws**2, axis=0), draws.var(axis=0)))
    assert np.mean(likelihood_ratio(restricted, free, 1).p_value < 0.05) == pytest.approx(
        0.05, abs=0.015
    )
