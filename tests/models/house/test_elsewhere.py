"""The house model in other economies."""

from datetime import date

import numpy as np
import orjson
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.declaration import ALL_HORIZONS
from macrorisk.models.house import anchors, past
from macrorisk.realtime.information import Data
from support.economies import ONE, five_variables

DAY = date(2018, 5, 31)


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    path = five_variables(tmp_path_factory.mktemp("five"))
    return mr.load_data(path.parent, economy=path)


def one_series(folder, rates):
    """An economy with these rates of growth, up to 2018Q1, and no vintages."""
    periods = pd.period_range(end="2018Q1", periods=len(rates), freq="Q").astype(str)
    levels = 100 * np.exp(np.cumsum(rates) / 400)
    pd.DataFrame({"period": periods, "value": levels}).to_csv(folder / "solitaria.csv", index=False)
    (folder / "one.toml").write_text(ONE)
    return mr.load_data(folder, economy=folder / "one.toml")


def test_the_anchor_is_a_plain_autoregression_on_the_last_ten_years(five):
    info = five.known_on(DAY)
    history = info.history("loan_rate")
    quarters = pd.RangeIndex(history.last - 40, history.last + 1)
    values = pd.Series(history.span(quarters[0], history.last), quarters)
    values = values.mask(quarters.map(five.economy.excludes).to_numpy(bool))
    slope = 1 - (values.diff() ** 2).mean() / (2 * values.iloc[1:].var(ddof=0))
    mean = values.iloc[1:].mean()
    expected = mean + slope**3 * (values.iloc[-1] - mean)
    assert anchors.autoregression(info, "loan_rate", 2)[-1] == pytest.approx(expected)


def test_each_measure_is_seen_as_it_is_scored(five):
    info = five.known_on(DAY)
    for name in five.economy.names:
        assert past.rates(info, name).seen[-1] == pytest.approx(info.history(name).values[:-9:-1])


def test_every_variable_has_every_horizon_and_the_joint_ones_a_copula(five):
    rows = mr.forecast(five, "house", date(2018, 4, 14), horizons=ALL_HORIZONS).forecasts
    assert len(rows) == 5 * 10
    assert set(rows.dropna(subset="joint")["variable"]) == set(five.economy.joint)
    assert "output.no_survey" in orjson.loads(rows["details"].iloc[0])
    cut = {name: held.until(DAY) for name, held in five.inputs.items()}
    then = mr.forecast(Data(cut, economy=five.economy), "house", DAY).forecasts
    pd.testing.assert_frame_equal(then, mr.forecast(five, "house", DAY).forecasts)


def test_its_bands_hold_the_made_up_outcomes(five):
    made = mr.backfill(five, "house", "2004Q1", "2019Q2", [8]).forecasts
    pits = mr.score_forecasts(five, made).dropna(subset="pit")
    assert (
        pits["pit"].between(0.05, 0.95).groupby(pits["variable"]).mean().between(0.78, 0.98).all()
    )


@pytest.mark.parametrize("size", [3, 30])
def test_a_short_record_gives_wide_bands_at_any_scale(tmp_path, size):
    spreads = []
    for seed in range(8):
        data = one_series(tmp_path, size * np.random.default_rng(seed).standard_normal(17))
        spreads.append(mr.forecast(data, "house", DAY, horizons=[0]).forecasts["sd"].item())
    assert size < np.mean(spreads) < 2 * size


def test_too_short_a_record_says_so(tmp_path):
    data = one_series(tmp_path, np.random.default_rng(0).standard_normal(17))
    reasons = mr.forecast(data, "house", date(2016, 2, 29)).attempts["reason"]
    assert reasons.str.contains("past errors, of 8 needed").all()
