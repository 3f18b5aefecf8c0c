import pickle
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import orjson
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

from macrorisk.densities.codec import decode
from macrorisk.densities.paths import Quantity
from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.backtest import run
from macrorisk.forecasting.running import Request
from macrorisk.forecasting.simulation import model_paths
from macrorisk.models.regimes.details import weighted_views
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.own_views import with_views
from macrorisk.models.regimes.reading import read_views
from macrorisk.models.regimes.series import yearly_growth
from macrorisk.models.regimes.track_record import equal_shares, past_cases
from macrorisk.models.regimes.views import BUILT_IN, View
from macrorisk.models.registry import get_model
from macrorisk.replication.regime_views import FIRST_VINTAGE, replicate
from macrorisk.tasks.work.planning import model_key

EXAMPLE = Path(__file__).parents[3] / "examples" / "regime-views.csv"
BOOM = View("boom", (9.0, 30.0), date(2001, 2, 10), (0.001, 0.01), 0.8, 0.002)


def test_the_2018_tables_give_the_papers_views_9_and_13(shared):
    three, five = read_views([shared / "data/stress-tests/2018"])
    assert (three, five) == (BUILT_IN[8], BUILT_IN[12])
    assert three.prior.intercepts == (0.21, -0.2125, -0.6275)
    assert five.prior.intercepts == (0.43, 0.32, 0.21, -0.2125, -0.6275)
    assert RegimeModel("msar", [three, five]).views == BUILT_IN


def test_a_year_without_an_adverse_scenario_gives_two_and_three_regimes(shared):
    two, three = read_views([shared / "data/stress-tests/2026"])
    assert (two.name, two.known_from) == ("fed-2026-2", date(2026, 3, 31))
    assert two.growth[1] == pytest.approx((-5.4 - 4.9 - 3.8 - 2.7) / 4)
    assert three.growth == pytest.approx(((4 + 4 + 4 + 3.9) / 4, *two.growth))


@pytest.mark.parametrize(
    ("year", "missing"), [(2019, "severely adverse"), (2020, "baseline"), (2021, "baseline")]
)
def test_an_incomplete_year_is_refused(shared, year, missing):
    with pytest.raises(MacroriskError, match=f"{year}: there is no {missing} scenario"):
        read_views([shared / f"data/stress-tests/{year}"])


def test_the_example_reads_as_written():
    slow, boom = read_views([EXAMPLE])
    assert slow == View("slow-decade", (1.5, -3.0), date(2020, 1, 15), (0.001, 0.01))
    assert boom.prior.intercepts == (0.4, 0.22, -0.25)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,2,2020-01-01,\na,x,,", "row 3, column growth: 'x' is not a number"),
        ("a,2,2020-01-01,\na,,,", "row 3, column growth: .* growth is missing"),
        ("a,2,2020-01-01,\na,250,,", "row 3, column growth: .* from -50 to 50, not 250"),
        ("a,2,,", "row 2, column known_from: .* known_from is missing"),
        ("a,2,soon,", "row 2, column known_from"),
        ("a,2,2020-01-01,\na,1,2021-01-01,", "row 3, .* known_from differs"),
        ("a,2,2020-01-01,\na,1,,1", "row 3, column persistence: .* from 0 to 0.99, not 1"),
        ("a,2,2020-01-01,\n" * 6, "row 7, column growth: .* 1 to 5 regimes, not 6"),
        ("a/b,2,2020-01-01,", "row 2, column view: .* no slash"),
        (",2,2020-01-01,", "row 2, column view: the view has no name"),
        ("vague-2,2,2020-01-01,", "name is that of another view"),
        ("".join(f"v{n},2,2020-01-01,\n" for n in range(21)), "at most 20 views"),
    ],
)
def test_an_invalid_view_names_its_field(tmp_path, rows, message):
    (tmp_path / "views.csv").write_text(f"view,growth,known_from,persistence\n{rows}\n")
    with pytest.raises(MacroriskError, match=f"views.csv.*{message}"):
        read_views([tmp_path / "views.csv"])


def test_a_misspelt_column_is_not_ignored(tmp_path):
    (tmp_path / "views.csv").write_text("view,growth,known_from,persistance\na,2,2020-01-01,0.5\n")
    with pytest.raises(MacroriskError, match="column persistance: this is no field"):
        read_views([tmp_path / "views.csv"])


def test_equal_weights_give_a_fifth_to_each_number_of_regimes():
    assert equal_shares(BUILT_IN) == pytest.approx([0.2, 0.2, 0.04, 0.2, *[0.04] * 9])


@pytest.mark.slow
def test_a_view_counts_from_its_day_and_stays_in_the_stored_forecasts_paths(sample):
    model, days = RegimeModel("msar-equal", [BOOM]), [date(2001, 2, 9), date(2001, 2, 10)]
    rows = run(sample, [Request(model, day, h) for day in days for h in range(4)]).forecasts
    before, after = (weighted_views(orjson.loads(rows["details"][n])) for n in (0, 4))
    assert list(before) == list(BUILT_IN[:5])
    assert after[BOOM] == pytest.approx(0.1)
    assert rows["mean"][4] > rows["mean"][0] + 0.2

    info = sample.known_on(days[1])
    paths = model_paths(info, rows, pd.DataFrame(), 40_000)
    for horizon in range(4):
        draws = paths.draws(Quantity("growth", info.quarter + horizon, info.quarter + horizon))
        quantiles = decode(rows["density"][4 + horizon]).ppf(np.array([0.05, 0.5, 0.95]))
        assert (draws[:, None] < quantiles).mean(axis=0) == pytest.approx(
            [0.05, 0.5, 0.95], abs=0.01
        )


def test_views_reach_members_and_enter_the_key():
    names = "msar", "pool-equal+msar+ar-garch", "ar-garch"
    plain = [get_model(name) for name in names]
    msar, pool, garch = with_views(plain, (BOOM,), insist=True)
    assert pool.members == (msar, garch)
    assert garch is plain[2]
    later = RegimeModel("msar", [replace(BOOM, known_from=date(2005, 1, 1))])
    assert len({model_key(model) for model in (*plain[:2], msar, pool, later)}) == 5
    assert model_key(pickle.loads(pickle.dumps(pool))) == model_key(pool)
    with pytest.raises(MacroriskError, match="add msar"):
        with_views([garch], (BOOM,), insist=True)


def test_the_record_ends_with_the_last_outcome_that_was_public(us):
    targets = range(parse_quarter("2008Q1"), parse_quarter("2009Q4"))
    for day, last in (date(2009, 3, 30), "2008Q3"), (date(2009, 3, 31), "2008Q4"):
        assert past_cases(us.known_on(day), targets)[-1].target == parse_quarter(last)


@pytest.mark.parametrize("day", [date(1992, 1, 31), date(1996, 6, 30), date(1999, 12, 31)])
def test_a_vintage_without_its_early_years_borrows_them(us, day):
    yearly = yearly_growth(us.known_on(day))
    assert yearly.first == parse_quarter("1948Q1")
    assert np.isfinite(yearly.values).all()


def test_the_replication_needs_its_vintages(us):
    with pytest.raises(MacroriskError, match="needs real GDP"):
        replicate(us, "2030Q1:2030Q4")


@pytest.mark.slow
def test_the_replication_scores_its_autoregression_as_least_squares_would(us, monkeypatch):
    """With over a hundred quarters the vague prior hardly matters."""
    monkeypatch.setattr("macrorisk.replication.regime_views.WINDOW", 4)
    rows = replicate(us, "1978Q1:1978Q2").set_index(["row", "column"])["computed"]
    targets, heights = map(parse_quarter, ["1978Q1", "1978Q2"]), []
    for case in past_cases(us.known_on(date(2020, 1, 1)), targets, FIRST_VINTAGE):
        fit = AutoReg(case.series, 5).fit()
        heights.append(stats.norm.pdf(case.outcome, fit.forecast(1)[0], np.sqrt(fit.sigma2)))
    assert rows["AR", "APD"] == pytest.approx(np.mean(heights), rel=0.05)
    assert len(rows) == 36
    assert np.isfinite(rows).all()
