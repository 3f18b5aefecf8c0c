import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.densities.codec import decode_batches, encode
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.normal_mixture import NormalMixture, compress
from macrorisk.errors import MacroriskError

components = st.tuples(st.floats(1e-6, 1), st.floats(-30, 30), st.floats(0.05, 20))


def mixture_of(rows):
    weights, locs, scales = np.array(rows).T
    return NormalMixture(weights / weights.sum(), locs, scales)


@settings(deadline=None, derandomize=True, max_examples=30)
@given(st.lists(components, min_size=1, max_size=5), st.floats(-60, 60))
def test_it_equals_the_general_mixture_whose_crps_is_by_quadrature(rows, x):
    ours = mixture_of(rows)
    general = Mixture(tuple(map(Normal, ours.locs, ours.scales)), ours.weights)
    for method in "logpdf", "cdf", "sf", "crps":
        assert getattr(ours, method)(x) == pytest.approx(getattr(general, method)(x), rel=1e-6)
    assert (ours.mean(), ours.sd()) == pytest.approx((general.mean(), general.sd()))
    levels = np.array([0, 1e-9, 0.05, 0.5, 0.99, 1])
    assert ours.cdf(ours.ppf(levels)) == pytest.approx(levels, rel=1e-8)


@settings(deadline=None, derandomize=True, max_examples=40)
@given(st.lists(components, min_size=1, max_size=40), st.integers(1, 12))
def test_compressing_keeps_the_mean_and_variance(rows, size):
    whole = mixture_of(rows)
    few = compress(whole.weights, whole.locs, whole.scales, size)
    assert few.weights.shape == (size,)
    assert (few.mean(), few.sd()) == pytest.approx((whole.mean(), whole.sd()), abs=1e-9)


def test_a_compressed_scale_mixture_is_students_t():
    from scipy.stats import chi2

    scales = np.sqrt(3 / chi2.ppf((np.arange(20_000) + 0.5) / 20_000, 5))
    exact = StudentT(1.0, 1.0, 5.0)
    x = exact.ppf(np.linspace(0.0005, 0.9995, 500))
    assert compress(1, 1.0, scales).logpdf(x) == pytest.approx(exact.logpdf(x), abs=0.02)


def test_compressed_regimes_keep_their_shape():
    rng = np.random.default_rng(0)
    weights = rng.dirichlet([20, 3, 1], 2000) / 2000
    locs = rng.normal([3, 0, -6], [0.3, 0.8, 1.5], (2000, 3))
    scales = np.exp(rng.normal([0, 0.7, 1.2], 0.2, (2000, 3)))
    whole = NormalMixture(weights.ravel(), locs.ravel(), scales.ravel())
    few, x = compress(weights, locs, scales), whole.ppf(np.linspace(0.001, 0.999, 60))
    assert few.logpdf(x) == pytest.approx(whole.logpdf(x), abs=0.02)
    assert few.cdf(x) == pytest.approx(whole.cdf(x), abs=5e-4)
    assert np.mean(few.sample(40_000, rng) < x[6]) == pytest.approx(whole.cdf(x[6]), abs=0.005)


def test_stored_forecasts_are_scored_as_one_batch():
    each = [compress([1, 2], [0, shift], [1, 2], size=3) for shift in (1.0, -4.0, 9.0)]
    [(_, batch)] = decode_batches([encode(one) for one in each])
    x = np.array([0.1, 0.5, 0.9])
    for method in "logpdf", "cdf", "ppf", "crps":
        expected = [getattr(one, method)(at) for one, at in zip(each, x, strict=True)]
        assert getattr(batch, method)(x) == pytest.approx(expected)


@pytest.mark.parametrize("parts", [([0.5, 0.4], 0, 1), ([1], np.nan, 1), ([1], 0, 0)])
def test_what_is_no_density_is_refused(parts):
    with pytest.raises(MacroriskError):
        NormalMixture(*parts)
