import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from macrorisk.cli.main import app
from macrorisk.errors import MacroriskError
from macrorisk.models.density_regression import variational
from macrorisk.risk import drivers
from macrorisk.studies.user_tables import read_sample
from support.browser import charts_of


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    oil, gas, rate, noise = np.random.default_rng(0).standard_normal((4, 60))
    quarters = pd.period_range("2000Q1", periods=60, freq="Q").astype(str)
    columns = {"prices": 2 + np.roll(oil, 1) + 0.2 * noise, "oil": oil, "gas": gas, "rate": rate}
    return pd.DataFrame({"quarter": quarters} | columns)


def regress(table, *flags):
    table.to_csv("mine.csv", index=False)
    words = ["regress", "mine.csv", "--column", "prices", "--ahead", "1", "--format", "csv", *flags]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    return pd.read_csv(io.StringIO(result.stdout), index_col=[0, 1, 2])["value"].sort_index()


def test_a_users_table_with_groups_and_shocks(table):
    table[["quarter", "oil"]].rename(columns={"oil": "Fuel"}).to_csv("shocks.csv", index=False)
    flags = "--group fuel=oil,gas --lags 1 --components 2 --risk-exponents 1 --bins 0,2"
    found = regress(table[::-1], *flags.split(), "--shocks", "shocks.csv", "--history", "8")
    assert found["forecasts", "2015Q1", "mean"] == pytest.approx(2 + table["oil"][59], abs=0.3)
    assert found["shocks", "fuel", "correlation"] > 0.95
    assert found["bins", "forecast"].sum() == pytest.approx(100)


@pytest.mark.parametrize("flags", ["--model gibbs --sweeps 500 --components 2", "--model sv-ar"])
def test_other_estimators(table, flags):
    found = regress(table, *flags.split())
    assert found["forecasts", "2015Q1", "q50"] == pytest.approx(2 + table["oil"][59], abs=0.4)


@pytest.mark.parametrize("model", ["ar", "t-ar"])
@pytest.mark.parametrize(("shift", "unit"), [(0, 0.01), (5e4, 1e3)])
def test_a_benchmarks_target_may_be_in_any_units(table, model, shift, unit):
    one, other = (
        regress(table.assign(prices=prices), "--model", model)["forecasts", "2015Q1"]
        for prices in (table["prices"], shift + unit * table["prices"])
    )
    levels = ["q05", "q50", "q95"]
    assert other[levels].tolist() == pytest.approx((shift + unit * one[levels]).tolist(), rel=1e-4)


def test_the_first_of_the_lags_is_the_rows_own_quarter(table):
    table.to_csv("mine.csv", index=False)
    sample = read_sample(Path("mine.csv"), "prices", lags=2)
    assert sample.predictors[-1, :2] == pytest.approx(table["prices"].to_numpy()[[59, 58]])


def test_unsettled_starts_and_a_history_on_one_vintage_are_remarked(table, monkeypatch):
    monkeypatch.setattr(variational, "MOST_SWEEPS", 3)
    table.to_csv("mine.csv", index=False)
    words = "regress mine.csv --column prices --ahead 1 --history 1"
    text = CliRunner().invoke(app, words.split(), catch_exceptions=False).stdout
    assert "still climbing" in text and "not real-time" in text


def test_a_benchmark_has_bins_and_a_history_only_when_they_are_asked_for(table):
    assert set(regress(table, "--model", "ar").index.levels[0]) == {"forecasts", "risks"}
    found = regress(table, "--model", "ar", "--bins", "0,2", "--history", "1")
    assert found["bins", "forecast"].sum() == pytest.approx(100)
    assert found["history", "2015Q1", "oil"] == found["drivers", "oil", "balance_of_risk"]


@pytest.mark.slow
def test_the_json_the_tables_and_the_page_agree(table, browser, monkeypatch):
    """The target is in small units, and a predictor has the name of a chart's own column."""
    monkeypatch.setattr(drivers, "EXACT_UP_TO", 0)
    monkeypatch.setattr(drivers, "COALITIONS", 0)
    table = table.assign(prices=table["prices"] / 1000).rename(columns={"gas": "target"})
    table.assign(**{f"x{n}": np.roll(table["rate"], 7 * n) for n in range(1, 6)}).to_csv(
        "mine.csv", index=False
    )
    table[["quarter", "oil"]].to_csv("shocks.csv", index=False)
    usual = "regress mine.csv --column prices --ahead 1 --model ar --target-band 0.002 --lags 1"

    def printed(flags):
        return CliRunner().invoke(app, f"{usual} {flags}".split(), catch_exceptions=False).stdout

    flags = "--history 8 --shocks shocks.csv --evaluate 2010Q1 --against least-squares"
    found = json.loads(printed(f"{flags} --format json --report page.html"))
    assert found["simulated"] is False and len(found["scores"]) == 40
    exported = pd.read_csv(io.StringIO(printed("--table drivers --format csv")))
    pd.testing.assert_frame_equal(exported, pd.DataFrame(found["drivers"]))
    measures = ("balance_of_risk", "deflation_risk", "excess_inflation_risk")
    assert charts_of(browser, "page.html") == [
        *("density-2015Q1", "density-past", "bin-drivers"),
        *(f"{kind}-{m}" for kind in ("fitted", "refitted", "drivers") for m in measures),
        *("shocks-1", "score-differences-1"),
    ]
    text = Path("page.html").read_text(encoding="utf-8")
    assert "the other 2 groups" in text and ">mine.csv<" in text
    specs = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', text, re.S)[1])
    balance = pd.DataFrame(found["refitted_risks"]).query("measure == 'balance_of_risk'")["value"]
    drawn = specs["refitted-balance_of_risk"]["data"][-1]["y"]
    assert balance.abs().max() < 1e-5
    assert drawn == pytest.approx(balance.tolist(), abs=balance.abs().max() / 1000)


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda t: t.replace({"2000Q2": "2000Q1"}), [], "row 3: 2000Q1 is there twice"),
        (lambda t: t.assign(gas="high"), [], "column gas: 'high' is not a number"),
        (lambda t: t.assign(gas=t["gas"][:-1]), [], "gas has no value for 2014Q4"),
        (lambda t: t.assign(prices=1.0), [], "never changes"),
        (lambda t: t, ["--group", "fuel=coal"], "no column coal"),
        (lambda t: t, ["--ahead", "13"], "from 1 to 12"),
        (lambda t: t, ["--model", "ar", "--shrinkage", "1"], "--shrinkage has no effect"),
        (lambda t: t, ["--model", "gibbs", "--shrinkage", "1"], "--shrinkage has no effect"),
        (lambda t: t, ["--model", "qr", "--components", "2"], "--components has no effect"),
        (lambda t: t, ["--sweeps", "500"], "--sweeps has no effect"),
        (lambda t: t, ["--against", "ar"], "--against needs --evaluate"),
        (lambda t: t, ["--table", "history"], "--table history needs --history"),
        (lambda t: t, ["--table", "bins", "--format", "table"], "--table needs --format csv"),
        (lambda t: t, ["--model", "ar", "--against", "ar", "--evaluate", "2010Q1"], "only ar"),
    ],
)
def test_bad_input(table, change, flags, message):
    with pytest.raises(MacroriskError, match=message):
        regress(change(table), *flags)
