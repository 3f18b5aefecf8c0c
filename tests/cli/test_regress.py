import io

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from macrorisk.cli.main import app
from macrorisk.errors import MacroriskError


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


@pytest.mark.parametrize("model", ["gibbs", "sv-ar"])
def test_other_estimators(table, model):
    found = regress(table, "--model", model, "--sweeps", "500", "--components", "2")
    assert found["forecasts", "2015Q1", "q50"] == pytest.approx(2 + table["oil"][59], abs=0.4)


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda t: t.replace({"2000Q2": "2000Q1"}), [], "row 3: 2000Q1 is there twice"),
        (lambda t: t.assign(gas="high"), [], "column gas: 'high' is not a number"),
        (lambda t: t.assign(gas=t["gas"][:-1]), [], "gas has no value for 2014Q4"),
        (lambda t: t.assign(prices=1.0), [], "never changes"),
        (lambda t: t, ["--group", "fuel=coal"], "no column coal"),
        (lambda t: t, ["--ahead", "13"], "from 1 to 12"),
    ],
)
def test_bad_input(table, change, flags, message):
    with pytest.raises(MacroriskError, match=message):
        regress(change(table), *flags)
