"""A variable's values and outcomes, against plain pandas on the table that they come from."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.reading import parse_economy
from macrorisk.realtime.outcomes import outcome, outcome_day, outcomes
from macrorisk.realtime.series import measured
from support.economies import FIVE, five_variables

BY_HAND = {
    "output": ("volume", lambda level: 400 * np.log(level).diff()),
    "prices": ("basket", lambda level: 100 * level.pct_change(4)),
    "idle": ("idle", lambda level: 100 * level),
    "loan_rate": ("loans", lambda level: level),
}


@pytest.fixture(scope="module")
def pentland(tmp_path_factory):
    path = five_variables(tmp_path_factory.mktemp("pentland"))
    rows = pd.read_csv(path.with_suffix(".csv"), parse_dates=["date"])
    return mr.load_data(path.parent, economy=path), rows


def by_hand(rows, variable, day):
    code, measure = BY_HAND[variable]
    known = rows[(rows["code"] == code) & (rows["published"] <= str(day))]
    series = known.sort_values("published").groupby("date")["value"].last()
    quarters = series.groupby(series.index.to_period("Q"))
    return measure(quarters.mean()[quarters.size() == quarters.size().max()]).dropna()


@pytest.mark.parametrize("variable", BY_HAND)
@pytest.mark.parametrize("day", [date(2005, 2, 8), date(2005, 2, 9), date(2011, 6, 30)])
def test_a_measure(pentland, variable, day):
    data, rows = pentland
    declared, expected = data.economy.variable(variable), by_hand(rows, variable, day)
    found = measured(data.economy, declared, data.known_on(day).release(declared.series))
    assert found.first == parse_quarter(str(expected.index[0]))
    np.testing.assert_allclose(found.values, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("variable", "day"),
    [("output", date(2011, 6, 30)), ("prices", date(2011, 3, 31)), ("idle", date(2011, 2, 28))],
)
def test_an_outcome_is_from_its_own_vintage_and_not_known_before(pentland, variable, day):
    (data, rows), target = pentland, parse_quarter("2010Q4")
    assert outcome_day(variable, target, data.economy) == day
    expected = pytest.approx(by_hand(rows, variable, day)["2010Q4"])
    assert outcome(data.known_on(date(2019, 1, 1)), variable, target) == (expected, day)
    assert outcome(data.known_on(day.replace(day=day.day - 1)), variable, target) is None


def test_an_outcome_waits_for_a_late_release(pentland):
    data, rows = pentland
    early = parse_economy(FIVE.replace("outcome_month = 2", "outcome_month = 1"), "early.toml")
    info = mr.load_data(data.economy.path.parent, ["idle"], early).known_on(date(2019, 1, 1))
    day = date(2011, 2, 9)
    expected = pytest.approx(by_hand(rows, "idle", day)["2010Q4"])
    assert outcome(info, "idle", parse_quarter("2010Q4")) == (expected, day)


def test_the_uk(shared):
    folder = shared / "data" / "uk"
    data = mr.load_data(folder, economy=shared / "cases" / "economies" / "uk.toml")
    found = outcomes(data.known_on(date(2010, 1, 1))).set_index(["variable", "target"])["outcome"]
    rows = pd.read_csv(folder / "outturns.csv").query("vintage_date == '2009-06-30'")
    level = rows.set_index(["variable", "date"])["value"]
    growth = 400 * np.log(level["gdpkp", "2008-12-31"] / level["gdpkp", "2008-09-30"])
    assert found["growth", "2008Q4"] == pytest.approx(growth)
    assert found["unemployment", "2008Q4"] == pytest.approx(100 * level["unemp", "2008-12-31"])
