"""The density regression's exhibits, from Python."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import macrorisk as mr
from macrorisk.evaluation.calibration import calibration_tests
from macrorisk.evaluation.comparisons import diebold_mariano
from macrorisk.models.density_regression.rivals import RIVALS
from macrorisk.risk import drivers
from macrorisk.risk.curves import round_edges

QUARTERS = pd.period_range("2000Q1", periods=60, freq="Q", name="when")
oil, gas, noise = np.random.default_rng(0).standard_normal((3, 60))
TABLE = pd.DataFrame({"prices": 2 + np.roll(oil, 1) + noise / 2, "oil": oil, "gas": gas}, QUARTERS)
EDGES = [-1, 1, 2, 2.5, 4]


def regress(table=TABLE, **asked):
    few = {"components": 2} if asked.get("model", "variational") == "variational" else {}
    return mr.regress(table, "prices", **{"lags": 1, "ahead": [1]} | few | asked)


@pytest.mark.parametrize("model", ["variational", *RIVALS])
def test_drivers_add_up_to_each_bins_probability(model):
    found = regress(model=model)
    bins = found["bins"].pivot(index="upper", columns="group", values="chance")
    total = bins.drop(columns="forecast").sum(axis=1)
    assert np.abs(total - bins["forecast"]).max() < 1e-10 and len(bins) > 10
    # The curve runs between the outer edges, and is computed by another road.
    curve = found["density"].query("model == @model and target == '2015Q1'")
    assert curve["cdf"].iloc[0] == pytest.approx(total.iloc[0], abs=1e-10)
    assert curve["cdf"].iloc[-1] == pytest.approx(1 - total.iloc[-1], abs=1e-10)
    assert bins["oil"].abs().sum() > 3 * bins["gas"].abs().sum()


def test_they_add_up_when_the_orders_are_sampled(monkeypatch):
    monkeypatch.setattr(drivers, "EXACT_UP_TO", 2)
    bins = regress(bins=EDGES)["bins"].pivot(index="upper", columns="group", values="chance")
    total = bins.drop(columns=["forecast", "sampling error"]).sum(axis=1)
    assert np.abs(total - bins["forecast"]).max() < 1e-10


def test_least_squares_against_the_textbook():
    found = regress(
        model="least-squares", lags=0, bins=EDGES, preferences=mr.Preferences(2, 2, 0, 0)
    )
    x, y = np.column_stack([np.ones(60), oil, gas]), TABLE["prices"].to_numpy()[1:]
    slopes, [squares], *_ = np.linalg.lstsq(x[:-1], y)
    leverage = np.diag(x @ np.linalg.inv(x[:-1].T @ x[:-1]) @ x.T)
    sd = np.sqrt(squares / 56 * (1 + leverage))
    today = stats.norm(x[-1] @ slopes, sd[-1])
    chances = found["bins"].query("group == 'forecast'")["chance"]
    assert chances.to_numpy() == pytest.approx(np.diff([0, *today.cdf(EDGES), 1]), abs=1e-10)
    curve = found["density"].query("target == '2015Q1'")
    assert curve["density"].to_numpy() == pytest.approx(today.pdf(curve["value"]))
    upside = found["fitted_risks"].query("measure == 'excess_inflation_risk'")
    assert upside["value"].to_numpy() == pytest.approx(stats.norm.sf(2, x @ slopes, sd))
    # A chance's exact posterior interval inverts a noncentral t.
    t, root = (x @ slopes - 2) / np.sqrt(squares / 56 * leverage), np.sqrt(leverage)
    for end, level in ("lower", 0.93), ("upper", 0.07):
        reached = stats.nct.cdf(t, 56, stats.norm.ppf(upside[end]) / root)
        assert np.nanmedian(reached) == pytest.approx(level, abs=0.03)


def test_the_histogram_and_the_past_average_are_densities():
    for _, rows in regress()["density"].query("target == 'past average'").groupby("model"):
        assert np.trapezoid(rows["density"], rows["value"]) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("model", ["variational", "sv-ar", "qr"])
def test_a_history_is_the_forecasts_made_from_the_rows_until_then(model):
    found = regress(model=model, ahead=[3], history=2)
    then = regress(TABLE[:-2], model=model, ahead=[3])
    parts = found["history"].query("target == '2015Q1'").drop(columns="target")
    pd.testing.assert_frame_equal(parts, then["drivers"])
    risks = found["refitted_risks"].query("target == '2015Q1'").set_index("measure")
    assert risks["value"].to_dict() == pytest.approx(
        parts.set_index("group").loc["forecast"].to_dict()
    )
    inside = risks["value"].between(risks["lower"], risks["upper"])
    assert risks["lower"].isna().all() if model == "qr" else inside.all()


def test_a_drifting_benchmark_is_fitted_at_each_quarters_own_estimates():
    late = np.arange(60) >= 30

    def course(model, prices, measure):
        rows = regress(TABLE.assign(prices=prices), model=model, lags=0)["fitted_risks"]
        return rows.loc[rows["measure"] == measure, "value"].to_numpy()

    calm_then_wild = 2 + np.where(late, 3, 0.3) * noise
    varying, fixed = (course(model, calm_then_wild, "expected_loss") for model in ("sv-ar", "ar"))
    assert varying[:15].mean() < 0.2 * varying[45:].mean() and np.ptp(fixed) < 0.5 * fixed.mean()
    flipped = course(
        "tvp-ar", 2 + np.where(late, -3, 3) * np.roll(oil, 1) + noise / 4, "balance_of_risk"
    )
    assert np.corrcoef(flipped[:20], oil[:20])[0, 1] > 0.8
    assert np.corrcoef(flipped[40:], oil[40:])[0, 1] < -0.8


def test_no_refit_sees_a_later_row():
    """Forecasts from 2012Q2 and before stay as they are when all that follows is changed."""
    changed = TABLE.copy()
    changed.loc["2012Q3":] = 50 * changed.loc["2012Q3":] + 7
    asked = {"evaluate": "2010Q1", "ahead": [2], "against": ["ar", "qr"]}
    before, after = (regress(table, **asked)["scores"] for table in (TABLE, changed))
    moved = np.abs((before["outcome"] - before["error"]) - (after["outcome"] - after["error"]))
    early = before["target"] <= "2012Q4"
    assert early.sum() == 36 and moved[early].max() < 1e-10 < moved[~early].min()
    known = before["target"] <= "2012Q2"
    pd.testing.assert_frame_equal(before[known], after[known])


def test_the_scores_and_tests_are_those_of_evaluate():
    asked = {"model": "ar", "ahead": [3]}
    found = regress(**asked, against=["least-squares"], evaluate="2009Q1:2014Q3", exclude="2010Q2")
    scores = found["scores"].pivot(index="target", columns="model")
    assert (
        len(scores) == 22 and "2010Q2" not in scores.index and (scores["ahead"] == 3).all(axis=None)
    )
    made = regress(TABLE.loc[:"2013Q4"], **asked)["forecasts"].iloc[0]
    expected = -stats.norm.logpdf(TABLE.loc["2014Q3", "prices"], made["mean"], made["sd"])
    assert scores.loc["2014Q3", ("log_score", "ar")] == pytest.approx(expected)
    ranked = found["confidence_set"].set_index("model")["mean_score"]
    assert ranked.to_dict() == pytest.approx(scores["log_score"].mean().to_dict())
    pair = diebold_mariano(*scores["log_score"].to_numpy().T)
    assert found["comparisons"].iloc[0]["statistic"] == pytest.approx(pair.statistic)
    # Forecasts three quarters ahead overlap two others.
    quarters = pd.PeriodIndex(scores.index, freq="Q").asi8
    tests = calibration_tests(scores["pit", "ar"].to_numpy(), 0.95, 2, quarters)
    ours = found["calibration"].query("model == 'ar'").set_index("test")["p_value"]
    assert ours.to_dict() == pytest.approx({name: one.p_value for name, one in tests.items()})


def test_forecasts_that_cannot_be_made_are_counted():
    found = regress(model="ar", against=["least-squares"], evaluate="2000Q1")
    assert found["scores"]["target"].min() == "2005Q2"
    assert "ar, least-squares could not make: 21. The first is that for 2000Q1" in found.notes[-1]


def test_tails_too_heavy_cost_only_their_tables():
    heavy = TABLE.assign(prices=np.where(np.arange(60) % 10 == 0, 30, noise))
    found = regress(heavy, model="t-ar", preferences=mr.Preferences(2, 2, 6, 6))
    assert set(found.names) - set(found.everything()) == {"drivers", "fitted_risks"}
    assert "No table of drivers: its tails are too heavy for those exponents." in found.notes


@pytest.mark.parametrize(("shift", "unit"), [(0, 1e-6), (3e9, 1), (-7, 300)])
def test_bins_are_round_and_told_apart_in_any_units(shift, unit):
    edges = round_edges([mr.Normal(shift, unit)], shift + unit * noise)
    assert 10 <= len(edges) <= 27 and f"{np.diff(edges).mean():.2e}"[:4] in ("1.00", "2.00", "5.00")
    table = TABLE.assign(prices=shift + unit * TABLE["prices"])
    assert regress(table, model="ar")["bins"].query("group == 'oil'")["bin"].is_unique


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"evaluate": "2012Q1"}, "a ranking needs 20 targets, and has 12"),
        ({"evaluate": "1990Q1"}, "the data run from 2000Q1 to 2014Q4"),
        ({"evaluate": "2030Q1"}, "the data run from 2000Q1 to 2014Q4"),
        ({"evaluate": "soon"}, "'soon' is not a quarter"),
        ({"evaluate": "2000Q1:2005Q1"}, "no forecast could be made for 2005Q1: too few"),
        ({"exclude": "2010Q1"}, "no effect without --evaluate"),
        ({"against": ["var"]}, "not 'var'"),
        ({"bins": [2, 1]}, "rising numbers"),
        ({"bins": [1, np.nan]}, "rising numbers"),
        ({"history": -1}, "negative"),
        ({"table": TABLE.assign(gas="high")}, "the table.*'high' is not a number"),
    ],
)
def test_bad_input(asked, message):
    with pytest.raises(mr.MacroriskError, match=message):
        regress(**asked)
