"""Tilts meet their constraints, and are the nearest densities that do."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from macrorisk.densities.entropy import Untiltable, tilt_nodes
from macrorisk.densities.families import HansenSkewT, Normal, StudentT
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.skewt import SkewT
from macrorisk.densities.statement import Statement
from macrorisk.densities.tilting import piled_at_ends, tilt
from macrorisk.errors import MacroriskError

bases = st.sampled_from(
    [
        Normal(1.0, 2.0),
        StudentT(1.0, 2.0, 3.0),
        HansenSkewT(1.0, 2.0, 5.0, -0.4),
        SkewT(2.0, 1.5, -0.5, 1.5),
        Mixture((Normal(-2.0, 1.5), Normal(2.0, 1.0)), [0.2, 0.8]),
    ]
)


def midpoints(density, jumps):
    """A plain midpoint rule over a truncated tilt's range."""
    edges = [density.cuts[0], *jumps, density.cuts[-1]]
    grid = np.unique([np.linspace(a, b, 20_001) for a, b in pairwise(edges)])
    x = (grid[1:] + grid[:-1]) / 2
    return x, density.pdf(x) * np.diff(grid)


@given(bases, st.floats(-5, 3), st.floats(0.01, 2), st.floats(0.01, 2))
def test_percentiles_are_met(base, low, first, second):
    values, levels = np.cumsum([low, first, second]), [0.05, 0.5, 0.85]
    tilted = tilt(base, Statement(dict(zip(levels, values, strict=True))))
    assert tilted.cdf(values) == pytest.approx(levels, abs=1e-9)
    assert tilted.ppf(levels) == pytest.approx(values, abs=1e-6)


@given(bases, st.floats(-2, 3), st.one_of(st.none(), st.floats(0.5, 3)), st.booleans())
def test_means_variances_and_percentiles_are_met_together(base, mean, sd, with_median):
    quantiles = {0.5: mean + 0.2} if with_median else {}
    x, masses = midpoints(tilt(base, Statement(quantiles, mean, sd)), quantiles.values())
    assert (masses.sum(), masses @ x) == pytest.approx((1, mean), abs=1e-6)
    if sd:
        assert np.sqrt(masses @ (x - mean) ** 2) == pytest.approx(sd, abs=1e-6)
    if with_median:
        assert masses[x < mean + 0.2].sum() == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize(("mean", "sd"), [(-3.0, None), (2.0, 0.01), (0.0, 3.0), (None, 1.0)])
def test_a_normal_tilted_to_moments_is_the_normal_with_them(mean, sd):
    expected = stats.norm(1.0 if mean is None else mean, sd or 2.0)
    x = expected.ppf([0.001, 0.3, 0.9])
    tilted = tilt(Normal(1.0, 2.0), Statement(mean=mean, sd=sd))
    assert tilted.pdf(x) == pytest.approx(expected.pdf(x), rel=1e-6)
    assert piled_at_ends(tilted) < 1e-6


def test_a_spread_without_a_mean_takes_the_mean_of_least_divergence():
    base = Normal(1.0, 2.0)

    def divergence(tilted):
        x, masses = midpoints(tilted, [-1.0])
        return masses @ tilted.log_ratio(x)

    free = tilt(base, Statement({0.5: -1.0}, sd=2.0))
    assert (free.cdf(-1.0), free.sd()) == pytest.approx((0.5, 2.0), abs=1e-6)
    for shift in (-0.05, 0.05):
        pinned = tilt(base, Statement({0.5: -1.0}, free.mean() + shift, 2.0))
        assert divergence(free) < divergence(pinned)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_median_far_in_either_tail_keeps_its_digits(side):
    tilted = tilt(Normal(0.0, 1.0), Statement({0.5: 6.9 * side}))
    outer = side * stats.norm.isf(0.3 * stats.norm.sf(6.9))
    assert tilted.ppf(0.5 + 0.35 * side) == pytest.approx(outer, abs=1e-8)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (Statement({0.5: -40.0}), "puts 50% below -40"),
        (Statement({0.5: 0.0, 0.9: 9.0}), "puts 10% above 9"),
        (Statement(mean=60.0), "too far out"),
        (Statement({0.5: 0.0}, 2.0, 1.0), "no distribution"),
        (Statement({0.1: -3.0, 0.9: 3.0}, sd=0.5), "no distribution"),
    ],
)
def test_what_cannot_be_reached_is_refused_with_the_cause(statement, cause):
    with pytest.raises(Untiltable, match=cause):
        tilt(Normal(0.0, 1.0), statement)


def test_draws_in_two_dimensions_get_the_weights_of_a_direct_minimisation():
    rng = np.random.default_rng(0)
    draws, old = rng.normal(size=(40, 2)), rng.dirichlet(np.full(40, 5.0))
    scores, targets = np.c_[draws, draws[:, 0] < draws[:, 1]], np.array([0.3, -0.2, 0.4])
    direct = optimize.minimize(
        lambda new: special.rel_entr(new, old).sum(),
        old,
        method="SLSQP",
        bounds=[(1e-9, 1)] * 40,
        constraints={"type": "eq", "fun": lambda new: [*(new @ scores - targets), new.sum() - 1]},
        options={"ftol": 1e-13, "maxiter": 300},
    )
    found = tilt_nodes(np.log(old), scores, targets)
    assert found.weights == pytest.approx(direct.x, abs=1e-5)
    assert found.divergence == pytest.approx(direct.fun, abs=1e-8)
    repeated = tilt_nodes(np.log(old), np.c_[scores, scores], np.r_[targets, targets])
    assert repeated.weights == pytest.approx(found.weights)
    with pytest.raises(Untiltable):
        tilt_nodes(np.log(old), draws, np.array([5.0, 0.0]))


def test_a_forecast_under_several_views_mixes_their_tilts():
    tilts = tuple(tilt(StudentT(2.0, 2.0, 5.0), Statement({level: 0.0})) for level in (0.6, 0.2))
    assert Mixture(tilts, np.array([0.25, 0.75])).cdf(0.0) == pytest.approx(0.3)


@pytest.mark.parametrize(
    "figures",
    [{}, {"sd": 0.0}, {"mean": np.nan}, {"quantiles": {50: 1}}, {"quantiles": {0.1: 1, 0.5: 1}}],
)
def test_a_statement_must_make_sense(figures):
    with pytest.raises(MacroriskError):
        Statement(**figures)


def test_cantelli_s_bounds_on_the_mean_are_those_of_two_point_distributions():
    """A fifth at one point and the rest 5 higher: the sd is 2, the mean 4 and 1 from them."""
    assert Statement({0.2: 10.0}, sd=2.0).possible_means() == pytest.approx((10 - 1, 10 + 4))
