from datetime import date

import orjson
import pandas as pd
import pytest

from macrorisk.forecasting.backtest import backfill
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.views import View
from macrorisk.report.chart import Chart
from macrorisk.report.contents import contents
from macrorisk.report.run_view import RunView
from macrorisk.report.sections import pool_weights, regimes

DAY = date(2001, 2, 28)


@pytest.fixture(scope="module")
def forecasts(sample):
    models = "ar-garch,msar-2,pool-bayes+msar-1+msar-2+ar-garch"
    return backfill(sample, models, "2000Q4", "2001Q3", [8], [1]).forecasts


def material(sample, forecasts, models):
    def read(name):
        return forecasts if name == "forecasts" else pd.DataFrame()

    return RunView(read, True, DAY, sample.known_on(DAY), week=8, findings={"models": models})


def test_other_models_have_neither_section(sample, forecasts):
    plain = material(sample, forecasts, ["ar-garch"])
    assert (pool_weights.section(plain), regimes.section(plain)) == (None, None)


def test_weights_are_drawn_up_to_the_day_with_the_absentees(sample, forecasts):
    chart, absent = pool_weights.section(
        material(sample, forecasts, set(forecasts["model"]))
    ).blocks
    assert list(chart.data["target"]) == ["2000Q4", "2001Q1", "2001Q2"]
    assert list(chart.data["msar-1"] + chart.data["msar-2"]) == pytest.approx([1, 1, 1])
    assert "ar-garch for growth at 3 origins" in absent.items[0]


def test_hindsight_ends_where_the_real_time_probabilities_do(sample, forecasts):
    blocks = regimes.section(material(sample, forecasts, ["msar-2"])).blocks
    seen, hindsight = (block.data for block in blocks if isinstance(block, Chart))
    today = forecasts.loc[(forecasts["model"] == "msar-2") & (forecasts["origin"] == str(DAY))]
    stored = orjson.loads(today["details"].item())["probability/vague-2/2"]
    assert seen.iloc[-1, 2] == stored
    assert hindsight.iloc[-1, 2] == pytest.approx(stored, abs=0.05)
    assert hindsight["quarter"].iloc[-1] == "2000Q4"


def test_the_fed_views_share_starts_when_one_is_known(sample):
    fed = View("fed-2001-2", (2.5, -4.0), date(2001, 1, 1))
    model = RegimeModel("msar-equal", [fed], only="vague-1,own")
    rows = backfill(sample, model, "2001Q1", "2001Q3", [8], [1]).forecasts
    share = regimes.section(material(sample, rows, ["msar-equal"])).blocks[-1]
    assert share.data.fillna(-1).to_numpy().tolist() == [["2001Q1", -1], ["2001Q2", 0.5]]
    # Its weights have their section, though no model of the run is a `Pool`.
    run = material(sample, rows, ["msar-equal"])
    [weights] = (make(run) for e, make in contents(run, "weekly")[0] if e.module == "pool_weights")
    assert list(weights.blocks[0].data["fed-2001-2"]) == [0, 0.5]
