"""A user's financial index, and a survey that asks about no quarter."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.reading import parse_economy
from macrorisk.errors import MacroriskError
from macrorisk.models.registry import get_model
from macrorisk.realtime import predictors
from macrorisk.realtime.information import Data
from macrorisk.realtime.survey_path import survey_path
from macrorisk.realtime.vintages import Vintages
from support.economies import ONE, one_variable, with_survey_and_index

DAY = date(2018, 5, 31)


def declared(frequency, key='financial_index = "stress"\n'):
    series = (
        f'[series.{n}]\nfile = "x.csv"\nfrequency = "{frequency}"\n' for n in ("stress", "nfci")
    )
    return parse_economy(key + ONE + "".join(series), "one.toml")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = one_variable(tmp_path_factory.mktemp("one"))
    plain = mr.load_data(path.parent, economy=path)
    economy, rows = with_survey_and_index(plain.economy)
    more = {name: Vintages.from_frame(table) for name, table in rows.items()}
    return Data({**plain.inputs, **more}, economy=economy)


@pytest.mark.parametrize(
    ("frequency", "newest", "today", "in_1965"),
    [
        ("monthly", "2018-05", [201803, 201804, 201805], [196506, 196507, 196508]),
        ("monthly", "2018-03", [201803], [196506]),
        ("monthly", "2018-01", [201801], [196504]),
        ("quarterly", "2018-01", [201801], [196504]),
        ("quarterly", "2017-10", [201710], [196501]),
    ],
)
def test_each_past_quarter_sees_the_index_as_late_as_today_does(frequency, newest, today, in_1965):
    periods = pd.date_range("1960-01", newest, freq="MS" if frequency == "monthly" else "QS")
    rows = {"series": "stress", "period": periods, "value": 100.0 * periods.year + periods.month}
    rows = pd.DataFrame(rows | {"known_from": pd.Timestamp(DAY), "basis": "exact"})
    info = Data({"stress": Vintages.from_frame(rows)}, economy=declared(frequency)).known_on(DAY)
    seen = predictors.financial_conditions(info)
    assert (seen.last, seen.values[-1]) == (info.quarter, np.mean(today))
    assert seen.at(parse_quarter("1965Q3")) == np.mean(in_1965)


def test_the_key_names_the_one_index_that_is_read():
    assert get_model("gar", declared("monthly")).inputs == ("crops", "stress")
    assert get_model("ar-garch-nfci-var", declared("weekly", "")).inputs == ("crops", "nfci")
    with pytest.raises(MacroriskError, match=r"financial_index: it must be one of .*stress"):
        declared("weekly", 'financial_index = "strain"\n')


def test_an_absent_index_leaves_out_only_the_models_that_read_it(data):
    inputs = {name: rows for name, rows in data.inputs.items() if name != "stress"}
    data = replace(data, inputs=inputs, missing={"stress": "no such file"})
    tried = mr.forecast(data, "ar-garch,house,gar,ar-garch-nfci-mean", DAY, horizons=[0]).attempts
    reasons = dict(tried.dropna(subset="reason")[["model", "reason"]].to_numpy())
    assert reasons == dict.fromkeys(["gar", "ar-garch-nfci-mean"], "no such file")


def test_no_description_names_the_uss_sources(data):
    for name in "gar", "spf-garch-nfci-mean":
        assert "NFCI" in get_model(name).description
        assert not any(w in get_model(name, data.economy).description for w in ("NFCI", "SPF"))


def test_the_surveys_path_stands_where_it_has_no_quarterly_answer(data):
    info, horizon = data.known_on(DAY), 2
    path = predictors.survey_or_path(info, "harvest", horizon)
    assert path.values[-1] == pytest.approx(survey_path(info, "harvest").at(info.quarter + horizon))
    # A past row is the path of that day, but for revisions since.
    then = info.earlier(date(2010, 5, 31))
    expected = survey_path(then, "harvest").at(then.quarter + horizon)
    assert path.at(then.quarter) == pytest.approx(expected, abs=0.2)

    history, quarters = info.history("harvest"), range(path.first, info.quarter + 1)
    table = np.array(
        [[history.at(q + horizon), 1, history.at(q - 1), path.at(q)] for q in quarters]
    )
    past = table[~np.isnan(table).any(axis=1)]
    [mean] = mr.forecast(data, "spf-garch", DAY, horizons=[horizon]).forecasts["mean"]
    assert mean == pytest.approx(table[-1, 1:] @ np.linalg.lstsq(past[:, 1:], past[:, 0])[0])
