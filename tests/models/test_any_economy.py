"""Models in other economies: those that suit any, and those that say what they need."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.densities.codec import decode
from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.reading import US, read_economy
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.models.pools.details import weights_table
from macrorisk.models.pools.members import counts_for_weights
from macrorisk.models.pools.model import Pool
from macrorisk.models.pools.names import Recipe
from macrorisk.models.registry import get_model, risk_explainer
from support.economies import ONE, five_variables, one_variable

DAY = date(2018, 5, 31)
US_ONLY = ["msar", "msar-2", "density-regression", "zlb-dsge"]


def data_of(path):
    return mr.load_data(path.parent, economy=path)


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    return data_of(five_variables(tmp_path_factory.mktemp("five")))


def made(data, models):
    results = mr.forecast(data, models, DAY)
    assert set(results.attempts["status"]) == {"made"}, set(results.attempts["reason"])
    return results.forecasts


@pytest.mark.parametrize(
    "name", ["ar-garch", "ar-garch-dcc", "ar-garch-t", "pool-equal+ar-garch+ar-garch-ccc"]
)
def test_every_variable_is_forecast_and_those_of_the_joint_together(five, tmp_path, name):
    rows = made(five, name).query("horizon == 1").set_index("variable")
    assert tuple(rows.index) == five.economy.names
    assert tuple(rows["joint"].dropna().index) == ("output", "prices", "idle")
    joint = decode(rows.loc["idle", "joint"])
    assert joint.marginals["prices"].mean() == pytest.approx(rows.loc["prices", "mean"])
    alone = made(data_of(one_variable(tmp_path)), name)
    assert list(alone["variable"]) == ["harvest"] * 4
    assert alone["joint"].isna().all()


def test_the_mean_is_the_autoregression_from_the_economys_first_quarter(five):
    economy = replace(five.economy, history_from=parse_quarter("2000Q1"), horizons=(0,))
    data = replace(five, economy=economy)
    wages = data.known_on(DAY).history("wages")
    values = wages.span(parse_quarter("1999Q4"), wages.last)
    expected = np.polyval(np.polyfit(values[:-1], values[1:], 1), values[-1])
    [mean] = made(data, "ar-garch").query("variable == 'wages'")["mean"]
    assert mean == pytest.approx(expected)


@pytest.mark.parametrize("joint", [("output", "wages"), ("output", "wages", "prices", "idle")])
def test_a_joint_may_have_any_size(five, joint):
    data = replace(five, economy=replace(five.economy, joint=joint, horizons=(0,)))
    for text in made(data, "ar-garch-ccc,ar-garch-dcc,ar-garch-skewt")["joint"].dropna():
        assert tuple(decode(text).marginals) == joint
        # Wages were made to move with output.
        assert decode(text).correlation[0, 1] > 0.2


def test_a_pool_learns_in_the_economy_and_shares_its_members(five):
    economy = replace(five.economy, horizons=(0,))
    members = [get_model("ar-garch"), get_model("ar-garch-ccc")]
    pool = Pool("mine", members, Recipe("score", window=16))
    weights = weights_table(made(replace(five, economy=economy), pool))
    totals = weights.groupby("variable")["weight"].sum().to_dict()
    assert totals == pytest.approx(dict.fromkeys(economy.names, 1))
    named = get_model("pool-score+ar-garch+ar-garch-ccc", economy)
    assert named.members[0] is get_model("ar-garch", economy)
    assert not counts_for_weights(parse_quarter("2014Q2"), economy)
    assert counts_for_weights(parse_quarter("2020Q2"), economy)


def test_a_financial_index_is_all_that_gar_needs(tmp_path):
    path = one_variable(tmp_path)
    path.write_text(ONE + '[series.nfci]\nfile = "stress.csv"\nfrequency = "weekly"\n')
    weeks = pd.date_range("1988-01-01", "2019-12-31", freq="W-FRI")
    values = np.random.default_rng(0).normal(size=len(weeks))
    table = {"period": weeks, "value": values, "known_from": weeks + pd.Timedelta(days=5)}
    pd.DataFrame(table).to_csv(tmp_path / "stress.csv", index=False)
    rows = made(data_of(path), "gar,ar-garch-nfci-mean")
    assert list(rows["variable"]) == ["harvest"] * 8
    assert rows["mean"].between(0, 5).all()


@pytest.mark.parametrize(
    ("name", "need"),
    [
        ("spf-garch-t", "a survey of forecasters"),
        ("ar-garch-nfci-var", "an index of financial conditions"),
        ("gar", "an index of financial conditions"),
        ("pool-bayes", "all its members, and msar-1 needs US data on"),
        *((name, "US data on") for name in US_ONLY),
    ],
)
def test_a_model_says_what_it_needs_even_where_the_names_are_the_uss(tmp_path, name, need):
    path = one_variable(tmp_path)
    path.write_text(ONE.replace("harvest", "growth").replace("crops", "gdp"))
    with pytest.raises(Unavailable, match=f"^{name} needs {need}.*, which Solitaria lacks$"):
        get_model(name, read_economy(path))


def test_the_uss_models_run_in_a_copy_of_it_under_another_name(five):
    ours = replace(US, name="Our US", events=())
    assert [get_model(name, ours) for name in US_ONLY] == [get_model(name) for name in US_ONLY]
    assert (risk_explainer(ours), risk_explainer(five.economy)) == ("density-regression", None)


@pytest.mark.parametrize(
    ("attribute", "value"),
    [
        ("variables", "growth"),
        ("horizons", 1),
        ("horizons", ("1",)),
        ("inputs", "gdp"),
        ("setting_names", "window"),
        ("members", ("ar-garch",)),
        ("member_quarters", "8"),
        ("report_section", True),
        ("name", None),
    ],
)
def test_a_wrong_declaration_is_named_in_one_line(five, attribute, value):
    wrong = type("Mine", (mr.Model,), {"name": "mine", "forecast": None, attribute: value})()
    for use in (lambda: mr.forecast(five, wrong, DAY), lambda: Pool("pool", [wrong])):
        with pytest.raises(MacroriskError, match=f"^Mine: {attribute} must be .*, not .*$"):
            use()


def test_a_named_pool_takes_the_default_models_where_its_own_cannot_run(tmp_path):
    def pool(name, models):
        return get_model(name, replace(read_economy(one_variable(tmp_path)), models=models))

    own = pool("pool-score", ("house", "gar", "pool-score", "ar-garch"))
    assert [member.name for member in own.members] == ["house", "ar-garch"]
    assert type(own) is type(get_model("pool-score")) is Pool
    assert get_model("pool-score").members[1] is get_model("spf-garch-ccc")
    assert len(pool("pool-score-beta", ("house",)).members) == 1
    with pytest.raises(Unavailable, match="needs all its members"):
        pool("pool-score", ("house",))
    rows = made(data_of(one_variable(tmp_path)), "pool-equal")
    assert set(weights_table(rows)["weight"]) == {0.5}
