"""The survey's path and its stand-ins, against a general optimiser and plain arithmetic."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from macrorisk.economy.calendar import calendar_origin, quarter_start
from macrorisk.economy.rates import to_log_rate
from macrorisk.economy.reading import US
from macrorisk.errors import Unavailable
from macrorisk.realtime import predictors
from macrorisk.realtime.information import Data
from macrorisk.realtime.survey_path import BACK, MISS_WEIGHT, SETTLING, survey_path, survey_paths
from macrorisk.realtime.vintages import Vintages

TENT = np.array([1, 2, 3, 4, 3, 2, 1]) / 16


def with_answers(data, origin, **parts):
    """The data with one survey of growth, taken in the origin's quarter."""
    quarter = pd.Timestamp(quarter_start(4 * origin.year + (origin.month - 1) // 3))
    names = ["spf.growth." + part.strip("_").replace("_", ".") for part in parts]
    rows = pd.DataFrame(
        {"series": names, "value": 100 * np.expm1(np.array([*parts.values()]) / 100)}
    )
    survey = Vintages.from_frame(rows.assign(period=quarter, known_from=quarter, basis="exact"))
    return Data({"gdp": data.inputs["gdp"], "spf": survey}).known_on(origin)


@given(
    season=st.integers(0, 3),
    quarterly=st.lists(st.floats(-4, 6), max_size=5),
    others=st.tuples(*[st.floats(-2, 5)] * 4),
)
def test_it_is_the_least_squares_path(sample, season, quarterly, others):
    now, (next_year, after, q4, yoy) = 4 * 2005 + season, others
    steps = {f"_{step}": value for step, value in enumerate(quarterly)}
    info = with_answers(
        sample,
        calendar_origin(now, 8),
        average_1=next_year,
        average_2=after,
        q4_1=q4,
        yoy_2=yoy,
        **steps,
    )
    history = info.history("growth")
    fixed = np.r_[history.span(4 * 2004, now - 1), quarterly]

    def misses(free):
        x = np.r_[fixed, free]  # 2004Q1 to 2007Q4
        gaps = [TENT @ x[5:12] - next_year, TENT @ x[9:16] - after, x[8:12].mean() - q4]
        gaps.append(x[season + 3 : season + 7].mean() - yoy)
        return np.r_[np.diff(x), np.sqrt(MISS_WEIGHT) * np.array(gaps)]

    best = np.r_[fixed, least_squares(misses, np.zeros(16 - len(fixed))).x]
    path = survey_path(info, "growth")
    assert path.last == now + 8
    assert path.span(4 * 2004, now + 8) == pytest.approx(best[: season + 13], abs=1e-4)


def test_past_the_last_answer_it_settles_to_the_mean_of_ten_years(sample):
    info = with_answers(sample, date(2005, 2, 28), _0=1.0, _1=9.0)
    mean = info.history("growth").values[-40:].mean()
    expected = mean + (9 - mean) * SETTLING ** np.arange(8)
    assert survey_path(info, "growth").values[-8:] == pytest.approx(expected)


@pytest.mark.parametrize("variable", US.names)
def test_on_the_real_surveys_quarters_are_exact_and_years_are_close(us_wide, variable):
    misses = []
    for quarter in range(4 * 2010, 4 * 2019):
        info = us_wide.known_on(calendar_origin(quarter, 8))
        path, year = survey_path(info, variable), quarter // 4 + 1
        for horizon in range(5):
            answer = predictors.consensus(info, variable, horizon).values[-1]
            assert path.at(quarter + horizon) == pytest.approx(answer, abs=1e-12)
        x, declared = path.span(4 * year - 3, 4 * year + 3), US.variable(variable)
        part = "q4.1" if declared.optional else "average.1"
        answer = info.quarterly(f"{declared.survey}.{part}").values[-1]
        figure = TENT @ x if variable in ("growth", "inflation") else x[3:].mean()
        misses.append(figure - (to_log_rate(answer) if declared.annualised else answer))
    assert np.sqrt(np.mean(np.square(misses))) < 0.1


def test_a_past_row_is_the_path_of_that_quarter(us_wide):
    days = [calendar_origin(quarter, 2) for quarter in range(4 * 2009, 4 * 2011)]
    infos = [us_wide.known_on(day) for day in days]
    seen = np.array([info.history("growth").values[: -BACK - 1 : -1] for info in infos])
    rows = survey_paths(infos[-1], "growth", seen, -2)
    # From 2009Q2 the answers reach past horizon 8, so no long-run mean comes into it.
    for row, info in list(zip(rows, infos, strict=True))[2:]:
        assert row[BACK - 1 :] == pytest.approx(survey_path(info, "growth").values[-10:])


def test_in_a_shutdown_the_unpublished_quarter_has_its_own_surveys_nowcast(us_wide):
    info = us_wide.known_on(date(2025, 11, 30))
    nowcast = info.quarterly("spf.growth.0").at(info.quarter - 1)
    assert survey_path(info, "growth").at(info.quarter - 1) == pytest.approx(to_log_rate(nowcast))


@pytest.mark.parametrize(
    ("day", "variable", "stand_in"),
    [
        (date(2005, 5, 31), "pce", "cpi"),
        (date(2005, 5, 31), "core_pce", "inflation"),
        (date(2025, 5, 31), "cpi", "inflation"),
        (date(2025, 5, 31), "pce", "inflation"),
    ],
)
def test_a_missing_or_stale_answer_is_the_stand_ins_less_the_gap(us_wide, day, variable, stand_in):
    info = us_wide.known_on(day)
    span = info.quarter - 41, info.quarter - 2
    gap = np.mean(info.history(stand_in).span(*span) - info.history(variable).span(*span))
    theirs = info.quarterly(f"{US.variable(stand_in).survey}.2").at(info.quarter)
    assert predictors.survey(info, variable, 2).values[-1] == pytest.approx(theirs - gap)


def test_its_own_answer_comes_first_and_without_any_survey_there_is_none(us_wide):
    info = us_wide.known_on(date(2015, 5, 31))
    own = info.quarterly("spf_prices.pce.2").values[-1]
    assert predictors.survey(info, "pce", 2).values[-1] == own
    bare = replace(us_wide, inputs={k: v for k, v in us_wide.inputs.items() if "spf" not in k})
    with pytest.raises(Unavailable, match="no survey for pce"):
        survey_path(bare.known_on(info.origin), "pce")
