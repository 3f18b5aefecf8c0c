"""Events about years, published quarters, far quarters and optional variables."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from macrorisk.economy.reading import US
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError
from macrorisk.forecasting.simulation import model_paths
from macrorisk.paths.event_tree import confined, reach
from macrorisk.paths.events import holds, named_events, standard_events
from support.paths import FIRST, ORIGIN, day_forecasts, quarterly, sample_data, wide_paths

EARLY = date(2008, 10, 14)
HEADLINE = named_events(US)[US.headline]


def falls_twice(growth):
    return ["xx" in "".join("x" if rate < 0 else "." for rate in path) for path in growth]


def test_a_bare_year_is_its_average_and_q4_the_other_measure():
    paths = wide_paths()
    average, fourth = (paths.draws(Year("inflation", 2009, m)) for m in ("average", "q4"))
    growth, jobless = (paths.draws(Year(name, 2009)) for name in ("growth", "unemployment"))
    cases = {
        "inflation > 3 in 2009": average > 3,
        "inflation > 3 for 2009 average": average > 3,
        "inflation > 3 in 2009 Q4/Q4": fourth > 3,
        "inflation between 2.5 and 3 in 2009q4 / q4": (fourth >= 2.5) & (fourth <= 3),
        "(growth < 1 and inflation > 3) in 2009": (growth < 1) & (average > 3),
        "not growth < 1 or inflation > 3 in 2009": (growth >= 1) | (average > 3),
        "growth < 1 in 2009 and inflation > 3 in 2009 q4/q4": (growth < 1) & (fourth > 3),
        "unemployment > last + 0.1 in 2009": jobless > paths.last_published["unemployment"] + 0.1,
    }
    for event, expected in cases.items():
        assert np.array_equal(holds(paths, event), expected), event


def test_released_phrases_keep_their_meaning_and_their_draws():
    wide = wide_paths()
    narrow = model_paths(sample_data().known_on(ORIGIN), day_forecasts(), draws=len(wide))
    for event in ("recession", "growth < 0 in any quarter", "mean inflation > 3"):
        assert np.array_equal(holds(wide, event), holds(narrow, event))
    rates = quarterly(wide, "inflation", "2009Q1", "2009Q4")
    for word in ("over", "in"):
        assert np.array_equal(holds(wide, f"mean inflation > 3 {word} 2009"), rates.mean(1) > 3)
    assert np.array_equal(holds(wide, "inflation > 3 in 2009 Q4"), rates[:, 3] > 3)


@pytest.mark.parametrize(("day", "last"), [(ORIGIN, "2008Q3"), (EARLY, "2008Q2")])
def test_the_headline_counts_from_the_last_published_quarter(day, last):
    paths = wide_paths(day)
    growth = quarterly(paths, "growth", last, "2009Q3")
    assert set(growth[:, 0]) == {sample_data().known_on(day).history("growth").values[-1]}
    assert growth[:, 1].std() > 1
    assert holds(paths, HEADLINE).tolist() == falls_twice(growth)
    assert holds(paths, confined(HEADLINE, (FIRST, FIRST + 2))).tolist() == falls_twice(
        growth[:, :-1]
    )
    later = paths.select(span=(FIRST + 1, FIRST + 2))
    assert holds(later, HEADLINE).tolist() == falls_twice(growth)
    assert reach(HEADLINE, 99) == 4


def test_last_is_the_earliest_of_the_variables_and_horizons_reach_both_ways():
    paths = wide_paths(EARLY)
    assert [paths.reach[name].published for name in ("growth", "unemployment")] == [
        FIRST - 2,
        FIRST - 1,
    ]
    both = "growth < 99 and unemployment < 99 in {} quarters from last to horizon 0"
    assert holds(paths, both.format(3)).all()
    with pytest.raises(MacroriskError, match="do not fit in a window of 2"):
        holds(paths, both.format(3).replace("growth", "unemployment"))
    growth = quarterly(paths, "growth", "2008Q3", "2010Q4")
    assert np.array_equal(holds(paths, "growth < 0 in horizon -1"), growth[:, 0] < 0)
    far = "mean growth < 1 over horizon 5 to horizon 8"
    assert np.array_equal(holds(paths, far), growth[:, -4:].mean(axis=1) < 1)


def test_an_autoregression_is_named_only_once_it_is_used():
    paths = model_paths(sample_data().known_on(EARLY), day_forecasts().assign(origin=str(EARLY)))
    holds(paths, "recession")
    assert paths.beyond.notes() == []
    holds(paths, HEADLINE)
    assert "fills growth in 2008Q3:" in paths.beyond.notes()[0]


def test_a_standard_event_about_an_absent_optional_variable_is_not_missed():
    events = (("dear", "cpi > 3 in any quarter"), ("core", "core_pce > 3 in any quarter"))
    chances, left_out = standard_events(replace(wide_paths(), economy=replace(US, events=events)))
    assert (list(chances), left_out) == (["dear"], {})


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("core_pce > 3 in 2009", "^the forecast has no whole path of 'core_pce'; it has growth"),
        ("growth < 0 in 2011", "2011 is outside the forecast, which runs from 2008Q4 to 2010Q4"),
        ("growth < 0 in horizon 9", "runs from 2008Q4 to 2010Q4"),
        ("inflation > last in 2009", "compare it with a number"),
        ("mean growth < 0 over 2009 q4/q4", "one figure"),
        ("growth < 0 in any quarter from horizon 2 to horizon 1", "ends before"),
        ("growth < 0 in any quarter from last to 2007Q1", "from 2008Q3 to 2007Q1 ends before"),
        ("growth < 0 in horizon 1.5", "a count of quarters"),
        ("growth < 0 in horizon 1 to horizon 2", "any quarter of"),
        ("recession in 2009", "already says when"),
    ],
)
def test_what_cannot_be_answered_says_why(event, message):
    with pytest.raises(MacroriskError, match=message):
        holds(wide_paths(), event)
