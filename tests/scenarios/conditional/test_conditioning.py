import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from macrorisk.densities.codec import decode, decode_batches, encode
from macrorisk.densities.families import HansenSkewT, Normal, StudentT
from macrorisk.densities.joint import CopulaJoint, Joint
from macrorisk.economy.released import VARIABLES
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.conditional.conditioning import Impossible, condition, given_bounds
from macrorisk.scenarios.conditional.conditions import parse_condition
from support.records import CORRELATED, CORRELATION, INDEPENDENT, NORMALS

LEVELS = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
SKEWED = {
    "growth": HansenSkewT(2.0, 2.0, 5.0, -0.3),
    "inflation": StudentT(2.0, 1.0, 6.0),
    "unemployment": HansenSkewT(5.0, 0.3, 4.0, 0.4),
}
FAT = CopulaJoint(SKEWED, CORRELATION, 4.0)


def growth_given(joint, *texts):
    return condition(joint, "growth", [parse_condition(text) for text in texts])


def textbook(correlation, df=None):
    """A multivariate normal or t with unit scale."""
    marginal = Normal(0.0, 1.0) if df is None else StudentT(0.0, np.sqrt(df / (df - 2)), df)
    return CopulaJoint(dict.fromkeys(VARIABLES, marginal), np.array(correlation), df)


def test_normal_equalities_have_the_closed_form():
    found = growth_given(CORRELATED, "inflation = q90", "unemployment = 8")
    slopes = np.linalg.solve(CORRELATION[1:, 1:], CORRELATION[0, 1:])
    assert found.probability is None
    assert found.density.mean() == pytest.approx(2 + 2 * slopes @ [stats.norm.ppf(0.9), 10])
    assert found.density.sd() == pytest.approx(2 * np.sqrt(1 - slopes @ CORRELATION[0, 1:]))


@pytest.mark.parametrize("df", [2.5, 5.0, 200.0])
@pytest.mark.parametrize("link", [0.3, 0.98])
@pytest.mark.parametrize("values", [(0.5, -1.0), (9.0, 4.0)])
def test_t_equalities_have_the_closed_form(df, link, values):
    """The conditional of a multivariate t is t, with more degrees of freedom (Ding, 2016)."""
    matrix = np.array([[1, link, 0.2], [link, 1, 0.1], [0.2, 0.1, 1]])
    slopes = np.linalg.solve(matrix[1:, 1:], matrix[0, 1:])
    distance = values @ np.linalg.solve(matrix[1:, 1:], values)
    scale = np.sqrt((df + distance) / (df + 2) * (1 - slopes @ matrix[0, 1:]))
    oracle = stats.t(df + 2, slopes @ values, scale)
    texts = f"inflation = {values[0]}", f"unemployment = {values[1]}"
    density = growth_given(textbook(matrix, df), *texts).density
    quantiles = oracle.ppf(LEVELS)
    assert density.ppf(LEVELS) == pytest.approx(quantiles, abs=1e-3 * scale)
    assert density.logpdf(quantiles) == pytest.approx(oracle.logpdf(quantiles), abs=5e-3)
    assert density.mean() == pytest.approx(oracle.mean(), abs=1e-3 * scale)


@pytest.mark.parametrize("depth", [1.0, 3.0, 12.0])
@pytest.mark.parametrize("link", [-0.5, 0.99])
def test_one_normal_tail_has_the_truncated_normals_moments(depth, link):
    joint = textbook([[1, link, 0], [link, 1, 0], [0, 0, 1]])
    found, tail = growth_given(joint, f"inflation >= {depth}"), stats.truncnorm(depth, np.inf)
    assert found.probability == pytest.approx(stats.norm.sf(depth), rel=1e-5, abs=0)
    assert found.density.mean() == pytest.approx(link * tail.mean(), abs=1e-4)
    sd = np.sqrt(1 - link**2 + link**2 * tail.var())
    assert found.density.sd() == pytest.approx(sd, abs=1e-4)


@pytest.mark.parametrize(("first", "second", "link"), [(1.3, 1.3, -0.6), (4, 3, -0.4), (1, 6, 0.7)])
def test_two_rare_normal_tails_agree_with_tallis_formula(first, second, link):
    """The mean of a normal vector truncated to an orthant (Tallis, 1961)."""
    matrix = np.array([[1, 0.4, 0.2], [0.4, 1, link], [0.2, link, 1]])

    def edge(x, other):
        return stats.norm.pdf(x) * special.ndtr((link * x - other) / np.sqrt(1 - link**2))

    probability = integrate.quad(edge, second, second + 9, args=(first,), epsabs=0)[0]
    found = growth_given(textbook(matrix), f"inflation > {first}", f"unemployment > {second}")
    assert found.probability == pytest.approx(probability, rel=1e-5, abs=0)
    mean = (0.4 * edge(first, second) + 0.2 * edge(second, first)) / probability
    assert found.density.mean() == pytest.approx(mean, abs=1e-4)


@pytest.fixture(scope="module", params=[None, 4.0], ids=["gaussian", "t"])
def simulated(request):
    """A joint with skewed marginals, and draws on its copula's scale, made by scipy."""
    df = request.param
    scale = stats.norm() if df is None else stats.t(df)
    vector = stats.multivariate_t(shape=CORRELATION, df=df or np.inf)
    return CopulaJoint(SKEWED, CORRELATION, df), scale, vector.rvs(2_000_000, random_state=0)


@pytest.mark.parametrize(
    "texts",
    [
        ["inflation >= q90", "unemployment >= q90"],
        ["inflation <= q3", "unemployment >= 5.4"],
        ["unemployment <= q1"],
        ["inflation >= 2.5", "inflation <= 4", "unemployment <= q30", "unemployment >= q5"],
        ["inflation = q80", "unemployment >= q70"],
        ["unemployment = 5.3"],
    ],
    ids=" and ".join,
)
def test_quantiles_and_probabilities_agree_with_brute_force(simulated, texts):
    joint, scale, draws = simulated
    kept = np.ones(len(draws), dtype=bool)
    for one in map(parse_condition, texts):
        level = one.threshold if one.quantile else SKEWED[one.variable].cdf(one.threshold)
        around = {"=": (level - 0.005, level + 0.005), ">=": (level, 1), "<=": (0, level)}
        low, high = scale.ppf(around[one.relation])
        column = draws[:, VARIABLES.index(one.variable)]
        kept &= (column >= low) & (column <= high)
    found, count = growth_given(joint, *texts), kept.sum()
    quantiles = scale.ppf(SKEWED["growth"].cdf(found.density.ppf(LEVELS)))
    shares = np.mean(draws[kept, :1] <= quantiles, axis=0)
    assert np.all(np.abs(shares - LEVELS) < 4 * np.sqrt(LEVELS * (1 - LEVELS) / count))
    if any(" = " in text for text in texts):
        assert found.probability is None
    else:
        assert found.probability == pytest.approx(kept.mean(), rel=4 / np.sqrt(count))


@given(
    st.lists(st.floats(-0.95, 0.95), min_size=3, max_size=3),
    st.none() | st.floats(2.2, 200),
    st.floats(1, 99),
    st.floats(1, 99),
)
def test_the_law_of_total_probability(links, df, first, second):
    a, b, partial = links
    c = a * b + partial * np.sqrt((1 - a * a) * (1 - b * b))
    joint = CopulaJoint(SKEWED, np.array([[1, c, a], [c, 1, b], [a, b, 1]]), df)
    points, total = SKEWED["growth"].ppf(LEVELS), 0
    for one in "<>":
        for other in "<>":
            texts = f"inflation {one} q{first}%", f"unemployment {other} q{second}%"
            found = growth_given(joint, *texts)
            total += found.probability * found.density.cdf(points)
    assert total == pytest.approx(LEVELS, abs=2e-4)


def test_a_condition_that_says_nothing_leaves_the_marginal():
    assert growth_given(FAT).density is SKEWED["growth"]
    for joint, text in (INDEPENDENT, "inflation > q99"), (CORRELATED, "inflation < 1000"):
        found = growth_given(joint, text).density
        assert found.ppf(LEVELS) == pytest.approx(NORMALS["growth"].ppf(LEVELS), abs=1e-6)


def test_a_conditional_is_a_density_like_any_other():
    density = growth_given(FAT, "inflation >= q90", "unemployment >= q90").density
    levels = np.array([1e-14, *LEVELS, 1 - 1e-13])
    points = density.ppf(levels)
    assert density.cdf(points) == pytest.approx(levels, rel=1e-6, abs=0)
    assert density.sf(points) == pytest.approx(1 - levels, rel=1e-3, abs=0)
    slopes = (density.cdf(points + 1e-5) - density.cdf(points - 1e-5)) / 2e-5
    assert density.pdf(points[1:-1]) == pytest.approx(slopes[1:-1], rel=1e-5)
    assert np.isfinite(density.logpdf(np.array([-1e4, 1e4]))).all()
    assert list(density.ppf(np.array([0.0, 1.0]))) == [-np.inf, np.inf]
    assert np.array_equal(decode(encode(density)).ppf(levels), points)


def test_stored_conditionals_work_in_batches():
    joints = [
        CopulaJoint(SKEWED | {"growth": StudentT(1.0, 2.0, df)}, CORRELATION) for df in (4, 9)
    ]
    apart = [growth_given(j, f"inflation > q{q}").density for j in joints for q in (90, 91)]
    batches = list(decode_batches([encode(one) for one in apart]))
    assert len(batches) < len(apart)
    for positions, batch in batches:
        for method, x in ("ppf", LEVELS), ("logpdf", 9 * LEVELS), ("crps", -LEVELS):
            expected = [getattr(apart[position], method)(x) for position in positions]
            assert getattr(batch, method)(x[:, None]).transpose() == pytest.approx(
                np.array(expected)
            )


def test_the_likelihood_of_equalities_is_in_the_variables_units():
    bounds = {"inflation": (3.0, 3.0), "unemployment": (5.5, 5.5)}
    density, log_likelihood = given_bounds(FAT, "growth", bounds)
    assert log_likelihood + density.logpdf(0.0) == pytest.approx(FAT.logpdf([0, 3, 5.5]), abs=1e-3)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["growth > 1"], "on itself"),
        (["inflation > 1", "inflation > 2"], "inflation is repeated"),
        (["inflation = 1", "inflation < 2"], "inflation is repeated"),
        (["inflation > q90", "inflation < q10"], "is not below the upper bound"),
        (["unemployment > 70"], "unemployment at or above 70 is impossible"),
        (["unemployment = 70"], "unemployment at 70 is impossible"),
        (["inflation > 19", "unemployment > 10"], "impossible"),
    ],
)
def test_bad_conditions(texts, message):
    with pytest.raises(MacroriskError, match=message):
        growth_given(CORRELATED, *texts)


def test_conditions_far_beyond_a_fat_tail_are_impossible_too():
    for relation in "=>":
        with pytest.raises(Impossible):
            growth_given(FAT, f"inflation {relation} 1{'0' * 60}")


def test_bad_joints():
    class Other(Joint):
        marginals = NORMALS
        logpdf = sample = None

    with pytest.raises(MacroriskError, match="Other forecast has no conditional"):
        growth_given(Other(), "inflation > 2")
    with pytest.raises(MacroriskError, match="not positive definite"):
        growth_given(CopulaJoint(NORMALS, np.ones((3, 3))), "inflation > 2")
