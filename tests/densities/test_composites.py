"""Mixtures, tilted densities and compounded rates behave like any other density."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from macrorisk.densities.codec import decode, decode_batches, encode
from macrorisk.densities.compounded import Compounded
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.skewt import SkewT
from macrorisk.densities.statement import Statement
from macrorisk.densities.tilting import tilt
from macrorisk.errors import MacroriskError

#: Each gives a density that is shifted by its argument, and has jumps only at 0 and 2 beyond it.
MAKERS = {
    "mixture": lambda s: Mixture((Normal(s - 6, 0.5), StudentT(s + 2, 1.0, 5.0)), [0.3, 0.7]),
    "tilted": lambda s: tilt(SkewT(s, 1.5, 1.0, 6.0), Statement({0.4: s, 0.6: s + 2})),
    "moments": lambda s: tilt(StudentT(s, 2.0, 6.0), Statement({0.3: s}, s + 1, 1.5)),
    "nested": lambda s: Mixture((MAKERS["tilted"](s), Normal(s, 1.0)), [0.5, 0.5]),
    "compounded": lambda s: Compounded(Normal(s, 8.0)),
}
every_kind = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def integral(function, end=np.inf, start=-np.inf):
    edges = [start, *(x for x in (-30, -6, 0, 2, 30) if start < x < end), end]
    return sum(integrate.quad(function, a, b, epsabs=1e-10)[0] for a, b in pairwise(edges))


@every_kind
def test_every_method_agrees_with_integrals_of_the_density(make):
    density = make(0.0)
    for x in (-1.0, 2.5):
        below = integral(density.pdf, x)
        assert (density.cdf(x), density.sf(x)) == pytest.approx((below, 1 - below), abs=1e-7)
    mean = integral(lambda x: x * density.pdf(x))
    assert density.mean() == pytest.approx(mean, abs=1e-6)
    variance = integral(lambda x: (x - mean) ** 2 * density.pdf(x))
    assert density.sd() ** 2 == pytest.approx(variance, rel=1e-6)
    score = integral(lambda x: density.cdf(x) ** 2, 0.7)
    score += integral(lambda x: density.sf(x) ** 2, start=0.7)
    assert density.crps(0.7) == pytest.approx(score, rel=1e-5)
    levels = np.array([1e-9, 0.01, 0.3, 0.31, 0.9, 1 - 1e-9])
    assert density.cdf(density.ppf(levels)) == pytest.approx(levels, rel=1e-7, abs=0)
    assert stats.kstest(density.sample(3000, np.random.default_rng(0)), density.cdf).pvalue > 0.01


@every_kind
def test_stored_densities_come_back_exactly_alone_or_in_a_batch(make):
    singles = [make(shift) for shift in (0.0, 0.0, 1.0)]
    texts, x = [encode(one) for one in singles], np.array([[-0.5], [0.9], [4.0]])
    assert np.array_equal(decode(texts[2]).logpdf(x), singles[2].logpdf(x))
    for positions, batch in decode_batches(texts):
        assert batch.shape == (len(positions),)
        assert batch.sample(4, np.random.default_rng(0)).shape == (4, len(positions))
        for method, at in (("logpdf", x), ("cdf", x), ("sf", x), ("crps", x), ("ppf", x**2 / 17)):
            expected = np.hstack([getattr(singles[i], method)(at) for i in positions])
            assert getattr(batch, method)(at) == pytest.approx(expected, rel=1e-9)
        assert batch.sd() == pytest.approx([singles[i].sd() for i in positions])


@given(st.floats(0, 1), st.floats(-200, 200), st.floats(0.01, 50), st.floats(1e-12, 1 - 1e-12))
def test_a_mixtures_quantiles_survive_far_apart_modes_and_empty_weights(weight, loc, scale, level):
    mixture = Mixture((Normal(0.0, 1.0), StudentT(loc, scale, 2.5)), [weight, 1 - weight])
    assert mixture.cdf(mixture.ppf(level)) == pytest.approx(level, rel=1e-8, abs=0)


def test_a_mixture_scores_a_far_outcome_in_log_space():
    mixture = Mixture((Normal(0.0, 1.0), Normal(0.0, 0.5)), [0.25, 0.75])
    assert mixture.logpdf(-60.0) == pytest.approx(np.log(0.25) + stats.norm.logpdf(-60))
    # The CRPS is E|X - y| - E|X - X'| / 2, and X - X' is a mixture of three normals.
    apart = np.sqrt(2 / np.pi) * np.sqrt([2, 1.25, 0.5]) @ [1 / 16, 6 / 16, 9 / 16]
    assert mixture.crps(-60.0) == pytest.approx(60 - apart / 2)


def test_shared_components_may_have_weights_for_each_forecast():
    mixture = Mixture((Normal(0.0, 1.0), Normal(5.0, 1.0)), [[1, 0], [0.5, 0.5], [0, 1]])
    assert mixture.ppf(0.5) == pytest.approx([0, 2.5, 5], abs=1e-8)
    assert mixture.mean() == pytest.approx([0, 2.5, 5])
    assert mixture.crps(0.0)[0] == pytest.approx(Normal(0.0, 1.0).crps(0.0))


@pytest.mark.parametrize("weights", [[1.0], [0.5, 0.6], [-0.5, 1.5], [np.nan, 1.0]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(MacroriskError, match="weight"):
        Mixture((Normal(0.0, 1.0), Normal(1.0, 1.0)), weights)


def test_a_compounded_normal_is_lognormal():
    x = np.array([-150.0, -32.2, 0.0, 30.0])
    lognormal = stats.lognorm(0.2, loc=-100, scale=100 * np.exp(-0.1))
    assert Compounded(Normal(-10.0, 20.0)).pdf(x) == pytest.approx(lognormal.pdf(x))
    assert Compounded(Normal(-10.0, 20.0)).cdf(x) == pytest.approx(lognormal.cdf(x))
