import numpy as np
import pytest
from scipy import stats
from statsmodels.distributions.copula.api import GaussianCopula, StudentTCopula

from macrorisk.densities.families import HansenSkewT, Normal, StudentT
from macrorisk.densities.joint import CopulaJoint
from support.records import CORRELATED, CORRELATION

MIXED = {
    "growth": HansenSkewT(2.0, 2.0, 5.0, -0.3),
    "inflation": Normal(2.0, 1.0),
    "unemployment": StudentT(5.0, 0.3, 7.0),
}
ORDINARY = np.array([[2.0, 2.0, 5.0], [-4.0, 3.5, 5.9], [6.0, 0.0, 4.6]])
EXTREME = np.vstack([ORDINARY, [-37.7, -2.0, 13.0], [28.6, 3.0, -20.0]])


def test_normal_marginals_and_a_gaussian_copula_are_multivariate_normal():
    sds = np.array([2, 1, 0.3])
    oracle = stats.multivariate_normal([2, 2.5, 5], CORRELATION * np.outer(sds, sds))
    assert CORRELATED.logpdf(EXTREME) == pytest.approx(oracle.logpdf(EXTREME))


@pytest.mark.parametrize("df", [3.0, 40.0])
def test_t_marginals_and_their_own_copula_are_multivariate_t(df):
    joint = CopulaJoint(dict.fromkeys(MIXED, StudentT(1.0, 2.0, df)), CORRELATION, df)
    oracle = stats.multivariate_t([1, 1, 1], 4 * (df - 2) / df * CORRELATION, df)
    assert joint.logpdf(EXTREME) == pytest.approx(oracle.logpdf(EXTREME))


@pytest.mark.parametrize("df", [None, 5.0])
def test_mixed_marginals_agree_with_statsmodels_copulas(df):
    copula = GaussianCopula(CORRELATION, 3) if df is None else StudentTCopula(CORRELATION, df, 3)
    columns = list(zip(MIXED.values(), ORDINARY.T, strict=True))
    expected = copula.logpdf(np.column_stack([one.cdf(x) for one, x in columns]))
    expected += sum(one.logpdf(x) for one, x in columns)
    joint = CopulaJoint(MIXED, CORRELATION, df)
    assert joint.logpdf(ORDINARY) == pytest.approx(expected)
    assert np.isfinite(joint.logpdf(EXTREME)).all()


@pytest.mark.parametrize("df", [None, 5.0])
def test_draws_have_the_marginals_and_the_copulas_rank_correlation(df):
    joint = CopulaJoint(MIXED, CORRELATION, df)
    draws = joint.sample(10_000, np.random.default_rng(0))
    for (name, marginal), column in zip(MIXED.items(), draws.T, strict=True):
        assert stats.kstest(column, marginal.cdf).pvalue > 0.01
        assert joint.observed(name, joint.latent(name, column[:50])) == pytest.approx(column[:50])
    tau = stats.kendalltau(draws[:, 0], draws[:, 2]).statistic
    assert tau == pytest.approx(2 / np.pi * np.arcsin(-0.5), abs=0.02)
