"""The quantile regression against a linear programme and statsmodels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from statsmodels.regression.quantile_regression import QuantReg

from macrorisk.errors import Unavailable
from macrorisk.models.quantile_regression import quantile_regression


def loss(residuals, level):
    return np.sum(residuals * (level - (residuals < 0)))


def least_loss(design, target, level):
    """The dual programme's optimum, which equals the least loss."""
    zeros = np.zeros(design.shape[1])
    return -linprog(-target, A_eq=design.T, b_eq=zeros, bounds=(level - 1, level)).fun


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10_000),
    rows=st.integers(20, 250),
    columns=st.integers(1, 6),
    level=st.sampled_from([0.01, 0.05, 0.25, 0.5, 0.75, 0.95]),
    tied=st.booleans(),
    units=st.sampled_from([1e-6, 1.0, 1e6]),
)
def test_the_loss_is_the_least_possible(seed, rows, columns, level, tied, units):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(rows), rng.standard_normal((rows, columns - 1))])
    target = design.sum(axis=1) + rng.standard_t(2, rows)
    if tied:
        design, target = design.round(), target.round()
    found = quantile_regression(design, units * target, level)[0] / units
    assert loss(target - design @ found, level) == pytest.approx(
        least_loss(design, target, level), rel=1e-7
    )


@pytest.mark.parametrize("ahead", [1, 4])
def test_it_matches_statsmodels_on_the_growth_at_risk_data(shared, ahead):
    table = pd.read_excel(shared / "data/reference/DataVulnerability.xls", engine="calamine")
    growth, conditions = table.iloc[:, 1], table["NFCI"]
    target = growth.rolling(ahead).mean().to_numpy()[ahead:]
    design = np.column_stack([np.ones(len(table)), growth, conditions])[:-ahead]
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    for level, ours in zip(levels, quantile_regression(design, target, levels), strict=True):
        theirs = QuantReg(target, design).fit(level, p_tol=1e-10, max_iter=20_000).params
        assert ours == pytest.approx(theirs, abs=1e-4)
        assert loss(target - design @ ours, level) <= loss(target - design @ theirs, level) + 1e-8


def test_an_exact_line_is_recovered():
    design = np.column_stack([np.ones(30), np.arange(30.0)])
    for line in ([2.0, -0.5], [0.0, 0.0]):
        found = quantile_regression(design, design @ line, [0.1, 0.9])
        assert found == pytest.approx(np.array([line, line]), abs=1e-9)


def test_bad_input_is_refused():
    design, target = np.column_stack([np.ones(9), np.arange(9.0)]), np.arange(9.0) ** 2
    with pytest.raises(Unavailable, match="adds nothing"):
        quantile_regression(np.ones((9, 2)), target, 0.5)
    with pytest.raises(Unavailable, match="fewer observations"):
        quantile_regression(design[:1], target[:1], 0.5)
    with pytest.raises(ValueError, match="finite"):
        quantile_regression(design, target * np.nan, 0.5)
    with pytest.raises(ValueError, match="between 0 and 1"):
        quantile_regression(design, target, 1.0)
