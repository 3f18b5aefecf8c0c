"""The compiled likelihood and its optimiser, against arch and against a slow, obvious version."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.univariate import Normal, SkewStudent, StudentsT
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from macrorisk.models.garch import likelihood
from macrorisk.models.garch.variance import fit_garch

ARCH_NAMES = {"normal": "normal", "t": "studentst", "skewt": "skewt"}


def simulate(seed, count=160, df=6.0, gamma=0.0):
    rng = np.random.default_rng(seed)
    regressor, residuals, variance = rng.standard_normal(count + 1), np.zeros(count), 1.0
    for t in range(count):
        variance = 0.2 * np.exp(gamma * regressor[t]) + 0.2 * residuals[t - 1] ** 2 + 0.6 * variance
        residuals[t] = np.sqrt(variance * (df - 2) / df) * rng.standard_t(df)
    return residuals, regressor


def plain_variances(residuals, constants, alpha, beta):
    square = variance = np.mean(residuals**2)
    path = []
    for constant, residual in zip(constants, [*residuals, 0.0], strict=True):
        variance = constant + alpha * square + beta * variance
        square = residual**2
        path.append(variance)
    return np.array(path)


def plain_likelihood(residuals, variances, df=None, skew=None):
    shape = [value for value in (df, skew) if value is not None]
    family = [Normal, StudentsT, SkewStudent][len(shape)]()
    return family.loglikelihood(shape, residuals, variances[:-1])


@pytest.mark.parametrize("errors", ARCH_NAMES)
@pytest.mark.parametrize("with_regressor", [False, True])
def test_the_reported_fit_is_the_plain_recursion_at_a_peak(errors, with_regressor):
    residuals, regressor = simulate(3, gamma=0.8 * with_regressor)
    fit = fit_garch(3 * residuals, 5 + 2 * regressor if with_regressor else None, errors)
    x = (regressor - regressor[:-1].mean()) / regressor[:-1].std()

    def path(omega, alpha, beta, gamma):
        return plain_variances(3 * residuals, omega * np.exp(gamma * x), alpha, beta)

    found = [fit.omega, fit.alpha, fit.beta, fit.gamma, *filter(None, [fit.df, fit.skew])]
    np.testing.assert_allclose(fit.variances, path(*found[:4]), rtol=1e-10)
    height = plain_likelihood(3 * residuals, path(*found[:4]), *found[4:])
    assert fit.log_likelihood == pytest.approx(height, abs=1e-8)
    for place in range(len(found)):
        for factor in (0.99, 1.01):
            moved = [value * factor if i == place else value for i, value in enumerate(found)]
            assert plain_likelihood(3 * residuals, path(*moved[:4]), *moved[4:]) <= height + 1e-9


@pytest.mark.parametrize("shape", [(0.0, 0.0), (0.15, 0.0), (0.15, -0.3)])
@pytest.mark.parametrize("with_regressor", [False, True])
def test_the_derivatives_match_differences(shape, with_regressor):
    residuals, regressor = simulate(1)
    regressor = regressor if with_regressor else np.empty(0)

    def sweep(point):
        slope, curve = np.zeros(6), np.zeros((6, 6))
        return (
            likelihood._sweep(residuals, regressor, point, slope, curve),
            slope[:4],
            curve[:4, :4],
        )

    point = np.array([-1.0 if with_regressor else 0.3, 0.2, 0.7, 0.4, *shape])
    pairs = [(sweep(point + step), sweep(point - step)) for step in 1e-6 * np.eye(6)[:4]]
    _, slope, curve = sweep(point)
    np.testing.assert_allclose(slope, [(a[0] - b[0]) / 2e-6 for a, b in pairs], atol=1e-5)
    differences = np.array([(a[1] - b[1]) / 2e-6 for a, b in pairs])
    np.testing.assert_allclose(curve, np.tril(differences), atol=1e-4)


@pytest.mark.parametrize("errors", ARCH_NAMES)
def test_the_peak_is_as_high_as_archs(errors, monkeypatch):
    # arch lets the degrees of freedom go higher than our 200.
    monkeypatch.setattr(StudentsT, "bounds", lambda *_: [(2.05, 200.0)])
    monkeypatch.setattr(SkewStudent, "bounds", lambda *_: [(2.05, 200.0), (-0.95, 0.95)])
    for seed in range(20):
        residuals, _ = simulate(seed)
        with warnings.catch_warnings(action="ignore"):
            peer = arch_model(residuals, mean="Zero", dist=ARCH_NAMES[errors]).fit(
                disp="off", backcast=np.mean(residuals**2)
            )
        ours = fit_garch(residuals, errors=errors)
        assert ours.log_likelihood > peer.loglikelihood - 1e-3
        if ours.log_likelihood < peer.loglikelihood + 1e-5 and ours.alpha > 0.01:
            following = peer.forecast(horizon=1).variance.iloc[-1, 0]
            assert ours.variances[-1] == pytest.approx(following, rel=0.01)


def test_the_dem_gbp_benchmark(shared):
    """Fiorentini, Calzolari and Panattoni (1996), with the mean fitted jointly."""
    returns = pd.read_csv(shared / "data/reference/dem2gbp.csv").iloc[:, -1].to_numpy()
    mean = optimize.minimize_scalar(
        lambda mu: -fit_garch(returns - mu).log_likelihood,
        bounds=(-0.1, 0.1),
        options={"xatol": 1e-9},
    ).x
    fit = fit_garch(returns - mean)
    published = [-0.00619041, 0.0107613, 0.153134, 0.805974]
    assert [mean, fit.omega, fit.alpha, fit.beta] == pytest.approx(published, rel=5e-5)
    assert fit.log_likelihood == pytest.approx(-1106.60788, abs=1e-5)


def test_a_long_sample_recovers_the_parameters():
    fit = fit_garch(*simulate(0, 30_000, gamma=0.8), errors="skewt")
    found = [fit.omega, fit.alpha, fit.beta, fit.gamma, fit.skew]
    assert found == pytest.approx([0.2, 0.2, 0.6, 0.8, 0.0], abs=0.05)
    assert fit.df == pytest.approx(6, abs=0.6)


@given(st.integers(0, 10_000), st.floats(1e-4, 1e4), st.sampled_from(list(ARCH_NAMES)))
def test_fits_are_stationary_and_follow_the_units(seed, scale, errors):
    residuals, _ = simulate(seed, 60)
    one, scaled = fit_garch(residuals, errors=errors), fit_garch(scale * residuals, errors=errors)
    assert min(one.alpha, one.beta) >= 0 and one.alpha + one.beta < 1
    assert scaled.log_likelihood + 60 * np.log(scale) == pytest.approx(one.log_likelihood, abs=1e-4)


@pytest.mark.parametrize(
    ("residuals", "regressor"),
    [(np.zeros(50), None), (np.full(50, np.nan), None), (np.arange(50.0), np.ones(51))],
)
def test_a_fit_that_cannot_be_made_is_an_error(residuals, regressor):
    with pytest.raises(ArithmeticError):
        fit_garch(residuals, regressor)
