"""The skew-t and its fit, against scipy's quadrature, skew-normal and least squares."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from macrorisk.densities.skewt import SkewT
from macrorisk.densities.skewt_fit import fit_skew_t
from macrorisk.errors import MacroriskError

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
slants = st.floats(-30, 30)
freedoms = st.floats(1, 50)


def textbook_pdf(z, slant, df):
    lean = slant * z * np.sqrt((df + 1) / (df + z * z))
    return 2 * stats.t.pdf(z, df) * stats.t.cdf(lean, df + 1)


@pytest.mark.parametrize(("slant", "df"), [(-0.5, 3.4), (2.1, 50), (30, 1.3), (-30, 50), (0.05, 2)])
def test_both_tails_match_the_integral_of_the_textbook_density(slant, df):
    density = SkewT(1.0, 2.0, slant, df)
    for z in (-9.0, -0.9, -0.02, 0.001, 1.1, 30.0):
        side = np.sign(z)
        tail = integrate.quad(
            lambda u, side=side: np.exp(u) * density.pdf(1 + 2 * side * np.exp(u)) * 2,
            *(np.log(abs(z)), 40),
            epsabs=0,
            epsrel=1e-11,
        )[0]
        ours = density.cdf(1 + 2 * z) if z < 0 else density.sf(1 + 2 * z)
        assert ours == pytest.approx(tail, rel=1e-8, abs=0)
        assert 2 * density.pdf(1 + 2 * z) == pytest.approx(
            textbook_pdf(z, slant, df), rel=1e-10, abs=0
        )


def test_its_limits_are_students_t_and_the_skew_normal():
    x = np.linspace(-4, 4, 17)
    assert SkewT(0, 1, 0, 4).cdf(x) == pytest.approx(stats.t.cdf(x, 4), rel=1e-10)
    assert SkewT(0, 1, 3, 1e8).cdf(x) == pytest.approx(stats.skewnorm.cdf(x, 3), abs=1e-7)


@given(slants, freedoms)
def test_quantiles_invert_the_distribution_function(slant, df):
    density, tails = SkewT(0.0, 3.0, slant, df), np.array([1e-60, 1e-12, 2**-20, 0.1, 0.5])
    assert density.cdf(density.ppf(tails)) == pytest.approx(tails, rel=1e-9, abs=0)
    assert density.sf(density.ppf(1 - tails[2:])) == pytest.approx(tails[2:], rel=1e-8, abs=0)
    assert density.ppf([0.0, 1.0]).tolist() == [-np.inf, np.inf]


def test_moments_and_draws_agree_with_the_density():
    density = SkewT(1.0, 2.0, -1.5, 6.0)
    mean = integrate.quad(lambda x: x * density.pdf(x), -np.inf, np.inf)[0]
    variance = integrate.quad(lambda x: (x - mean) ** 2 * density.pdf(x), -np.inf, np.inf)[0]
    assert (density.mean(), density.sd() ** 2) == pytest.approx((mean, variance))
    assert stats.kstest(density.sample(20_000, np.random.default_rng(0)), density.cdf).pvalue > 0.01
    assert SkewT(0.0, 1.0, 1.0, 1.5).sd() == np.inf


@given(st.floats(-5, 5), st.floats(1.2, 50))
def test_the_fit_recovers_a_skew_ts_own_quantiles(slant, df):
    quantiles = SkewT(2.0, 1.5, slant, df).ppf(LEVELS)
    assert fit_skew_t(LEVELS, quantiles).misfit < 1e-5


def test_the_fit_is_as_close_as_scipys_from_several_starts():
    for quantiles in np.sort(np.random.default_rng(1).standard_t(3, (6, 5)), axis=1):
        fit = fit_skew_t(LEVELS, quantiles)
        assert fit.errors == pytest.approx(fit.density.ppf(LEVELS) - quantiles, abs=1e-8)
        rivals = [
            optimize.least_squares(
                lambda p, quantiles=quantiles: SkewT(*p).ppf(LEVELS) - quantiles,
                [0, 1, slant, 5],
                bounds=([-50, 1e-3, -30, 1], [50, 50, 30, 50]),
                max_nfev=30,
            ).cost
            for slant in (-1, 1)
        ]
        assert np.sum(fit.errors**2) / 2 <= min(rivals) * (1 + 1e-5)


def test_a_fit_is_the_same_alone_or_among_others():
    rows = np.sort(np.random.default_rng(2).normal(size=(30, 5)), axis=1)
    together = fit_skew_t(LEVELS, rows, least_df=2.5).density
    assert together.df.min() == pytest.approx(2.5)
    assert together.df.max() == pytest.approx(50)
    for row in (0, 7, 29):
        alone = fit_skew_t(LEVELS, rows[row], least_df=2.5).density
        assert (alone.loc, alone.slant) == (together.loc[row], together.slant[row])


def test_three_percentiles_fix_the_degrees_of_freedom_and_a_misfit_shows():
    fit = fit_skew_t([0.15, 0.5, 0.85], [-5.0, 1.0, 1.5])
    assert fit.density.df == 50
    assert fit.misfit > 0.5


@pytest.mark.parametrize(
    ("levels", "quantiles", "cause"),
    [
        ([0.1, 0.9], [0, 1], "at least three"),
        ([0.1, 0.5, 1.0], [0, 1, 2], "between 0 and 1"),
        ([0.1, 0.5, 0.9], [0, 2, 1], "rise"),
        ([0.1, 0.5, 0.9], [1, 1, 1], "rise"),
        ([0.1, 0.5, 0.9], [0, np.nan, 1], "finite"),
    ],
)
def test_bad_quantiles_are_refused(levels, quantiles, cause):
    with pytest.raises(MacroriskError, match=cause):
        fit_skew_t(levels, quantiles)
