import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.joint import CopulaJoint
from macrorisk.economy.released import VARIABLES
from macrorisk.evaluation.scores import COLUMNS, score
from macrorisk.parameters import trusting
from support.records import CORRELATED, CORRELATION, NORMALS, forecast_rows


def outcomes(values=(-3.0, 2.0, 5.9), target="2009Q1"):
    known = ["2009-06-30", "2009-07-02", "2009-05-31"]
    columns = {"variable": VARIABLES, "target": target, "outcome": values, "outcome_known": known}
    return pd.DataFrame(columns)


def test_scores_agree_with_scipy():
    table = score(forecast_rows("a", CORRELATED), outcomes())
    assert list(table.columns) == COLUMNS
    rows = table.set_index("variable")
    growth, oracle = rows.loc["growth"], stats.norm(2, 2)
    crps = integrate.quad(lambda x: (oracle.cdf(x) - (x >= -3)) ** 2, -30, 30, points=[-3])[0]
    expected = [-oracle.logpdf(-3), crps, oracle.cdf(-3), -5, 0.95 * (oracle.ppf(0.05) + 3)]
    names = ["log_score", "crps", "pit", "error", "quantile_score"]
    assert growth[names].tolist() == pytest.approx(expected)
    assert rows.loc["inflation", "quantile_score"] == pytest.approx(
        0.05 * (stats.norm.ppf(0.95, 2.5) - 2)
    )
    sds = np.array([2, 1, 0.3])
    joint = stats.multivariate_normal([2, 2.5, 5], CORRELATION * np.outer(sds, sds))
    assert rows.loc["joint", "log_score"] == pytest.approx(-joint.logpdf([-3, 2, 5.9]))
    assert rows.loc["joint", "outcome_known"] == "2009-07-02"
    assert rows.loc["joint", ["outcome", *names[1:]]].isna().all()


def test_a_forecast_scores_the_same_alone_and_among_other_families_in_any_order():
    fat = CopulaJoint({k: StudentT(v.loc, v.scale, 5.0) for k, v in NORMALS.items()}, np.eye(3), 4)
    backwards = CopulaJoint(dict(reversed(NORMALS.items())), CORRELATION[::-1, ::-1])
    densities = {"a": CORRELATED, "b": fat, "c": backwards, "d": NORMALS, "e": fat}
    parts = [forecast_rows(name, density) for name, density in densities.items()]
    together = score(pd.concat(parts).sample(frac=1, random_state=0), outcomes())
    alone = pd.concat([score(part, outcomes()) for part in parts], ignore_index=True)
    pd.testing.assert_frame_equal(together, alone)
    joint = together.query("variable == 'joint'").set_index("model")["log_score"]
    assert list(joint.index) == ["a", "b", "c", "e"]
    assert joint["a"] == pytest.approx(joint["c"])


def test_only_what_has_an_outcome_is_scored():
    forecasts = forecast_rows("a", CORRELATED)
    assert list(score(forecasts, outcomes()[:2])["variable"]) == ["growth", "inflation"]
    for empty in score(forecasts, outcomes(target="2010Q1")), score(forecasts[:0], outcomes()):
        assert empty.empty
        assert empty.dtypes.equals(score(forecasts, outcomes()).dtypes)


def test_a_joint_row_is_real_time_only_if_all_three_are_and_overlaps_if_any_does():
    forecasts = forecast_rows("a", CORRELATED, horizon=0)
    forecasts.loc[2, ["real_time", "overlaps"]] = [False, True]
    joint = score(forecasts, outcomes()).set_index("variable").loc["joint"]
    assert (joint["real_time"], joint["overlaps"]) == (False, True)


def test_an_outcome_hundreds_of_standard_deviations_out_has_a_finite_score():
    table = score(forecast_rows("a", CORRELATED), outcomes((-37.7, -2.0, 95.0)))
    assert np.isfinite(table["log_score"]).all()
    assert table["log_score"].iloc[-1] == pytest.approx(-stats.norm.logpdf(95, 5, 0.3))


def test_a_broken_density_gets_the_worst_score_and_harms_no_other():
    with trusting():
        broken = forecast_rows("broken", {"growth": Normal(0.0, -1.0)})
    table = score(pd.concat([broken, forecast_rows("sound", NORMALS)]), outcomes())
    assert table["log_score"].iloc[0] == np.inf
    assert np.isfinite(table["log_score"].iloc[1:]).all()
