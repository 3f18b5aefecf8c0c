"""Conditions on drawn paths, against the draws that meet them and against the exact answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from macrorisk.densities.codec import decode, encode
from macrorisk.densities.families import Normal
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.economy.calendar import quarter_name
from macrorisk.economy.reading import US
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.conditional.builtin import scenario_table, usual_rows
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.conditions import Scenario
from macrorisk.scenarios.conditional.question import Question
from support.paths import FIRST, ORIGIN, sample_data, wide_paths
from support.records import CORRELATED, CORRELATION, NORMALS, forecast_rows

LEVELS = np.array([0.05, 0.5, 0.95])


def test_a_year_given_years_is_the_draws_that_meet_them():
    paths = wide_paths()
    prices, before = paths.draws(Year("cpi", 2010)), paths.draws(Year("growth", 2009, "q4"))
    met = (prices > 1.5) & (prices < 3) & (before <= np.sort(before)[len(paths) // 2])
    given = ["cpi > 1.5", "cpi < 3 in 2010", "growth <= q50 in 2009 q4/q4"]
    found = condition(paths, "growth in 2010", given)
    expected = np.quantile(paths.draws(Year("growth", 2010))[met], LEVELS)
    assert found.draws == pytest.approx(met.sum(), abs=1)
    assert found.probability == pytest.approx(met.mean(), abs=1e-4)
    assert decode(encode(found.density)).ppf(LEVELS) == pytest.approx(expected, abs=0.05)


def test_weighted_draws_agree_with_the_exact_answer():
    scores = np.random.default_rng(0).multivariate_normal(np.zeros(3), CORRELATION, 200_000)
    locs, scales = np.array([[d.loc, d.scale] for d in NORMALS.values()]).T
    # Drawn half a deviation too high in growth, and weighted back.
    values, weights = (scores + CORRELATION[0] / 2) * scales + locs, np.exp(-scores[:, 0] / 2)
    paths = Paths(values[:, None], tuple(NORMALS), FIRST, weights)
    found = condition(paths, Quantity("growth", FIRST, FIRST), ["unemployment >= q90"])
    exact = condition(CORRELATED, "growth", ["unemployment >= q90"])
    assert found.probability == pytest.approx(0.1, abs=1e-3) and exact.draws is None
    assert found.density.ppf(LEVELS) == pytest.approx(exact.density.ppf(LEVELS), abs=0.1)


def test_draws_at_a_floor_keep_their_quantiles():
    values = np.maximum(np.random.default_rng(0).standard_normal((20_000, 1, 2)), 0)
    found = condition(Paths(values, ("a", "b"), FIRST), "a in 2008Q4", ["b > 0.1"])
    assert found.density.ppf(np.array([0.1, 0.9])) == pytest.approx([0, 1.28], abs=0.06)


@pytest.mark.parametrize(
    ("variable", "given", "message"),
    [
        ("growth in 2009", "cpi = 2", "give a lower and an upper bound"),
        ("growth in 2009", "cpi > q99.9", r"only 2\d of 20,000 paths .* needs 200"),
        ("growth in 2009", "cpi > 99", "only 0 of"),
        ("growth in 2009", "growth > 1 in 2009", "growth in 2009 cannot be conditioned on itself"),
        ("growth in 2009", "growth > 1 in 2008Q3", "published already"),
        ("growth in 2011", "cpi > 1", "runs from 2008Q4 to 2010Q4"),
        ("growth", "cpi > 1", "say when"),
    ],
)
def test_what_the_paths_cannot_answer_says_why(variable, given, message):
    with pytest.raises(MacroriskError, match=message):
        condition(wide_paths(), variable, [given])


def test_a_joint_density_never_passes_over_a_target():
    with pytest.raises(MacroriskError, match="needs paths"):
        condition(CORRELATED, "growth", ["inflation > 3 in 2009"])
    with pytest.raises(MacroriskError, match="needs paths"):
        condition(CORRELATED, Year("growth", 2009), ["inflation > 3"])
    with pytest.raises(MacroriskError, match="needs paths"):
        Scenario.parse("mine", "growth", "inflation > 3 in 2009")


def joint_rows(horizons, density=CORRELATED):
    rows = (forecast_rows("m", density, quarter_name(FIRST + h), h) for h in horizons)
    return pd.concat(rows, ignore_index=True)


def test_wider_forecasts_add_no_row_and_a_stored_joint_answers_where_it_can():
    usual = joint_rows(range(4))
    wide = pd.concat([usual, joint_rows([-1, 5]), joint_rows(range(9), {"cpi": Normal(2.0, 1.0)})])
    assert scenario_table(usual_rows(wide, US), "m").equals(scenario_table(usual, "m"))
    info = sample_data().known_on(ORIGIN)
    question = Question.parse(info, "growth", "inflation > 3", None)
    assert question.from_joint(wide, "m").equals(question.from_joint(usual, "m"))
    far = replace(question, target=(FIRST + 5, FIRST + 5))
    assert far.from_joint(wide, "m")["target"].tolist() == ["2010Q1"] * 2
    cases = [
        ("inflation > 3", None, False),
        ("inflation > 3", "2010Q1", False),
        ("inflation > 3", "2010Q2", True),
        ("inflation > 3", "2009", True),
        ("inflation > 3 in 2009Q1", "2009Q2", True),
        ("cpi > 3", "2009Q1", True),
    ]
    for given, target, drawn in cases:
        assert Question.parse(info, "growth", given, target).needs_paths(wide, "m") == drawn
