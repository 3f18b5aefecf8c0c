"""The synthesis, against closed forms, linear programming and the paper's method of draws."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.mixture import Mixture
from macrorisk.densities.statement import Statement
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.replication.scenario_synthesis import MEDIANS, fitted
from macrorisk.scenarios.synthesis.gaps import find_gaps, suggest_scenario
from macrorisk.scenarios.synthesis.weighing import synthesize
from macrorisk.scenarios.synthesis.weights import optimal_weights

REFERENCE, BASELINE = StudentT(1.0, 2.5, 5.0), Normal(2.0, 1.5)


def medians(*values):
    return {f"s{number}": Statement({0.5: value}) for number, value in enumerate(values)}


def test_two_normals_have_the_closed_forms_of_the_papers_appendix():
    shifted = Normal(0.8, 1.0)
    found = synthesize(Normal(0.0, 1.0), shifted, {"twin": shifted}, backstop=False)
    emr = stats.norm.expect(lambda y: special.expit(0.8 * y - 0.32))
    assert found.emr == pytest.approx(emr, abs=1e-9)
    # The ESS would be 100 exp(-0.64), but each far tail counts as one outcome.
    ends = stats.norm.ppf([1e-6, 1 - 1e-6])
    inner = np.exp(0.64) * np.ptp(stats.norm.cdf(ends, 1.6))
    tails = (shifted.cdf(ends[0]) ** 2 + shifted.sf(ends[1]) ** 2) / 1e-6
    assert found.ess == pytest.approx(100 / (inner + tails))
    assert found.incompleteness == 100 - found.ess
    blend = found.regularised
    assert (blend.kl_reference, blend.kl_synthesis) == pytest.approx((0.32, 0.32))
    assert blend.emr_bound == pytest.approx(1 / (1 + np.exp(0.32)))
    assert blend.emr_bound < found.emr


def test_a_members_figures_match_closed_forms_and_adaptive_quadrature():
    member = synthesize(REFERENCE, BASELINE, medians(-1.0, 3.0)).members[1]
    below = stats.norm.cdf(-1, 2, 1.5)
    assert member.ess_baseline == pytest.approx(400 * below * (1 - below))
    assert member.p15 == pytest.approx(stats.norm.ppf(0.3 * below, 2, 1.5))

    def over(integrand):
        def at(y):
            return integrand(member.density.pdf(y), REFERENCE.pdf(y))

        return integrate.quad(at, -30, 30, points=[-1])[0]

    assert member.emr == pytest.approx(over(lambda f, p: f * p / (f + p)), abs=1e-8)
    assert member.ess_reference == pytest.approx(100 / over(lambda f, p: f * f / p), abs=1e-5)


def test_quadrature_agrees_with_the_papers_method_of_draws():
    benchmark = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "synthesis.py"))
    case = fitted("2007 NY Fed reference"), fitted("2007 baseline"), list(MEDIANS[2007].values())
    regularised, unregularised, emr, ess = benchmark["by_draws"](*case, 200_000)
    found = benchmark["by_quadrature"](*case)
    assert found.density.weights == pytest.approx(regularised, abs=0.005)
    assert found.unregularised.density.weights == pytest.approx(unregularised, abs=0.005)
    assert found.emr == pytest.approx(emr, abs=0.002)
    assert found.ess == pytest.approx(ess, abs=0.5)


def test_a_reference_that_is_a_mixture_of_the_set_gives_its_weights_back():
    parts = (BASELINE, Normal(-2.0, 1.0), Normal(5.0, 2.0))
    reference, scenarios = Mixture(parts, [0.2, 0.5, 0.3]), {"low": parts[1], "high": parts[2]}
    free = synthesize(reference, BASELINE, scenarios, baseline_constraint=False)
    assert free.unregularised.density.weights == pytest.approx([0.2, 0.5, 0.3, 0], abs=1e-4)
    assert free.unregularised.emr == pytest.approx(0.5)
    assert find_gaps(free) == []
    assert suggest_scenario(free) is None
    bound = synthesize(reference, BASELINE, scenarios)
    assert bound.weights["Baseline"] == pytest.approx(bound.weights["low"])


@given(st.integers(0, 10**6), st.integers(2, 25), st.booleans(), st.sampled_from([0.0, 0.005]))
def test_no_feasible_direction_improves_the_weights(seed, count, constrained, strength):
    """For a concave objective, the best gain along its gradient bounds the gain still to be had."""
    rng = np.random.default_rng(seed)
    reference, *masses = rng.dirichlet(np.full(30, rng.choice([0.1, 1, 20])), count + 1)
    masses = np.array(masses)
    weights = optimal_weights(masses, reference, strength, constrained)
    assert weights.sum() == pytest.approx(1)
    assert weights.min() >= 0
    assert not constrained or weights[0] == weights.max()
    mixture = weights @ masses
    share = reference / (mixture + reference)
    gradient = masses @ share**2 / (mixture @ share) + (strength and strength / count / weights)
    rows = (np.eye(count) - np.eye(count)[0]) * constrained
    best = optimize.linprog(-gradient, rows, np.zeros(count), np.ones((1, count)), [1])
    assert -best.fun - gradient @ weights < 1e-4


def test_the_backstop_spans_the_scenarios_and_can_be_left_out():
    scenarios = medians(-1.0, 0.5, 1.0, 1.5)
    *others, backstop = synthesize(REFERENCE, BASELINE, scenarios).members[1:]
    expected = (others[0].p15, 0.75, others[-1].p85)
    assert (backstop.p15, backstop.p50, backstop.p85) == pytest.approx(expected)
    without = synthesize(REFERENCE, BASELINE, scenarios, backstop=False)
    assert list(without.weights) == ["Baseline", *scenarios]


def test_identical_scenarios_share_their_weight_equally():
    single = synthesize(REFERENCE, BASELINE, medians(-1.0, 3.0), backstop=False)
    double = synthesize(REFERENCE, BASELINE, medians(-1.0, 3.0, -1.0), backstop=False)
    _, first, _, second = double.members
    assert first.weight == second.weight
    assert first.weight_unregularised == second.weight_unregularised
    half = single.members[1].weight_unregularised / 2
    assert first.weight_unregularised == pytest.approx(half, abs=1e-5)


def test_a_copy_of_the_baseline_shares_its_weight_without_breaking_the_constraint():
    alike = synthesize(Normal(2.0, 1.6), BASELINE, medians(2.0, -1.0)).unregularised.density.weights
    assert alike[0] == alike[1] > 0.4
    masses = np.array([[1.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
    weights = optimal_weights(masses, np.array([0.6, 0.4]), 0.0)
    assert weights[0] >= weights[2] == pytest.approx(0.4, abs=1e-4)
    assert weights.sum() == pytest.approx(1)


@given(st.permutations(range(4)), st.sampled_from([1e-3, 1.0, 1e4]), st.floats(-100, 100))
def test_neither_order_nor_units_matter(order, scale, shift):
    values = [-1.0, 0.5, 2.5, 4.0]
    plain = synthesize(REFERENCE, BASELINE, medians(*values))
    moved = synthesize(
        StudentT(shift + scale, 2.5 * scale, 5.0),
        Normal(shift + 2 * scale, 1.5 * scale),
        {f"s{i}": Statement({0.5: shift + scale * values[i]}) for i in order},
    )
    assert moved.weights == pytest.approx(plain.weights, abs=1e-4)
    assert moved.ess == pytest.approx(plain.ess, abs=0.01)


def test_two_hundred_scenarios_work():
    values = np.linspace(-3, 6, 200)
    many = synthesize(REFERENCE, BASELINE, medians(*values), baseline_constraint=False)
    few = synthesize(REFERENCE, BASELINE, medians(*values[::40]), baseline_constraint=False)
    assert sum(many.weights.values()) == pytest.approx(1)
    assert 0.5 > many.unregularised.emr > few.unregularised.emr


@pytest.mark.parametrize(
    ("reference", "baseline", "scenarios", "warning"),
    [
        (Normal(2.0, 0.8), BASELINE, medians(1.0), "thinner tails than the baseline"),
        (BASELINE, BASELINE, {"a": Normal(-9.0, 1.0)}, "thinner tails than the weighted"),
        (REFERENCE, BASELINE, medians(-5.0, 1.0), "Far from the baseline"),
        (REFERENCE, BASELINE, {"a": Normal(-20.0, 1.0)}, "backstop's percentiles stands in"),
        (REFERENCE, StudentT(2.0, 1.0, 5.0), {"a": Statement(sd=3.0)}, "ends of the range"),
    ],
)
def test_fragile_results_come_with_a_warning(reference, baseline, scenarios, warning):
    assert any(warning in line for line in synthesize(reference, baseline, scenarios).warnings)


def test_an_ordinary_case_has_no_warning():
    assert synthesize(REFERENCE, BASELINE, medians(0.0, 3.0)).warnings == ()


@pytest.mark.parametrize(
    ("scenarios", "cause"),
    [
        ({}, "1 to 500 scenarios"),
        (medians(*np.linspace(0, 1, 501)), "not 501"),
        (medians(-50.0), "cannot be tilted to 's0'"),
        ({"Backstop": BASELINE}, "is taken"),
        ({"Baseline": BASELINE}, "baseline's name"),
        ({"many": Normal(np.zeros(2), 1.0)}, "single forecast"),
    ],
)
def test_bad_sets_are_refused(scenarios, cause):
    with pytest.raises(MacroriskError, match=cause):
        synthesize(REFERENCE, BASELINE, scenarios)


def test_a_reference_that_shares_no_outcome_gives_no_weights():
    with pytest.raises(Unavailable, match="no outcome in common"):
        synthesize(Normal(500.0, 1.0), BASELINE, medians(1.0))


def test_the_gap_is_told_in_true_probabilities_and_the_suggestion_gives_what_it_claims():
    reference = Mixture((BASELINE, Normal(-4.0, 1.0)), [0.88, 0.12])
    scenarios = medians(1.5, 2.5)
    found = synthesize(reference, BASELINE, scenarios)
    (gap,) = find_gaps(found)
    assert (gap.low, gap.high) == (-np.inf, -2.0)
    assert gap.synthesis == pytest.approx(integrate.quad(found.density.pdf, -20, -2)[0])
    expected = "The reference puts 12% on growth below -2; your scenarios put under 0.5%."
    assert gap.sentence("growth") == expected

    suggestion = suggest_scenario(found)
    assert suggestion.statement.quantiles[0.15] < -2
    again = synthesize(reference, BASELINE, scenarios | {"new": suggestion.statement})
    assert (suggestion.after.emr, suggestion.weight) == (again.emr, again.weights["new"])
    assert 0.5 - again.emr < (0.5 - found.emr) / 2


def test_a_set_that_is_too_wide_is_told_what_it_lacks_in_the_middle():
    (gap,) = find_gaps(synthesize(Normal(2.0, 0.5), BASELINE, medians(0.0, 4.0)))
    assert 1 < gap.low < 2 < gap.high < 3
    assert "between" in gap.sentence()
