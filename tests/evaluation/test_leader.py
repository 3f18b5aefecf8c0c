from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

from macrorisk.densities.joint import CopulaJoint
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.leader import choose
from support.records import CORRELATED, INDEPENDENT, NORMALS, forecast_rows

GROWTH_ONLY = {"growth": NORMALS["growth"]}


def today(**densities):
    parts = [forecast_rows(name.replace("_", "-"), one) for name, one in densities.items()]
    return pd.concat(parts)


def ranking(variable="joint", week=8, horizon=1, backdated=(), **means):
    return pd.DataFrame(
        {"week": week, "horizon": horizon, "variable": variable, "model": model}
        | {"mean_score": mean, "observations": 80, "real_time": model not in backdated}
        for model, mean in means.items()
    )


def chosen(*arguments):
    return astuple(choose(*arguments))[:3]


def test_the_best_real_time_model_that_forecast_today_leads():
    table = pd.concat(
        [
            ranking(nfci=1, absent=2, plain=3, ccc=4, worse=5, backdated=["nfci"]),
            ranking(week=4, worse=0),
            ranking(horizon=0, worse=0),
            ranking("growth", worse=0),
        ]
    )
    forecasts = today(nfci=CORRELATED, plain=INDEPENDENT, ccc=CORRELATED, worse=CORRELATED)
    assert chosen(table, forecasts, 8) == ("plain", "ccc", "joint")
    assert "nfci scores better, but its record is not" in choose(table, forecasts, 8).reason
    assert chosen(table, forecasts, 8, "nfci") == ("nfci", "nfci", None)
    assert chosen(table, forecasts, 8, "plain") == ("plain", "ccc", None)
    with pytest.raises(MacroriskError, match="absent made no forecast"):
        choose(table, forecasts, 8, "absent")
    with pytest.raises(MacroriskError, match="several"):
        choose(pd.concat([table, table]), forecasts, 8)


def test_a_t_copula_ties_variables_together_even_without_correlation():
    forecasts = today(a=INDEPENDENT, b=CopulaJoint(NORMALS, np.eye(3), 5.0))
    assert chosen(ranking(a=1, b=2), forecasts, 8) == ("a", "b", "joint")


def test_growth_decides_only_when_no_model_has_a_joint_forecast():
    table = pd.concat([ranking(a=1, b=2, c=3), ranking("growth", a=2, b=1, c=3)])
    assert chosen(table, today(a=GROWTH_ONLY, b=GROWTH_ONLY), 8) == ("b", None, "growth")
    assert chosen(table, today(a=GROWTH_ONLY, c=INDEPENDENT), 8) == ("c", None, "joint")


def test_with_no_real_time_record_the_best_leads_with_a_warning():
    table = ranking(a=2, b=1, backdated=["a", "b"])
    leaders = choose(table, today(a=CORRELATED, b=INDEPENDENT), 8)
    assert (leaders.reference, leaders.correlated) == ("b", "a")
    assert "no ranked model's record is all real-time" in leaders.reason


@pytest.mark.parametrize("table", [ranking(), ranking(week=4, a=1), ranking(a=np.inf)])
def test_without_a_ranking_the_default_leads_or_else_the_fullest_forecast(table):
    default = "spf-garch-ccc"
    assert chosen(table, today(a=CORRELATED, spf_garch_ccc=CORRELATED), 8) == (
        default,
        default,
        None,
    )
    assert chosen(table, today(a=GROWTH_ONLY, b=INDEPENDENT, c=CORRELATED), 8) == ("c", "c", None)
    with pytest.raises(MacroriskError, match="no model made a forecast"):
        choose(table, today(a=CORRELATED)[:0], 8)
