"""The regularisation, the baseline's tails for point forecasts, and the table of curves."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from macrorisk.densities.families import Normal
from macrorisk.densities.skewt import SkewT
from macrorisk.densities.statement import Statement
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.synthesis.gaps import suggest_scenario
from macrorisk.scenarios.synthesis.reading import scenarios_in, synthesize_file
from macrorisk.scenarios.synthesis.tails import with_tails
from macrorisk.scenarios.synthesis.weekly import Options, file_table
from macrorisk.scenarios.synthesis.weighing import synthesize
from macrorisk.tables.read import read_table

REFERENCE, BASELINE = Normal(0, 2), Normal(1, 1)
#: From a normal's median to its P85, in standard deviations.
REACH = stats.norm.ppf(0.85)
LOW = {"Low": Statement({0.5: -1})}


def weigh(text, **options):
    return file_table(scenarios_in(read_table("a.csv", text.encode())), "a", Options(**options))


@pytest.mark.parametrize("strength", [0, 1e-12, 0.05, 1, 100])
def test_the_weights_maximise_the_papers_objective_at_any_strength(strength):
    x, step = np.linspace(-20, 20, 8001, retstep=True)
    p, base, other = (stats.norm.pdf(x, *own) for own in ((0, 2), (1, 1), (-4, 1)))

    def loss(w):
        f = w * base + (1 - w) * other
        return -np.log(np.sum(f * p / (f + p)) * step) - strength / 2 * np.log(w * (1 - w))

    best = optimize.minimize_scalar(loss, bounds=(0.01, 0.99), options={"xatol": 1e-8}).x
    scenarios = {"Low": Normal(-4, 1)}
    found = synthesize(REFERENCE, BASELINE, scenarios, backstop=False, regularisation=strength)
    assert found.weights["Baseline"] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("strength", [-0.1, 101, np.nan, np.inf, "0.1", None])
def test_an_impossible_strength_is_refused(strength):
    with pytest.raises(MacroriskError, match="a number from 0 to 100"):
        Options(regularisation=strength)
    with pytest.raises(MacroriskError, match="a number from 0 to 100"):
        synthesize(REFERENCE, BASELINE, LOW, regularisation=strength)


def test_the_suggestion_is_weighed_at_the_same_strength():
    found = suggest_scenario(synthesize(REFERENCE, BASELINE, LOW, regularisation=100))
    assert found.weight == pytest.approx(1 / 4, abs=0.01)


def test_each_open_side_of_a_median_gets_the_baselines_own_distance():
    skewed = SkewT(0, 1, 3, 5)
    low, middle, high = skewed.ppf([0.15, 0.5, 0.85])
    kept = {"mean": Statement(mean=1), "sd": Statement({0.5: 1}, sd=2), "p5": Statement({0.05: 0})}
    given = {"point": Statement({0.5: 2}), "upside": Statement({0.5: 2, 0.6: 9}), **kept}
    found, [warning] = with_tails(given, skewed)
    below, above = 2 - (middle - low), 2 + (high - middle)
    assert found["point"].quantiles == pytest.approx({0.15: below, 0.5: 2, 0.85: above})
    assert found["upside"].quantiles == pytest.approx({0.15: below, 0.5: 2, 0.6: 9})
    assert {name: found[name] for name in kept} == kept
    assert "'mean', 'sd' and 'p5'" in warning


def test_the_options_give_the_same_by_every_road(tmp_path):
    text = "scenario,p50,sd\nReference,0,2\nBaseline,1,1\nLow,-1,\n"
    (tmp_path / "a.csv").write_text(text)
    options = {"baseline_tails": True, "regularisation": 0.5}
    typed = {"Low": Statement({0.15: -1 - REACH, 0.5: -1, 0.85: -1 + REACH})}
    expected = synthesize(REFERENCE, BASELINE, typed, regularisation=0.5).weights
    assert synthesize(REFERENCE, BASELINE, LOW, **options).weights == pytest.approx(expected)
    assert synthesize_file(tmp_path / "a.csv", **options).weights == pytest.approx(expected)
    rows = weigh(text, **options)
    assert rows["weight"].tolist() == pytest.approx([*expected.values()])
    assert rows["regularisation"][0] == 0.5 and "lends its tails" in rows["baseline_note"][0]


def test_in_several_dimensions_each_has_its_own_baselines_tails():
    sides = "".join(
        f"{role},{name},2030Q1,0,{sd}\n"
        for role in ("Reference", "Baseline")
        for name, sd in (("x", 1), ("y", 3))
    )
    text = f"scenario,variable,target,p50,sd\n{sides}A,x,2030Q1,1,\nA,y,2030Q1,-1,\n"
    rows = weigh(text, baseline_tails=True, regularisation=100, backstop=False)
    expected = np.array([[1], [-1]]) + np.outer([1, 3], [-REACH, 0, REACH])
    assert np.array(json.loads(rows["percentiles"][1])) == pytest.approx(expected, abs=0.01)
    assert rows["weight"].tolist() == pytest.approx([0.5, 0.5], abs=0.01)


def test_the_curves_are_the_closed_forms_even_under_a_name_of_ours():
    scenarios = {"Synthesis": Statement({0.5: -1})}
    found = synthesize(REFERENCE, BASELINE, scenarios, backstop=False, regularisation=1)
    curves = dict(iter(found.curves().groupby("role")))
    x = curves["reference"]["value"].to_numpy()
    below, base = stats.norm.cdf(-2), np.array([stats.norm.pdf(x, 1), stats.norm.cdf(x, 1)])
    tilted = np.where(x <= -1, base / below, (base + np.c_[[0, 1 - 2 * below]]) / (1 - below)) / 2
    share, unregularised = found.members[1].weight, found.members[1].weight_unregularised
    expected = {
        "reference": np.array([stats.norm.pdf(x, 0, 2), stats.norm.cdf(x, 0, 2)]),
        "baseline": base,
        "scenario": tilted,
        "synthesis": base + share * (tilted - base),
        "unregularised": base + unregularised * (tilted - base),
    }
    assert set(curves) == set(expected)
    for role, wanted in expected.items():
        assert curves[role][["pdf", "cdf"]].to_numpy() == pytest.approx(wanted.T, abs=1e-9)
        assert wanted[1, 0] <= 0.005 and wanted[1, -1] >= 0.995


def test_a_given_reference_takes_the_place_of_the_files(tmp_path):
    path, expected = tmp_path / "a.csv", synthesize(REFERENCE, BASELINE, LOW).weights
    for own in ("", "Reference,5,1\n"):
        path.write_text(f"scenario,p50,sd\n{own}Baseline,1,1\nLow,-1,\n")
        assert synthesize_file(path, reference=REFERENCE).weights == expected
    with pytest.raises(MacroriskError, match="must be a density, not a str"):
        synthesize_file(path, reference="gar")
    path.write_text("scenario,p50\nLow,-1\n")
    with pytest.raises(MacroriskError, match="needs its own Baseline row"):
        synthesize_file(path, reference=REFERENCE)
