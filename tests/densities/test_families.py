from itertools import pairwise

import numpy as np
import pytest
from arch.univariate import SkewStudent
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from macrorisk.densities.base import Density
from macrorisk.densities.families import HansenSkewT, Normal, StudentT

POINTS = np.array([-40.0, -3.0, 0.2, 1.0, 2.5, 9.0, 60.0])
LEVELS = np.array([1e-9, 0.01, 0.3, 0.5, 0.8, 0.999])
EXAMPLES = [
    Normal(1.0, 2.0),
    StudentT(1.0, 2.0, 3.5),
    StudentT(1.0, 2.0, 200.0),
    HansenSkewT(1.0, 2.0, 5.0, -0.4),
    HansenSkewT(1.0, 2.0, 30.0, 0.7),
]


@pytest.mark.parametrize(
    ("density", "oracle"),
    [
        (Normal(1.0, 2.0), stats.norm(1, 2)),
        *(
            (StudentT(1.0, 2.0, df), stats.t(df, 1, 2 * np.sqrt(1 - 2 / df)))
            for df in (2.1, 5, 200)
        ),
    ],
)
def test_symmetric_families_agree_with_scipy(density, oracle):
    for method in "logpdf", "pdf", "cdf", "sf":
        expected = getattr(oracle, method)(POINTS)
        assert getattr(density, method)(POINTS) == pytest.approx(expected, rel=1e-9, abs=0)
    assert density.ppf(LEVELS) == pytest.approx(oracle.ppf(LEVELS))
    assert (density.mean(), density.sd()) == pytest.approx((oracle.mean(), oracle.std()))


@given(st.floats(2.1, 200), st.floats(-0.95, 0.95))
def test_hansens_skew_t_agrees_with_arch(df, skew):
    density, oracle, shape = HansenSkewT(1.0, 2.0, df, skew), SkewStudent(), np.array([df, skew])
    logs = oracle.loglikelihood(shape, POINTS - 1, np.full(len(POINTS), 4.0), individual=True)
    assert density.logpdf(POINTS) == pytest.approx(logs)
    assert density.cdf(POINTS) == pytest.approx(oracle.cdf((POINTS - 1) / 2, shape))
    assert density.ppf(LEVELS) == pytest.approx(1 + 2 * oracle.ppf(LEVELS, shape))
    assert density.sf(POINTS) + density.cdf(POINTS) == pytest.approx(1)


@pytest.mark.parametrize("density", EXAMPLES, ids=repr)
def test_moments_by_quadrature_match_the_parameters(density):
    assert Density.mean(density) == pytest.approx(1, abs=1e-4)
    assert Density.sd(density) == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("density", EXAMPLES, ids=repr)
@pytest.mark.parametrize("outcome", [-80.0, 0.0, 4.0, 300.0])
def test_crps_is_the_integral_that_defines_it(density, outcome):
    kinks = sorted({-np.inf, -100, -5, 1, 7, 400, np.inf, outcome})
    expected = sum(
        integrate.quad(lambda x: (density.cdf(x) - (x >= outcome)) ** 2, low, high)[0]
        for low, high in pairwise(kinks)
    )
    assert density.crps(outcome) == pytest.approx(expected, rel=1e-4)
    assert Density.crps(density, outcome) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("density", EXAMPLES, ids=repr)
def test_the_ends_of_the_quantile_function_have_the_right_sign(density):
    assert list(density.ppf(np.array([0.0, 1.0]))) == [-np.inf, np.inf]
    assert density.ppf(1e-300) < 0


def test_the_far_right_tail_of_the_skew_t_is_accurate():
    density = HansenSkewT(0.0, 1.0, 30.0, 0.2)
    expected = integrate.quad(density.pdf, 40, 400, epsabs=0)[0]
    assert density.sf(40.0) == pytest.approx(expected, rel=1e-6, abs=0)


def test_many_forecasts_at_once_equal_each_alone():
    parameters = np.array([[0.0, 1.0, 4.0, -0.5], [3.0, 0.2, 12.0, 0.3]])
    batch, apart = HansenSkewT(*parameters.T), [HansenSkewT(*row) for row in parameters]
    assert batch.shape == (2,) and apart[0].shape == ()
    for method, x in ("logpdf", POINTS), ("cdf", POINTS), ("crps", POINTS), ("ppf", LEVELS):
        expected = np.array([getattr(one, method)(x) for one in apart])
        assert getattr(batch, method)(x[:, None]).transpose() == pytest.approx(expected)
    draws = batch.sample(2000, np.random.default_rng(0))
    assert all(stats.kstest(draws[:, i], apart[i].cdf).pvalue > 0.01 for i in range(2))
