"""The language of events, and their probabilities."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from macrorisk.densities.paths import Paths
from macrorisk.errors import MacroriskError
from macrorisk.paths.event_words import EventError
from macrorisk.paths.events import chance, holds, standard_events
from support.paths import FIRST, gaussian_paths, persistence

PATHS, FEW = gaussian_paths(), gaussian_paths(200, rho=0.5, quarters=6)
P = stats.norm.cdf(0, 1, 2)
HIGH_MEAN = stats.norm.sf(4, 3, 0.5)


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ("growth < 0 in 2009Q1", P),
        ("Growth below 0% in any quarter", 1 - (1 - P) ** 4),
        ("growth < 0 in no quarter of 2009Q1 to 2009Q2", (1 - P) ** 2),
        ("not (growth < 0 in any quarter)", (1 - P) ** 4),
        ("(not growth < 0) in any quarter", 1 - P**4),
        ("(not growth < 0 and inflation > -100) in any quarter", 1 - P**4),
        ("not growth < 0 in 2009Q1 and inflation > 3 in any quarter", (1 - P) * 15 / 16),
        ("not high-inflation and growth < 0 in any quarter", (1 - HIGH_MEAN) * (1 - (1 - P) ** 4)),
        ("growth < 0 in at least 2 quarters", stats.binom.sf(1, 4, P)),
        ("recession", 3 * P**2 - 2 * P**3),
        ("inflation between 2 and 4 in every quarter", (2 * stats.norm.cdf(1) - 1) ** 4),
        ("−1 < growth ≤ 3 in Q1 2009", 2 * stats.norm.cdf(1) - 1),
        ("growth < 0 and inflation > 3 in any quarter", 1 - (1 - P / 2) ** 4),
        (
            "growth < 0 in 2009Q1 or inflation > 3 in 2009Q1 and growth < 1 in 2009Q2",
            P + (1 - P) / 4,
        ),
        ("high-inflation", HIGH_MEAN),
        ("stagflation", HIGH_MEAN / 2),
        ("rising-unemployment", 1 - stats.norm.cdf(1) ** 4),
    ],
)
def test_probabilities_match_closed_forms(event, expected):
    found = chance(PATHS, event)
    assert found.error == pytest.approx(np.sqrt(expected * (1 - expected) / len(PATHS)), rel=0.05)
    assert found.probability == pytest.approx(expected, abs=4 * found.error)


def test_correlated_quarters_match_the_normal_orthant():
    found = chance(gaussian_paths(rho=0.7), "growth < 0 in every quarter")
    expected = stats.multivariate_normal(np.ones(4), 4 * persistence(0.7), seed=0).cdf(np.zeros(4))
    assert found.probability == pytest.approx(expected, abs=4 * found.error)


def test_the_error_of_weighted_draws_is_their_spread_over_seeds():
    tilted = (gaussian_paths(1000, quarters=1, seed=seed) for seed in range(300))
    found = [
        chance(replace(p, weights=np.exp(-p.values[:, 0, 0] / 4)), "growth < 0 in 2008Q4")
        for p in tilted
    ]
    shares = [one.probability for one in found]
    assert np.mean(shares) == pytest.approx(0.5, abs=0.004)
    assert np.mean([one.error for one in found]) == pytest.approx(np.std(shares), rel=0.12)


@given(st.integers(1, 5), st.integers(-2, 4))
def test_runs_match_a_search_of_each_path(count, limit):
    marks = ["".join("x" if x < limit else "." for x in path[1:, 0]) for path in FEW.values]
    event = f"growth < {limit} in {count} consecutive quarters of 2009:2010Q1"
    assert holds(FEW, event).tolist() == ["x" * count in mark for mark in marks]


def test_standard_events_see_four_quarters_and_say_what_they_lack():
    late = Paths(np.array([1.0, 1, 1, -1, -1, -1]).reshape(1, 6, 1), ("growth",), FIRST)
    chances, left_out = standard_events(late)
    assert {name: found.probability for name, found in chances.items()} == {"recession": 0}
    assert "no whole path of 'inflation'" in left_out["stagflation"]
    assert (
        "outside the forecast"
        in standard_events(late.select(span=(FIRST, FIRST + 2)))[1]["recession"]
    )


def test_a_rise_of_exactly_a_point_counts():
    for tenths in range(30, 110):
        values, last = np.full((1, 4, 1), (tenths + 10) / 10), {"unemployment": tenths * 0.1}
        assert holds(Paths(values, ("unemployment",), FIRST, None, last), "rising-unemployment")[0]


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("▶grwth < 0 in any quarter", "did you mean growth"),
        ("growth < 0▶", "say when"),
        ("growth ▶= 0 in any quarter", "expected <"),
        ("growth < 1▶,5 in any quarter", "expected 'and'"),
        ("growth < ▶1e9 in any quarter", "a number"),
        ("(growth < 0 in any quarter▶", "expected '\\)'"),
        ("recession and ▶growth < 0", "for this condition, say when"),
        ("growth < 0 and inflation > 4 in any quarter ▶or recession", "brackets"),
        ("▶not growth < 0 in any quarter", "two ways"),
        ("▶not (growth < 0) in every quarter", "two ways"),
        ("▶not growth < 0 and inflation > -100 in any quarter", "two ways"),
        ("inflation > 4 or ▶not growth < 0 in 2 consecutive quarters", "two ways"),
        ("not recession and (▶not growth < 0 in no quarter)", "two ways"),
        ("▶growth between 2 and 1 in any quarter", "lower end"),
        ("growth < 0 in ▶2009:2010", "any quarter of"),
        ("growth < 0 in ▶0 consecutive quarters", "count"),
        ("growth < 0 in any quarter of ▶2009Q2:2009Q1", "ends before"),
        ("▶__import__('os').getcwd()", "a variable"),
        ("(" * 21 + "▶(growth < 0", "nested 20 deep"),
        ("not " * 21 + "▶recession", "nested 20 deep"),
    ],
)
def test_a_mistake_is_pointed_at(event, cause):
    with pytest.raises(EventError, match=cause) as caught:
        holds(FEW, event.replace("▶", ""))
    assert caught.value.position == event.index("▶")


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("recession or " * 100 + "recession", "1,000 characters"),
        ("growth < 0 in 2012Q1", "outside the forecast, which runs from 2008Q4 to 2010Q1"),
        ("growth < 0 in 7 consecutive quarters", "do not fit"),
        ("growth < last in any quarter", "last published value of growth"),
    ],
)
def test_limits_are_stated(event, message):
    with pytest.raises(MacroriskError, match=message):
        holds(FEW, event)


WORDS = [
    *("growth", "growth < 0", "inflation > 3", "mean", "recession", "and", "or", "not", "(", ")"),
    *("<", ">=", "between", "last", "+", "-", "2", "0.5", "in", "in any quarter", "every", "of"),
    *("at least", "consecutive", "quarters", "the first", "2009", "2009Q1", "9999Q1", ":", "٢"),
]
CONDITIONS = st.recursive(
    st.sampled_from(["growth < 0", "inflation between 2 and 4", "unemployment > last + 0.5"]),
    lambda inner: st.builds("({} {} not {})".format, inner, st.sampled_from(["and", "or"]), inner),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.text(max_size=40) | st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join))
def test_any_text_gives_an_answer_or_a_message(text):
    with suppress(MacroriskError):
        assert holds(FEW, text).shape == (len(FEW),)


@settings(max_examples=200)
@given(CONDITIONS, st.integers(0, 60), st.sampled_from(WORDS))
def test_de_morgans_law_holds_and_a_stray_word_breaks_nothing(condition, place, word):
    always = holds(FEW, f"{condition} in every quarter")
    assert np.array_equal(always, holds(FEW, f"not ((not {condition}) in any quarter)"))
    words = f"{condition} in 2 consecutive quarters of 2009".split()
    words.insert(place % (len(words) + 1), word)
    with suppress(MacroriskError):
        assert holds(FEW, " ".join(words)).shape == (len(FEW),)


def test_weighted_paths_count_for_fewer_draws():
    paths = Paths(np.zeros((4, 1, 1)), ("growth",), 8000, weights=np.array([2.0, 1.0, 1.0, 0.0]))
    assert paths.effective_size == pytest.approx(8 / 3)


def test_a_year_in_an_event_is_its_four_quarters():
    paths = gaussian_paths(500, quarters=6)
    expected = (paths.values[:, 1:5, 0] < 0).any(axis=1)
    assert list(holds(paths, "growth < 0 in any quarter of 2009")) == list(expected)
