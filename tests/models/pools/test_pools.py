from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from macrorisk.densities.beta_transformed import BetaTransformed
from macrorisk.densities.codec import decode, decode_batches, encode
from macrorisk.densities.families import Normal, StudentT
from macrorisk.densities.joint import CopulaJoint
from macrorisk.densities.joint_mixture import JointMixture
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.forecasting.backtest import run, score_forecasts
from macrorisk.forecasting.running import Request
from macrorisk.models.base import Forecast, Model
from macrorisk.models.pools.details import absences, weights_table
from macrorisk.models.pools.model import Pool
from macrorisk.models.pools.names import Recipe
from macrorisk.models.pools.transforms import beta_transformed, empirically_transformed
from macrorisk.models.pools.weights import Track, best_score, choose_weights
from macrorisk.models.registry import get_model, select_models
from macrorisk.scenarios.conditional.conditioning import condition
from macrorisk.scenarios.conditional.conditions import Condition
from support.records import CORRELATION, NORMALS

DAY = date(2005, 2, 28)


class Fixed(Model):
    """Always the same growth, between two days."""

    variables = ("growth",)

    def __init__(self, name, mean, sd, first=date.min, last=date.max, **details):
        self.name, self.density, self.days, self.details = (
            name,
            Normal(mean, sd),
            (first, last),
            details,
        )

    def forecast(self, info, horizon):
        if not self.days[0] <= info.origin <= self.days[1]:
            raise Unavailable("not on this day")
        return Forecast({"growth": self.density}, details=self.details)


def pooled(data, members, rule="score", day=DAY, **more):
    return run(data, [Request(Pool("pool", members, Recipe(rule, **more)), day, 1)])


def weights_of(results):
    return weights_table(results.forecasts).set_index("member")["weight"].to_dict()


def track_of(seed, members=3, targets=40):
    rng = np.random.default_rng(seed)
    forecasts = Normal(rng.normal(0, 0.8, members), rng.uniform(0.5, 2, members))
    outcomes = rng.standard_normal((targets, 1))
    evidence = rng.normal(-400 - 20 * np.arange(members), 1, (targets, members))
    return Track(forecasts.logpdf(outcomes), forecasts.cdf(outcomes)[..., None], evidence)


@given(st.integers(0, 9999), st.integers(2, 13))
def test_log_score_weights_meet_the_conditions_for_a_maximum(seed, members):
    logs = track_of(seed, members).log_densities
    weights = best_score(logs)
    slopes = np.mean(np.exp(logs) / (np.exp(logs) @ weights)[:, None], axis=0)
    assert slopes.max() < 1 + 1e-5
    assert slopes[weights > 0] == pytest.approx(1, abs=1e-5)


def test_a_member_with_no_density_at_an_outcome_still_counts_for_the_others():
    logs = np.array([[0, -np.inf]] * 3 + [[-np.inf, -900]] + [[-np.inf, -np.inf]])
    assert best_score(logs) == pytest.approx([0.75, 0.25], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", ["ks", "bayes-ks", "bayes-score"])
def test_searched_weights_are_as_good_as_the_best_on_a_fine_grid(rule, seed):
    track, steps = track_of(seed), np.linspace(-6, 6, 61)
    offsets = (track.evidence - track.evidence.mean(axis=0)) * (rule != "ks")
    grid = np.array([(a, b, 0) for a in steps for b in steps])

    def loss(weights):
        if rule == "bayes-score":
            return -np.log(np.sum(weights * np.exp(track.log_densities), axis=-1)).mean(axis=-1)
        pits, ranks = np.sort(np.sum(weights * track.pits[..., 0], axis=-1)), np.arange(41) / 40
        return np.maximum(ranks[1:] - pits, pits - ranks[:-1]).max(axis=-1)

    best = loss(special.softmax(grid[:, None] + offsets, axis=-1)).min()
    assert loss(choose_weights(rule, track, track.evidence[-1]).past) < best + 0.002


def test_bayesian_averaging_is_bayes_rule_among_members_with_a_marginal_likelihood(sample):
    heights = {"a": -500.0, "b": -500 + np.log(3)}
    members = [Fixed(name, 2, 2, log_marginal_likelihood=h) for name, h in heights.items()]
    results = pooled(sample, [*members, Fixed("c", 2, 2)], "bayes")
    assert weights_of(results) == pytest.approx({"a": 0.25, "b": 0.75, "c": 0})
    assert absences(results.forecasts) == [
        "Left out of pool: c for growth on 2005-02-28: it reports no marginal likelihood."
    ]


def test_weights_come_from_the_window_of_public_outcomes_without_2020(sample):
    members, day = [Fixed("narrow", 2.5, 1), Fixed("wide", 1, 4)], date(2023, 2, 28)
    origins = [date(year, month, 28) for year in range(2019, 2024) for month in (2, 5, 8, 11)]
    rows = run(sample, [Request(m, origin, 1) for m in members for origin in origins]).forecasts
    scores = score_forecasts(sample, rows)
    # Sixteen origins back from 2023Q1 reach 2019Q1, and 2022Q4's outcome is not due until March.
    scores = scores.loc[(scores["target"] <= "2022Q3") & ~scores["target"].str.startswith("2020")]
    heights = np.exp(-scores.pivot(index="target", columns="model", values="log_score").to_numpy())
    shares = np.linspace(0, 1, 2001)
    best = shares[np.log(heights @ [shares, 1 - shares]).sum(axis=0).argmax()]
    assert 0 < best < 1
    found = weights_of(pooled(sample, members, day=day, window=16))
    assert found["narrow"] == pytest.approx(best, abs=5e-4)


def test_a_member_without_a_forecast_or_a_record_is_left_out_visibly(sample):
    steady, never = Fixed("steady", 3, 2), Fixed("never", 3, 2, date.max)
    gone, new = Fixed("gone", 3, 1, last=date(2004, 1, 1)), Fixed("new", 3, 1, date(2003, 1, 1))
    results = pooled(sample, [steady, gone, new, never])
    assert decode(results.forecasts["density"][0]) == steady.density
    reasons = weights_table(results.forecasts).set_index("member")["left_out"].dropna().to_dict()
    absent = "made no forecast"
    assert reasons == {"gone": absent, "new": "has too short a record", "never": absent}
    equal = weights_of(pooled(sample, [steady, gone, new], "equal"))
    assert equal == {"steady": 0.5, "gone": 0, "new": 0.5}
    nothing = pooled(sample, [gone, new]).attempts.iloc[0]
    assert (nothing["status"], "gone made no forecast" in nothing["reason"]) == ("left out", True)


def test_a_pool_of_joint_forecasts_scores_as_the_average_of_their_densities(sample):
    names = ["ar-garch", "spf-garch-t", "pool-equal+ar-garch+spf-garch-t"]
    rows = run(sample, [Request(get_model(name), DAY, 1) for name in names]).forecasts
    table = score_forecasts(sample, rows).pivot(
        index="variable", columns="model", values="log_score"
    )
    heights = np.exp(-table[names].to_numpy())
    assert len(heights) == 4
    assert heights[:, 2] == pytest.approx(heights[:, :2].mean(axis=1))


def test_each_variable_is_pooled_among_the_members_that_forecast_it(sample):
    rows = pooled(sample, [Fixed("growth-only", 0, 1), get_model("ar-garch")], "equal").forecasts
    assert list(weights_table(rows)["weight"]) == [0.5, 0.5, 1, 1]
    assert rows["joint"].isna().all()
    assert absences(rows) == []


def test_conditioning_a_mixture_agrees_with_its_draws():
    slump = NORMALS | {"growth": StudentT(-2.0, 3.0, 6.0), "unemployment": Normal(5.8, 0.5)}
    parts = CopulaJoint(NORMALS, CORRELATION), CopulaJoint(slump, CORRELATION, 6.0)
    joint = decode(encode(JointMixture(parts, np.array([0.8, 0.2]))))
    draws = joint.sample(60_000, np.random.default_rng(0))
    kept = draws[draws[:, 2] >= 5.4, 0]
    found = condition(joint, "growth", [Condition("unemployment", ">=", 5.4)])
    assert found.probability == pytest.approx(len(kept) / len(draws), abs=0.006)
    assert stats.kstest(kept, found.density.cdf).pvalue > 0.01


@given(st.floats(0.25, 25), st.floats(0.25, 25), st.floats(-6, 6))
def test_the_beta_transform_is_its_definition(left, right, x):
    base = StudentT(1.0, 2.0, 30.0)
    [(_, batch)] = decode_batches([encode(BetaTransformed(base, left, right))] * 2)
    beta = stats.beta(left, right)
    assert batch.pdf(x) == pytest.approx([beta.pdf(base.cdf(x)) * base.pdf(x)] * 2, rel=1e-8)
    assert batch.cdf(x) == pytest.approx([beta.cdf(base.cdf(x))] * 2)
    levels = np.array([[1e-6], [0.3], [1 - 1e-6]])
    assert batch.cdf(batch.ppf(levels)) == pytest.approx(np.tile(levels, 2), rel=1e-5)
    assert np.isfinite([batch.sd(), batch.crps(np.full(2, x))]).all()


def test_the_beta_transform_is_fitted_by_maximum_likelihood():
    pits = np.random.default_rng(0).beta(2, 3, 40)
    fitted = beta_transformed(Normal(0.0, 1.0), pits)
    expected = stats.beta.fit(pits, floc=0, fscale=1)[:2]
    assert (fitted.left, fitted.right) == pytest.approx(expected, rel=1e-5)
    mean = integrate.quad(lambda x: x * fitted.pdf(x), -10, 10)[0]
    assert fitted.mean() == pytest.approx(mean)


def test_the_empirical_transform_is_the_map_applied_to_draws():
    rng, pool = np.random.default_rng(0), StudentT(1.0, 1.5, 6.0)
    past, history = Normal(rng.normal(2, 1.5, 40), np.full(40, 1.2)), rng.gamma(3, 1.5, 200)
    found = empirically_transformed(pool, [(np.full(40, 1 / 40), past)], history)
    spread = min(history.std(), stats.iqr(history) / 1.34)
    grid, levels = np.linspace(-10, 25, 4000), np.linspace(0.002, 0.998, 200)
    smoothed = stats.norm.cdf(grid[:, None], history, 0.9 * spread * 200**-0.2).mean(axis=1)
    mapped = np.interp(past.cdf(pool.ppf(levels)[:, None]).mean(axis=1), smoothed, grid)
    assert found.cdf(mapped) == pytest.approx(levels, abs=5e-4)


@pytest.mark.parametrize("transform", ["beta", "empirical"])
def test_a_transform_pulls_a_biased_model_back_to_the_data(sample, transform):
    rows = pooled(sample, [Fixed("high", 8, 5)], "equal", transform=transform).forecasts
    usual = sample.known_on(DAY).history("growth").values.mean()
    assert rows["mean"][0] == pytest.approx(usual, abs=1)


def test_a_name_spells_out_its_pool():
    [name] = select_models(" Pool-KS-beta-20q + ar-garch + spf-garch-?cc ")
    assert name == "pool-ks-beta-20q+ar-garch+spf-garch-ccc+spf-garch-dcc"
    pool = get_model(name)
    assert (pool.recipe, pool.member_quarters) == (Recipe("ks", "beta", 20), 20)
    assert pool.members[0] is get_model("ar-garch")
    held = ["ar-garch", name]
    for wanted in name, "pool-*", "pool-ks-beta-20q+ar-garch+spf-garch-?cc":
        assert select_models(wanted, among=held) == [name]
    with pytest.raises(MacroriskError, match="has scores in the store"):
        select_models("pool-equal+ar-garch+spf-garch", among=held)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pool-best+ar-garch+spf-garch", "no kind of pool"),
        ("ar-garch+spf-garch", "no kind of pool"),
        ("pool-ks-beta", "needs 2 to 20"),
        ("pool-equal+ar-garch+ar-garch", "needs 2 to 20"),
        ("pool-equal+ar-garch++spf-garch", "needs 2 to 20"),
        ("pool-equal+all", "needs 2 to 20"),
        ("pool-equal+ar-garch+spf-grach", "did you mean spf-garch"),
        ("pool-score-4q+ar-garch+spf-garch", "16 to 80 quarters, not 4"),
    ],
)
def test_a_bad_name_says_what_is_wrong(name, message):
    with pytest.raises(MacroriskError, match=message):
        select_models(name)
