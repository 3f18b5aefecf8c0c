"""What a user would type from Python, and the names in a user's table."""

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr
from macrorisk.report.exhibits.risk import bins_chart
from macrorisk.studies import regime_views


@pytest.fixture(scope="module")
def rows():
    values = np.random.default_rng(0).normal(size=(80, 4))
    quarters = pd.period_range("2000Q1", periods=80, freq="Q").astype(str)
    return pd.DataFrame(values, columns=["y", "oil", "gas", "eCommerce"]).assign(quarter=quarters)


@pytest.fixture(scope="module")
def found(rows):
    return mr.regress(
        rows, "y", groups="fuel=oil,gas", ahead=1, model="least-squares", against="ar"
    )


def test_one_string_is_one_name(found):
    assert {"least-squares", "ar"} <= set(found["density"]["model"])
    assert {"fuel", "oil"} & set(found["bins"]["group"]) == {"fuel"}


def test_a_legend_keeps_the_users_spelling(found):
    names = {trace.name for trace in bins_chart("bins", found["bins"], "y").figure().data}
    assert {"fuel", "eCommerce"} <= names


@pytest.mark.parametrize(
    ("table", "cause"), [("bin", "--table must be one of"), ("scores", "needs --evaluate")]
)
def test_a_table_is_checked_before_the_file_is_read(inline, table, cause):
    assert cause in inline.refusal("regress", "absent.csv", "--table", table, "--format", "csv")


def test_views_are_weighed_on_the_newest_day_of_all_the_data(sample, monkeypatch):
    monkeypatch.setattr(regime_views, "_coming", lambda _, info, *__: pd.DataFrame([info.origin]))
    assert mr.weigh_views(sample).forecasts.iloc[0, 0] == sample.newest_release
