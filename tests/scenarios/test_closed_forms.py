"""Small formulas against cases that can be worked out on paper."""

import numpy as np
import pytest
from scipy import special

from macrorisk.densities.families import Normal
from macrorisk.densities.paths import Paths, Quantity
from macrorisk.densities.statement import Statement
from macrorisk.paths.events import holds
from macrorisk.realtime.predictors import consensus
from macrorisk.risk.drivers import balance_history
from macrorisk.risk.measures import BALANCE, Preferences, risk_measures
from macrorisk.risk.predictive import Predictive
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.scenarios.synthesis.joint_synthesis import lumped_ess
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.weekly import Options, synthesis_table
from support.paths import FIRST, ORIGIN, day_forecasts, gaussian_paths


def test_cantelli_s_bounds_on_the_mean_are_those_of_two_point_distributions():
    """A fifth at one point and the rest 5 higher: the sd is 2, the mean 4 and 1 from them."""
    assert Statement({0.2: 10.0}, sd=2.0).possible_means() == pytest.approx((10 - 1, 10 + 4))


def test_weighted_paths_count_for_fewer_draws():
    paths = Paths(np.zeros((4, 1, 1)), ("growth",), 8000, weights=np.array([2.0, 1.0, 1.0, 0.0]))
    assert paths.effective_size == pytest.approx(8 / 3)


def test_the_credible_band_leaves_seven_percent_of_the_draws_on_each_side():
    means = special.ndtri(np.linspace(0.005, 0.995, 199))
    predictive = Predictive(
        np.zeros((1, 1)),
        np.array([8000]),
        {"all": [0]},
        lambda rows: Normal(rows[:, 0], np.ones(len(rows))),
        lambda rows, _: Normal(rows + means, np.ones((len(rows), len(means)))),
    )
    band = balance_history(predictive, Preferences()).iloc[0]
    each = risk_measures(Normal(means, np.ones(len(means))), Preferences())[BALANCE]
    outside = np.mean(each < band["lower"]), np.mean(each > band["upper"])
    assert outside == pytest.approx((0.07, 0.07), abs=1 / len(means))


def test_a_year_in_an_event_is_its_four_quarters():
    paths = gaussian_paths(500, quarters=6)
    expected = (paths.values[:, 1:5, 0] < 0).any(axis=1)
    assert list(holds(paths, "growth < 0 in any quarter of 2009")) == list(expected)


def test_the_far_tail_counts_as_one_outcome_in_the_effective_size():
    proposal = np.array([1e-9, 2e-9, 1e-6, 1 - 1.003e-6])
    masses = np.array([0.001, 0.001, 0.001, 0.997])
    expected = 100 / (0.003**2 / 1.003e-6 + 0.997**2 / proposal[-1])
    assert lumped_ess(masses, proposal) == pytest.approx(expected)


def test_the_baseline_of_a_span_is_centred_on_the_survey_s_mean_over_it(sample):
    info = sample.known_on(ORIGIN)
    defaults = Defaults(info, day_forecasts(), "spf-garch", "log")
    baseline = defaults.baseline(Quantity("growth", FIRST + 1, FIRST + 3)).density
    medians = [consensus(info, "growth", horizon).at(FIRST) for horizon in (1, 2, 3)]
    assert baseline.mean() == pytest.approx(np.mean(medians))


def test_a_joint_set_s_concordance_is_that_of_its_regularised_weights(sample, tmp_path):
    """They fall short of the unregularised ones, which are the best that there are."""
    (tmp_path / "mine.csv").write_text(
        "scenario,variable,target,p50\nSlump,growth,2009Q1,-1\nSlump,inflation,2009Q1,1\n"
    )
    file, paths = read_scenarios(tmp_path / "mine.csv"), gaussian_paths(2000)
    row = synthesis_table(
        sample.known_on(ORIGIN),
        day_forecasts(),
        "spf-garch",
        "set",
        file,
        Options(),
        lambda _: paths,
    ).iloc[0]
    assert row["set_emr"] < row["set_emr_unregularised"]
