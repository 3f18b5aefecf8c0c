"""The calendar, vintages, predictors and outcomes, against plain versions with pandas."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.economy import calendar
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.realtime import predictors
from macrorisk.realtime.freshness import require_fresh
from macrorisk.realtime.outcomes import outcome
from macrorisk.realtime.vintages import EXACT, Release, Vintages, changes

Q = calendar.parse_quarter
days = st.dates(date(1990, 1, 1), date(2025, 6, 30))


@given(days)
def test_a_day_lies_in_the_week_that_ends_at_the_next_origin(day):
    origin = next(
        later
        for later in (day + timedelta(n) for n in range(11))
        if later.day in (7, 14, 21) or (later + timedelta(1)).day == 1
    )
    assert calendar.calendar_origin(calendar.quarter_of(day), calendar.week_of(day)) == origin
    assert calendar.is_calendar_origin(day) == (day == origin)
    assert calendar.quarter_name(calendar.quarter_of(day)) == str(pd.Period(day, "Q"))


def test_quarters_and_days_as_people_type_them():
    assert {Q(text) for text in ("2008Q4", "2008 q4", "2008:Q4", "Q4 2008", " 2008-Q4 ")} == {8035}
    assert calendar.parse_span("2008:Q4:2009:Q1") == (8035, 8036)
    assert {calendar.parse_day(t) for t in ("2008-1-5", "2008/01/05", "20080105")} == {
        date(2008, 1, 5)
    }
    for parse, text in [(Q, "2008Q5"), (Q, "08Q4"), (calendar.parse_day, "2008-02-30")]:
        with pytest.raises(MacroriskError, match="write it like"):
            parse(text)


@given(
    st.lists(
        st.dictionaries(st.integers(0, 8), st.integers(1, 3), min_size=1), min_size=1, max_size=6
    )
)
def test_the_rows_up_to_a_day_rebuild_that_days_release(tables):
    releases = [
        Release(
            np.array(sorted(table), dtype="datetime64[D]"),
            np.array([table[period] for period in sorted(table)], dtype=float),
            date(2000, 1, 2 * number + 2),
            EXACT,
        )
        for number, table in enumerate(tables)
    ]
    vintages = Vintages.from_frame(changes("x", releases).sample(frac=1, random_state=0))
    assert vintages.until(date(2000, 1, 1)).latest("x") is None
    for count, release in enumerate(releases, start=1):
        cut = vintages.until(release.known_from + timedelta(1))
        pd.testing.assert_series_equal(cut.latest("x").to_series(), release.to_series())
        assert cut.digest == Vintages.from_frame(changes("x", releases[:count])).digest


@given(days)
def test_past_rows_mirror_the_origins_timing(sample, day):
    info, now = sample.known_on(day), pd.Period(day, "Q")
    past = now - 9

    gdp = info.release("gdp.real").to_series().to_period("Q")
    growth = 400 * np.log(gdp).diff()
    expected = growth[past - (now - gdp.index[-1]).n]
    assert predictors.lag(info, "growth").at(info.quarter - 9) == pytest.approx(expected)

    jobless = info.release("unemployment").to_series().to_period("M")
    last = jobless.index[-1] - 27
    expected = jobless[last.asfreq("Q").asfreq("M", "start") : last].mean()
    assert predictors.lag(info, "unemployment").at(info.quarter - 9) == pytest.approx(expected)

    age = (now - info.release("spf.growth.0").to_series().to_period("Q").index[-1]).n
    expected = info.release(f"spf.growth.{2 + age}").to_series().to_period("Q")[past - age]
    assert predictors.survey(info, "growth", 2).at(info.quarter - 9) == expected

    nfci = info.release("nfci").to_series()
    if nfci.index[-1] + pd.Timedelta(days=7) >= now.start_time:
        weeks = len(nfci[now.start_time :])
        for quarter, back in ((now, 0), (past, 9)):
            before = nfci[nfci.index < quarter.start_time].iloc[-1]
            own = nfci[quarter.start_time : quarter.end_time].iloc[:weeks]
            found = predictors.financial_conditions(info).at(info.quarter - back)
            assert found == pytest.approx(np.mean([before, *own]))
    else:
        assert predictors.financial_conditions(info).values[-1] == pytest.approx(nfci.iloc[-1])


def test_the_consensus_is_shown_in_logs(us):
    info = us.known_on(date(2020, 5, 31))
    assert predictors.survey(info, "growth", 0).values[-1] == pytest.approx(-32.2, abs=0.05)
    assert predictors.consensus(info, "growth", 0).values[-1] == pytest.approx(-38.9, abs=0.05)


@pytest.mark.parametrize(
    ("variable", "due"), [("growth", date(2009, 3, 31)), ("unemployment", date(2009, 2, 28))]
)
def test_an_outcome_is_public_from_its_day_and_never_changes(sample, variable, due):
    assert outcome(sample.known_on(due - timedelta(1)), variable, Q("2008Q4")) is None
    expected = sample.known_on(due).history(variable).at(Q("2008Q4")), due
    assert outcome(sample.known_on(due), variable, Q("2008Q4")) == expected
    assert outcome(sample.known_on(date(2020, 1, 1)), variable, Q("2008Q4")) == expected


@pytest.mark.parametrize(
    ("series", "last", "last_good_day"),
    [
        ("gdp.real", "2008-01-01", date(2008, 12, 31)),
        ("unemployment", "2008-01-01", date(2008, 5, 31)),
        ("nfci", "2008-01-04", date(2008, 2, 15)),
        ("payrolls", "2008-03-01", date(2008, 9, 30)),
    ],
)
def test_each_input_has_its_last_good_day(series, last, last_good_day):
    release = Release(np.array([last], dtype="datetime64[D]"), np.ones(1), date(2008, 4, 1), EXACT)
    require_fresh(series, release, last_good_day)
    with pytest.raises(Unavailable, match="more than"):
        require_fresh(series, release, last_good_day + timedelta(1))
