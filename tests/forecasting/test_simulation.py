"""Paths from stored forecasts, by the copula or by a model's own dynamics."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import calendar_origin, quarter_end, quarter_name
from macrorisk.economy.released import VARIABLES
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.base import Model
from macrorisk.outlook.path_tables import path_tables
from macrorisk.paths.error_copula import error_correlation
from support.paths import (
    FIRST,
    MARGINALS,
    ORIGIN,
    day_forecasts,
    gaussian_paths,
    persistence,
    sample_data,
)

NO_RECORD = pd.DataFrame()


def record(rho=0.8, first=4 * 1990, last=4 * 2023, week=8, seed=0):
    """PITs whose normal scores are an AR(1) over horizons."""
    paths = gaussian_paths(last - first, rho, seed=seed)
    pits = stats.norm.cdf(stats.zscore(paths.values))
    return pd.DataFrame(
        {"model": "spf-garch", "origin": calendar_origin(quarter, week).isoformat()}
        | {"horizon": h, "variable": name, "target": quarter_name(quarter + h)}
        | {"pit": pits[quarter - first, h, v], "outcome_known": str(quarter_end(quarter + h + 1))}
        for quarter in range(first, last)
        for h in range(4)
        for v, name in enumerate(VARIABLES)
    )


RECORD = record()


@pytest.fixture(scope="module")
def info():
    return sample_data().known_on(ORIGIN)


def test_paths_keep_each_marginal_and_have_the_copulas_correlations(info):
    paths = model_paths(info, day_forecasts(), RECORD)
    levels = np.array([MARGINALS[c.variable].cdf(paths.draws(c)) for c in paths.cells()])
    assert min(stats.kstest(row, "uniform").pvalue for row in levels) > 0.001
    expected, origins = error_correlation(info, RECORD, VARIABLES, 4)
    assert np.corrcoef(stats.norm.ppf(levels)) == pytest.approx(expected, abs=0.015)
    # 1990Q1 to 2007Q3, whose last target was public on 2008-09-30.
    assert origins == 71
    assert np.array_equal(paths.values, model_paths(info, day_forecasts(), RECORD).values)


def test_the_record_is_recovered_and_shrunk_towards_the_autoregression(info):
    history, origins = error_correlation(info, NO_RECORD, VARIABLES, 4)
    both, count = error_correlation(info, RECORD, VARIABLES, 4)
    own = (both * (count + 20) - 20 * history) / count
    assert origins == 0
    assert own[:4, :4] == pytest.approx(persistence(0.8), abs=0.15)
    assert history[10, 11] > 0.7


def test_nothing_unpublished_or_from_2020_or_another_week_is_used():
    info = sample_data().known_on(date(2022, 11, 30))
    hidden = (RECORD["outcome_known"] > "2022-11-30") | RECORD["target"].str.startswith("2020")
    spoilt = RECORD.assign(pit=RECORD["pit"].where(~hidden, 1.0))
    spoilt = pd.concat([spoilt, record(0.0, week=4), record(0.0, 4 * 1985, 4 * 1990)])
    expected = error_correlation(info, RECORD, VARIABLES, 4)[0]
    assert np.array_equal(error_correlation(info, spoilt, VARIABLES, 4)[0], expected)
    changed = RECORD.assign(pit=RECORD["pit"].where(RECORD["target"] != "2021Q4", 1.0))
    assert not np.array_equal(error_correlation(info, changed, VARIABLES, 4)[0], expected)


@given(st.integers(0, 30), st.sampled_from([None, 0.0, 1.0]))
def test_any_short_or_degenerate_record_gives_a_correlation_matrix(info, origins, pit):
    short = RECORD.iloc[: 12 * origins]
    matrix, _ = error_correlation(
        info, short if pit is None else short.assign(pit=pit), VARIABLES, 4
    )
    assert np.diag(matrix) == pytest.approx(1)
    assert np.linalg.eigvalsh(matrix).min() > 1e-3


def test_a_variable_that_ends_early_is_left_out_and_named(info):
    forecasts = day_forecasts().query("variable != 'inflation' or horizon < 3")
    paths = model_paths(info, forecasts, NO_RECORD, 1000)
    assert paths.variables == ("growth", "unemployment")
    assert "record is too short" in paths.notes[0]
    assert "inflation: it has no forecast of 2009Q3" in paths.notes[1]
    with pytest.raises(Unavailable, match="start in 2008Q4"):
        model_paths(info, day_forecasts(horizons=[1]), NO_RECORD)
    with pytest.raises(MacroriskError, match="1,000 to 2,000,000"):
        model_paths(info, forecasts, NO_RECORD, 10)


class Dynamic(Model):
    name = "dynamic"

    def forecast(self, info, horizon):
        raise Unavailable("it has only paths")

    def paths(self, info, draws, rng):
        self.seen = set(info.inputs)
        walks = rng.standard_normal((draws, 21, 2)).cumsum(axis=1)
        return Paths(walks, ("growth", "policy_rate"), info.quarter - 1)


def test_a_model_with_dynamics_gives_its_own_paths_from_its_own_inputs(info):
    model = Dynamic()
    paths = model_paths(info, day_forecasts("dynamic"), NO_RECORD, 20_000, model)
    assert (paths.first, paths.last, model.seen) == (FIRST, FIRST + 19, {"gdp", "unemployment"})
    assert paths.moments(Quantity("policy_rate", FIRST, FIRST))[1] == pytest.approx(
        2**0.5, rel=0.02
    )
    assert paths.last_published["unemployment"] == info.history("unemployment").at(FIRST - 1)


def test_one_models_failure_leaves_the_others_rows(info):
    def paths_of(model):
        if model == "broken":
            raise ZeroDivisionError("no variance")
        return gaussian_paths(1000).select(["growth"] if model == "narrow" else None)

    found = path_tables(info, ["whole", "narrow", "broken"], paths_of)
    assert found.events["model"].value_counts().to_dict() == {"whole": 4, "narrow": 1}
    assert found.bands["model"].value_counts().to_dict() == {"whole": 36, "narrow": 12}
    assert found.bands.iloc[-1][["horizon", "target", "week"]].tolist() == [3, "2009Q3", 8]
    assert found.failed == ("broken",)
    assert "Failed: events and bands from broken: ZeroDivisionError" in found.warnings[0]
    assert "high-inflation from narrow" in found.warnings[1]
