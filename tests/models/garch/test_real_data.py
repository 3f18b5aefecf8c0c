"""The GARCH models on the publishers' files.

The expected figures come from an independent, plain implementation of the same conventions.
"""

from datetime import date

import numpy as np
import pytest

from macrorisk.forecasting.backtest import backfill, forecast, score_forecasts
from macrorisk.forecasting.running import LEFT_OUT
from macrorisk.replication import spf_garch

#: Mean joint log score on 1990Q1 to 2019Q4, in weeks 4, 8 and 12, by model and horizon.
PLAIN = {
    "ar-garch": {1: (4.52, 4.31, 4.12), 0: (3.73, 3.10, 2.37)},
    "spf-garch": {
        1: (4.19, 3.66, 3.64),
        0: (3.49, 2.56, 2.00),
        2: (4.95, 4.35, 4.38),
        3: (5.67, 5.02, 5.14),
    },
    "spf-garch-ccc": {1: (4.12, 3.61, 3.59), 0: (3.47, 2.57, 2.01)},
    "spf-garch-t": {1: (4.10, 3.55, 3.53), 0: (3.42, 2.54, 1.97)},
    "spf-garch-nfci-mean": {1: (4.04, 3.89, 3.83), 0: (3.40, 2.55, 1.94)},
}


def test_the_nowcast_of_30_november_2008(us):
    made = forecast(us, "spf-garch", "2008-11-30").forecasts.query("horizon == 0")
    assert list(made["variable"]) == ["growth", "inflation", "unemployment"]
    assert list(made["mean"]) == pytest.approx([-2.548, 3.140, 6.539], abs=5e-4)
    # The plain version starts its recursion one step later, which moves an sd by under 1%.
    assert list(made["sd"]) == pytest.approx([1.99, 1.05, 0.184], rel=0.01)
    outcomes = score_forecasts(us, made).set_index("variable")["outcome"]
    assert list(outcomes[made["variable"]]) == pytest.approx([-6.552, 0.545, 6.867], abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("model", PLAIN)
def test_thirty_years_of_scores(us, model):
    made = backfill(us, model, "1990Q1", "2019Q4", (4, 8, 12), PLAIN[model])
    joint = score_forecasts(us, made.forecasts).query("variable == 'joint'")
    means = joint.groupby(["horizon", "week"])["log_score"].agg(["mean", "size"])
    assert set(means["size"]) == {120}
    for horizon, expected in PLAIN[model].items():
        assert list(means.loc[horizon, "mean"]) == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize(
    "day", ["1996-01-14", "2013-10-31", "2019-01-31", "2019-02-28", "2020-02-29", "2020-10-29"]
)
def test_every_garch_model_gets_through_the_hard_days(us, day):
    made = forecast(us, "ar-garch*,spf-garch*", day)
    missed = made.attempts.query("status != 'made'")
    # Disagreement in 2020 was far beyond anything in a rolling sample.
    assert missed["model"].str.fullmatch("spf-garch-iqr-var.*-rolling").all()
    assert missed["reason"].str.contains("outside its past range").all()
    assert np.isfinite(score_forecasts(us, made.forecasts)["log_score"]).all()


def test_2020_is_in_the_sample_as_first_published(us):
    growth = us.known_on(date(2020, 10, 29)).history("growth").values
    assert list(growth[-2:]) == pytest.approx([-37.7, 28.6], abs=0.05)


def test_an_old_survey_leaves_out_only_its_own_variable(us):
    made = forecast(us, "spf-garch-ccc", "2025-11-30")
    assert set(made.forecasts["variable"]) == {"growth", "inflation"}
    assert made.forecasts["joint"].isna().all()
    missed = made.attempts.query("variable == 'unemployment'")
    assert set(missed["status"]) == {LEFT_OUT}
    assert all("2022Q1" in reason for reason in missed["reason"])


def test_a_survey_is_used_as_far_as_it_reaches(us):
    made = forecast(us, "spf-garch", "2022-08-31").forecasts.query("variable == 'unemployment'")
    assert list(made["target"]) == ["2022Q3", "2022Q4", "2023Q1"]


@pytest.mark.slow
def test_the_replication(us):
    """Some of its tables: the others run the same code on other models."""
    figures = (
        spf_garch.replicate(us, ["4", "A.1"]).set_index(["table", "row", "column"]).sort_index()
    )
    growth = figures.loc[("2", "growth, 1990Q1:2019Q4")]
    assert list(growth["computed"]) == pytest.approx(list(growth["published"]), abs=1e-3)
    total = figures.loc[("4", "spf-garch, joint", "horizon 1, week 8"), "computed"]
    assert total / 120 == pytest.approx(PLAIN["spf-garch"][1][1], abs=0.04)
    fits = figures.loc["A.1"].xs("horizon 1, week 8", level="column")
    assert list(fits["computed"]) == pytest.approx(list(fits["published"]), rel=0.01)
    tests = figures.loc[("A.1", "LR p-value, spf-garch against spf-garch-ccc"), "computed"]
    assert (tests < 0.05).all() and len(tests) == 6


def test_a_variance_that_extrapolates_without_bound_is_left_out(us):
    made = forecast(us, "spf-garch-iqr-var", "2020-05-31")
    assert made.forecasts["sd"].max() < 200
    missed = made.attempts.query("horizon == 1 and variable == 'unemployment'")
    assert "outside its past range" in missed["reason"].item()
