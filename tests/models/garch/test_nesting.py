"""Likelihood-ratio tests from stored forecasts."""

import json

import pandas as pd
import pytest
from scipy import stats

import macrorisk as mr

USUAL = "growth", "inflation", "unemployment"


def fits(**heights):
    place = {"week": 8, "horizon": 1, "origin": "2001-02-28", "target": "2001Q2"}
    return pd.DataFrame(
        place
        | {"model": model.replace("_", "-"), "variable": variable, "details": json.dumps(details)}
        for model, height in heights.items()
        for variable, details in [
            *((name, {} if height is None else {"log_likelihood": height}) for name in USUAL),
            ("cpi", {"log_likelihood": 1.0}),
        ]
    )


def test_each_model_is_tested_against_the_largest_that_it_nests():
    rows = mr.likelihood_ratios(
        fits(
            ar_garch=-20,
            ar_garch_dcc=-17,
            ar_garch_skewt=-10,
            ar_garch_t=-12,
            spf_garch_ccc=0,
            house=5,
        )
    )
    assert rows[["model", "against", "restrictions", "statistic"]].values.tolist() == [
        ["ar-garch-dcc", "ar-garch", 5, 6],
        ["ar-garch-t", "ar-garch", 7, 16],
        ["ar-garch-skewt", "ar-garch-t", 3, 4],
    ]
    assert list(rows["p_value"]) == pytest.approx(stats.chi2.sf([6, 16, 4], [5, 7, 3]))


def test_other_samples_and_partial_fits_are_not_compared():
    assert mr.likelihood_ratios(fits(ar_garch=-9, ar_garch_ccc_rolling=-5, ar_garch_t=None)).empty
