"""A user's table that is short, ragged, out of date or in odd units."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError, MacroriskWarning
from macrorisk.forecasting.omissions import brief_omissions, cause_of
from macrorisk.forecasting.schedule import record_window
from macrorisk.models.registry import get_model
from macrorisk.outlook.changes import OTHERS, changes
from macrorisk.paths.error_copula import error_correlation
from macrorisk.realtime.outcomes import outcomes
from support.economies import short_sheet

DAY = date(2020, 1, 31)
INDEX = 'financial_index = "stress"\n'
FORMS = "house,gar,ar-garch,ar-garch-ccc,ar-garch-dcc,ar-garch-nfci-mean-t,ar-garch-nfci-var-skewt"


def load(path):
    return mr.load_data(path.parent, economy=path)


@pytest.fixture(scope="module")
def ten(tmp_path_factory):
    """Ten variables of at most 60 quarters, which start and end apart."""
    folder = tmp_path_factory.mktemp("ten")
    return load(short_sheet(folder, 10, more=INDEX, starts={2: 8, 5: 12}, ends={3: 1, 4: 2}))


def test_every_model_forecasts_ten_short_and_ragged_variables(ten):
    made = mr.forecast(ten, f"{FORMS},pool-equal+house+ar-garch-ccc", DAY, horizons=[3])
    assert set(made.attempts["status"]) == {"made"}, set(made.attempts["reason"])
    rows = made.forecasts
    assert rows.loc[rows["model"] != "gar", "joint"].notna().all()
    assert rows["sd"].between(0.1, 6).all()


def test_more_cells_than_quarters_are_joined_with_full_rank(tmp_path):
    info = load(short_sheet(tmp_path, 10, 32, starts={9: 10})).known_on(DAY)
    matrix, _ = error_correlation(info, pd.DataFrame(), info.economy.names, 4)
    assert np.linalg.eigvalsh(matrix)[0] > 0.005
    # Neither the others nor the short one change how a variable's own quarters move together.
    alone, _ = error_correlation(info, pd.DataFrame(), ["v1"], 4)
    assert matrix[4:8, 4:8] == pytest.approx(alone)
    # The rates of growth were made to share a shock.
    assert matrix[0, [8, 16, 24, 32]].mean() > 0.1


def test_paths_start_from_each_variables_own_end(ten):
    info, rows = ten.known_on(DAY), mr.forecast(ten, "ar-garch", DAY).forecasts
    paths = mr.model_paths(info, rows, draws=2000)
    assert paths.variables == ten.economy.names
    assert paths.draws(Year("v0", 2019)).std() == pytest.approx(0)
    assert paths.draws(Year("v4", 2019)).std() > 0.1


def test_a_variable_too_short_to_be_joined_leaves_the_others_their_paths(tmp_path):
    data = load(short_sheet(tmp_path, 2, more='exclude = ["2015Q1:2018Q2"]', starts={1: 38}))
    rows = mr.forecast(data, "house", DAY).forecasts
    paths = mr.model_paths(data.known_on(DAY), rows, draws=1000)
    assert paths.variables == ("v0",)
    assert "leave out v1: joining the quarters needs 8 quarters" in paths.notes[1]


@pytest.mark.parametrize("scale", [0.005, 5000])
def test_densities_follow_the_units_of_a_level(tmp_path, scale):
    def quantiles(scale):
        path = short_sheet(tmp_path, 2, more=INDEX, scales={1: scale})
        path.write_text(path.read_text().replace("[series.s1]", "[series.s1]\nbounds = [0, 1e6]"))
        rows = mr.forecast(load(path), FORMS.removeprefix("house,"), DAY, "v1", [1]).forecasts
        return rows[["q05", "q50", "q95"]].to_numpy() / scale

    assert quantiles(scale) == pytest.approx(quantiles(1), rel=1e-3)


def test_a_level_that_never_moves_is_left_out_alone(tmp_path):
    path = short_sheet(tmp_path, 2)
    table = pd.read_csv(tmp_path / "brevia.csv")
    table.loc[table["code"] == "s1", "value"] = 4.1
    table.to_csv(tmp_path / "brevia.csv", index=False)
    tried = mr.forecast(load(path), "ar-garch-t", DAY, horizons=[0]).attempts
    assert list(tried["status"]) == ["made", "left out"]
    assert "no spread" in tried["reason"][1]


def test_variables_that_move_as_one_are_named(tmp_path):
    path = short_sheet(tmp_path, 4)
    path.write_text(path.read_text().replace('series = "s2"', 'series = "s0"'))
    tried = mr.forecast(load(path), "ar-garch-ccc,ar-garch-t", DAY, horizons=[0]).attempts
    assert tried["reason"].str.startswith("v0 and v2 move as one").all()


def test_one_sentence_covers_the_origins_that_came_too_early(tmp_path):
    data = load(short_sheet(tmp_path, 2, starts={1: 6}))
    tried = mr.backfill(data, "house,ar-garch", "2006Q1", "2019Q4", [8], [0]).attempts
    [sentence] = brief_omissions(tried)
    # From 2006Q3, with a lag, the fortieth row is that of 2016Q3.
    assert "until 2016-08-31 (too few observations: 39 " in sentence
    assert cause_of("m1 ends at 2019Q1") == cause_of("m1 ends at 2020Q3")
    assert cause_of("m1 ends at 2019Q1") != cause_of("m3 ends at 2019Q1")


def test_a_record_that_is_all_excluded_has_no_window(ten):
    first = ten.economy.record_from
    economy = replace(ten.economy, exclude=((first, first + 3),))
    assert record_window(date(2007, 3, 31), economy) is None
    assert record_window(date(2007, 6, 30), economy).last == parse_quarter("2007Q1")


def test_the_news_of_many_series_is_split_among_few_causes(ten):
    rows = changes(ten, get_model("ar-garch", ten.economy), ten.known_on(DAY))
    moved = rows.loc[rows["part"].abs() > 1e-9].groupby("variable")["cause"].agg(set)
    assert (moved["v0"], moved["v1"], moved["v9"]) == ({"s0"}, {"s1"}, {OTHERS})


def test_a_variable_that_is_too_old_is_left_out_until_none_is_left(ten):
    with pytest.warns(MacroriskWarning, match="^Left out: v4, .* s4 ends at 2019Q2") as said:
        rows = mr.forecast(ten, "ar-garch-ccc", "2020-04-30", horizons=[0]).forecasts
    assert len(said) == 1
    assert set(ten.economy.names) - set(rows["variable"]) == {"v4"}
    lasts = outcomes(ten.known_on(date(2020, 4, 30))).groupby("variable")["target"].max()
    assert list(lasts[["v0", "v3", "v4"]]) == ["2019Q4", "2019Q3", "2019Q2"]
    with pytest.raises(MacroriskError, match=r"^2020-10-01 is outside the data: s0 ends at 2019Q4"):
        mr.forecast(ten, "ar-garch", "2020-10-01")


@pytest.mark.slow
def test_a_weekly_run_goes_on_without_its_main_variable(inline, tmp_path):
    stories = """models = ["house"]
        horizons = [0, 1]
        scenarios.bad = { variable = "v0", given = "v1 >= q90" }
        events = { fall = "v0 < 0 in any quarter", high = "v1 > 6 in any quarter" }"""
    path, store = short_sheet(tmp_path / "data", 2, 44, stories, ends={0: 6}), tmp_path / "kept"
    done = inline.run("weekly", "--economy", path, "--as-of", DAY, "--store", store)
    assert done.returncode == 0, done.stderr
    found = json.loads((store / "runs" / "000001.json").read_text())["findings"]
    old, late = found["warnings"]
    assert old.startswith("Left out: v0, ")
    assert late.startswith("The record starts late")
    assert (found["reference"], found["ranked_on"]) == ("house", "v1")
    assert "Chance of high" in done.stdout
    assert "V1, average" in done.stdout
    assert "could not" not in done.stdout + done.stderr
    assert (store / "reports" / "000001.html").stat().st_size
