"""Paths, their bands, and the plausibility of a stated one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from macrorisk.densities.paths import Paths, Quantity, weighted_quantiles
from macrorisk.errors import MacroriskError
from macrorisk.paths.bands import bands
from macrorisk.paths.plausibility import plausibility
from macrorisk.paths.stated_path import StatedPath
from support.paths import FIRST, MEANS, SDS, gaussian_paths


def coverage(rows, fresh, kind):
    lower, upper = (rows[f"{kind}_{end}"].to_numpy().reshape(3, -1).T for end in ("lower", "upper"))
    return ((fresh >= lower) & (fresh <= upper)).all(axis=(1, 2)).mean()


@pytest.mark.parametrize("shape", [lambda x: x, lambda x: np.exp(x / 2)], ids=["normal", "skewed"])
def test_a_joint_band_covers_fresh_paths_and_a_pointwise_one_does_not(shape):
    paths, fresh = (gaussian_paths(rho=0.6, seed=seed) for seed in (1, 2))
    found = bands(replace(paths, values=shape(paths.values)))
    for level, rows in found.groupby("level"):
        assert coverage(rows, shape(fresh.values), "joint") == pytest.approx(level, abs=0.005)
        assert coverage(rows, shape(fresh.values), "pointwise") < level - 0.4


def test_a_weighted_band_covers_fresh_paths_of_the_tilted_distribution():
    paths, fresh = gaussian_paths(400_000, seed=1), gaussian_paths(seed=2).values.copy()
    # These weights move a normal with sd 2 up by one.
    tilted = replace(paths, weights=np.exp(paths.values[:, 0, 0] / 4))
    fresh[:, 0, 0] += 1
    assert coverage(bands(tilted, [0.68]), fresh, "joint") == pytest.approx(0.68, abs=0.005)


def test_independent_normals_give_sidaks_band():
    row = bands(gaussian_paths(), [0.68]).iloc[0]
    reach = stats.norm.ppf((1 + 0.68 ** (1 / 12)) / 2)
    assert row["joint_upper"] == pytest.approx(MEANS[0] + SDS[0] * reach, abs=0.02)
    assert row["pointwise_lower"] == pytest.approx(stats.norm.ppf(0.16, 1, 2), abs=0.02)


def test_a_band_keeps_to_a_lower_bound_and_a_fixed_value():
    values = gaussian_paths(5_000).values.copy()
    values[:, :, 0], values[:, :, 1] = np.maximum(values[:, :, 0], 0), 0.1
    paths = Paths(values, ("policy_rate", "held", "other"), FIRST)
    rows = bands(paths).set_index("variable")
    assert set(rows.loc["policy_rate", "joint_lower"]) == {0}
    assert set(rows.loc["held", "joint_upper"]) == {0.1}
    off = plausibility(paths, StatedPath("off", "", {Quantity("held", FIRST, FIRST): 0.2}))
    assert (off.percentile, off.verdict) == (100, "extreme")
    assert "every draw has 0.1" in off.sentence()


@given(st.integers(0, 1000))
def test_whole_weights_are_repeated_draws(seed):
    paths = gaussian_paths(40, quarters=2, seed=seed)
    counts = np.random.default_rng(seed).integers(0, 4, 40)
    weighted = bands(replace(paths, weights=counts))
    repeated = bands(replace(paths, values=paths.values.repeat(counts, axis=0)))
    assert weighted.equals(repeated)
    draws, levels = paths.values[:, 0, 0], [0.013, 0.501, 0.977]
    expected = np.quantile(draws, levels, weights=counts, method="inverted_cdf")
    assert weighted_quantiles(draws, counts / counts.sum(), levels).tolist() == expected.tolist()


@pytest.mark.parametrize("weighted", [False, True])
def test_quantiles_are_exact_with_heavy_tails_and_ties(weighted):
    rng, levels = np.random.default_rng(0), np.linspace(0.00101, 0.99901, 37)
    draws = np.maximum(rng.standard_cauchy(70_001), -1)
    weights = rng.exponential(size=len(draws)) if weighted else None
    expected = np.quantile(draws, levels, weights=weights, method="inverted_cdf")
    assert np.array_equal(weighted_quantiles(draws, weights, levels), expected)


def test_plausibility_is_the_closed_form_on_the_stated_cells_alone():
    values = {Quantity("growth", q, q): 1.0 for q in range(FIRST, FIRST + 4)}
    values[Quantity("unemployment", FIRST + 2, FIRST + 2)] = 6 + 2.5 * 0.5
    found = plausibility(gaussian_paths(), StatedPath("Layoffs", "", values))
    assert found.percentile == pytest.approx(100 * (2 * stats.norm.cdf(2.5) - 1) ** 5, abs=0.3)
    assert (found.verdict, str(found.extreme)) == ("unusual", "unemployment in 2009Q2")
    assert "standard deviations above" in found.sentence()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": np.ones((5, 3))}, "draws by quarters"),
        ({"variables": ("a", "a", "b")}, "distinct"),
        ({"values": np.full((5, 2, 3), np.nan)}, "no finite value of growth in 2008Q4"),
        ({"weights": np.zeros(5)}, "not all zero"),
        ({"weights": np.array([1, 1, 1, 1, np.nan])}, "one weight"),
    ],
)
def test_bad_paths_are_refused(change, message):
    with pytest.raises(MacroriskError, match=message):
        replace(gaussian_paths(5), **change)


def test_a_selection_keeps_the_draws_and_a_level_must_be_a_share():
    paths = gaussian_paths(5)
    part = paths.select(["unemployment", "growth"], (FIRST + 1, FIRST + 2))
    assert np.array_equal(part.values, paths.values[:, 1:3, [2, 0]])
    with pytest.raises(MacroriskError, match="between 0 and 1"):
        bands(paths, [68])
