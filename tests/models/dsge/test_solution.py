"""The switching solver and Kim's filter, against plain NumPy and statsmodels."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from macrorisk.errors import MacroriskError
from macrorisk.models.dsge.equations import BOUND, NORMAL, OBSERVED, solution_at, system_at
from macrorisk.models.dsge.kim import kim_filter, kim_smoother, log_likelihood
from macrorisk.models.dsge.parameters import changed, from_free, published, to_free
from macrorisk.models.dsge.projection import simulate
from macrorisk.models.dsge.switching import NoStableSolution, Solution, System, solve
from support import plain_dsge as plain

MODE = published()


def simulated(solution, quarters, seed, gaps=0.0):
    rng = np.random.default_rng(seed)
    start = kim_filter(solution, OBSERVED, np.full((1, 3), np.nan))
    data = simulate(solution, start, quarters, 1, rng)[:, 0, OBSERVED]
    return np.where(rng.random(data.shape) < gaps, np.nan, data)


def normal_regime_alone():
    return System(*(part[:1] for part in astuple(system_at(MODE))[:-1]), np.ones((1, 1)))


def test_impacts_at_the_published_mode():
    """The figures come from `support.plain_dsge`, and from a separate plain implementation."""
    impacts = 400 * solution_at(MODE).responses(NORMAL, 1)[0, OBSERVED]
    assert impacts[:, 0] == pytest.approx([0.7795, 0.3843, 0.6436], abs=1e-4)
    assert impacts[:, 1] == pytest.approx([-0.4562, -0.9486, 0.0955], abs=1e-4)


def test_likelihood_and_regimes_on_the_reference_data(shared):
    file = shared / "data" / "reference" / "dsge-observables.csv"
    data = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2, 3))
    filtered = kim_filter(solution_at(MODE), OBSERVED, data)
    assert filtered.log_likelihood == pytest.approx(1674.70, abs=0.01)
    in_2009 = filtered.probabilities[96:100, BOUND]
    assert in_2009 == pytest.approx([0.011, 0.170, 0.726, 0.979], abs=0.001)


@pytest.mark.parametrize("system", [normal_regime_alone(), system_at(MODE)])
def test_the_solution_satisfies_the_equations(system):
    found = solve(system)
    expected = np.einsum("rj,jab->rab", system.transition, found.dynamics)
    total = system.lead @ expected + system.current
    assert np.abs(total @ found.dynamics + system.lag).max() < 1e-10
    assert np.abs(total @ found.impact + system.shocks).max() < 1e-10


def test_responses_of_a_present_value_have_their_closed_form():
    """`price = 0.9 * E price(+1) + dividend`, where the dividend decays at 0.5."""
    parts = [[0, 0], [0, -0.9]], [[1, 0], [-1, 1]], [[-0.5, 0], [0, 0]], [[-1], [0]], [0, 0], [1]
    found = solve(System(*(np.array([part], dtype=float) for part in parts)))
    assert found.responses(0, 6)[:, 1, 0] == pytest.approx(0.5 ** np.arange(6) / (1 - 0.45))


@given(st.integers(0, 10**6))
def test_likelihood_equals_the_plain_version(seed):
    values = from_free(to_free(MODE) + np.random.default_rng(seed).uniform(-0.3, 0.3, len(MODE)))
    values = changed(values, {"exit_chance": 0.4})
    solution = solution_at(values)
    data = simulated(solution, 25, seed, gaps=0.2)
    found, (total, bound) = kim_filter(solution, OBSERVED, data), plain.kim(values, data)
    assert found.log_likelihood == pytest.approx(total, abs=1e-7)
    assert found.probabilities[:, BOUND] == pytest.approx(bound, abs=1e-8)


@given(st.integers(0, 10**6))
def test_stability_agrees_with_the_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    dynamics, transition = 0.58 * rng.standard_normal((3, 3, 3)), rng.dirichlet(np.ones(3), 3)
    same = np.tile(np.eye(3), (3, 1, 1))
    system = System(0 * same, same, -dynamics, same, np.zeros((3, 3)), transition)
    if (radius := plain.radius(dynamics, transition)) < 0.995:
        assert solve(system).dynamics == pytest.approx(dynamics)
    elif radius >= 1:
        with pytest.raises(NoStableSolution, match="grows without limit"):
            solve(system)


@pytest.mark.parametrize(
    "changes", [{"exit_chance": 0.15}, {"exit_chance": 0.05}, {"price_cost": 0.0}]
)
def test_no_stable_solution_is_said_plainly(changes):
    with pytest.raises(NoStableSolution, match="no stable solution at these parameters"):
        solution_at(changed(MODE, changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"habits": 0.5}, "no parameter"), ({"habit": 1.0}, "between"), ({"policy_sd": 0}, "above")],
)
def test_impossible_parameters_are_refused(changes, message):
    with pytest.raises(MacroriskError, match=message):
        changed(MODE, changes)


def test_with_one_regime_it_is_statsmodels_kalman_filter_and_smoother():
    solution = solve(normal_regime_alone())
    data, steady = simulated(solution, 80, 1, gaps=0.1), solution.steady[0]
    peer = KalmanSmoother(3, 9, 5, tolerance=0)
    peer.bind(np.ascontiguousarray(400 * (data - steady[list(OBSERVED)])))
    peer["design"], peer["transition"] = np.eye(9)[list(OBSERVED)], solution.dynamics[0]
    peer["selection"], peer["state_cov"] = 400 * solution.impact[0], np.eye(5)
    peer.initialize_stationary()
    theirs, ours = peer.smooth(), kim_filter(solution, OBSERVED, data)

    units = np.log(400) * np.isfinite(data).sum()
    assert ours.log_likelihood == pytest.approx(theirs.llf + units, abs=1e-8)
    for means, states in (
        (ours.means[:, 0], theirs.filtered_state),
        (kim_smoother(solution, ours)[1], theirs.smoothed_state),
    ):
        assert np.abs(400 * (means - steady) - states.T)[:, ours.followed].max() < 1e-7


def test_without_dynamics_it_is_hamiltons_filter_and_smoother():
    rng = np.random.default_rng(2)
    data = rng.standard_normal(120) + 2 * (np.arange(120) % 40 < 10)
    transition, sds = np.array([[0.9, 0.1], [0.3, 0.7]]), np.array([1.0, 1.5])
    solution = Solution(np.zeros((2, 1, 1)), sds[:, None, None], np.array([[0.0], [2]]), transition)
    peer = MarkovRegression(data, 2, switching_variance=True).smooth([0.9, 0.3, 0, 2, *sds**2])
    ours = kim_filter(solution, [0], data[:, None])
    assert ours.log_likelihood == pytest.approx(peer.llf)
    assert ours.probabilities == pytest.approx(peer.filtered_marginal_probabilities)
    assert kim_smoother(solution, ours)[0] == pytest.approx(peer.smoothed_marginal_probabilities)


def test_an_outlier_beyond_every_regime_keeps_the_likelihood_finite():
    data = simulated(solution_at(MODE), 30, 3)
    data[10] = 0.5
    assert -np.inf < log_likelihood(solution_at(MODE), OBSERVED, data) < -1000
