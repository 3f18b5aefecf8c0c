from datetime import date

import numpy as np
import orjson
import pytest
from scipy import stats

import macrorisk as mr
from macrorisk.errors import MacroriskWarning
from macrorisk.models.regimes.details import weighted_views
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.views import View

DAY = date(2001, 3, 31)
FED = View("fed-2001-2", (2.5, -4.0), date(2001, 2, 1))
ONLY = "vague-1,own"


@pytest.fixture(autouse=True)
def short_record(monkeypatch):
    monkeypatch.setattr("macrorisk.models.regimes.model.WINDOW", 8)


def test_the_yearly_densities_are_those_of_the_models_paths(sample):
    info, model = sample.known_on(DAY), RegimeModel("msar-equal", [FED], ONLY)
    found = mr.weigh_views(info, FED, ONLY, model.name)
    pool = found.forecasts.loc[found.forecasts["source"] == "pool"]
    assert list(pool["target"]) == ["2001Q1", "2001Q2", "2001Q3", "2001Q4"]
    paths = model.paths(info, 40_000, np.random.default_rng(0)).values[..., 0]
    growth = np.c_[np.tile(info.history("growth").values[-3:], (len(paths), 1)), paths]
    for n, text in enumerate(pool["density"]):
        yearly = 100 * np.expm1(growth[:, n : n + 4].sum(axis=1) / 400)
        assert stats.kstest(yearly, mr.decode(text).cdf).statistic < 0.015
    curves = found.curves.pivot(index=["target", "value"], columns="view", values="pdf")
    halves = (curves["vague-1"] + curves[FED.name]) / 2
    assert list(curves["msar-equal"]) == pytest.approx(list(halves), abs=1e-12)


def test_a_history_has_msars_weights_and_sees_nothing_later(sample):
    def history(day):
        return mr.weigh_views(sample.known_on(day), FED, ONLY, "msar", "2000Q4", "2001Q2")

    late = history(date(2005, 1, 1))
    with pytest.warns(MacroriskWarning, match="left out 2001Q2: a quarter is forecast on its"):
        early = history(DAY).forecasts
    same = ["origin", "target", "view", "weight", "density"]
    assert early[same].equals(late.forecasts[same].head(len(early)))
    assert list(early["outcome"].isna()) == [False] * 2 + [True] * 3

    made = mr.forecast(sample, RegimeModel("msar", [FED], ONLY), DAY, horizons=[0]).forecasts
    weights = weighted_views(orjson.loads(made["details"].item()))
    assert list(early["weight"].tail(2)) == list(weights.values())
    assert np.isnan(late.shares["fed"][0]) and late.shares["fed"][1] == weights[FED]

    row = late.forecasts.iloc[2]
    assert row["outcome"] == yearly_growth(sample.known_on(date(2001, 6, 30))).values[-1]
    assert row["pit"] == pytest.approx(mr.decode(row["density"]).cdf(row["outcome"]))


def test_a_history_with_no_known_view_says_why(sample):
    with pytest.raises(mr.Unavailable, match="known before 2001-02-01"):
        mr.weigh_views(sample.known_on(DAY), FED, "own", "msar", "1999Q1", "1999Q4")
