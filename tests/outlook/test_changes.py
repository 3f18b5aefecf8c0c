"""What moved a forecast: against plain forecasts of the two days, and models with known parts."""

from datetime import date, timedelta

import numpy as np
import pytest

from macrorisk.densities.codec import decode
from macrorisk.densities.families import Normal
from macrorisk.densities.paths import Paths
from macrorisk.errors import Unavailable
from macrorisk.forecasting.backtest import forecast
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.base import Forecast, Model
from macrorisk.models.registry import get_model
from macrorisk.outlook.changes import changes
from macrorisk.paths.events import chance
from macrorisk.realtime.information import Data

FIGURE = ["variable", "target", "figure"]
WEEK = timedelta(days=7)


def explain(data, model, day, *held):
    return changes(data, model, data.known_on(day), *held)


def assert_matches_plain_forecasts(rows, data, model, day):
    compared = rows.query("cause != 'not compared'")
    sums = compared.groupby(FIGURE).agg({"part": "sum", "before": "first", "after": "first"})
    assert sums["part"].tolist() == pytest.approx(list(sums["after"] - sums["before"]), abs=1e-12)
    for column, origin in (("before", day - WEEK), ("after", day)):
        plain = forecast(data, model, origin).forecasts.set_index(["variable", "target"])
        for (variable, target, figure), value in sums[column].items():
            if figure != "probability":
                assert value == plain.loc[(variable, target), figure]


@pytest.fixture(scope="module")
def busy_day(sample):
    """A day within a week of news on both unemployment and financial conditions."""
    days = sample.inputs["unemployment"].release_days("unemployment")
    return next(day for day in days if day >= date(2008, 11, 1)) + timedelta(days=1)


def newest(info):
    return info.release("unemployment").values[-1], info.release("nfci").values[-1]


class Product(Model):
    """Growth is unemployment times the NFCI, plus the week."""

    name, variables, inputs = "product", ("growth",), ("unemployment", "nfci")

    def forecast(self, info, horizon):
        assert all(info.release(name).known_from <= info.origin for name in self.inputs)
        return Forecast({"growth": Normal(np.prod(newest(info)) + info.week, 1.0)})


def test_each_release_gets_its_shapley_value(sample, busy_day):
    (u0, f0), (u1, f1) = (newest(sample.known_on(day)) for day in (busy_day - WEEK, busy_day))
    assert u0 != u1 and f0 != f1
    rows = explain(sample, Product(), busy_day).query("target == '2009Q1' and figure == 'q50'")
    expected = {"unemployment": (u1 - u0) * (f0 + f1) / 2, "nfci": (f1 - f0) * (u0 + u1) / 2}
    assert dict(zip(rows["cause"], rows["part"], strict=True)) == pytest.approx(
        expected | {"calendar": 1}
    )


def test_the_parts_lead_from_last_weeks_forecast_to_todays(sample, busy_day):
    model = get_model("spf-garch-nfci-mean")
    rows = explain(sample, model, busy_day)
    assert_matches_plain_forecasts(rows, sample, model, busy_day)
    moved = rows.query("part != 0").groupby("variable")["cause"].agg(set)
    assert "nfci" in moved["recession"] and "unemployment" in moved["unemployment"]
    assert "unemployment" not in moved["growth"]


def test_later_data_change_nothing(sample, busy_day):
    cut = Data({name: held.until(busy_day) for name, held in sample.inputs.items()})
    assert explain(cut, Product(), busy_day).equals(explain(sample, Product(), busy_day))


def test_a_quiet_week_moves_nothing_not_even_by_simulation_noise(us):
    rows = explain(us, get_model("ar-garch"), date(2008, 11, 21))
    assert "recession" in set(rows["variable"])
    assert (rows["before"] == rows["after"]).all() and set(rows["cause"]) == {"calendar"}


def test_at_the_turn_of_a_quarter_the_same_targets_are_compared(sample):
    model, day = get_model("spf-garch"), date(2009, 1, 3)
    rows = explain(sample, model, day)
    assert_matches_plain_forecasts(rows, sample, model, day)
    new = rows.query("cause == 'not compared'")
    assert set(new["target"]) == {"2009Q4"} and new["detail"].str.contains("horizons").all()
    assert set(rows.query("variable == 'recession'")["target"]) == {"2009Q1:2009Q3"}


class Pool(Model):
    """Its member's forecast, less the mean of that member's past errors."""

    name, variables, members, member_quarters = "pool", ("growth",), (Product(),), 6

    def forecast(self, info, horizon):
        member = decode(info.forecasts["product"]["density"].iloc[-1])
        return Forecast({"growth": Normal(member.loc + info.scores["product"]["error"].mean(), 1)})


def test_a_pool_is_replayed_with_its_members_records(sample, busy_day):
    model = Pool()
    rows = explain(sample, model, busy_day)
    assert {"unemployment", "nfci", "calendar"} == set(rows.query("part != 0")["cause"])
    assert_matches_plain_forecasts(rows, sample, model, busy_day)
    held = forecast(sample, Product(), date(2008, 8, busy_day.day // 7 * 7 + 7)).forecasts
    assert explain(sample, model, busy_day, held).equals(rows)


class Walk(Product):
    def paths(self, info, draws, rng):
        values = rng.standard_normal((draws, 6, 1)) + 50 * (info.week > 4) - 25
        return Paths(values, ("growth",), info.quarter)


def test_a_model_with_its_own_paths_gives_its_own_chance(sample):
    rows = explain(sample, Walk(), date(2008, 11, 3)).query("variable == 'recession'")
    assert set(zip(rows["before"], rows["after"], strict=True)) == {(1.0, 0.0)}


class Fragile(Product):
    def __init__(self, works):
        self.works = works

    def forecast(self, info, horizon):
        self.works(info)
        return super().forecast(info, horizon)


def test_a_model_that_failed_last_week_says_so(sample, busy_day):
    rows = explain(sample, Fragile(lambda info: 1 / (info.origin == busy_day)), busy_day)
    assert set(rows["cause"]) == {"not compared"}
    assert rows.query("variable == 'growth'")["detail"].str.contains("ZeroDivisionError").all()


def test_a_mix_of_days_that_the_model_refuses_keeps_the_whole_change(sample, busy_day):
    def works(info):
        if newest(info) != newest(sample.known_on(info.origin)):
            raise Unavailable("these data do not belong together")

    model = Fragile(works)
    rows = explain(sample, model, busy_day)
    assert set(rows["cause"]) == {"not split"}
    assert_matches_plain_forecasts(rows, sample, model, busy_day)


@pytest.mark.parametrize("day", [date(2008, 10, 31), date(2009, 1, 3)])
def test_the_headline_counts_what_each_day_had_published(us_wide, day):
    rows = explain(us_wide, get_model("house"), day).query("variable == 'recession-from-last'")
    for column, origin in (("before", day - WEEK), ("after", day)):
        made = forecast(us_wide, "house", origin, horizons=range(-1, 4)).forecasts
        event = f"growth < 0 in 2 consecutive quarters from last to {rows['target'].iloc[0][-6:]}"
        plain = chance(model_paths(us_wide.known_on(origin), made), event).probability
        assert rows[column].iloc[0] == pytest.approx(plain, abs=0.01)
