"""Tilting to a share of the variance, and densities from the draws."""

import numpy as np
import pytest
from scipy.stats import norm

import macrorisk as mr
from macrorisk.densities.paths import Paths
from support.paths import FIRST, MEANS, SDS, gaussian_paths

PATHS = gaussian_paths(40_000)
GROWTH = [mr.Quantity("growth", FIRST + h, FIRST + h) for h in range(4)]


def test_every_quarter_gets_its_share_and_keeps_its_mean():
    tilted = mr.tilt_paths(PATHS, variance_share=0.64)
    for cell in PATHS.cells():
        mean, sd = PATHS.moments(cell)
        assert tilted.moments(cell) == pytest.approx((mean, 0.8 * sd), abs=1e-8)
    # Each independent normal keeps sqrt(s (2 - s)) of the effective draws.
    assert tilted.effective_size == pytest.approx(40_000 * (0.64 * 1.36) ** 6, rel=0.02)
    assert "0.64 of the variance of growth, inflation and unemployment" in tilted.notes[0]


def test_a_share_is_the_same_as_typing_its_figures():
    typed = {c: mr.Statement(mean=m, sd=s / 2) for c in GROWTH for m, s in [PATHS.moments(c)]}
    short = mr.tilt_paths(PATHS, variance_share={"growth": 0.25})
    assert short.weights == pytest.approx(mr.tilt_paths(PATHS, typed).weights, abs=1e-15)


def test_views_move_the_means_and_keep_the_spreads_that_they_state():
    year = mr.Quantity("growth", FIRST, FIRST + 3)
    views = {
        year: mr.Statement(mean=0.5),
        GROWTH[0]: mr.Statement(sd=1.9),
        GROWTH[1]: mr.Statement(mean=0.0),
    }
    tilted = mr.tilt_paths(PATHS, views, variance_share={"growth": 0.5})
    assert (tilted.moments(year)[0], tilted.moments(GROWTH[1])[0]) == pytest.approx((0.5, 0))
    spreads = [1.9, *(PATHS.moments(cell)[1] * 0.5**0.5 for cell in GROWTH[1:])]
    assert [tilted.moments(cell)[1] for cell in GROWTH] == pytest.approx(spreads)


@pytest.mark.parametrize(
    ("share", "message"),
    [
        (0.22, r"12 means and variances at once, .* rest on \d+ effective draws of 40,000"),
        (0.02, "no weights on 40,000 draws meet it"),
        (25, "from 0.01 to 4"),
        (float("nan"), "from 0.01 to 4"),
        ("half", "from 0.01 to 4"),
        ({}, "names no variable"),
        ({"grwth": 0.5}, "did you mean growth"),
    ],
)
def test_a_share_that_cannot_be_met_says_why(share, message):
    with pytest.raises(mr.MacroriskError, match=message):
        mr.tilt_paths(PATHS, variance_share=share)


def test_densities_are_the_normals_before_and_after_a_tilt():
    tilted = mr.tilt_paths(PATHS, variance_share={"growth": 0.5})
    for paths, sd in (PATHS, SDS[0]), (tilted, SDS[0] * 0.5**0.5):
        rows = mr.path_densities(paths, ["growth"], "2009Q1")
        assert np.diff(rows["value"]) == pytest.approx(0.2)
        assert 0.999 <= 0.2 * rows["pdf"].sum() <= 1
        assert rows["pdf"].to_numpy() == pytest.approx(
            norm.pdf(rows["value"], MEANS[0], sd), abs=0.02
        )


def test_a_bound_keeps_its_whole_chance_in_one_bin_and_a_fixed_quarter_has_no_density():
    values = np.random.default_rng(0).normal(5, 1, (10_000, 2, 1))
    values[:, 0], values[:3000, 1] = 0.14, 0.14
    paths = Paths(values, ("rate",), FIRST)
    rows = mr.path_densities(paths)
    assert set(rows["target"]) == {"2009Q1"}
    assert rows["pdf"].max() * np.diff(rows["value"])[0] == pytest.approx(0.3)
    assert mr.tilt_paths(paths, variance_share=0.9).effective_size > 9000


def test_a_path_may_be_a_dict():
    mean, sd = PATHS.moments(GROWTH[0])
    found = mr.plausibility(PATHS, {GROWTH[0]: mean + 1.5 * sd})
    assert found.percentile == pytest.approx(100 * (2 * norm.cdf(1.5) - 1), abs=0.5)
